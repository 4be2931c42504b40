"""Statistics of a cohort, gathered chunk by chunk so that memory stays flat.

A moment is a function of sums. Sums are kept for 100 groups of people, and leaving out one group
at a time (a jackknife) gives any moment its standard error, a paired difference's too.
"""

import enum
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints

GROUPS = 100
NORMAL_95 = 1.96  # Standard errors on each side of a 95% interval.

# Entry 0 is from the whole cohort; each later entry leaves out one group.
Replicates = Floats
Estimates = Mapping[str, Replicates]
Sums = dict[str, Floats]  # Tallies, by the name of their statistic.


class Rank(enum.IntEnum):
    INGREDIENT = 0  # Only used by other moments.
    DETAIL = 1  # In summaries and JSON.
    HEADLINE = 2  # Printed in the terminal too.


Formula = Callable[[Any], Any]
# The conditions of a tuple narrow the rows in turn, so one that leaves few is best put first.
Among = Formula | tuple["Among", ...] | None


@attrs.frozen
class _People:
    columns: Mapping[str, Array]
    group: Ints
    weight: Floats | None


class Rows:
    """All or some of a table's rows. Its columns and its people's are attributes, read lazily."""

    def __init__(
        self, table: Mapping[str, Array], people: _People, owner: Ints, kept: Ints | None = None
    ) -> None:
        self._table, self._people, self._kept = table, people, kept
        self._owner = owner  # Each row's place among `people`.
        self.weight = None if people.weight is None else people.weight.take(owner)
        self._subsets: dict[Formula, Rows] = {}
        self._histograms: dict[object, Floats] = {}  # Shared by quantiles of the same thing.
        self._group: Ints | None = None
        self._headcount: Floats | None = None

    def __getattr__(self, name: str) -> Any:
        if name not in self._table:
            column = self.of_person(name)
        else:
            column = self._table[name] if self._kept is None else self._table[name].take(self._kept)
        vars(self)[name] = column
        return column

    def of_person(self, name: str) -> Array:
        """Return a column of `people`, even if this table has one of the same name."""
        return self._people.columns[name].take(self._owner)

    def satisfying(self, among: Among) -> "Rows":
        """Return the rows where `among` holds. Moments that share a condition share the work."""
        if among is None:
            return self
        if isinstance(among, tuple):
            return functools.reduce(Rows.satisfying, among, self)
        if among not in self._subsets:
            self._subsets[among] = self._where(among(self))
        return self._subsets[among]

    def belonging_to(self, chosen: Array) -> "Rows":
        """Return the rows of some people, given a flag for everyone in the chunk."""
        return self._where(chosen.take(self._owner))

    def headcount(self) -> Floats:
        """Return the weighted number of rows in each group."""
        if self._headcount is None:
            self._headcount = self.total()
        return self._headcount

    def total(self, amounts: Any = None, bins: Any = 0, width: int = 1) -> Floats:
        """Return weighted sums by group and bin. With no `amounts`, count the rows."""
        if self._group is None:
            self._group = self._people.group.take(self._owner)
        cells = self._group * width + bins if width > 1 else self._group
        return self.total_in(cells, GROUPS * width, amounts).reshape(GROUPS, width)

    def total_in(self, cells: Ints, size: int, amounts: Any = None) -> Floats:
        """Return weighted sums or counts by cell, with no regard to groups."""
        if self.weight is not None:
            amounts = self.weight if amounts is None else amounts * self.weight
        elif amounts is not None and np.ndim(amounts) == 0:
            amounts = np.full(len(cells), amounts)
        sums: Array = np.bincount(cells, amounts, minlength=size)  # Plain counts stay whole.
        return sums

    def _where(self, flags: Array) -> "Rows":
        rows = np.flatnonzero(flags)
        kept = rows if self._kept is None else self._kept.take(rows)
        return Rows(self._table, self._people, self._owner.take(rows), kept)


@attrs.frozen
class Sample:
    people: Rows
    histories: Rows

    def among(self, chosen: Array) -> "Sample":
        return Sample(self.people.belonging_to(chosen), self.histories.belonging_to(chosen))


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
    among: Among = None
    periods: bool = attrs.field(default=False, kw_only=True)

    def tally(self, sample: Sample) -> Floats:
        rows = (sample.histories if self.periods else sample.people).satisfying(self.among)
        return np.concatenate([rows.total(self.of(rows)), rows.headcount()], axis=1)

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        return sums[:, 0] / sums[:, 1]


@attrs.frozen
class Quantile(Moment):
    """A quantile of a positive formula, from 1,000 bins that are even in logs over `span`.

    It is NaN if it falls outside the span.
    """

    of: Formula
    among: Among
    span: tuple[float, float]
    level: float = 0.5
    periods: bool = attrs.field(default=False, kw_only=True)
    _BINS = 1000

    def tally(self, sample: Sample) -> Floats:
        rows = (sample.histories if self.periods else sample.people).satisfying(self.among)
        (low, high), shape = self.span, (id(self.of), *self.span, self._BINS)
        if shape not in rows._histograms:
            inside = np.log(np.clip(self.of(rows), low, high) / low) / np.log(high / low)
            bins = np.ceil(inside * (self._BINS + 1e-9))  # The end bins take the outliers.
            rows._histograms[shape] = rows.total(None, bins.astype(np.int64), self._BINS + 2)
        return rows._histograms[shape]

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


@attrs.frozen
class Figure:
    moment: str
    value: float
    standard_error: float
    unit: str
    headline: bool


def sample_of(
    people: Mapping[str, Array],
    histories: Mapping[str, Array],
    weight: Floats | None = None,
    family: Ints | None = None,
) -> Sample:
    """Wrap a chunk. People of one `family` share a group, as their lives are not independent."""
    person = people["person"]
    everyone = _People(people, (person if family is None else family) % GROUPS, weight)
    owner = histories["person"] - (person[0] if len(person) else 0)
    return Sample(Rows(people, everyone, np.arange(len(person))), Rows(histories, everyone, owner))


def tally(statistics: Iterable[Tallied], sample: Sample) -> Sums:
    return {statistic.name: statistic.tally(sample) for statistic in statistics}


def add_tallies(total: Sums, more: Mapping[str, Floats]) -> Sums:
    for name, sums in more.items():
        if name in total:
            total[name] += sums
        else:
            total[name] = sums.astype(np.float64)  # A copy, since it will be added to.
    return total


def estimate(moments: Sequence[Moment], sums: Mapping[str, Floats], people: int) -> Estimates:
    """Return each moment's replicates. A moment of nobody is NaN."""
    estimates: dict[str, Replicates] = {}
    for moment in moments:
        by_group = sums[moment.name][: min(people, GROUPS)]
        with np.errstate(divide="ignore", invalid="ignore"):
            estimates[moment.name] = moment.estimate(replicates_of(by_group), estimates)
    return estimates


class Watched(dict[str, Array]):
    """Notes the names that are looked up."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        super().__init__(arrays)
        self.read: list[str] = []

    def __getitem__(self, name: str) -> Array:
        self.read.append(name)
        return super().__getitem__(name)


def needed_for(names: Iterable[str], moments: Sequence[Moment], sums: Sums) -> list[Moment]:
    """Return the named moments and those that they read, found by trying them on `sums`."""
    earlier = Watched(estimate(moments, sums, 1))
    earlier.read += names
    for moment in reversed(moments):
        if moment.name in earlier.read:
            with np.errstate(divide="ignore", invalid="ignore"):
                moment.estimate(replicates_of(sums[moment.name][:1]), earlier)
    return [moment for moment in moments if moment.name in earlier.read]


def replicates_of(by_group: Floats) -> Replicates:
    """Return the sums of everyone, and then those that leave out each group."""
    whole = by_group.sum(axis=0, keepdims=True)
    return np.concatenate([whole, whole - by_group])


def standard_error(replicates: Replicates) -> float:
    left_out = replicates[1:]
    if len(left_out) < 2 or not np.isfinite(left_out).all():
        return np.nan
    return float(np.sqrt((len(left_out) - 1) * np.var(left_out - left_out[0])))
