"""Every shipped plan runs in every yearly economy, or is refused at once. The grids are small."""

import contextlib
import re
from pathlib import Path

import pytest

import abm
from benchmarks import plan_table
from tests import guarantees

pytestmark = [
    pytest.mark.filterwarnings("ignore::institutions.statutes.UnverifiedWarning"),
    pytest.mark.filterwarnings("ignore::abm.model.welfare.AccuracyWarning"),
]

ECONOMIES, PLANS = plan_table.yearly_economies(), list(plan_table.shipped_plans())
PAGE = Path(__file__).parents[2] / "docs/reference/plans.md"


def on_small_grids(scenario):
    for each in scenario.describe():
        if each.path.startswith("solver.") and each.unit in ("nodes", "steps"):
            with contextlib.suppress(abm.InputError):  # It is as small as it may be.
                scenario = scenario.set({each.path: each.value // 2})
    return scenario


@pytest.mark.slow
@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("economy", ECONOMIES)
def test_a_plan_runs_or_is_refused_with_the_reason(economy, plan):
    baseline = plan_table.lending_economies()[economy]
    _, refused = plan_table.sort_plans(baseline)
    if plan in refused:
        assert re.match(r"lender\.repayment.*: \w+ ", refused[plan])
        return
    for scenario in plan_table.at_both_limits(on_small_grids(plan_table.with_plan(baseline, plan))):
        run = scenario.simulate(1_000, fixed_prices=True)
        guarantees.assert_ledger_balances(run)
        run.summary()  # It refuses a life whose utility is not finite.
        assert run.people["total_borrowed"].to_numpy().any()


def test_a_limit_that_cannot_bind_leaves_the_guess_at_a_bill_alone():
    scenario = on_small_grids(plan_table.with_plan(abm.load("us-fslp"), "extended"))
    change = abm.compare(*plan_table.at_both_limits(scenario), 2_000).summary().difference
    assert change["better_off"] == change["worse_off"] == 0


@pytest.mark.slow
def test_nobody_falls_behind_in_the_hope_of_a_longer_term():
    plans = (
        on_small_grids(plan_table.with_plan(abm.load("us-delayed-entry"), kind))
        for kind in ("standard", "tiered-standard")
    )
    standard, tiered = (
        plan.simulate(50_000, histories=False, fixed_prices=True).summary().value for plan in plans
    )
    assert tiered["delinquency_rate"] < standard["delinquency_rate"] + 0.03


def test_delayed_entry_refuses_no_us_plan():
    _, refused = plan_table.sort_plans(abm.load("us-delayed-entry"))
    assert all(kind.startswith("csn-") for kind in refused)


def test_the_manual_has_the_table():
    header, _, *rows = (
        [cell.strip(" `") for cell in line.strip("|").split("|")]
        for line in re.search(r"^\| Plan .*?\n\n", PAGE.read_text(), re.M | re.S)[0].split("\n")[
            :-2
        ]
    )
    assert [row[0] for row in rows] == PLANS
    for economy in ECONOMIES:
        _, refused = plan_table.sort_plans(plan_table.lending_economies()[economy])
        said = [row[0] for row in rows if row[header.index(economy)].startswith("refused")]
        assert said == list(refused), economy
