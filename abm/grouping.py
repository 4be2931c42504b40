"""Splitting a cohort into groups by a column of `people`."""

from typing import Any

import attrs
import numpy as np
import pyarrow as pa

from abm.arrays import Array, Floats
from abm.errors import InputError
from abm.formatting import number
from abm.simulation import Simulation

MAX_GROUPS = 60
_MOST_NUMERIC_VALUES = 16
_BLANK = "(blank)"


@attrs.frozen(eq=False)
class Grouping:
    """Groups by value or, for a number with many values, by fifths."""

    column: str
    edges: Floats | None

    @classmethod
    def of(cls, simulation: Simulation, column: str) -> "Grouping":
        cohort = simulation.plan.cohort
        if cohort and column in cohort.own_columns:
            values = cohort.table[column]
        else:  # The first part is a large enough sample to place the fifths.
            chunks = simulation.chunks(0, (), reuse=True)
            values = pa.concat_tables(simulation.people_table(chunk) for chunk in chunks)[column]
        distinct = len(values.unique())
        numeric = pa.types.is_floating(values.type) or pa.types.is_integer(values.type)
        if numeric and distinct > _MOST_NUMERIC_VALUES:
            fifths = np.nanquantile(values.to_numpy().astype(float), [0.2, 0.4, 0.6, 0.8])
            return cls(column, np.unique(fifths))
        if distinct > MAX_GROUPS:
            raise InputError(
                f"{column!r} has {distinct:,} different values, and a comparison takes at most "
                f"{MAX_GROUPS} groups. Add a coarser column to the cohort."
            )
        return cls(column, None)

    def split(self, people: pa.Table) -> dict[tuple[Any, str], Array]:
        """Return who is in each group, keyed by its place in the order and its label."""
        cells = people[self.column].to_pylist()
        keys = {cell: self._key(cell) for cell in set(cells)}
        codes = {key: code for code, key in enumerate(set(keys.values()))}
        coded = np.array([codes[keys[cell]] for cell in cells])
        return {key: coded == code for key, code in codes.items()}

    def _key(self, cell: Any) -> tuple[Any, str]:
        if cell is None or cell != cell:
            return (1, 0), _BLANK
        if self.edges is None:
            return (0, cell), cell if isinstance(cell, str) else _label(cell)
        band = int(np.searchsorted(self.edges, cell))
        if band == len(self.edges):
            return (0, band), f"over {number(self.edges[-1])}"
        start = f"{number(self.edges[band - 1])} to" if band else "up to"
        return (0, band), f"{start} {number(self.edges[band])}"


def _label(cell: Any) -> str:
    return number(cell) if isinstance(cell, bool | float) else str(cell)
