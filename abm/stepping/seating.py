"""Where each person of a block sits: tiles of `LANES` seats, regrouped as their lives settle."""

from typing import Any

import numpy as np

from abm import buffers
from abm.arrays import Array, Floats, Ints
from abm.compiler.declare import rule, state
from abm.compiler.layout import LANES, Packed
from abm.compiler.primitives import state_at, unsigned


@state
class Seat:
    """A lane of a tile, and whoever is in it. Those past the end of a block are never alive."""

    agent: Any
    stream: int = 0
    has_row: bool = False  # Was alive at the start of the latest period.


@rule
class Block:
    tiles: Ints  # By tile, word and lane.
    lanes: Ints  # Scratch space.
    settled_word: int  # Below zero if agents do not say.

    @property
    def seats(self) -> int:
        return len(self.tiles) * LANES

    def lanes_with_rows(self, seat: Seat, tile: Ints) -> Ints:
        count = 0
        for lane in range(LANES):
            count += state_at(seat, tile, lane).has_row
        if 0 < count < LANES:
            count = 0
            for lane in range(LANES):
                self.lanes[unsigned(count)] = lane
                count += state_at(seat, tile, lane).has_row
        return self.lanes[:count]

    def regroup(self, front: int) -> int:
        """Move the settled out of the first `front` seats, and return how many others are left.

        A tile walks every branch that anyone in it takes, so the few with much to do sit together.
        """
        seat = 0
        while seat < front and self.settled_word >= 0:
            if self._is_settled(front - 1):
                front -= 1
            elif self._is_settled(seat):
                front -= 1
                self._swap(seat, front)
            else:
                seat += 1
        return front

    def _is_settled(self, seat: int) -> bool:
        return bool(self.tiles[seat // LANES, self.settled_word, seat % LANES])

    def _swap(self, first: int, second: int) -> None:
        one = self.tiles[first // LANES, :, first % LANES]
        other = self.tiles[second // LANES, :, second % LANES]
        for word in range(len(one)):
            one[word], other[word] = other[word], one[word]


def seated(seat: Packed, first_person: int, count: int, given: dict[str, Floats]) -> Block:
    """Seat consecutive people in order, with the traits that a cohort gives them."""
    seats = np.arange(count + -count % LANES)
    words: dict[str, Array] = {"person": first_person + seats, "alive": seats < count}
    for name, values in given.items():
        words[f"given.{name}"] = np.resize(values.astype(np.float64), len(seats)).view(np.int64)
    tiles = buffers.empty((len(seats) // LANES, *seat.words.shape), np.int64)
    tiles[:] = seat.words
    for path, values in words.items():
        tiles[:, seat.layout.find(f"agent.{path}")[0]] = values.reshape(-1, LANES)
    settled_word, _ = seat.layout.places.get("agent.settled", (-1, None))
    return Block(tiles, np.arange(LANES), settled_word)


def seats_in_order(block: Block, seat: Packed, first_person: int) -> Ints:
    """Return where each person has ended up."""
    people = block.tiles[:, seat.layout.find("agent.person")[0]].ravel()
    seats = np.empty_like(people)
    seats[people - first_person] = np.arange(len(people))
    return seats
