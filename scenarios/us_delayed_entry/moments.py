"""The paper's statistics, from simulated people.

The economy is stationary with no population growth, so a cohort's life is also a cross-section:
means over all its periods are means over the adults alive in a year.
"""

import itertools
from typing import Any

import numpy as np

from abm.formatting import SHARE
from abm.moments import Contrast, Derived, Estimates, Mean, Moment, Quantile, Rank, Replicates
from agents.mobility import mobility_moments
from agents.moments import HEADLINE, INGREDIENT, SHARED_CONTRASTS, SHARED_MOMENTS, equals
from institutions import LoanStatus
from scenarios.us_delayed_entry.equilibrium import Equilibrium
from scenarios.us_delayed_entry.parameters import FIRST_AGE, Parameters

NORMALISED = "of GDP per adult"
_TERCILES = (1, 2, 3)
_CELLS = [(f"skill_{s}_income_{i}", s, i) for s, i in itertools.product(_TERCILES, _TERCILES)]
_WAGE_SPAN = (5e3, 5e5)
# The paper's aid figures are for immediate entrants in their first year.
_FRESHMEN = (equals("enrolled", True), equals("period", 0))


def moments(parameters: Parameters, solved: Equilibrium) -> list[Moment]:
    return [
        *_enrolment(),
        *SHARED_MOMENTS,
        *_aid(parameters),
        *_aggregates(parameters, solved),
        *mobility_moments(
            lambda person: person.parent_income,
            lambda person: person.lifetime_earnings,
            typical=(90_000, 2_600_000),
        ),
        *itertools.chain(*map(_by_skill, _TERCILES)),
        *itertools.chain(*(_by_cell(*cell) for cell in _CELLS)),
        Mean("utility", "", lambda person: person.expected_utility, rank=INGREDIENT),
        Mean("no_college", "", lambda person: person.utility_without_college, rank=INGREDIENT),
        Derived("utility_exponent", "", lambda _: _utility_exponent(parameters), rank=INGREDIENT),
    ]


def _immediate(row: Any) -> Any:
    return row.entry_age == FIRST_AGE


def _delayed(row: Any) -> Any:
    return row.entry_age > FIRST_AGE


def _young_worker(row: Any) -> Any:
    return (row.age >= 25) & (row.age <= 39) & (row.hours > 0)


def _graduate_worker(row: Any) -> Any:
    return row.graduated & ~row.enrolled


def _utility_exponent(parameters: Parameters) -> float:
    """Return 1 − σ."""
    return (1.0 - parameters.preferences.risk_aversion) / parameters.preferences.consumption_share


def _enrolment() -> list[Moment]:
    return [
        Mean("immediate_enrolment", SHARE, _immediate, rank=HEADLINE),
        Mean("delayed_enrolment", SHARE, _delayed, rank=HEADLINE),
        Mean("delayed_one_year", SHARE, lambda person: person.entry_age == FIRST_AGE + 1),
    ]


def _aid(parameters: Parameters) -> list[Moment]:
    unit = parameters.preferences.money_unit
    middle_income = (*_FRESHMEN, equals("parent_income_tercile", 2))
    return [
        Mean(
            "delinquency_rate",
            SHARE,
            lambda row: row.loan_status == LoanStatus.DELINQUENT,
            lambda row: ~row.enrolled & (row.debt_interest != 0),
            periods=True,
            rank=HEADLINE,
        ),
        Mean("parent_transfer", "money", lambda person: person.parent_transfer, rank=HEADLINE),
        Derived("transfer_normalised", NORMALISED, lambda mean: mean["parent_transfer"] / unit),
        Mean(
            "third_year_hours",
            "of full time",
            lambda row: row.hours,
            (equals("enrolled", True), equals("period", 2), _immediate),
            periods=True,
        ),
        Mean(
            "pell_share_middle_income", SHARE, lambda row: row.pell > 0, middle_income, periods=True
        ),
        Mean(
            "pell_amount_middle_income",
            NORMALISED,
            lambda row: row.pell / unit,
            (*middle_income, lambda row: row.pell > 0),
            periods=True,
        ),
        Mean(
            "net_tuition",
            NORMALISED,
            lambda row: (row.tuition - row.grants) / unit,
            _FRESHMEN,
            periods=True,
        ),
    ]


def _aggregates(parameters: Parameters, solved: Equilibrium) -> list[Moment]:
    firm, unit = parameters.firm, parameters.preferences.money_unit
    wages = firm.wages(solved.prices.interest_rate, solved.prices.graduate_ratio)
    retirement = parameters.pension.retirement_age

    def per_adult(name: str, amount: Any) -> Moment:
        return Mean(name, "money", amount, periods=True, rank=INGREDIENT)

    def output(mean: Estimates) -> Replicates:
        labour = firm.labour(mean["non_graduate_labour"], mean["graduate_labour"])
        return np.asarray(firm.output(mean["capital"], labour))

    def of_output(amount: float) -> Any:
        return lambda mean: amount / mean["output_per_adult"]

    exempt = getattr(parameters.lender.delinquency, "exempt_income", np.nan)
    return [
        per_adult("capital", lambda row: row.assets - row.college_grant),
        per_adult("graduate_labour", lambda row: row.earnings * _graduate_worker(row) / wages[1]),
        per_adult(
            "non_graduate_labour", lambda row: row.earnings * ~_graduate_worker(row) / wages[0]
        ),
        per_adult("pensions", lambda row: row.benefits * (row.age >= retirement)),
        Derived("output_per_adult", "money", output, rank=HEADLINE),
        Derived("output_normalised", NORMALISED, lambda mean: mean["output_per_adult"] / unit),
        Derived(
            "capital_output_ratio",
            "ratio",
            lambda mean: mean["capital"] / mean["output_per_adult"],
            rank=HEADLINE,
        ),
        Derived(
            "pension_spending", SHARE, lambda mean: mean["pensions"] / mean["output_per_adult"]
        ),
        Derived("room_and_board", NORMALISED, of_output(parameters.college.living_costs)),
        Derived("garnishment_exemption", NORMALISED, of_output(exempt)),
        Mean(
            "working_hours",
            "of all time",
            lambda row: row.hours * parameters.work.full_time,
            lambda row: row.age < retirement,
            periods=True,
        ),
    ]


def _by_skill(skill: int) -> list[Moment]:
    def median_wage(name: str, graduate: bool) -> Moment:
        def in_class(row: Any) -> Any:
            return (row.skill == skill) & (_graduate_worker(row) == graduate)

        working = (_young_worker, in_class)
        return Quantile(
            name, "", lambda row: row.wage, working, _WAGE_SPAN, periods=True, rank=INGREDIENT
        )

    def of_tuition(name: str, grant: Any) -> Moment:
        return Mean(
            f"{name}_skill_{skill}",
            "of tuition",
            lambda row: grant(row) / np.where(row.tuition > 0, row.tuition, np.inf),
            (*_FRESHMEN, equals("skill", skill)),
            periods=True,
        )

    high, low = f"graduate_wage_{skill}", f"non_graduate_wage_{skill}"
    return [
        Mean(
            f"graduation_skill_{skill}",
            SHARE,
            lambda person: person.graduated,
            lambda person: _immediate(person) & (person.skill == skill),
        ),
        Mean(
            f"rich_enrol_within_7_years_skill_{skill}",
            SHARE,
            lambda person: person.ever_enrolled & (person.entry_age < FIRST_AGE + 7),
            lambda person: (person.parent_income_tercile == 3) & (person.skill == skill),
        ),
        of_tuition("public_grants", lambda row: row.grants - row.college_grant - row.pell),
        of_tuition("private_grants", lambda row: row.college_grant),
        median_wage(high, graduate=True),
        median_wage(low, graduate=False),
        Derived(f"wage_premium_skill_{skill}", "ratio", lambda mean: mean[high] / mean[low]),
    ]


def _by_cell(cell: str, skill: int, income: int) -> list[Moment]:
    def among(person: Any) -> Any:
        return (person.skill == skill) & (person.parent_income_tercile == income)

    return [
        Mean(f"immediate_{cell}", SHARE, _immediate, among),
        Mean(f"delayed_{cell}", SHARE, _delayed, among),
        Mean(f"ever_{cell}", SHARE, lambda person: person.ever_enrolled, among),
        Mean(f"utility_{cell}", "", lambda person: person.expected_utility, among, rank=INGREDIENT),
        Mean(f"no_college_{cell}", "", lambda p: p.utility_without_college, among, rank=INGREDIENT),
    ]


def _welfare(suffix: str, rank: Rank = Rank.DETAIL) -> Contrast:
    """The change in eq. 26's consumption-leisure equivalent."""

    def change(before: Estimates, after: Estimates) -> Replicates:
        anchor, power = before[f"no_college{suffix}"], 1.0 / before["utility_exponent"]
        old, new = ((side[f"utility{suffix}"] / anchor) ** power for side in (before, after))
        return np.asarray(new - old)

    return Contrast(f"welfare_gain{suffix}", SHARE, change, rank)


def _rise_from_delay(before: Estimates, after: Estimates) -> Replicates:
    rise = after["immediate_enrolment"] - before["immediate_enrolment"]
    fall = before["delayed_enrolment"] - after["delayed_enrolment"]
    return np.where(rise > 0, fall / rise, np.nan)


CONTRASTS = (
    Contrast("share_of_rise_from_delay", SHARE, _rise_from_delay, HEADLINE),
    *SHARED_CONTRASTS,
    _welfare("", HEADLINE),
    *(_welfare(f"_{cell}") for cell, _, _ in _CELLS),
)
