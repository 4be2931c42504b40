"""The cohort kernel, and its caller."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.columns import Column
from abm.compiler.declare import rule
from abm.compiler.kernel import kernel, packed, uses_lockstep
from abm.compiler.layout import LANES
from abm.compiler.packing import pack
from abm.compiler.primitives import in_lockstep, lockstep_width, state_at
from abm.draws import Luck, stream_of
from abm.economy import Setup, live_period
from abm.stepping.output import Output, allocate
from abm.stepping.script import NO_SCRIPT, Cues, Script
from abm.stepping.seating import Block, Pause, Seat, seated, tiles_for

_GAVE_UP = -1
_BLOCK_WORDS = 2**19


def _begin(seat: Seat, world: object, seed: int) -> None:
    if seat.agent.alive:
        seat.stream = stream_of(seed, seat.agent.person)
        seat.agent.begin(world, Luck(seat.stream, 0))


def _live(seat: Seat, world: object, period: int) -> None:
    if seat.agent.alive and period >= seat.first_period:
        live_period(seat.agent, world, Luck(seat.stream, period))


@rule
class _Together:
    def run(self, stage: Any, seat: Seat, tile: Ints, world: object, number: int) -> bool:
        for lane in range(0, LANES, lockstep_width()):
            if not in_lockstep(stage, state_at(seat, tile, lane), world, number):
                return False
        return True


@rule
class _InTurn:
    def run(self, stage: Any, seat: Seat, tile: Ints, world: object, number: int) -> bool:
        for lane in range(LANES):
            stage(state_at(seat, tile, lane), world, number)
        return True


@kernel
def step_cohort(
    manner: _Together | _InTurn,
    world: object,
    seat: Seat,
    block: Block,
    seed: int,
    stretch: tuple[bool, int, int],
    cues: Cues,
    histories: Output,
    people: Output,
) -> int:
    """Begin the block's lives or not, live from a first period to an end, and count the rows.

    Periods are the outer loop, so that one period's policy stays in cache for everyone.
    """
    begins, first, end = stretch
    for index in range(len(block.tiles) * begins):
        if not manner.run(_begin, seat, block.tiles[index], world, seed):
            return _GAVE_UP

    row = 0
    for period in range(first, end):
        living = block.regroup()
        for index in range(tiles_for(living)):
            tile = block.tiles[index]
            cues.give(tile, period)
            if not manner.run(_live, seat, tile, world, period):
                return _GAVE_UP
            cues.take(tile, period)
            histories.copy(tile, row + index * LANES)
        row += living

    for index in range(len(block.tiles)):
        people.place(block.tiles[index], block.person_word, cues.first_person)
    return row


@attrs.frozen(eq=False)
class Chunk:
    """The columns of consecutive people. They come in order, and histories period by period."""

    first_person: int
    people: dict[str, Array]
    histories: dict[str, Array]


class Stepper:
    """Steps blocks of people, on any number of threads.

    A block is stepped in lockstep if its rules allow. If they do not, or if one of them raises, it
    is stepped from the start one person at a time, which gives the same rows or the exact error.
    """

    def __init__(self, setup: Setup[Any], seed: int) -> None:
        self._setup, self._seed = setup, seed
        self._world, self._seat = pack(setup.world), pack(Seat(setup.agent))
        manners = [_Together(), _InTurn()] if uses_lockstep() else [_InTurn()]
        self._manners: list[Any] = [*map(pack, manners)]

    @property
    def block_size(self) -> int:
        """Larger blocks share the cost of a call and of the policy; smaller ones stay in cache."""
        return int(2 ** math.floor(math.log2(_BLOCK_WORDS / self._seat.layout.size)))

    def step(
        self,
        first_person: int,
        count: int,
        given: dict[str, Floats],
        history_columns: Sequence[Column],
        people_columns: Sequence[Column],
        script: Script = NO_SCRIPT,
    ) -> Chunk:
        return self.stretch(first_person, count, given, history_columns, people_columns, script)[0]

    def stretch(
        self,
        first_person: int,
        count: int,
        given: dict[str, Floats],
        history_columns: Sequence[Column],
        people_columns: Sequence[Column],
        script: Script,
        since: Pause | None = None,
        until: int | None = None,
    ) -> tuple[Chunk, Pause]:
        """Step from birth or from a pause, to the end of life or `until` a period."""
        periods, layout = self._setup.periods, self._seat.layout
        first, end = since.period if since else 0, periods if until is None else min(until, periods)
        by_period, histories = allocate(history_columns, layout, count * max(end - first, 0))
        by_person, people = allocate(people_columns, layout, count)
        starts = self._setup.first_periods(given)
        cues, numbers = script.cues(layout, first_person), first_person + np.arange(count)

        def run(manner: Any, block: Block, stretch: tuple[bool, int, int]) -> int:
            seat: Any = self._seat  # Packed here, and a `Seat` to the kernel.
            within = (self._world, seat, block, self._seed)
            return step_cohort(manner, *within, stretch, cues, by_period, by_person)

        for manner in self._manners:
            block = seated(self._seat, numbers, given, starts, script.is_followed)
            rows = run(manner, block, (True, 0, 0 if since else end))
            if since and rows != _GAVE_UP:
                since.resume_in(block, layout)
                rows = run(manner, block, (False, first, end))
            if rows != _GAVE_UP:
                break
        if manner is self._manners[-1]:  # Nobody raised, so lockstep would only give up again.
            self._manners = [manner]
        lived: Any = slice(rows)
        if histories and starts.any():  # Until their own age, people only hold a seat.
            owner = histories["person"][:rows] - first_person
            lived = np.flatnonzero(histories["period"][:rows] >= starts[owner])
        chunk = Chunk(
            first_person,
            {name: column[:count] for name, column in people.items()},
            {name: column[lived] for name, column in histories.items()},
        )
        return chunk, Pause(end, block, layout)

    def pauses(self, people: Ints, given: dict[str, Floats]) -> Iterator[Pause]:
        """Yield people who have been stepped before without error, as each period finds them."""
        layout, starts = self._seat.layout, self._setup.first_periods(given)
        block = seated(self._seat, people, given, starts, follow=False)
        nothing = packed(allocate((), layout, 0)[0])
        seat: Any = self._seat
        within = (self._manners[0], self._world, seat, packed(block), self._seed)
        for period in range(self._setup.periods):
            stretch = (False, period - 1, period) if period else (True, 0, 0)
            done = step_cohort(*within, stretch, NO_SCRIPT.cues(layout, 0), nothing, nothing)
            assert done != _GAVE_UP
            yield Pause(period, block, layout)
