"""The cohort kernel: it steps a block of people through their lives and copies out columns."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.columns import Column
from abm.compiler.declare import rule
from abm.compiler.kernel import kernel
from abm.compiler.layout import Layout, Packed, Scalar, pack
from abm.compiler.primitives import state_at
from abm.draws import Luck, stream_of
from abm.economy import Setup

# People stepped between two copies: few enough that their states are still in the L1 cache.
_BATCH = 32
_WIDTHS = (np.int64, np.int32, np.int8)


@rule
class _Outlet:
    """Columns of one width. Each takes the word at its offset from every state."""

    offsets: Ints
    is_flag: Ints
    columns: Array

    def copy(self, states: Ints, rows: Ints, start: int) -> None:
        for index in range(len(self.offsets)):
            offset, column = self.offsets[index], self.columns[index, start:]
            if self.is_flag[index]:
                for at in range(len(rows)):
                    column[at] = states[np.uint64(rows[at]), np.uint64(offset)] != 0
            else:
                for at in range(len(rows)):
                    column[at] = states[np.uint64(rows[at]), np.uint64(offset)]


@rule
class _Output:
    wide: _Outlet
    medium: _Outlet
    narrow: _Outlet

    def copy(self, states: Ints, rows: Ints, start: int) -> None:
        self.wide.copy(states, rows, start)
        self.medium.copy(states, rows, start)
        self.narrow.copy(states, rows, start)


@kernel
def step_cohort(
    world: Any,
    prototype: Any,
    states: Ints,
    first_person: int,
    seed: int,
    periods: int,
    histories: _Output,
    people: _Output,
    scratch: Ints,
) -> int:
    """Live every row of `states`, period by period, and return the number of history rows."""
    living, streams = scratch[0], scratch[1]
    count = len(states)
    for row in range(count):
        living[row] = row
        streams[row] = stream_of(seed, first_person + row)
        agent = state_at(prototype, states, row)
        agent.person = first_person + row
        agent.begin(world, Luck(streams[row], 0))

    written = 0
    for period in range(periods):
        survivors = 0
        for start in range(0, count, _BATCH):
            batch = living[start : min(start + _BATCH, count)]
            for row in batch:
                state_at(prototype, states, row).step(world, Luck(streams[row], period))
            histories.copy(states, batch, written)
            written += len(batch)
            for row in batch:
                living[survivors] = row
                survivors += state_at(prototype, states, row).alive
        count = survivors

    for row in range(len(states)):
        living[row] = row
    people.copy(states, living, 0)
    return written


@attrs.frozen(eq=False)
class Chunk:
    """The columns of a block of consecutive people."""

    first_person: int
    people: dict[str, Array]
    histories: dict[str, Array]


@attrs.define(eq=False)
class Stepper:
    """Steps blocks of people on one thread. With `reuse`, each chunk overwrites the last."""

    setup: Setup
    seed: int
    history_columns: Sequence[Column]
    people_columns: Sequence[Column]
    reuse: bool
    _world: Packed = attrs.field(init=False)
    _agent: Packed = attrs.field(init=False)
    _histories: tuple[_Output, dict[str, Array]] | None = attrs.field(init=False, default=None)
    _capacity: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self._world, self._agent = pack(self.setup.world), pack(self.setup.agent)

    def step(self, first_person: int, count: int, given: dict[str, Floats]) -> Chunk:
        layout = self._agent.layout
        states = np.tile(self._agent.words, (count, 1))
        for name, values in given.items():
            states[:, layout.find(f"given.{name}")[0]] = values.astype(np.float64).view(np.int64)
        if self._histories is None or not self.reuse or count > self._capacity:
            self._histories = _allocate(self.history_columns, layout, count * self.setup.periods)
            self._capacity = count
        history_output, histories = self._histories
        people_output, people = _allocate(self.people_columns, layout, count)
        rows = step_cohort(
            self._world,
            self._agent,
            states,
            first_person,
            self.seed,
            self.setup.periods,
            history_output,
            people_output,
            np.empty((2, count), dtype=np.int64),
        )
        return Chunk(first_person, people, {name: full[:rows] for name, full in histories.items()})


def _allocate(
    columns: Sequence[Column], layout: Layout, rows: int
) -> tuple[_Output, dict[str, Array]]:
    outlets, arrays = [], {}
    for width in _WIDTHS:
        alike = [column for column in columns if column.dtype.itemsize == width().itemsize]
        block = np.empty((len(alike), rows), dtype=width)
        offsets = np.array([_offset(column, layout) for column in alike], dtype=np.int64)
        flags = np.array([column.kind is bool for column in alike], dtype=np.int64)
        outlets.append(_Outlet(offsets, flags, block))
        arrays |= {column.name: block[at].view(column.dtype) for at, column in enumerate(alike)}
    return _Output(*outlets), arrays


def _offset(column: Column, layout: Layout) -> int:
    offset, member = layout.find(column.path)
    if not isinstance(member, Scalar) or (member.kind is float) != (column.dtype == np.float64):
        raise TypeError(f"Column {column.name} cannot hold the field at {column.path}.")
    return offset
