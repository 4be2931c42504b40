"""Copying columns out of tiles."""

import functools
from collections.abc import Sequence

import numpy as np

from abm.arrays import Array, Ints
from abm.columns import Column
from abm.compiler.declare import rule
from abm.compiler.layout import LANES, Layout, Scalar
from abm.compiler.primitives import copy_lanes, unsigned
from abm.errors import RuleError
from abm.stepping import buffers
from abm.stepping.seating import tiles_for

_STORED_AS = (np.int64, np.int32, np.int8, np.bool_)


@rule
class Output:
    """Columns by their type. Each takes the word at its offset from every state."""

    offsets: Ints  # Of all the columns, in order.
    wide: Array
    medium: Array
    narrow: Array
    flags: Array

    def copy(self, tile: Ints, row: int) -> None:
        """Write a row for every lane, from `row` on. Later rows overwrite those of empty seats."""
        done = self._copy(tile, row, self.wide, 0)
        done = self._copy(tile, row, self.medium, done)
        done = self._copy(tile, row, self.narrow, done)
        self._copy(tile, row, self.flags, done)

    def place(self, tile: Ints, person_word: int, first_person: int) -> None:
        """Write each lane at its person's row."""
        rows = tile[person_word]
        for lane in range(LANES if len(self.offsets) else 0):
            if not 0 <= rows[lane] - first_person < self.wide.shape[1]:
                raise RuleError("An agent changed its `person`, which only the engine may set.")
        done = self._place(tile, rows, first_person, self.wide, 0)
        done = self._place(tile, rows, first_person, self.medium, done)
        done = self._place(tile, rows, first_person, self.narrow, done)
        self._place(tile, rows, first_person, self.flags, done)

    def _place(self, tile: Ints, rows: Ints, first: int, columns: Array, done: int) -> int:
        for index in range(len(columns)):
            words, column = tile[unsigned(self.offsets[done + index])], columns[index]
            for lane in range(LANES):
                column[unsigned(rows[lane] - first)] = words[lane]
        return done + len(columns)

    def _copy(self, tile: Ints, row: int, columns: Array, done: int) -> int:
        for index in range(len(columns)):
            copy_lanes(tile[unsigned(self.offsets[done + index])], columns[index], row)
        return done + len(columns)


def allocate(columns: Sequence[Column], seat: Layout, rows: int) -> tuple[Output, dict[str, Array]]:
    """Return room for these rows and a tile more, as the kernel sees it and by name."""
    # An odd number of tiles, or columns would lie whole pages apart and compete for the cache.
    length = ((tiles_for(rows) + 1) | 1) * LANES
    groups, offsets = _grouped(tuple(columns), seat)
    blocks = [buffers.empty((len(alike), length), kind) for kind, alike in groups.items()]
    arrays = {
        column.name: line.view(column.dtype)
        for alike, block in zip(groups.values(), blocks, strict=True)
        for column, line in zip(alike, block, strict=True)
    }
    return Output(offsets, *blocks), arrays


@functools.lru_cache(maxsize=64)
def _grouped(columns: tuple[Column, ...], seat: Layout) -> tuple[dict[type, list[Column]], Ints]:
    groups: dict[type, list[Column]] = {
        kind: [c for c in columns if (np.int64 if c.dtype == float else c.dtype) == kind]
        for kind in _STORED_AS
    }
    offsets = [_offset(column, seat) for alike in groups.values() for column in alike]
    return groups, np.array(offsets, np.int64)


def _offset(column: Column, seat: Layout) -> int:
    offset, member = seat.find(f"agent.{column.path}")
    if not isinstance(member, Scalar) or (member.kind is float) != (column.dtype == np.float64):
        raise TypeError(f"Column {column.name} cannot hold the field at {column.path}.")
    return offset
