"""Backward induction over the years of study (eqs. A.5 and A.9)."""

import itertools
from typing import Any

import attrs
import numpy as np

import abm
from abm.arrays import Floats
from abm.compiler.kernel import packed
from abm.errors import SolverError
from institutions import Learner
from institutions.college.credits import CREDIT_STEP, OrderedLogitCredits
from scenarios.sweden_csn.money import Money, Year, money_of
from scenarios.sweden_csn.options import LEVELS, STUDY_OPTIONS
from scenarios.sweden_csn.parameters import Parameters
from scenarios.sweden_csn.preferences import Situation, Tastes
from scenarios.sweden_csn.states import GROUPS_PER_TYPE, States, group_of


@attrs.frozen(eq=False)
class Solution:
    states: States
    studying: Floats  # By group, cell, node and option, without the year's own tastes.
    leaving: Floats  # By type, cell and node.
    entry_values: Floats  # By group.
    entry_margins: Floats  # What a krona adds to those. Nobody saves, so it is spent at once.

    @property
    def diagnostics(self) -> dict[str, Any]:
        return {
            "states": self.studying.size,  # There is a state for each option taken last year.
            "most_debt": float(self.states.most_debt.max()),
        }


def solve(parameters: Parameters, held: object = None) -> Solution:
    return induct(parameters, money_of(parameters))


def induct(parameters: Parameters, money: Money, *, leaves_next: bool = False) -> Solution:
    """Solve given the money. With `leaves_next`, a student leaves after one more year."""
    states, preferences = money.states, parameters.preferences
    weight, discount = preferences.consumption_weight, preferences.discount_factor
    grid, study, tastes = packed(states), packed(parameters.study), packed(parameters.tastes)
    leaving = weight * money.leaving
    groups = GROUPS_PER_TYPE * parameters.types
    values = np.empty((states.first_cells[states.years], STUDY_OPTIONS, states.nodes))
    # A student reads every option at one debt, so those lie side by side.
    studying = np.empty((groups, len(values), states.nodes, STUDY_OPTIONS))
    entry_values, entry_margins = np.empty(groups), np.zeros(groups)
    scratch = np.empty(STUDY_OPTIONS * states.nodes), np.empty((LEVELS, states.most_steps + 1))

    for type_, top, maths in itertools.product(range(parameters.types), (0, 1), (0, 1)):
        group, learner = group_of(type_, top, maths), Learner(top, type_, maths)
        within = money.years[type_, top]
        for year in reversed(range(states.years)):
            if leaves_next or year + 1 == states.years:
                later = np.repeat(states.of_year(leaving[type_], year + 1), STUDY_OPTIONS, axis=1)
            later = later.reshape(-1, STUDY_OPTIONS * states.nodes)
            _look_ahead(
                grid, study, learner, year, within, weight, discount, later, values, *scratch
            )
            if not leaves_next:
                liking = np.empty((2, states.step_count(year), STUDY_OPTIONS, STUDY_OPTIONS))
                _tabulate(tastes, study, Situation(type_, top, maths, year, 0.0, False, 0), liking)
                outside = states.of_year(leaving[type_], year) - (np.inf if year == 0 else 0.0)
                later = _expected_best(states.of_year(values, year), outside, liking)
        studying[group], entry_values[group] = values.swapaxes(1, 2), later.flat[0]
        if not leaves_next and np.isfinite(entry_values[group]):
            chances = np.exp(values[0, :, 0] + liking[0, 0, 0] - entry_values[group])
            entry_margins[group] = weight * chances @ within.first_margins
    if not np.isfinite(entry_values).all():
        raise SolverError(
            "Entrants can afford no way to study, or tastes are too large to compute with. "
            "Check college.tuition and the tastes."
        )
    return Solution(states, studying, leaving, entry_values, entry_margins)


def _expected_best(studying: Floats, leaving: Floats, liking: Floats) -> Floats:
    """Return the log of summed exponentials, by steps, half-years, last option and node.

    Last year's option enters through tastes alone, so one matrix product serves all nine.
    """
    with np.errstate(all="ignore"):  # A failure spreads to the entry values, which are checked.
        best = np.maximum(studying.max(axis=2), leaving)[:, :, None]
        odds = np.exp(studying - best)
        debt_free, in_debt = np.exp(liking)
        total: Floats = in_debt[:, None] @ odds
        total[..., 0] = odds[..., 0] @ debt_free.swapaxes(1, 2)
        total += np.exp(leaving[:, :, None] - best)
        np.log(total, out=total)
        total += best
    return total


@abm.kernel
def _tabulate(tastes: Tastes, study: OrderedLogitCredits, who: Situation, liking: Floats) -> None:
    """Fill in tastes by debt, credit steps, last option and option."""
    for in_debt in range(2):
        for steps in range(liking.shape[1]):
            short = study.credits_to_degree(CREDIT_STEP * steps)
            for last in range(STUDY_OPTIONS):
                now = abm.evolve(
                    who, credits_to_degree=short, in_debt=in_debt > 0, last_option=last
                )
                for option in range(STUDY_OPTIONS):
                    liking[in_debt, steps, last, option] = tastes.of(option, now)


@abm.kernel
def _look_ahead(
    states: States,
    study: OrderedLogitCredits,
    learner: Learner,
    year: int,
    within: Year,
    weight: float,
    discount: float,
    later: Floats,
    values: Floats,
    expected: Floats,
    chances: Floats,
) -> None:
    """Value each option as the year's utility plus the expectation of next year's `later`."""
    width = LEVELS * states.nodes  # The options of one level of work lie side by side.
    for steps in range(states.step_count(year)):
        for work in range(LEVELS):
            index = study.index(year, CREDIT_STEP * steps, abm.evolve(learner, hours=work / 2.0))
            for gain in range(states.most_steps + 1):
                at_least = study.chance_of_at_least(gain, index)
                chances[work, gain] = at_least - study.chance_of_at_least(gain + 1, index)
        for halves in range(states.half_count(year)):
            for at in range(len(expected)):
                expected[at] = 0.0
            for work in range(LEVELS):
                mean = expected[work * width : (work + 1) * width]
                for gain in range(states.most_steps + 1):
                    row = (steps + gain) * states.half_count(year + 1) + halves + work
                    reached, chance = later[row, work * width :], chances[work, gain]
                    for at in range(width):
                        mean[at] += chance * reached[at]
            cell = states.cell(year, steps, halves)
            for option in range(STUDY_OPTIONS):
                by_debt = expected[option * states.nodes :]
                for node in range(states.nodes):
                    debt = within.closing_debt[cell, option, node]
                    owing = within.borrowing_chance[cell, option] if node == 0 else 1.0
                    if 0.0 < owing < 1.0:  # Tastes jump at no debt, so it is kept apart.
                        debt /= owing
                    ahead = states.locate(year + 1, debt).read(by_debt)
                    ahead = owing * ahead + (1.0 - owing) * by_debt[0]
                    now = weight * within.utility[cell, option, node]
                    values[cell, option, node] = now + discount * ahead
