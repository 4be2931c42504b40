"""The solved values. Each is expected at the start of a year, before its shocks."""

import numpy as np

import abm
from abm.arrays import Floats
from abm.numerics.grids import EvenGrid
from scenarios.us_college_quality.parameters import (
    ABILITIES,
    FIRST_AGE,
    HOURS,
    LEVELS,
    SKILLS,
    TIER_CHOICES,
    YEARS_AWAY,
    Parameters,
)

ADULT_STATES = (ABILITIES, TIER_CHOICES, SKILLS, LEVELS)  # Ability, alma mater, skill, savings.
ADULT_OPTIONS = HOURS * LEVELS


@abm.rule
class Tables:
    debt: EvenGrid
    # By period, ability, parental income, tier, years away, years enrolled, credits and debt.
    # NaN where nobody can be.
    young: Floats
    # By years of repayment, default, adult state and the debt with which repayment began.
    # In the last year, the loan is over.
    adult: Floats
    # Cumulative chances of adults without a loan: by default, adult state, shock and option.
    stationary_chances: Floats


def youth_shape(parameters: Parameters) -> tuple[int, ...]:
    periods = parameters.lifespan.adult_age - FIRST_AGE + 1
    credits = parameters.most_credits + 1
    return (periods, ABILITIES, 2, TIER_CHOICES, YEARS_AWAY + 1, periods, credits)


def empty_tables(parameters: Parameters, nodes: int, loan_years: int) -> Tables:
    return Tables(
        EvenGrid(parameters.solver.debt_step, nodes),
        np.full((*youth_shape(parameters), nodes), np.nan),
        np.zeros((loan_years + 1, 2, *ADULT_STATES, nodes)),
        np.zeros((2, *ADULT_STATES, parameters.solver.shock_nodes, ADULT_OPTIONS)),
    )
