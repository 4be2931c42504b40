"""Working life, solved backwards on an endogenous grid of wealth.

For each node of human capital and of closing wealth, the first-order conditions give the period's
choices, and the budget then gives the opening wealth from which they are made.
"""

import enum
import math

import numpy as np

import abm
from abm.arrays import Floats
from abm.numerics.grids import Position, blend
from scenarios.us_mobility.parameters import ABILITIES, GIFT_PERIOD, PERIODS, SHOCKS, Transfers
from scenarios.us_mobility.tables import Plan, Spot, nearest, sheet_of
from scenarios.us_mobility.time_use import Closing, Problem, Situation, TimeUse, Worth

_PLAN_FIELDS, _WORTH_FIELDS = len(Plan), len(Worth)


class Heir(enum.IntEnum):
    VALUE = 0
    OUTLAY = 1  # That of the marginal value of the transfer.


@abm.value
class Gift:
    amount: float = 0.0
    value: float = 0.0


@abm.rule
class Heirs:
    """A child's value to a parent, by the parent's ability and income and by the transfer."""

    transfers: Transfers
    worth: Floats  # The last axis is `Heir`.

    def best_gift(self, problem: Problem, now: Situation, outlay: float) -> Gift:
        """Return the best transfer whose last dollar is worth the same to parent and child."""
        tables, nodes = problem.tables, problem.tables.transfers.nodes
        rung = nearest(tables.incomes, problem.labour.permanent_income(now.capital))
        if self.transfers.equal:
            spot = Spot(now.group, rung, tables.transfers.locate(self.transfers.amount))
            return Gift(self.transfers.amount, spot.read(self.worth, Heir.VALUE))

        cost, last = problem.marginal_utility(outlay), len(nodes) - 1
        best, surplus, below = Gift(), -math.inf, 0.0
        for node in range(last + 1):
            above = Spot(now.group, rung, Position(node, 0.0)).read_value(self.worth, Heir.OUTLAY)
            crosses = below < outlay <= above
            if crosses or (node == last and above < outlay):
                at = Position(node, 0.0)
                if crosses and node > 0:
                    at = Position(node - 1, (outlay - below) / (above - below))
                gift = Gift(at.read(nodes), Spot(now.group, rung, at).read(self.worth, Heir.VALUE))
                if gift.value - cost * gift.amount > surplus:
                    best, surplus = gift, gift.value - cost * gift.amount
            below = above
        return best


@abm.rule
class Scratch:
    opening: Floats  # By closing node: the wealth that leads there, over the natural limit.
    points: Floats  # By closing node: the fields of `Plan`, then those of `Worth`.
    worth: Floats  # By shock, growth, wealth and `Worth`: the period just solved.


def scratch_for(problem: Problem) -> Scratch:
    _, rows, columns, _ = problem.outlook.shape
    return Scratch(
        np.zeros(columns),
        np.zeros((columns, _PLAN_FIELDS + _WORTH_FIELDS)),
        np.zeros((SHOCKS, rows, columns, _WORTH_FIELDS)),
    )


def seed_last_period(problem: Problem) -> None:
    """Nothing follows the last period, so any outlays that span the grid of wealth will do."""
    tables, last = problem.tables, problem.outlook[sheet_of(PERIODS - 1, 0, 0) :]
    scale = problem.preferences.consumption_share * tables.natural_limits[PERIODS - 1]
    last[..., Worth.OUTLAY] = scale * (1.0 + tables.wealth.nodes) ** 1.5
    last[..., Worth.CAPITAL_PRICE] = problem.labour.rental


@abm.kernel
def solve_working_life(problem: Problem, heirs: Heirs, scratch: Scratch, latest: int) -> None:
    """Fill the plans from period `latest` back to 1, and the outlook of each period before."""
    ability, growth = problem.labour.ability, problem.tables.growth.nodes
    for period in range(latest, 0, -1):
        for group in range(ABILITIES):
            for shock, row in np.ndindex(SHOCKS, len(growth)):
                capital = ability.initial_capital(group) * float(growth[row])
                now = Situation(period, group, shock, capital, ability.learning(group))
                _trace(problem, heirs, scratch, now)
                _onto_grid(problem, scratch, now, row)
            _look_ahead(problem, scratch.worth, period - 1, group)


def _trace(problem: Problem, heirs: Heirs, scratch: Scratch, now: Situation) -> None:
    tables, guess = problem.tables, 0.0
    wage = problem.labour.wage(now.capital, now.shock)
    for node in range(len(scratch.opening)):
        use = problem.best_time_use(now, Closing(share=tables.wealth.nodes[node]), guess)
        guess = use.log_product
        gift = heirs.best_gift(problem, now, use.outlay) if now.period == GIFT_PERIOD else Gift()
        spending = problem.spending(use)
        needed = spending + gift.amount + use.wealth - problem.take_home.of(wage * use.hours)
        limit = tables.natural_limits[now.period] * now.capital
        scratch.opening[node] = needed / (problem.gross_return * limit)

        value = problem.flow(spending, use.leisure) + gift.value
        value += problem.future(now, use.next_capital, use.wealth)
        point = scratch.points[node]
        point[Plan.STUDY], point[Plan.HOURS] = use.study, use.hours
        point[Plan.WEALTH], point[Plan.GIFT] = use.wealth / now.capital, gift.amount
        point[_PLAN_FIELDS + Worth.LEVEL] = problem.level_of(value, now.capital)
        point[_PLAN_FIELDS + Worth.OUTLAY] = use.outlay / now.capital
        point[_PLAN_FIELDS + Worth.CAPITAL_PRICE] = _opening_capital_price(problem, now, use)


def _opening_capital_price(problem: Problem, now: Situation, use: TimeUse) -> float:
    """The envelope condition: human capital raises the yield of work and of study, and lasts."""
    lasting = use.capital_price * (1.0 - problem.labour.learning.depreciation)
    used = use.time_price * (use.hours + use.study) / now.capital
    return used if now.period == PERIODS - 1 else used + lasting


def _onto_grid(problem: Problem, scratch: Scratch, now: Situation, row: int) -> None:
    """Interpolate from the opening wealth that was found to the grid's own nodes."""
    opening, points, nodes = scratch.opening, scratch.points, problem.tables.wealth.nodes
    plans = problem.tables.plans[sheet_of(now.period, now.group, now.shock), row]
    cell = 0
    for node in range(len(nodes)):
        while cell + 2 < len(opening) and opening[cell + 1] < nodes[node]:
            cell += 1
        weight = (nodes[node] - opening[cell]) / (opening[cell + 1] - opening[cell])
        for field in range(_PLAN_FIELDS + _WORTH_FIELDS):
            first, second = points[cell, field], points[cell + 1, field]
            found = first + weight * (second - first)
            # Extrapolating to an end node must not change a sign.
            if field != Plan.WEALTH:
                found = max(found, 0.25 * min(first, second))
            if field < _PLAN_FIELDS:
                plans[node, field] = found
            else:
                scratch.worth[now.shock, row, node, field - _PLAN_FIELDS] = found


def _look_ahead(problem: Problem, worth: Floats, period: int, group: int) -> None:
    """Take expectations over the next shock, and discount them to the end of `period`."""
    discount, gross = problem.preferences.discount_factor, problem.gross_return
    for row, node in np.ndindex(worth.shape[1], worth.shape[2]):
        low, high = worth[0, row, node], worth[1, row, node]
        low_value = problem.value_of(low[Worth.LEVEL], 1.0)
        high_value = problem.value_of(high[Worth.LEVEL], 1.0)
        low_margin = problem.marginal_utility(low[Worth.OUTLAY])
        high_margin = problem.marginal_utility(high[Worth.OUTLAY])
        for shock in range(SHOCKS):
            stays = problem.labour.work.persistence
            chance = stays if shock else 1.0 - stays  # Of the high shock.
            margin = blend(low_margin, high_margin, chance)
            price = blend(
                low[Worth.CAPITAL_PRICE], high[Worth.CAPITAL_PRICE], chance * high_margin / margin
            )
            ahead = problem.outlook[sheet_of(period, group, shock), row, node]
            value = discount * blend(low_value, high_value, chance)
            ahead[Worth.LEVEL] = problem.level_of(value, 1.0)
            ahead[Worth.OUTLAY] = problem.utility.spending_at(discount * gross * margin)
            ahead[Worth.CAPITAL_PRICE] = price / gross
