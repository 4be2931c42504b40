"""Checks that an economy's rules fit its people."""

from collections.abc import Sequence

from abm.compiler.declare import kind_of
from abm.compiler.fields import FieldError
from abm.model.parameters import check_length, rules_in
from institutions import (
    Borrower,
    College,
    CsnMixedPlan,
    Government,
    GrantRule,
    Lender,
    Loan,
    MarketRatePlusSpread,
    MeritGrant,
)


def grants_by_path(
    college: College, government: Government, place: str = "college"
) -> dict[str, GrantRule]:
    return {
        f"{place}.grant": college.grant,
        "government.grant": government.grant,
        "government.other_grant": government.other_grant,
        "government.subsidy": government.subsidy,
    }


def check_grants(
    college: College, government: Government, ability_groups: int, place: str = "college"
) -> None:
    for path, grant in grants_by_path(college, government, place).items():
        if isinstance(grant, MeritGrant):
            check_length(f"{path}.amounts", grant.amounts, ability_groups, "ability group")


def check_absent(path: str, rule: object, reason: str) -> None:
    if kind_of(type(rule)) != "none":
        raise FieldError(path, f"must be 'none': {reason}")


def check_known_rate(lender: Lender, *, has_market_rate: bool = False) -> None:
    if len({lender.reprice(Loan(balance=1.0), draw).rate for draw in (0.001, 0.999)}) > 1:
        raise FieldError("lender.interest", "cannot be random: the solver has no state for it")
    if isinstance(lender.interest, MarketRatePlusSpread) and not has_market_rate:
        raise FieldError("lender.interest", "cannot be a spread here: give a 'fixed' rate")


def check_no_spells(lender: Lender) -> None:
    if any(isinstance(rule, CsnMixedPlan) for _, rule in rules_in(lender)):
        raise FieldError("lender.repayment", "cannot be 'csn-mixed': the solver counts no spells")


def check_fixed_payments(lender: Lender, ages: Sequence[int]) -> None:
    """Refuse a plan whose bill differs by income, or among these ages."""
    loan = lender.reprice(Loan(balance=30_000.0, principal=30_000.0), 0.5)
    borrowers = [
        Borrower(age, income, income, earlier_income=income)
        for age in ages
        for income in (0.0, 30_000.0, 300_000.0)
    ]
    if len({lender.repayment.bill(loan, borrower).repaid for borrower in borrowers}) > 1:
        what = "income or age" if len(ages) > 1 else "income"
        cause = f"cannot depend on {what}: the solver counts a loan as a fixed stream of payments"
        raise FieldError("lender.repayment", cause)
