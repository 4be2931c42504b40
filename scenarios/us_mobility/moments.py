"""The paper's statistics, from simulated people.

The economy is stationary with no population growth, so a cohort's life is also a cross-section:
totals over its life are totals over the people alive in one period.
"""

from typing import Any

import numpy as np

from abm.formatting import SHARE
from abm.moments import (
    Contrast,
    Derived,
    Estimates,
    Formula,
    Mean,
    Moment,
    Quantile,
    Rank,
    Replicates,
)
from agents.mobility import mobility_moments
from agents.moments import HEADLINE, INGREDIENT, SHARED_CONTRASTS, SHARED_MOMENTS
from scenarios.us_mobility.equilibrium import Equilibrium
from scenarios.us_mobility.parameters import (
    ABILITIES,
    FIRST_AGE,
    PERIOD_YEARS,
    PERIODS,
    SPENDING_GROUPS,
    Parameters,
)

_GROUPS = ("no_college", *SPENDING_GROUPS)
_FULL_TIME = 35 / 112
_ATTACHED = 10 / 112  # The earnings profile is of men attached to the labour force.
_TYPICAL_EARNINGS = 1.6e6
_PAY_SPAN = (5e3, 5e6)


def moments(parameters: Parameters, solved: Equilibrium) -> list[Moment]:
    return [
        *SHARED_MOMENTS,
        Mean("parent_transfer", "money", lambda person: person.gift, rank=HEADLINE),
        *mobility_moments(
            lambda person: person.parent_earnings,
            lambda person: person.lifetime_earnings,
            typical=(_TYPICAL_EARNINGS, _TYPICAL_EARNINGS),
            group=lambda person: person.spending_group,
            group_names=_GROUPS,
            rank=HEADLINE,
        ),
        *_earnings(),
        *_college_finance(parameters),
        *_accounts(),
        *(moment for group, name in enumerate(_GROUPS) for moment in _by_group(group, name)),
        *map(_enrolment_of, range(1, ABILITIES + 1)),
        Mean("utility", "", lambda person: person.expected_utility, rank=INGREDIENT),
        Derived("curvature", "", lambda _: parameters.preferences.curvature, rank=INGREDIENT),
    ]


def _ratio(name: str, unit: str, top: str, bottom: str) -> Moment:
    return Derived(name, unit, lambda mean: mean[top] / mean[bottom])


def _working_at(age: int) -> Formula:
    period = (age - FIRST_AGE) // PERIOD_YEARS
    return lambda row: (row.period == period) & (row.hours >= _ATTACHED)


def _log_variance(age: int) -> list[Moment]:
    def power(exponent: int) -> Moment:
        def of(row: Any) -> Any:
            return np.log(np.maximum(row.earnings, 1.0)) ** exponent

        return Mean(
            f"log_{age}_{exponent}", "", of, _working_at(age), periods=True, rank=INGREDIENT
        )

    def variance(mean: Estimates) -> Replicates:
        return mean[f"log_{age}_2"] - mean[f"log_{age}_1"] ** 2

    return [power(1), power(2), Derived(f"log_earnings_variance_{age}", "log points²", variance)]


def _earnings() -> list[Moment]:
    def pay(row: Any) -> Any:
        return row.earnings

    def full_time(row: Any) -> Any:
        return row.hours >= _FULL_TIME

    return [
        Derived(
            "yearly_earnings",
            "money",
            lambda mean: mean["lifetime_earnings"] / (PERIODS * PERIOD_YEARS),
        ),
        Mean("working_hours", "of waking time", lambda row: row.hours, periods=True),
        *(
            Mean(f"pay_{age}", "money", pay, _working_at(age), periods=True, rank=INGREDIENT)
            for age in (24, 36, 44, 60)
        ),
        *(
            _ratio(f"earnings_{age}_over_24", "ratio", f"pay_{age}", "pay_24")
            for age in (36, 44, 60)
        ),
        *_log_variance(24),
        *_log_variance(44),
        _ratio(
            "log_variance_44_over_24",
            "ratio",
            "log_earnings_variance_44",
            "log_earnings_variance_24",
        ),
        Quantile("p10", "money", pay, full_time, _PAY_SPAN, 0.1, periods=True, rank=INGREDIENT),
        Quantile("p90", "money", pay, full_time, _PAY_SPAN, 0.9, periods=True, rank=INGREDIENT),
        _ratio("earnings_p90_over_p10", "ratio", "p90", "p10"),
    ]


def _college_finance(parameters: Parameters) -> list[Moment]:
    def student(person: Any) -> Any:
        return person.ever_enrolled

    def unsubsidised(person: Any) -> Any:
        return person.total_borrowed - person.subsidised_loan

    amounts: dict[str, Formula] = {
        "own_spending": lambda person: person.own_spending,
        "subsidised_loans": lambda person: person.subsidised_loan,
        "unsubsidised_loans": unsubsidised,
        "private_loans": lambda person: person.private_loan,
    }
    labour_share = 1.0 - parameters.firm.capital_share
    return [
        Derived("output", "money", lambda mean: mean["lifetime_earnings"] / labour_share),
        Mean("with_subsidised_loan", SHARE, lambda person: person.subsidised_loan > 0, student),
        Mean("with_unsubsidised_loan", SHARE, lambda person: unsubsidised(person) > 0, student),
        *(Mean(name, "money", amount) for name, amount in amounts.items()),
        *(_ratio(f"{name}_over_gdp", "ratio", name, "output") for name in amounts),
        Mean("sticker_price", "money", lambda person: person.sticker_price, student),
    ]


def _accounts() -> list[Moment]:
    """The government's budget, and the goods market that must then clear: section 3.2."""

    def per_life(name: str, of: Formula, rank: Rank = Rank.DETAIL) -> Moment:
        return Mean(name, "money", lambda row: PERIODS * of(row), periods=True, rank=rank)

    def private_surplus(row: Any) -> Any:
        return row.earnings + row.asset_income - row.consumption - row.tuition

    return [
        per_life("tax_revenue", lambda row: row.taxes),
        per_life("grant_spending", lambda row: row.grants),
        per_life("net_lending", lambda row: row.borrowed - row.repaid + row.benefits),
        Derived(
            "government_consumption",
            "money",
            lambda mean: mean["tax_revenue"] - mean["grant_spending"] - mean["net_lending"],
        ),
        per_life("private_surplus", private_surplus, INGREDIENT),
        Derived(
            "unsold_goods",
            "money",
            lambda mean: mean["private_surplus"] - mean["government_consumption"],
        ),
    ]


def _by_group(group: int, name: str) -> list[Moment]:
    def member(person: Any) -> Any:
        return person.spending_group == group

    return [
        Mean(f"share_{name}", SHARE, member),
        Mean(f"ability_{name}", "quintile", lambda person: person.ability, member),
        Mean(f"lifetime_earnings_{name}", "money", lambda person: person.lifetime_earnings, member),
    ]


def _enrolment_of(ability: int) -> Moment:
    return Mean(
        f"enrolled_ability_{ability}",
        SHARE,
        lambda person: person.ever_enrolled,
        lambda person: person.ability == ability,
    )


def _welfare_gain(before: Estimates, after: Estimates) -> Replicates:
    """Return the rise in a dynasty's consumption that an unborn person would value as much."""
    ratio = after["utility"] / before["utility"]
    return np.asarray(ratio ** (1.0 / (1.0 - before["curvature"])) - 1.0)


CONTRASTS = (*SHARED_CONTRASTS, Contrast("welfare_gain", SHARE, _welfare_gain, HEADLINE))
