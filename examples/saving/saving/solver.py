"""Backward induction by the endogenous grid method."""

from typing import Any

import attrs
import numpy as np
from scipy.special import ndtr, ndtri

from abm.arrays import Floats
from saving.model import Parameters

INCOME_LEVELS, NODES, TOP_CASH, TOP_ASSETS = 7, 200, 8.0, 20.0


@attrs.frozen(eq=False)
class Solution:
    earnings: Floats
    spending: Floats
    diagnostics: dict[str, Any]


def solve(parameters: Parameters, held: Solution | None) -> Solution:
    household = parameters.household
    edges = ndtri(np.linspace(0.0, 1.0, INCOME_LEVELS + 1))
    earnings = INCOME_LEVELS * np.diff(ndtr(edges - household.income_risk))
    # The solver asks the rule itself, so a swapped rule changes behaviour as well as accounts.
    incomes = earnings + np.array([parameters.benefit.benefit(level) for level in earnings])

    saved = TOP_ASSETS * np.linspace(0.0, 1.0, NODES) ** 3
    cash = np.linspace(0.0, TOP_CASH, NODES)
    cash_later = household.gross_return * saved[:, None] + incomes
    patience = household.discount_factor * household.gross_return
    rows, spent_later = [cash], cash_later
    for _ in range(household.years - 1):
        marginal_utility = patience * np.mean(spent_later**-household.risk_aversion, axis=1)
        spent = marginal_utility ** (-1.0 / household.risk_aversion)
        known_cash, known_spending = np.append(0.0, saved + spent), np.append(0.0, spent)
        rows.append(np.interp(cash, known_cash, known_spending))
        spent_later = np.interp(cash_later, known_cash, known_spending)
    return Solution(earnings, np.array(rows[::-1]), {"converged": True})
