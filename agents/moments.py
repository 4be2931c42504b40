"""The statistics that every economy reports."""

import functools

import numpy as np

from abm.formatting import SHARE
from abm.moments import Contrast, Derived, Estimates, Formula, Mean, Moment, Rank, Replicates

HEADLINE, INGREDIENT = Rank.HEADLINE, Rank.INGREDIENT

SHARED_MOMENTS: tuple[Moment, ...] = (
    Mean("ever_enrolled", SHARE, lambda person: person.ever_enrolled, rank=HEADLINE),
    Mean("graduated", SHARE, lambda person: person.graduated, rank=HEADLINE),
    Mean(
        "borrowed_among_entrants",
        SHARE,
        lambda person: person.total_borrowed > 0,
        lambda person: person.ever_enrolled,
        rank=HEADLINE,
    ),
    Mean(
        "debt_at_exit",
        "money",
        lambda person: person.debt_at_exit,
        lambda person: person.ever_enrolled,
        rank=HEADLINE,
    ),
    Mean(
        "ever_behind_among_borrowers",
        SHARE,
        lambda person: person.ever_behind,
        lambda person: person.total_borrowed > 0,
    ),
    Mean("lifetime_earnings", "money", lambda person: person.lifetime_earnings, rank=HEADLINE),
    Mean("lifetime_taxes", "money", lambda person: person.lifetime_taxes),
    Mean("public_grant_cost", "money", lambda person: person.public_grant_cost),
    Mean("public_loan_cost", "money", lambda person: person.public_loan_cost),
    Derived(
        "public_cost_per_person",
        "money",
        lambda mean: mean["public_grant_cost"] + mean["public_loan_cost"],
        rank=HEADLINE,
    ),
)


def _cost_per_extra_graduate(before: Estimates, after: Estimates) -> Replicates:
    extra = after["graduated"] - before["graduated"]
    cost = after["public_cost_per_person"] - before["public_cost_per_person"]
    return np.where(extra > 0, cost / extra, np.nan)


SHARED_CONTRASTS = (
    Contrast("public_cost_per_extra_graduate", "money", _cost_per_extra_graduate, HEADLINE),
)


@functools.cache  # Moments with the very same condition find its rows once.
def equals(column: str, value: float) -> Formula:
    return lambda row: getattr(row, column) == value
