"""Where each person of a block sits: tiles of `LANES` seats, regrouped as their lives settle."""

import functools
from typing import Any, TypeVar

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.compiler.declare import rule, state
from abm.compiler.layout import LANES, Layout, Packed, Scalar
from abm.compiler.packing import state_from
from abm.stepping import buffers

T = TypeVar("T")

FINISHED = "transcript.finished"
_DONE = ("agent.settled", f"agent.{FINISHED}")  # Where an agent has them.


@state
class Seat:
    """A lane of a tile, and whoever is in it. Those past the end of a block are never alive."""

    agent: Any
    stream: int = 0
    first_period: int = 0


@rule
class Block:
    """The living sit first; among them, the unsettled; and among those, whoever may yet study.

    A tile walks every branch that anyone in it takes, so the few with much to do sit together.
    """

    tiles: Ints  # By tile, word and lane.
    person_word: int
    alive_word: int
    done_words: Ints  # Flags that send people back, each less far than the one before.
    fronts: Ints  # How many were ahead of the dead when last regrouped, and then of each flag.

    def regroup(self) -> int:
        """Return the number of the living."""
        fronts = self.fronts
        fronts[0] = self._send_back(self.alive_word, 0, fronts[0])
        for at in range(len(self.done_words)):
            fronts[at + 1] = self._send_back(
                self.done_words[at], 1, min(fronts[at + 1], fronts[at])
            )
        return int(fronts[0])

    def _send_back(self, word: int, flag: int, front: int) -> int:
        """Move those with this flag out of the first `front` seats, and count who is left."""
        for index in range(tiles_for(front)):
            flags, found = self.tiles[index, word], 0
            for lane in range(LANES):
                found += flags[lane] == flag
            for lane in range(LANES if found else 0):
                while index * LANES + lane < front and flags[lane] == flag:
                    front -= 1
                    if self.tiles[front // LANES, word, front % LANES] != flag:
                        self._swap(index * LANES + lane, front)
        return front

    def _swap(self, first: int, second: int) -> None:
        one = self.tiles[first // LANES, :, first % LANES]
        other = self.tiles[second // LANES, :, second % LANES]
        for word in range(len(one)):
            one[word], other[word] = other[word], one[word]


def tiles_for(people: int) -> int:
    return (people + LANES - 1) // LANES


def seated(
    seat: Packed, people: Ints, given: dict[str, Floats], first_periods: Ints, follow: bool
) -> Block:
    """Seat people, whose numbers rise, with the traits that a cohort gives them."""
    count = len(people)
    seats = np.arange(tiles_for(count) * LANES)
    numbers = np.append(people, people[-1:] + 1 + seats[: len(seats) - count])
    words: dict[str, Array] = {"person": numbers, "alive": seats < count}
    words |= {"follows": seats < count} if follow else {}
    for name, values in given.items():
        words[f"given.{name}"] = values.astype(np.float64).take(seats, mode="clip").view(np.int64)
    tiles = buffers.empty((tiles_for(count), *seat.words.shape), np.int64)
    tiles[:] = seat.words
    for path, values in words.items():
        tiles[:, seat.layout.find(f"agent.{path}")[0]] = values.reshape(-1, LANES)
    tiles[:, seat.layout.find("first_period")[0]] = first_periods.take(seats, mode="clip").reshape(
        -1, LANES
    )
    places = seat.layout.places
    done = np.array([places[path][0] for path in _DONE if path in places], np.int64)
    person, alive = places["agent.person"][0], places["agent.alive"][0]
    return Block(tiles, person, alive, done, np.full(1 + len(done), len(seats)))


@attrs.frozen(eq=False)
class Pause:
    """People as they are before a period, ready to go on in another world."""

    period: int
    block: Block
    layout: Layout
    afresh: tuple[str, ...] = ()  # The agent's fields that the next world fills in, as at birth.
    going_on: Array | None = None  # Flags, if only some people do.

    @functools.cached_property
    def seats(self) -> Ints:
        """Where each person sits."""
        return np.argsort(self.block.tiles[:, self.block.person_word], axis=None)

    def words(self, offsets: Any) -> Ints:
        """Return words by person, and then by offset."""
        seats = self.seats[:, None]
        words: Ints = self.block.tiles[seats // LANES, offsets, seats % LANES]
        return words

    def flags(self, path: str) -> Array:
        return self.words([self.layout.find(f"agent.{path}")[0]])[:, 0].astype(np.bool_)

    def agent(self, index: int, unborn: T) -> T:
        """Return a person as a Python object, with the rules of `unborn`."""
        seat = self.seats[index]
        offset, layout = self.layout.find("agent")
        return state_from(unborn, layout, self.block.tiles[seat // LANES, offset:, seat % LANES])

    def resume_in(self, block: Block, layout: Layout) -> None:
        """Overwrite the same people, newly born and seated in order. Rules stay the new world's."""
        afresh = tuple(f"agent.{path}." for path in self.afresh)
        old, new = zip(
            *(
                (at, layout.places[path][0])
                for path, (at, held) in self.layout.places.items()
                if isinstance(held, Scalar) and not f"{path}.".startswith(afresh)
            ),
            strict=True,
        )
        block.tiles[:, new] = self.words(old).reshape(-1, LANES, len(old)).swapaxes(1, 2)
        if self.going_on is not None:
            block.tiles[:, block.alive_word] &= self.going_on.reshape(-1, LANES)
