"""The cohort kernel: it steps a block of people through their lives and copies out columns."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.columns import Column
from abm.compiler.declare import rule
from abm.compiler.kernel import kernel
from abm.compiler.layout import LANES, Layout, Packed, Scalar, pack
from abm.compiler.primitives import state_at
from abm.draws import Luck, stream_of
from abm.economy import Setup

# Columns a whole number of pages apart would compete for the same cache lines.
_PADDING = 72
_WIDTHS = (np.int64, np.int32, np.int8)


@rule
class _Outlet:
    """Columns of one width. Each takes the word at its offset from every state."""

    offsets: Ints
    is_flag: Ints
    columns: Array

    def copy(self, tile: Ints, count: int, start: int) -> None:
        for index in range(len(self.offsets)):
            words, column = tile[self.offsets[index]], self.columns[index, start:]
            if self.is_flag[index]:
                for lane in range(count):
                    column[lane] = words[lane] != 0
            elif count == LANES:  # A known length compiles to a few vector moves.
                for lane in range(LANES):
                    column[lane] = words[lane]
            else:
                for lane in range(count):
                    column[lane] = words[lane]


@rule
class _Output:
    wide: _Outlet
    medium: _Outlet
    narrow: _Outlet

    def copy(self, tile: Ints, count: int, start: int) -> None:
        self.wide.copy(tile, count, start)
        self.medium.copy(tile, count, start)
        self.narrow.copy(tile, count, start)


@rule
class _Block:
    """Consecutive people. In each tile, the living are kept in the first lanes."""

    first_person: int
    count: int
    tiles: Ints
    streams: Ints  # By tile and lane.
    living: Ints  # By tile.

    def occupied(self, index: int) -> int:
        return min(LANES, self.count - index * LANES)

    def swap(self, index: int, first: int, second: int) -> None:
        tile, streams = self.tiles[index], self.streams[index]
        streams[first], streams[second] = streams[second], streams[first]
        for word in range(len(tile)):
            tile[word, first], tile[word, second] = tile[word, second], tile[word, first]

    def set_aside_the_dead(self, index: int, prototype: Any) -> None:
        tile, survivors = self.tiles[index], 0
        for lane in range(self.living[index]):
            survivors += state_at(prototype, tile, lane).alive
        if 0 < survivors < self.living[index]:
            last = self.living[index] - 1
            for lane in range(last, -1, -1):
                if not state_at(prototype, tile, lane).alive:
                    self.swap(index, lane, last)
                    last -= 1
        self.living[index] = survivors

    def restore_order(self, index: int, prototype: Any) -> None:
        first = self.first_person + index * LANES
        for lane in range(self.occupied(index)):
            agent = state_at(prototype, self.tiles[index], lane)
            while agent.person != first + lane:
                self.swap(index, lane, agent.person - first)


@kernel
def step_cohort(
    world: Any,
    prototype: Any,
    block: _Block,
    seed: int,
    periods: int,
    histories: _Output,
    people: _Output,
) -> int:
    """Live the block's lives, and return the number of history rows written.

    Periods are the outer loop, so that one period's policy stays in cache for everyone.
    """
    for index in range(len(block.tiles)):
        block.living[index] = block.occupied(index)
        for lane in range(block.living[index]):
            agent = state_at(prototype, block.tiles[index], lane)
            agent.person = block.first_person + index * LANES + lane
            block.streams[index, lane] = stream_of(seed, agent.person)
            agent.begin(world, Luck(block.streams[index, lane], 0))

    written = 0
    for period in range(periods):
        for index in range(len(block.tiles)):
            tile, streams, count = block.tiles[index], block.streams[index], block.living[index]
            if count == 0:
                continue
            # Short loops let the processor work on several people at once.
            for lane in range(count):
                state_at(prototype, tile, lane).observe(world, Luck(streams[lane], period))
            for lane in range(count):
                state_at(prototype, tile, lane).decide(world, Luck(streams[lane], period))
            for lane in range(count):
                state_at(prototype, tile, lane).act(world, Luck(streams[lane], period))
            histories.copy(tile, count, written)
            written += count
            block.set_aside_the_dead(index, prototype)

    for index in range(len(block.tiles)):
        block.restore_order(index, prototype)
        people.copy(block.tiles[index], block.occupied(index), index * LANES)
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
        tiles = np.tile(self._agent.words, (-(-count // LANES), 1, 1))
        for name, values in given.items():
            padded = np.resize(values.astype(np.float64), (len(tiles), LANES))
            tiles[:, layout.find(f"given.{name}")[0]] = padded.view(np.int64)
        streams = np.empty((len(tiles), LANES), dtype=np.int64)
        block = _Block(first_person, count, tiles, streams, np.empty(len(tiles), dtype=np.int64))
        if self._histories is None or not self.reuse or count > self._capacity:
            self._histories = _allocate(self.history_columns, layout, count * self.setup.periods)
            self._capacity = count
        history_output, histories = self._histories
        people_output, people = _allocate(self.people_columns, layout, count)
        rows = step_cohort(
            self._world,
            self._agent,
            block,
            self.seed,
            self.setup.periods,
            history_output,
            people_output,
        )
        return Chunk(first_person, people, {name: full[:rows] for name, full in histories.items()})


def _allocate(
    columns: Sequence[Column], layout: Layout, rows: int
) -> tuple[_Output, dict[str, Array]]:
    outlets = []
    arrays: dict[str, Array] = {}
    for width in _WIDTHS:
        alike = [column for column in columns if column.dtype.itemsize == width().itemsize]
        block = np.empty((len(alike), rows + _PADDING), dtype=width)
        offsets = np.array([_offset(column, layout) for column in alike], dtype=np.int64)
        flags = np.array([column.kind is bool for column in alike], dtype=np.int64)
        outlets.append(_Outlet(offsets, flags, block))
        arrays |= {
            column.name: block[at, :rows].view(column.dtype) for at, column in enumerate(alike)
        }
    return _Output(*outlets), arrays


def _offset(column: Column, layout: Layout) -> int:
    offset, member = layout.find(column.path)
    if not isinstance(member, Scalar) or (member.kind is float) != (column.dtype == np.float64):
        raise TypeError(f"Column {column.name} cannot hold the field at {column.path}.")
    return offset
