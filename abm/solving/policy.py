"""A solved problem, and the choices that people read from it."""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.compiler.declare import rule, value
from abm.compiler.fields import annotations_of
from abm.compiler.records import amounts_of, key_of, value_from, with_amounts
from abm.draws import Luck, purpose
from abm.errors import GridError, SolverError
from abm.model import tracing
from abm.numerics.chance import Best
from abm.numerics.elementary import exp, log
from abm.solving.problem import Problem
from abm.solving.states import Rows, Spot, located

Option = TypeVar("Option")

_TASTE, _GROUP_TASTE = purpose("taste for an option"), purpose("taste for a group of options")
MOST_OPTIONS = 256  # In one family of draws.
_HOPELESS = 600.0  # In scales of taste. `exp` is slow beyond 700, and the odds are nil by here.


@rule
class Tables:
    before: Rows  # At the start of a period.
    values: Floats  # Expected lifetime utility, by their cells.
    after: Rows  # Once the period has been observed.
    first_pairs: Ints  # By row of `after`. A pair is a row and an open option.
    first_entries: Ints  # Likewise. An entry is a pair's cell.
    options: Ints  # By pair.
    worth: Array  # By entry: lifetime utility, but for this period's reward and tastes.
    saved: Array  # By entry, if anyone saves. So is the next.
    cash: Array


@attrs.frozen(eq=False)
class Solution:
    tables: Tables
    diagnostics: dict[str, Any]

    def policy(self, problem: Problem[Any, Any, Option]) -> "Policy[Option]":
        return Policy(**menu_of(problem).fields(), tables=self.tables)


@value
class Decision:
    """What comes with a chosen option."""

    saving: float = 0.0  # The share of the period's cash to keep.
    reward: float = 0.0  # Tastes included.
    discount_factor: float = 1.0


@rule
class Menu(Generic[Option]):
    problem: Problem[Any, Any, Option]
    option: Option  # Any one of them, for its class.
    listed: Floats  # Each option's fields.
    groups: Ints  # Of each option, in order.
    tastes: Ints  # Likewise. Neighbours may share one.

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in annotations_of(Menu)}

    def option_at(self, index: int) -> Option:
        return value_from(self.option, self.listed[index])

    def utility(self, agent: Any) -> float:
        """Return the utility of the period just acted out, beside the decision's reward."""
        of_spending, spent = self.problem.spending_utility(agent), self.problem.spending(agent)
        return self.problem.utility(agent) + of_spending.if_any(spent)


@value
class _LogSum:
    """The expected best of the values added so far, each with a taste of this scale."""

    scale: float
    top: float = -math.inf
    odds: float = 0.0

    def add(self, worth: float) -> "_LogSum":
        odds = self.odds
        if self.scale > 0.0 and worth > -math.inf:
            smaller = exp(-min(abs(worth - self.top) / self.scale, _HOPELESS))
            odds = odds * smaller + 1.0 if worth > self.top else odds + smaller
        return _LogSum(self.scale, max(self.top, worth), odds)

    def total(self) -> float:
        return self.top + (self.scale * log(self.odds) if self.odds > 1.0 else 0.0)


@value
class _Row:
    """What a person's options have in common, looked up once."""

    first_pair: int
    last_pair: int
    first_entry: int
    cells: int
    spot: Spot  # Of their own amounts.
    height: int
    has_groups: bool

    def entry(self, pair: int) -> int:
        return self.first_entry + (pair - self.first_pair) * self.cells


@value
class _Weighed:
    pair: int
    tastes: float  # For it, and for its group.
    expected: float  # The best, before tastes are known.


@rule
class Policy(Menu[Option]):
    tables: Tables

    def choose(self, agent: Any, luck: Luck) -> tuple[Option, Decision]:
        """Return the best option for an agent who has observed the period."""
        problem, tables = self.problem, self.tables
        whole, shocks = problem.state(agent, luck.period), problem.shocks(luck)
        state, row = with_amounts(whole, 0.0, 0.0), self._row_of(whole)
        best = self._weigh(agent, whole, row, shocks, luck, row.has_groups)
        option, saving = self.option_at(tables.options[best.pair]), 0.0
        if problem.saves(state):
            # As a share, it is affordable even to someone whose budget the solver approximates.
            spot, entry = self._spot(agent, whole, row, option), row.entry(best.pair)
            saving = max(spot.read(tables.saved, entry) / spot.read(tables.cash, entry), 0.0)
        reward = problem.reward(state, option, shocks) + best.tastes
        return option, Decision(saving, reward, problem.discount_factor(state))

    def expected_utility(self, state: Any) -> float:
        """Return the lifetime utility expected in a state, before its period is observed."""
        rows = self.tables.before
        row, (first, second) = self._row(rows, state), amounts_of(state)
        return rows.spot(row, first, second).read(self.tables.values, rows.first_cells[row])

    def expected_best(self, agent: Any, luck: Luck) -> float:
        """Return that of an agent who has observed the period, and knows no tastes yet."""
        whole, shocks = self.problem.state(agent, luck.period), self.problem.shocks(luck)
        return self._weigh(agent, whole, self._row_of(whole), shocks, luck, True).expected

    def marginal_utility(self, state: Any) -> float:
        """Return what one more unit of money adds to `expected_utility`."""
        if not self.problem.saves(with_amounts(state, 0.0, 0.0)):
            return self.problem.marginal_utility(state)
        first, second = amounts_of(state)
        step = 1e-6 * self.tables.before.along.nodes[-1]
        richer = self.expected_utility(with_amounts(state, first + step, second))
        return float((richer - self.expected_utility(state)) / step)

    def options(self, agent: Any, luck: Luck) -> list[tracing.Option]:
        """List what `choose` weighs, for people: the groups, then the best one's options."""
        whole, shocks = self.problem.state(agent, luck.period), self.problem.shocks(luck)
        row, entries = self._row_of(whole), self._entries
        scale, group_scale = self._scales(whole, row)
        groups: dict[str, float] = {}
        within: dict[str, dict[str, float]] = {}
        pairs = {int(self.tables.options[n]): n for n in range(row.first_pair, row.last_pair + 1)}
        for group, members in itertools.groupby(pairs, self.groups.item):
            inclusive, tasted = _LogSum(scale), dict[str, float]()
            for taste, alike in itertools.groupby(members, self.tastes.item):
                worths = {
                    entries[n]: self._worth(agent, whole, row, shocks, pairs[n], n) for n in alike
                }
                inclusive, drawn = inclusive.add(max(worths.values())), luck.taste(_TASTE + taste)
                tasted |= {entry.label: worth + scale * drawn for entry, worth in worths.items()}
            title = next(iter(worths)).title
            groups[title] = inclusive.total() + group_scale * luck.taste(_GROUP_TASTE + group)
            within[title] = tasted
        chosen = max(groups, key=groups.__getitem__)
        lists = [("", groups)] * (len(groups) > 1) + [(chosen.capitalize(), within[chosen])]
        return [
            tracing.Option(label, float(worth), label == max(some, key=some.__getitem__), decision)
            for decision, some in lists
            for label, worth in some.items()
        ]

    @functools.cached_property
    def _entries(self) -> "list[_Entry]":
        return _entries_of(self.problem)

    def _weigh(
        self, agent: Any, whole: Any, row: _Row, shocks: Any, luck: Luck, sums: bool
    ) -> _Weighed:
        """Find the best group by its inclusive value and its taste, and its best option.

        Without `sums`, a group counts for its best alone, which is enough to choose within one.
        """
        scale, group_scale = self._scales(whole, row)
        nothing = _LogSum(scale if sums else 0.0)
        best, tastes, overall = Best(), 0.0, _LogSum(group_scale)
        alike, inner, taste, inclusive = Best(), Best(), 0.0, nothing
        option = self.tables.options[row.first_pair]
        next_group, next_key = self.groups[option], self.tastes[option]
        for pair in range(row.first_pair, row.last_pair + 1):
            alike = alike.weigh(pair, self._worth(agent, whole, row, shocks, pair, option))
            group, key, is_last = next_group, next_key, pair == row.last_pair
            if not is_last:
                option = self.tables.options[pair + 1]
                next_group = self.groups[option] if row.has_groups else group
                next_key = self.tastes[option]
            if is_last or next_key != key:
                drawn = scale * luck.taste(_TASTE + key) if scale > 0.0 else 0.0
                if alike.worth + drawn > inner.worth:
                    inner, taste = Best(alike.option, alike.worth + drawn), drawn
                alike, inclusive = Best(), inclusive.add(alike.worth)
            if is_last or next_group != group:
                of_group = group_scale * luck.taste(_GROUP_TASTE + group) if group_scale else 0.0
                total = inclusive.total()
                if total + of_group > best.worth:
                    best, tastes = Best(inner.option, total + of_group), taste + of_group
                overall, inner, inclusive = overall.add(total), Best(), nothing
        if not overall.top > -math.inf:  # Asking `best` would make `expected_best` draw tastes.
            raise SolverError("Someone has no option that they can afford under these rules.")
        return _Weighed(best.option, tastes, overall.total())

    def _worth(
        self, agent: Any, whole: Any, row: _Row, shocks: Any, pair: int, index: int
    ) -> float:
        option = self.option_at(index)
        own = self.problem.own_worth(agent, option)
        if own == -math.inf:
            return own
        later = own + self._spot(agent, whole, row, option).read(self.tables.worth, row.entry(pair))
        return later + self.problem.reward(with_amounts(whole, 0.0, 0.0), option, shocks)

    def _scales(self, whole: Any, row: _Row) -> tuple[float, float]:
        """Tastes average zero, so none is drawn where there is nothing to choose between."""
        if row.first_pair == row.last_pair:
            return 0.0, 0.0
        state = with_amounts(whole, 0.0, 0.0)
        of_groups = self.problem.group_taste_scale(state) if row.has_groups else 0.0
        return self.problem.taste_scale(state), of_groups

    def _spot(self, agent: Any, whole: Any, row: _Row, option: Option) -> Spot:
        rows, spot, own = self.tables.after, row.spot, amounts_of(whole)
        first, second = amounts_of(self.problem.as_seen(agent, whole, option))
        along = spot.along if first == own[0] else located(rows.along, spot.width, first)
        across = spot.across if second == own[1] else located(rows.across, row.height, second)
        return Spot(along, across, spot.width)

    def _row_of(self, whole: Any) -> _Row:
        tables, row = self.tables, self._row(self.tables.after, whole)
        first, second = amounts_of(whole)
        spot, height = tables.after.spot(row, first, second), tables.after.nodes[row, 1]
        first_pair, last_pair = tables.first_pairs[row], tables.first_pairs[row + 1] - 1
        groups, options = self.groups, tables.options
        grouped = (
            first_pair < last_pair and groups[options[first_pair]] < groups[options[last_pair]]
        )
        entry, cells = tables.first_entries[row], spot.width * height
        return _Row(first_pair, last_pair, entry, cells, spot, height, grouped)

    def _row(self, rows: Rows, state: Any) -> int:
        row = rows.find(key_of(state))
        if row < 0:
            row = rows.find(key_of(self.problem.fallback(state)))
        if row < 0:
            raise GridError(
                "Someone is in a state that the solver never reached. Their path depends on "
                "something that the problem's `state` and `place` leave out."
            )
        return row


def menu_of(problem: Problem[Any, Any, Option]) -> Menu[Option]:
    entries = _entries_of(problem)
    rows = np.array([attrs.astuple(entry.option) for entry in entries], dtype=np.float64)
    groups, tastes = np.array([(entry.group, entry.taste) for entry in entries]).T.copy()
    return Menu(problem, entries[0].option, rows, groups, tastes)


@attrs.frozen(eq=False)
class _Entry:
    option: Any
    label: str
    title: str  # Its group's.
    group: int
    taste: int


def _entries_of(problem: Problem[Any, Any, Any]) -> list[_Entry]:
    options, entries, tastes = problem.options(), [], itertools.count()
    groups = options if all(isinstance(of, Mapping) for of in options.values()) else {"": options}
    for group, (title, members) in enumerate(groups.items()):
        for (name, member), taste in zip(members.items(), tastes, strict=False):
            alike = member if isinstance(member, Mapping) else {"": member}
            for detail, option in alike.items():
                label = f"{name}, {detail}" if detail else name
                entries.append(_Entry(option, label, title, group, taste))
    return entries
