"""Completing a person from a user's cohort with traits drawn from the model.

Where no formula gives the missing traits' distribution given the supplied ones, a population draws
`CANDIDATES` people and borrows from the one most like the user's.
"""

import math

CANDIDATES = 128
_MONEY_SCALE = 10_000.0  # Gaps count in proportion above this, and in level below.


def is_given(trait: float) -> bool:
    return not math.isnan(trait)


def or_drawn(given: float, drawn: float) -> float:
    return drawn if math.isnan(given) else given


def differs(given: float, drawn: float) -> bool:
    """Nothing differs from a trait that the cohort leaves out."""
    return abs(given - drawn) > 0.0


def mismatch(given: float, drawn: float) -> float:
    """Return how unlike two amounts of money are: zero if the cohort gives none."""
    if math.isnan(given):
        return 0.0
    gap = (given - drawn) / (abs(given) + abs(drawn) + _MONEY_SCALE)
    return gap * gap
