"""A baseline against a reform, with the same people meeting the same luck in both."""

import functools
import math
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from abm.columns import unit_in
from abm.errors import InputError
from abm.formatting import SHARE, amount, paragraph, table, words
from abm.grouping import Grouping
from abm.moments import (
    Estimates,
    Mean,
    Rank,
    Replicates,
    Sums,
    Tallied,
    add_tallies,
    estimate,
    standard_error,
    tally,
)
from abm.scenario import DEFAULT_SEED, Scenario
from abm.simulation import Plan, Simulation

if TYPE_CHECKING:
    import pandas as pd

    from abm.report.facts import Facts
    from abm.report.notebook import Charts

_UTILITY, _GAIN = "expected_utility", "utility_gain"
_WINNERS_AND_LOSERS = (
    Mean("better_off", SHARE, lambda person: person.utility_gain > 0, rank=Rank.HEADLINE),
    Mean("worse_off", SHARE, lambda person: person.utility_gain < 0, rank=Rank.HEADLINE),
)
_EVERYONE = ((-1, 0), "")

Group = tuple[Any, str]


@attrs.frozen
class Difference:
    moment: str
    baseline: float
    reform: float
    difference: float
    standard_error: float
    unit: str
    headline: bool
    group: str  # Empty for the whole cohort.
    is_contrast: bool  # Defined only by the pair, so its baseline is zero by convention.
    replicates: tuple[Replicates, Replicates] = attrs.field(eq=False, repr=False)


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """Paired differences. A moment that is undefined on either side is left out."""

    _baseline: Simulation
    _reform: Simulation
    _by: str | None
    _differences: list[Difference]

    def summary(self) -> "pd.DataFrame":
        """Return baseline, reform, difference and standard error by moment (and by group)."""
        import pandas as pd

        frame = pd.DataFrame(self._rows).drop(columns=["headline", "is_contrast"])
        if self._by is None:
            return frame.drop(columns="group").set_index("moment")
        return frame.assign(group=frame["group"].replace("", "all")).set_index(["group", "moment"])

    def charts(self) -> "Charts":
        """Return the report's charts by name. Each is an Altair chart: `.save("debt.png")`."""
        from abm.report import notebook

        return notebook.charts(self._facts)

    def save(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, report: bool = True
    ) -> None:
        """Write the table and the report to a new folder. It appears whole or not at all."""
        from abm.report.comparison_folder import write_comparison

        write_comparison(self, path, overwrite, report)

    @property
    def _rows(self) -> list[dict[str, Any]]:
        without_replicates = attrs.filters.exclude("replicates")
        return [attrs.asdict(row, filter=without_replicates) for row in self._differences]

    @functools.cached_property
    def _facts(self) -> "Facts":
        # Calibration and sweeps compare many times and need no report, so it has its own pass.
        from abm.report.gathering import findings_of, simulated_facts

        simulations = [self._baseline, self._reform]
        return simulated_facts(simulations, self._rows, findings_of(simulations), self._by)

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.comparison_html(self)

    def __repr__(self) -> str:
        return self._text(everything=False)

    def _text(self, everything: bool) -> str:
        plan = self._baseline.plan
        prices = ""
        if plan.economy.solves_prices:
            prices = ", at fixed prices" if self._reform.prices_from else ", in equilibrium"
        parts = [
            paragraph(
                f"{self._reform.scenario.name} against {self._baseline.scenario.name}{prices}: "
                f"{plan.people:,} people, seed {plan.seed}. Money is in {plan.economy.currency}; "
                "changes in shares are in points."
            )
        ]
        shown = [row for row in self._differences if everything or row.headline]
        for group in dict.fromkeys(row.group for row in shown):
            title = f"{self._by} = {group}" if group else ""
            rows = [_cells(row) for row in shown if row.group == group]
            parts.append(table([title, "baseline", "reform", "change", "s.e."], rows))
        return "\n\n".join(parts)


def compare(
    baseline: Scenario,
    reform: Scenario,
    people: int | None = None,
    seed: int = DEFAULT_SEED,
    *,
    fixed_prices: bool = False,
    by: str | None = None,
    cohort: Any = None,
    generations: int = 1,
    threads: int | None = None,
) -> Comparison:
    """Simulate the same people under two scenarios of one economy.

    `fixed_prices` keeps the baseline's prices and starting population under the reform. `by`
    also compares within groups of a column of the baseline's `people`.
    """
    if not (isinstance(baseline, Scenario) and isinstance(reform, Scenario)):
        raise InputError("compare takes two scenarios, such as base and base.reform('NAME').")
    if baseline.economy is not reform.economy:
        raise InputError(
            f"{baseline.economy.name} and {reform.economy.name} are different economies, so the "
            "same person cannot live in both."
        )
    plan = Plan.checked(baseline, people, seed, cohort, generations, threads)
    if by is not None:
        plan.check_people_column(by)
    before = Simulation.of(baseline, plan, None)
    after = Simulation.of(reform, plan, baseline if fixed_prices else None)
    grouping = None if by is None else Grouping.of(before, by)
    sums = paired_tallies(before, after, before.moments, after.moments, grouping)
    differences = [
        row for group in sorted(sums) for row in _differences(before, after, sums[group], group[1])
    ]
    return Comparison(before, after, by, differences)


def paired_tallies(
    before: Simulation,
    after: Simulation,
    before_statistics: Sequence[Tallied],
    after_statistics: Sequence[Tallied],
    grouping: Grouping | None = None,
) -> dict[Group, tuple[Sums, Sums]]:
    """Step both cohorts side by side. The reform's people also have their `utility_gain`."""
    columns = before.columns_for([*before_statistics, *after_statistics])
    after_statistics = [*after_statistics, *_paired_moments(after)]

    def add(total: dict[Group, tuple[Sums, Sums]], group: Group, more: Sequence[Sums]) -> None:
        for side, sums in zip(total.setdefault(group, ({}, {})), more, strict=True):
            add_tallies(side, sums)

    def tally_part(part: int) -> dict[Group, tuple[Sums, Sums]]:
        sums: dict[Group, tuple[Sums, Sums]] = {}
        both = (simulation.chunks(part, columns) for simulation in (before, after))
        for old, new in zip(*both, strict=True):
            if _UTILITY in new.people:
                new.people[_GAIN] = new.people[_UTILITY] - old.people[_UTILITY]
            sides = [(before_statistics, before.sample(old)), (after_statistics, after.sample(new))]
            add(sums, _EVERYONE, [tally(*side) for side in sides])
            groups = grouping.split(before.people_table(old)) if grouping else {}
            for group, members in groups.items():
                add(sums, group, [tally(these, sample.among(members)) for these, sample in sides])
        return sums

    after.compile()
    total: dict[Group, tuple[Sums, Sums]] = {}
    for sums in before.map_parts(tally_part, "Comparing"):
        for group, sides in sums.items():
            add(total, group, sides)
    return total


def _paired_moments(simulation: Simulation) -> tuple[Mean, ...]:
    has_utility = any(column.name == _UTILITY for column in simulation.plan.economy.people)
    return _WINNERS_AND_LOSERS if has_utility else ()


def _differences(
    before: Simulation, after: Simulation, sums: tuple[Sums, Sums], group: str
) -> list[Difference]:
    economy, people, paired = before.plan.economy, before.plan.people, _paired_moments(after)
    old: Estimates = estimate(before.moments, sums[0], people)
    new: Estimates = estimate([*after.moments, *paired], sums[1], people)

    def row(of: Any, was: Replicates | None, now: Replicates) -> Difference:
        change = now if was is None else now - was
        return Difference(
            of.name,
            0.0 if was is None else float(was[0]),
            float(now[0]),
            float(change[0]),
            standard_error(change),
            unit_in(of.unit, economy.currency),
            of.rank is Rank.HEADLINE,
            group,
            is_contrast=was is None,
            replicates=(np.zeros_like(now) if was is None else was, now),
        )

    with np.errstate(divide="ignore", invalid="ignore"):
        shown = [m for m in after.moments if m.rank is not Rank.INGREDIENT and m.name in old]
        rows = [row(moment, old[moment.name], new[moment.name]) for moment in shown]
        rows += [row(moment, None, new[moment.name]) for moment in paired]
        rows += [row(contrast, None, contrast.of(old, new)) for contrast in economy.contrasts]
    return [row for row in rows if math.isfinite(row.difference)]


def _cells(row: Difference) -> list[str]:
    levels = (
        ["", ""] if row.is_contrast else [amount(x, row.unit) for x in (row.baseline, row.reform)]
    )
    return [
        words(row.moment),
        *levels,
        amount(row.difference, row.unit, signed=not row.is_contrast, points=not row.is_contrast),
        amount(row.standard_error, row.unit, points=True),
    ]
