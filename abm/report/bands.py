"""Sorting people into a few bands of parents' income, and of ability."""

import itertools
from collections.abc import Mapping

import attrs
import numpy as np

from abm.arrays import Array, Ints
from abm.columns import Column
from abm.formatting import number, words
from abm.report.amounts import short

# Of each list, the first column that an economy has is used.
INCOME = ("parent_income", "parent_earnings", "high_parent_income")
ABILITY = ("skill", "ability", "high_test_score")
_TITLES = {
    "parent_income": "Parents’ income",
    "parent_earnings": "Parents’ earnings",
    "high_parent_income": "Parents’ income",
    "high_test_score": "Test score",
    "graduated": "Education",
}
_MOST_VALUES = 5


@attrs.frozen
class Bands:
    """Bands up to each of `edges` and one above or, if `exact`, one for each of those values."""

    column: str
    edges: tuple[float, ...]
    labels: tuple[str, ...]  # The last is for whoever fits no band.
    exact: bool

    @classmethod
    def of(cls, column: Column, values: Array, count: int, currency: str) -> "Bands":
        """Place about `count` bands of equal size, with round edges, from a sample of values."""
        if column.kind is bool:
            pair = ("no degree", "degree") if column.name == "graduated" else ("low", "high")
            return cls(column.name, (0, 1), (*pair, "other"), exact=True)

        def label(value: float) -> str:
            if column.labels:
                return words(column.labels[int(value)])
            return short(value, currency) if column.unit == "money" else number(value)

        distinct = np.unique(values).tolist()
        if len(distinct) <= _MOST_VALUES or column.labels:
            return cls(column.name, tuple(distinct), (*map(label, distinct), "other"), exact=True)
        cuts = np.unique(np.quantile(values, np.arange(1, count) / count, method="lower"))
        for digits in range(2, 18):
            edges = sorted({float(f"{cut:.{digits}g}") for cut in cuts})
            if len(edges) == len(cuts):
                break
        between = [f"{label(low)}–{label(high)}" for low, high in itertools.pairwise(edges)]
        labels = (f"up to {label(edges[0])}", *between, f"over {label(edges[-1])}", "unknown")
        return cls(column.name, tuple(edges), labels, exact=False)

    @property
    def title(self) -> str:
        return _TITLES.get(self.column, words(self.column).capitalize())

    def place(self, values: Array) -> Ints:
        band = np.searchsorted(self.edges, values)
        fits = np.isin(values, self.edges) if self.exact else np.isfinite(values)
        return np.where(fits, band, len(self.labels) - 1)


def bands_of(
    columns: Mapping[str, Column], people: Mapping[str, Array], currency: str
) -> tuple[Bands, ...]:
    """Return bands of income and ability, as far as people have them, or else of education."""

    def first(names: tuple[str, ...], count: int) -> list[Bands]:
        for name in names:
            if name in columns and np.isfinite(people[name]).any():
                known = people[name][np.isfinite(people[name])]
                return [Bands.of(columns[name], known, count, currency)]
        return []

    return tuple([*first(INCOME, 5), *first(ABILITY, 3)] or first(("graduated",), 2))
