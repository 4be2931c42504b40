"""Copying columns out of tiles."""

from collections.abc import Sequence

import numpy as np

from abm import buffers
from abm.arrays import Array, Ints
from abm.columns import Column
from abm.compiler.declare import rule
from abm.compiler.layout import LANES, Layout, Scalar
from abm.compiler.primitives import copy_lanes, unsigned

# Room for a last tile's empty seats. It also keeps columns from lying a whole number of pages
# apart, where they would compete for the same cache lines.
_PADDING = LANES + 40
_STORED_AS = (np.int64, np.int32, np.int8, np.bool_)


@rule
class _Outlet:
    """Columns of one type. Each takes the word at its offset from every state."""

    offsets: Ints
    columns: Array

    def copy(self, tile: Ints, row: int) -> None:
        for index in range(len(self.offsets)):
            copy_lanes(tile[unsigned(self.offsets[index])], self.columns[index], row)


@rule
class Output:
    wide: _Outlet
    medium: _Outlet
    narrow: _Outlet
    flags: _Outlet

    def copy(self, tile: Ints, row: int) -> None:
        """Write a row for every lane, from `row` on. Later rows overwrite those of empty seats."""
        self.wide.copy(tile, row)
        self.medium.copy(tile, row)
        self.narrow.copy(tile, row)
        self.flags.copy(tile, row)


def allocate(columns: Sequence[Column], seat: Layout, rows: int) -> tuple[Output, dict[str, Array]]:
    """Return room for these columns, as the kernel sees it and by name."""
    outlets = []
    arrays: dict[str, Array] = {}
    widths = [np.dtype(np.int64) if column.dtype == float else column.dtype for column in columns]
    for stored_as in map(np.dtype, _STORED_AS):
        alike = [c for c, width in zip(columns, widths, strict=True) if width == stored_as]
        block = buffers.empty((len(alike), rows + _PADDING), stored_as)
        offsets = np.array([_offset(column, seat) for column in alike], dtype=np.int64)
        outlets.append(_Outlet(offsets, block))
        arrays |= {
            column.name: block[at, :rows].view(column.dtype) for at, column in enumerate(alike)
        }
    return Output(*outlets), arrays


def _offset(column: Column, seat: Layout) -> int:
    offset, member = seat.find(f"agent.{column.path}")
    if not isinstance(member, Scalar) or (member.kind is float) != (column.dtype == np.float64):
        raise TypeError(f"Column {column.name} cannot hold the field at {column.path}.")
    return offset
