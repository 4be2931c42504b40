"""A baseline against a reform, with the same people meeting the same luck in both."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, Protocol

import attrs
import numpy as np

from abm.columns import unit_in
from abm.errors import InputError
from abm.model.about import About
from abm.model.model import Model
from abm.model.welfare import EXPECTED, Gains, warn_if_inaccurate
from abm.moments import (
    NORMAL_95,
    Estimates,
    Rank,
    Replicates,
    Sample,
    Sums,
    Tallied,
    estimate,
    standard_error,
    tally,
)
from abm.simulation.arrival import reformed
from abm.simulation.plan import Plan
from abm.simulation.simulation import Simulation, tallied
from abm.stepping import Chunk
from abm.studies.grouping import Grouping
from abm.studies.kept_baseline import KeptBaseline
from abm.studies.winners import Winners

_EVERYONE = ((-1, 0), "")

Group = tuple[Any, str]


class SideBySide(Protocol):
    @property
    def statistics(self) -> list[Tallied]: ...

    def tally(self, sample: Sample, baseline: Sample) -> Sums: ...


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


@attrs.frozen(eq=False)
class Paired:
    """A moment that is undefined on either side, or means nothing in a group, is left out."""

    baseline: Simulation
    reform: Simulation
    by: str | None
    differences: list[Difference]
    surveyed: Sequence[Sums] = ()  # By side.

    @classmethod
    def of(cls, baseline: Model, reform: Model, plan: Plan, fixed_prices: bool) -> "Paired":
        return cls.between(*sides_of(baseline, reform, plan, fixed_prices))

    @classmethod
    def between(
        cls,
        before: Simulation,
        after: Simulation,
        by: str | None = None,
        survey: SideBySide | None = None,
        *,
        keep_baseline: bool = False,
    ) -> "Paired":
        """A `survey` shares the one pass over the people."""
        grouping = None if by is None else Grouping.of(before, by)
        sums = _tallies(before, after, grouping, survey, keep_baseline and by is None)
        groups = sorted(group for group, side in sums if side)
        rows = (_differences(before, after, (sums[g, 0], sums[g, 1]), g[1]) for g in groups)
        surveyed = [sums[_EVERYONE, side] for side in (0, 1) if survey]
        return cls(before, after, by, [*itertools.chain(*rows)], surveyed)

    @property
    def rows(self) -> list[dict[str, Any]]:
        without_replicates = attrs.filters.exclude("replicates")
        return [attrs.asdict(row, filter=without_replicates) for row in self.differences]


def sides_of(
    baseline: Model,
    reform: Model,
    plan: Plan,
    fixed_prices: bool,
    start: int | None = None,
    existing_loans: bool | None = None,
) -> tuple[Simulation, Simulation]:
    if baseline.economy is not reform.economy:
        raise InputError(
            f"{baseline.economy.name} and {reform.economy.name} are different economies, so "
            "the same person cannot live in both."
        )
    plan.warn_of_overridden(reform, baseline)
    before = Simulation.of(baseline, plan, None)
    return before, reformed(before, reform, fixed_prices, start, existing_loans)


def _tallies(
    before: Simulation,
    after: Simulation,
    grouping: Grouping | None,
    survey: SideBySide | None,
    keep_baseline: bool,
) -> dict[tuple[Group, int], Sums]:
    """Return sums by group and side. The reform's people also have what they gain by it."""
    winners, also = _winners(after), survey.statistics if survey else []
    statistics = (before.moments, [*after.moments, *winners.moments])
    kept = KeptBaseline.of(before, [*statistics[0], *also]) if keep_baseline else KeptBaseline()

    def of(old: Chunk, new: Chunk) -> dict[tuple[Group, int], Sums]:
        kept.note(old)
        samples = before.sample(old), after.sample(new)
        new.people.update(winners.columns(samples[1].people, samples[0].people))
        groups = grouping.split(before.people_table(old)) if grouping else {}
        sums: dict[tuple[Group, int], Sums] = {}
        for side in (1,) if kept.sums else (0, 1):
            sample = samples[side]
            by_group = {_EVERYONE: sample} | {g: sample.among(who) for g, who in groups.items()}
            sums |= {(g, side): tally(statistics[side], some) for g, some in by_group.items()}
            sums[_EVERYONE, side] |= survey.tally(sample, samples[0]) if survey else {}
        return sums

    columns = before.columns_for([*before.moments, *after.moments, *also])
    if kept.sums:
        sums = tallied([after], columns, lambda new: of(kept.twins_of(new), new), "Comparing")
        return {(_EVERYONE, 0): kept.sums} | sums
    sums = tallied([before, after], columns, of, "Comparing")
    kept.keep(sums[_EVERYONE, 0])
    return sums


def _winners(reform: Simulation) -> Winners:
    economy = reform.plan.economy
    columns = [column.name for column in economy.people]
    is_foreseen = EXPECTED in columns and reform.arrival is None
    return Winners.of(columns, Gains.of(economy) if is_foreseen else None)


def _differences(
    before: Simulation, after: Simulation, sums: tuple[Sums, Sums], group: str
) -> list[Difference]:
    economy, people, paired = before.plan.economy, before.plan.people, _winners(after).moments
    old: Estimates = estimate(before.moments, sums[0], people)
    new: Estimates = estimate([*after.moments, *paired], sums[1], people)
    if not group:
        warn_if_inaccurate(before.model.name, economy, old)
        warn_if_inaccurate(after.model.name, economy, new)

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
    rows = [row for row in rows if math.isfinite(row.difference)]
    if not group:
        return rows
    about = About.of(economy)
    rises = {row.moment for row in rows if row.difference > NORMAL_95 * row.standard_error}
    return [row for row in rows if about.has_meaning(row.moment, True, rises)]
