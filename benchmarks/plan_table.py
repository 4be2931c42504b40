"""Run every shipped repayment plan in every yearly economy, at its loan limit and at twice that.

Run `python benchmarks/plan_table.py [ECONOMY ...]`. docs/reference/plans.md has the results, and
tests/plans walks the same table on small grids.
"""

import functools
import sys
import warnings

import attrs

import abm
from abm.compiler.declare import kind_of
from abm.economy import economy_names
from abm.model.parameters import kinds_of, rules_in
from institutions.lender.federal import PlanChoice
from institutions.lender.repayment import RepaymentRule

PEOPLE = 50_000
SLOT = "lender.repayment"


@functools.cache
def lending_economies():
    loaded = {name: abm.load(name) for name in economy_names()}
    return {name: each for name, each in loaded.items() if hasattr(each.parameters, "lender")}


def yearly_economies():
    economies = lending_economies().items()
    return [name for name, each in economies if each.economy.setting.period_years == 1]


def shipped_plans():
    """Return each kind of plan at its defaults or, if it has none, as its own economy has it."""
    in_use = {
        kind_of(type(rule)): rule
        for scenario in lending_economies().values()
        for _, rule in reversed(list(rules_in(scenario.parameters.lender)))
    }

    def has_defaults(cls):
        return all(field.default is not attrs.NOTHING for field in attrs.fields(cls))

    return {
        kind: cls() if has_defaults(cls) else in_use[kind]
        for kind, cls in sorted(kinds_of(RepaymentRule).items())
        if cls.__module__.startswith("institutions.") and cls is not PlanChoice
    }


def sort_plans(scenario):
    """Return the plans that the economy takes, and its reason for refusing each of the rest."""
    taken, refused = {}, {}
    for kind, plan in shipped_plans().items():
        try:
            scenario.set({SLOT: plan})
            taken[kind] = plan
        except abm.InputError as error:
            refused[kind] = str(error)
    return taken, refused


def with_plan(scenario, kind):
    is_own = kind == scenario.get(f"{SLOT}.kind")
    return scenario if is_own else scenario.set({SLOT: shipped_plans()[kind]})


def at_both_limits(scenario):
    return scenario, scenario.set({"lender.limit": 2 * scenario.get("lender.limit")})


def report(name):
    baseline = lending_economies()[name]
    taken, refused = sort_plans(baseline)
    for kind in taken:
        cells = []
        for scenario in at_both_limits(with_plan(baseline, kind)):
            try:
                figures = scenario.simulate(PEOPLE, histories=False, fixed_prices=True).summary()
            except abm.AbmError as error:
                cells.append(f"FAILS: {error}")
                continue
            gap = figures.reindex(["utility_gap"]).iloc[0]
            cells.append(f"{gap.value:,.0f} ± {gap.standard_error:,.0f}")
        print(name, kind, *cells, sep=" | ", flush=True)
    for kind, reason in refused.items():
        print(name, kind, f"refused: {reason}", sep=" | ")


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # The gaps are printed.
    for economy in sys.argv[1:] or yearly_economies():
        report(economy)
