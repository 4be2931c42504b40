"""Luck that falls every way in turn, so that a step's own comparisons reveal their chances.

A draw is an interval, at first from 0 to 1. Comparing it with a number inside the interval is a
fork. The step is run once for each path through the forks, and that path's chance is exact.
"""

import numpy as np

from abm.arrays import Floats, Ints
from abm.compiler.declare import state
from abm.compiler.layout import LANES
from abm.compiler.packing import pack
from abm.compiler.primitives import state_at
from abm.errors import RuleError
from abm.numerics.chance import cumulative_shares, pick

_PATH, _FORKS = 0, 1
_MOST_FORKS = 62


@state
class Draw:
    """A uniform draw that can be compared, and nothing else."""

    walk: Ints  # The path, as a bit for each fork, and the forks met. All draws share it.
    key: int = 0
    low: float = 0.0
    high: float = 1.0

    def is_below(self, edge: float) -> bool:
        if not self.low < edge < self.high:
            return edge >= self.high
        walk = self.walk
        if walk[_FORKS] == _MOST_FORKS:
            raise RuleError("One stage of a period compares its draws with too many chances.")
        below: bool = walk[_PATH] >> walk[_FORKS] & 1 == 0
        walk[_FORKS] += 1
        self.low, self.high = (self.low, edge) if below else (edge, self.high)
        return below

    def __lt__(self, edge: float) -> bool:
        return self.is_below(edge)

    def __gt__(self, edge: float) -> bool:
        return not self.is_below(edge)

    __le__, __ge__ = __lt__, __gt__  # A draw is never exactly on an edge.


@state
class Branching:
    """Stands in for `Luck`."""

    blank: Draw
    draws: Ints  # A tile of them.
    seen: Ints  # The keys of a problem's `shocks`. They change only rewards, so never fork.
    normal_nodes: Floats
    normal_chances: Floats
    drawn: int = 0
    period: int = 0
    option: int = 0  # The one being tried.

    def uniform(self, key: int) -> Draw:
        for lane in range(self.drawn):
            if state_at(self.blank, self.draws, lane).key == key:
                return state_at(self.blank, self.draws, lane)
        if self.drawn == LANES:
            raise RuleError("One stage of a period makes too many draws for the solver.")
        draw = state_at(self.blank, self.draws, self.drawn)
        self.drawn += 1
        pinned = 0.5 * self._is_seen(key)
        draw.key, draw.low, draw.high = key, pinned, 1.0 - pinned
        return draw

    def normal(self, key: int) -> float:
        if self._is_seen(key):
            return 0.0
        return self.normal_nodes[pick(self.normal_chances, self.uniform(key))]  # type: ignore[arg-type,no-any-return]

    def chance(self) -> float:
        """Return that of the path just taken."""
        chance = 1.0
        for lane in range(self.drawn):
            draw = state_at(self.blank, self.draws, lane)
            chance *= draw.high - draw.low if draw.high > draw.low else 1.0
        return chance

    def next_path(self) -> bool:
        """Take the other way at the last fork that has one. After the last path, start again."""
        walk = self.blank.walk
        fork = walk[_FORKS] - 1
        while fork >= 0 and walk[_PATH] >> fork & 1:
            walk[_PATH] ^= 1 << fork
            fork -= 1
        if fork >= 0:
            walk[_PATH] |= 1 << fork
        walk[_FORKS] = self.drawn = 0
        return bool(fork >= 0)

    def _is_seen(self, key: int) -> bool:
        found = False
        for index in range(len(self.seen)):
            found |= self.seen[index] == key
        return found


def branching(seen: Ints, normal_nodes: int) -> Branching:
    blank = Draw(np.zeros(2, np.int64))
    nodes, weights = np.polynomial.hermite_e.hermegauss(normal_nodes)
    return Branching(blank, pack(blank).words, seen, nodes, cumulative_shares(weights))
