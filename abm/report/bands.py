"""Sorting people into a few bands of parents' income, and of ability."""

import itertools
from collections.abc import Mapping, Sequence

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
FLAG_AS_NUMBER = "0 or 1"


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
        if column.kind is bool or column.unit == FLAG_AS_NUMBER:
            pair = ("low", "high") if column.name.startswith("high_") else ("no", "yes")
            pair = ("no degree", "degree") if column.name == "graduated" else pair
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
    columns: Mapping[str, Column],
    people: Mapping[str, Array],
    currency: str,
    traits: Sequence[str] = (),
) -> tuple[Bands, ...]:
    """Return bands of income and ability; failing both, of two `traits`; or else of education."""

    def among(names: Sequence[str], count: int) -> list[Bands]:
        known = {name: people[name][np.isfinite(people[name])] for name in names if name in columns}
        return [
            Bands.of(columns[n], held, count, currency) for n, held in known.items() if len(held)
        ]

    usual = [*among(INCOME, 5)[:1], *among(ABILITY, 3)[:1]]
    return tuple(usual or among(traits, 3)[:2] or among(["graduated"], 2))
