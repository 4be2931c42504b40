"""Statistics of a cohort, gathered chunk by chunk so that memory stays flat.

A moment is a function of sums. Sums are kept for 100 groups of people, and leaving out one group
at a time (a jackknife) gives any moment its standard error, a paired difference's too.
"""

import enum
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints

GROUPS = 100

# Entry 0 is from the whole cohort; each later entry leaves out one group.
Replicates = Floats
Estimates = Mapping[str, Replicates]


class Rank(enum.IntEnum):
    INGREDIENT = 0  # Only used by other moments.
    DETAIL = 1  # In summaries and JSON.
    HEADLINE = 2  # Printed in the terminal too.


class Rows:
    """Columns by attribute, fetched when first read."""

    def __init__(self, fetch: Callable[[str], Array], group: Ints, weight: Floats | None) -> None:
        self._fetch, self.group, self.weight = fetch, group, weight

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = self._fetch(name)
        return vars(self)[name]

    def take(self, rows: Ints) -> "Rows":
        weight = None if self.weight is None else self.weight[rows]
        return Rows(lambda name: getattr(self, name)[rows], self.group[rows], weight)

    def total(self, amounts: Any, among: Any = None, bins: Any = 0, width: int = 1) -> Floats:
        """Return weighted sums by group and bin, over the rows where `among` holds."""
        chosen = slice(None) if among is None else np.flatnonzero(among)
        cells = self.group[chosen]
        if width > 1:
            cells = cells * width + np.broadcast_to(bins, self.group.shape)[chosen]
        weight = None if self.weight is None else self.weight[chosen]
        if np.ndim(amounts) == 0:
            sums = amounts * np.bincount(cells, weight, minlength=GROUPS * width)
        else:
            weighted = amounts[chosen] if weight is None else amounts[chosen] * weight
            sums = np.bincount(cells, weighted, minlength=GROUPS * width)
        return np.asarray(sums, dtype=np.float64).reshape(GROUPS, width)


@attrs.frozen
class Sample:
    people: Rows
    histories: Rows  # These rows have their person's columns too.
    owner: Ints  # The row of `people` behind each row of `histories`.

    def among(self, chosen: Array) -> "Sample":
        rows = np.flatnonzero(chosen[self.owner])
        owner = (np.cumsum(chosen) - 1)[self.owner[rows]]
        return Sample(self.people.take(np.flatnonzero(chosen)), self.histories.take(rows), owner)


Formula = Callable[[Any], Any]


class Tallied(Protocol):
    @property
    def name(self) -> str: ...

    def tally(self, sample: Sample) -> Floats:
        """Return sums that add up across chunks."""


@attrs.frozen
class Moment:
    name: str
    unit: str
    rank: Rank = attrs.field(default=Rank.DETAIL, kw_only=True)

    def tally(self, sample: Sample) -> Floats:
        return np.zeros((GROUPS, 0))

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        """Return the moment for each row of `sums`. Subclasses say how."""
        return np.full(len(sums), np.nan)


@attrs.frozen
class Mean(Moment):
    """The mean of a formula over people or, with `periods`, over rows of histories."""

    of: Formula
    among: Formula | None = None
    periods: bool = attrs.field(default=False, kw_only=True)

    def tally(self, sample: Sample) -> Floats:
        rows = sample.histories if self.periods else sample.people
        among = None if self.among is None else self.among(rows)
        return np.hstack([rows.total(self.of(rows), among), rows.total(1.0, among)])

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        return sums[:, 0] / sums[:, 1]


@attrs.frozen
class Quantile(Moment):
    """A quantile of a positive formula, from 1,000 bins that are even in logs over `span`.

    It is NaN if it falls outside the span.
    """

    of: Formula
    among: Formula
    span: tuple[float, float]
    level: float = 0.5
    periods: bool = attrs.field(default=False, kw_only=True)
    _BINS = 1000

    def tally(self, sample: Sample) -> Floats:
        rows = sample.histories if self.periods else sample.people
        among = self.among(rows)
        low, high = self.span
        bins = np.zeros(len(among), dtype=np.int64)
        inside = np.log(np.clip(self.of(rows)[among], low, high) / low) / np.log(high / low)
        bins[among] = np.ceil(inside * (self._BINS + 1e-9))  # The end bins take the outliers.
        return rows.total(1.0, among, bins, self._BINS + 2)

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        shares = np.cumsum(sums, axis=1) / sums.sum(axis=1, keepdims=True)
        crossing = np.argmax(shares >= self.level, axis=1)
        above, below = (shares[np.arange(len(sums)), at] for at in (crossing, crossing - 1))
        place = (crossing - (above - self.level) / (above - below)) / self._BINS
        low, high = self.span
        inside = (crossing > 0) & (crossing <= self._BINS)
        return np.where(inside, low * (high / low) ** place, np.nan)


@attrs.frozen
class Derived(Moment):
    """A function of moments listed before it."""

    of: Callable[[Estimates], Any]

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        return np.broadcast_to(self.of(earlier), len(sums)).astype(np.float64)


@attrs.frozen
class Contrast:
    """A figure that needs both sides of a comparison: a function of baseline and reform."""

    name: str
    unit: str
    of: Callable[[Estimates, Estimates], Any]
    rank: Rank = Rank.DETAIL


def sample_of(
    people: Mapping[str, Array],
    histories: Mapping[str, Array],
    weight: Floats | None = None,
    family: Ints | None = None,
) -> Sample:
    """Wrap a chunk. People of one `family` share a group, as their lives are not independent."""
    person = people["person"]
    group = (person if family is None else family) % GROUPS
    owner = histories["person"] - (person[0] if len(person) else 0)
    by_period = Rows(
        lambda name: histories[name] if name in histories else people[name][owner],
        group[owner],
        None if weight is None else weight[owner],
    )
    return Sample(Rows(people.__getitem__, group, weight), by_period, owner)


def tally(statistics: Iterable[Tallied], sample: Sample) -> dict[str, Floats]:
    return {statistic.name: statistic.tally(sample) for statistic in statistics}


def add_tallies(total: dict[str, Floats], more: Mapping[str, Floats]) -> dict[str, Floats]:
    for name, sums in more.items():
        total[name] = total[name] + sums if name in total else sums
    return total


def estimate(moments: Sequence[Moment], sums: Mapping[str, Floats], people: int) -> Estimates:
    """Return each moment's replicates. A moment of nobody is NaN."""
    estimates: dict[str, Replicates] = {}
    for moment in moments:
        by_group = sums[moment.name][: min(people, GROUPS)]
        whole = by_group.sum(axis=0, keepdims=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            estimates[moment.name] = moment.estimate(
                np.vstack([whole, whole - by_group]), estimates
            )
    return estimates


def standard_error(replicates: Replicates) -> float:
    left_out = replicates[1:]
    if len(left_out) < 2 or not np.isfinite(left_out).all():
        return np.nan
    return float(np.sqrt((len(left_out) - 1) * np.var(left_out - left_out[0])))
