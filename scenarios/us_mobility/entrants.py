"""The 18-year-old's problem, for each college and for going straight to work.

The first-order conditions trace a path of plans, from borrowing every dollar on offer to saving
a fortune. Each family takes the best of the plans on the path that its cash just pays for.
"""

import enum
import math

import numpy as np

import abm
from abm.arrays import Floats
from abm.numerics.grids import blend
from scenarios.us_mobility.budgets import Term
from scenarios.us_mobility.parameters import ABILITIES
from scenarios.us_mobility.tables import DEEPEST_DEBT, Start, start_field
from scenarios.us_mobility.time_use import Closing, Problem, Situation

_LARGEST_WEDGE = 3_000.0
_RATIONED_STEPS, _LOAN_STEPS, _SAVING_STEPS = 20, 3, 14
_PATH_POINTS = _RATIONED_STEPS + 3 * (_LOAN_STEPS + 1) + _SAVING_STEPS + 2


class Point(enum.IntEnum):
    FUNDS = 0
    WEDGE = 1
    STUDY = 2
    HOURS = 3
    CASH = 4  # What the plan needs, beyond its own pay.


@abm.value
class Credit:
    """The most of each kind of loan that can be had, in the order in which they are taken."""

    private: float
    subsidised: float
    unsubsidised: float


@abm.rule
class Entrants:
    prices: Floats  # By option.
    terms: Floats  # See `offers`.
    margins: Floats  # By ability, income, transfer and option: marginal utility.
    path: Floats


def entrants_for(prices: Floats, terms: Floats) -> Entrants:
    return Entrants(prices, terms, np.zeros(terms.shape[:4]), np.zeros((_PATH_POINTS, len(Point))))


@abm.kernel
def solve_entry(problem: Problem, entrants: Entrants) -> None:
    tables, labour, path = problem.tables, problem.labour, entrants.path
    for group, option in np.ndindex(ABILITIES, tables.options):
        aptitude = labour.aptitude(group, option > 0, float(entrants.prices[option]))
        now = Situation(0, group, 0, labour.ability.initial_capital(group), aptitude, option > 0)
        traced, count = Credit(-1.0, 0.0, 0.0), 0
        for rung, node in np.ndindex(len(tables.incomes.nodes), len(tables.transfers.nodes)):
            terms = entrants.terms[group, rung, node, option]
            credit = _credit(problem, now, terms)
            if not _alike(credit, traced):
                traced, count = credit, _lay_out(problem, credit, path)
                _trace(problem, now, credit, path[:count])
            cash = problem.gross_return * tables.transfers.nodes[node] - terms[Term.NET_PRICE]
            start = tables.starts[group, rung, node, start_field(option, 0) :]
            margin = _choose(problem, now, credit, path[:count], cash, start)
            entrants.margins[group, rung, node, option] = margin


def _credit(problem: Problem, now: Situation, terms: Floats) -> Credit:
    """Cut an offer that is far beyond anyone's wishes to the debts that the grid covers."""
    lasting = now.capital * (1.0 - problem.labour.learning.depreciation)
    deepest = DEEPEST_DEBT * problem.tables.natural_limits[1] * lasting
    private = min(terms[Term.PRIVATE_LOAN], deepest)
    dearest = max(problem.tables.burdens[1, 0], problem.tables.burdens[1, 1], 1.0)
    loan = min(terms[Term.STUDENT_LOAN], (deepest - private) / dearest)
    subsidised = min(terms[Term.SUBSIDISED], loan)
    return Credit(private, subsidised, loan - subsidised)


def _alike(first: Credit, second: Credit) -> bool:
    loans_alike = (
        first.subsidised == second.subsidised and first.unsubsidised == second.unsubsidised
    )
    return loans_alike and first.private == second.private


def _lay_out(problem: Problem, credit: Credit, path: Floats) -> int:
    """Fill the funds and the wedge of each point, the poorest first, and return their number."""
    amounts = (credit.unsubsidised, credit.subsidised, credit.private)
    costs = (problem.tables.burdens[1, 0], problem.tables.burdens[1, 1], 1.0)
    count = _RATIONED_STEPS
    owed = (
        credit.private + credit.subsidised + credit.unsubsidised,
        credit.private + credit.subsidised,
        credit.private,
        0.0,
    )
    for kind in range(3):
        for step in range(_LOAN_STEPS + 1 if amounts[kind] > 0.0 else 0):
            path[count, Point.FUNDS] = -blend(owed[kind], owed[kind + 1], step / _LOAN_STEPS)
            path[count, Point.WEDGE] = max(costs[kind], 1.0 / _LARGEST_WEDGE)
            count += 1
    most = 2.0 * problem.gross_return * problem.tables.transfers.nodes[-1]
    for step in range(_SAVING_STEPS + 1):
        path[count, Point.FUNDS], path[count, Point.WEDGE] = most * (step / _SAVING_STEPS) ** 3, 1.0
        count += 1
    reach = max(problem.utility.curvature / 3.0, 1.0)  # More curvature needs more of a wedge.
    for step in range(_RATIONED_STEPS):
        rationing = math.pow(_LARGEST_WEDGE, reach * (1.0 - step / _RATIONED_STEPS) ** 1.5)
        path[step, Point.FUNDS] = -owed[0]
        path[step, Point.WEDGE] = rationing * path[_RATIONED_STEPS, Point.WEDGE]
    return count


def _wealth(problem: Problem, credit: Credit, funds: float) -> float:
    """Return closing assets, less the burden of the student loan that these funds imply."""
    assets = max(funds, -credit.private)
    loan = assets - funds
    share = min(credit.subsidised / loan, 1.0) if loan > 0.0 else 0.0
    return assets - problem.tables.burden(1, loan, share)


def _trace(problem: Problem, now: Situation, credit: Credit, path: Floats) -> None:
    guess, wage = 0.0, problem.labour.wage(now.capital, now.shock)
    for index in range(len(path)):
        point = path[index]
        closing = Closing(_wealth(problem, credit, point[Point.FUNDS]), 0.0, point[Point.WEDGE])
        use = problem.best_time_use(now, closing, guess)
        guess = use.log_product
        point[Point.STUDY], point[Point.HOURS] = use.study, use.hours
        pay = problem.take_home.of(wage * use.hours)
        point[Point.CASH] = problem.spending(use) + point[Point.FUNDS] - pay


def _choose(
    problem: Problem, now: Situation, credit: Credit, path: Floats, cash: float, start: Floats
) -> float:
    """Fill `start` and return marginal utility. Cash below the whole path cannot buy the option."""
    labour, last = problem.labour, len(path) - 2
    start[Start.VALUE], margin = -math.inf, 0.0
    for index in range(last + 1):
        here, there = path[index], path[index + 1]
        weight = (cash - here[Point.CASH]) / (there[Point.CASH] - here[Point.CASH])
        if not (weight >= 0.0 and (weight <= 1.0 or index == last)):
            continue
        study = blend(here[Point.STUDY], there[Point.STUDY], min(weight, 1.0))
        hours = blend(here[Point.HOURS], there[Point.HOURS], min(weight, 1.0))
        funds = blend(here[Point.FUNDS], there[Point.FUNDS], weight)
        spending = cash - funds + problem.take_home.of(labour.wage(now.capital, now.shock) * hours)
        capital = labour.technology(now.enrolled).next(now.capital, now.aptitude, study)
        flow = problem.flow(spending, 1.0 - study - hours)
        value = flow + problem.future(now, capital, _wealth(problem, credit, funds))
        if value > start[Start.VALUE]:
            start[Start.STUDY], start[Start.HOURS] = study, hours
            start[Start.FUNDS], start[Start.VALUE] = funds, value
            margin = problem.margin(flow, spending)
    return margin
