"""The forward pass: finding the states that can be reached, period by period."""

import collections
import copy
import functools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from typing import Any

import attrs
import numpy as np

from abm.arrays import Floats, Ints
from abm.compiler.declare import Role, role_of
from abm.compiler.fields import annotations_of
from abm.compiler.kernel import packed
from abm.compiler.records import amount_names, amounts_of, key_of
from abm.economy import Setup
from abm.errors import InputError, RuleError
from abm.solving import machine
from abm.solving.branching import branching
from abm.solving.moves import Counts, Moves, Recorder, Trial, empty_moves, trimmed, try_every_option
from abm.solving.policy import MOST_OPTIONS, menu_of
from abm.solving.problem import Problem
from abm.solving.shocks import seen_shocks

_FEWEST_CELLS, _MOST_CELLS = 2**14, 2**19  # To a task, which costs Python time and holds memory.
_OUTCOMES = 8  # A first guess at those of a pair.
_BYTES_AN_ENTRY = 64  # For one option at one node: its moves, and its part of the solution.
_NO_AMOUNT = np.array([0.0, 1.0])


@attrs.frozen(eq=False)
class Arrivals:
    keys: Ints
    states: Floats
    reach: Floats

    def __getitem__(self, which: Any) -> "Arrivals":
        return Arrivals(self.keys[which], self.states[which], self.reach[which])

    @classmethod
    def merged(cls, some: Iterable["Arrivals"]) -> "Arrivals":
        """Keep each state once, in order of key, with the largest amounts that reach it."""
        keys, states, reach = map(
            np.concatenate, zip(*(attrs.astuple(s, recurse=False) for s in some), strict=True)
        )
        order = np.argsort(keys)
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return cls(
            keys[order[firsts]], states[order[firsts]], np.maximum.reduceat(reach[order], firsts)
        )


Waiting = dict[int, list[Arrivals]]  # By period.


@attrs.frozen(eq=False)
class Half:
    """The rows before a period is observed, or those after, and where each can lead."""

    rows: Arrivals
    nodes: Ints
    tasks: list[tuple[int, Moves]]  # With the first row of each.


@attrs.frozen(eq=False)
class Period:
    observing: Half
    acting: Half
    repeats: bool


class Explorer:
    def __init__(
        self, problem: Problem[Any, Any, Any], setup: Callable[[Any], Setup[Any]], pool: Executor
    ) -> None:
        self.starts, self.menu, self._pool = list(problem.starts()), menu_of(problem), pool
        self._setup = setup
        self._use(_checked_grids(problem, self.starts, len(self.menu.listed)))
        self.shocks, seen = seen_shocks(problem)
        nodes = problem.precision().normal_nodes
        self._luck = machine.one_a_thread(lambda: packed(branching(seen, nodes)))
        self._period = list(annotations_of(type(self.starts[0]))).index("period")

    def explore(self, memory: int) -> Iterator[Period]:
        """Yield each period. As soon as the rest may not fit in `memory`, size up the whole."""
        held, fits = 0, False

        def check(period: int, cells: int) -> None:
            nonlocal held, fits
            held += (size := cells * len(self.menu.listed) * _BYTES_AN_ENTRY)
            if not fits and held + size * (self.periods - period) > memory:
                fits = self._check_fits(memory)

        return self._periods(check)

    def _check_fits(self, memory: int) -> bool:
        """Explore with only the ends of each grid, and count the nodes between them too."""
        survey = copy.copy(self)
        survey._use([grid[[0, -1]] for grid in self.grids])
        size = states = surveyed = 0
        for period in survey._periods(lambda *_: None):
            acting = period.acting
            cells = np.where(acting.nodes > 1, [*map(len, self.grids)], 1).prod(axis=1)
            pairs = np.concatenate([np.diff(moves.first_pairs) for _, moves in acting.tasks])
            states, size = states + cells.sum(), size + int(cells @ pairs) * _BYTES_AN_ENTRY
            surveyed += int(acting.nodes.prod(axis=1) @ pairs) * _BYTES_AN_ENTRY
            if surveyed > memory:  # Then counting on would itself take too long.
                break
        if size > memory:
            raise InputError(
                f"This model has {states:,} states or more, which would take {size / 1e9:,.1f} GB "
                f"to solve, and {memory / 1e9:,.1f} GB is free. Use fewer nodes or fewer states."
            )
        return True

    def _use(self, grids: list[Floats]) -> None:
        trial = functools.partial(
            Trial, **self.menu.fields(), state=self.starts[0], along=grids[0], across=grids[1]
        )
        # The trial needs the length of life, which the setup gives only once it has a policy.
        lived = self._setup(trial(periods=0))
        self.grids, self.periods = grids, lived.periods
        self._ready = packed(trial(periods=lived.periods)), packed(lived.world), packed(lived.agent)

    def _periods(self, check_size: Callable[[int, int], None]) -> Iterator[Period]:
        first = Arrivals(
            np.array([key_of(state) for state in self.starts]),
            np.array([attrs.astuple(state) for state in self.starts], dtype=np.float64),
            np.array([amounts_of(state) for state in self.starts], dtype=np.float64),
        )
        before: Waiting = collections.defaultdict(list)
        after: Waiting = collections.defaultdict(list)
        self._file([first], before, -1)
        while waiting := [*before, *after]:
            now, nobody, repeats = min(waiting), first[:0], False
            while True:  # Once, unless the period leads back to itself.
                observing = self._half(Arrivals.merged([nobody, *before.pop(now, [])]), now, after)
                rows = Arrivals.merged([nobody, *after.pop(now, [])])
                check_size(now, int(self._nodes(rows).prod(axis=1).sum()))
                acting = self._half(rows, now, before, observing=False)
                if now not in before:
                    break
                repeats, again = True, Arrivals.merged([observing.rows, *before.pop(now)])
                if np.array_equal(self._nodes(again), observing.nodes):
                    break
                before[now], after[now] = [again], [rows]
            yield Period(observing, acting, repeats)

    def _file(self, found: Iterable[Arrivals], by_period: Waiting, now: int) -> None:
        for arrivals in found:
            periods = arrivals.states[:, self._period]
            for period in range(int(periods.min(initial=2**31)), int(periods.max(initial=-1)) + 1):
                if period < now:
                    raise RuleError(f"A state's period must never fall, as from {now} to {period}.")
                if (these := periods == period).any():
                    by_period[period].append(arrivals if these.all() else arrivals[these])

    def _nodes(self, rows: Arrivals) -> Ints:
        covering = (
            np.searchsorted(g[:-1], most) for g, most in zip(self.grids, rows.reach.T, strict=True)
        )
        return np.column_stack([nodes + 1 for nodes in covering])

    def _half(self, rows: Arrivals, now: int, leads_to: Waiting, observing: bool = True) -> Half:
        nodes = self._nodes(rows)
        options = 1 if observing else len(self.menu.listed)
        cells = np.ones(len(nodes), np.int64) if observing else nodes.prod(axis=1) * options

        def run(first: int, last: int) -> tuple[Moves, Arrivals]:
            count, pairs, outcomes = int(cells[first:last].sum()), (last - first) * options, 1
            task, used = (rows.states[first:last], nodes[first:last]), Counts()
            while not used.pairs:
                outcomes *= _OUTCOMES
                most = max(count * outcomes // 4, pairs * outcomes)
                moves = empty_moves(last - first, Counts(pairs, count, most, pairs * outcomes))
                states = np.empty((pairs * outcomes, rows.states.shape[1]))
                reach, luck = np.empty((pairs * outcomes, 2)), self._luck()
                recorder = Recorder(moves, states, reach, observing)
                found: Any = try_every_option(*self._ready, luck, *task, recorder)
                used = Counts(*found)
            moves, kept = trimmed(moves, used), slice(used.arrivals)
            return moves, Arrivals(moves.arrivals, states[kept].copy(), reach[kept].copy())

        size = min(max(int(cells.sum()) // machine.threads() + 1, _FEWEST_CELLS), _MOST_CELLS)
        firsts = np.unique((np.cumsum(cells) - 1) // size, return_index=True)[1].tolist()
        done = list((self._pool.map if firsts[1:] else map)(run, firsts, [*firsts[1:], len(nodes)]))
        self._file((arrivals for _, arrivals in done), leads_to, now)
        return Half(
            rows, nodes, [(row, moves) for row, (moves, _) in zip(firsts, done, strict=True)]
        )


def _checked_grids(
    problem: Problem[Any, Any, Any], starts: list[Any], options: int
) -> list[Floats]:
    name = type(problem).__name__
    if not starts or role_of(type(starts[0])) is not Role.VALUE or not hasattr(starts[0], "period"):
        raise InputError(f"{name}.starts must give states: each an @abm.value with a `period`.")
    if options > MOST_OPTIONS:
        raise InputError(f"{name} has {options} options, and the most allowed is {MOST_OPTIONS}.")
    amounts, grids = list(amount_names(starts[0].__class__)), problem.grids()
    if len(amounts) > 2 or set(amounts) != set(grids):
        raise InputError(
            f"A state may have two floats, each with a grid. {name}'s floats are {amounts}, "
            f"and its grids are for {list(grids)}."
        )
    return [*(np.array(grids[each], np.float64) for each in amounts), _NO_AMOUNT, _NO_AMOUNT][:2]
