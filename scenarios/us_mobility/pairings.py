"""Refusing the rules that the solver could not honour."""

import math

import abm
from abm.compiler.fields import FieldError
from agents.checks import check_known_rate, grants_by_path
from institutions import (
    Application,
    Borrower,
    College,
    Continuation,
    Government,
    Lender,
    Loan,
    NoDelinquency,
    NoJudgment,
    NoPension,
)

_SOME_PAY = (20_000.0, 300_000.0)


def check_pairings(
    college: College, government: Government, lender: Lender, ability_groups: int
) -> None:
    if college.study != Continuation((1.0,) * ability_groups, 1):
        raise FieldError("college.study", "must give everyone a degree in one period")
    absent = {
        "government.pension": (government.pension, NoPension, "life ends with work"),
        "government.judgment": (government.judgment, NoJudgment, "aid must follow from income"),
        "lender.delinquency": (lender.delinquency, NoDelinquency, "nobody can skip a payment"),
    }
    for path, (rule, kind, reason) in absent.items():
        if not isinstance(rule, kind):
            raise FieldError(path, f"must be 'none': {reason}")
    _check_tax(government)
    _check_grants(college, government)
    _check_loans(lender)


def _check_tax(government: Government) -> None:
    tax = government.income_tax.tax
    rates = [
        (tax(pay, interest) - tax(pay, 0.0)) / interest
        for pay in _SOME_PAY
        for interest in (-5_000.0, 50_000.0)
    ]
    if not math.isclose(min(rates), max(rates), abs_tol=1e-9):
        raise FieldError(
            "government.income_tax",
            "must tax interest at one flat rate: the solver has one return on wealth",
        )


def _check_grants(college: College, government: Government) -> None:
    idle = government.assess(Application(cost=60_000.0, tuition=60_000.0, parent_income=20_000.0))
    working = government.assess(abm.evolve(idle, earnings=_SOME_PAY[1]))
    for path, grant in grants_by_path(college, government).items():
        if abs(grant.award(idle) - grant.award(working)) > 0.0:
            raise FieldError(
                path, "cannot depend on the student's earnings: the solver sets aid before hours"
            )


def _check_loans(lender: Lender) -> None:
    lent = Loan(balance=30_000.0)
    check_known_rate(lender)
    borrowers = [Borrower(22, pay, pay, earlier_income=pay) for pay in _SOME_PAY]
    bills = [lender.service(lender.reprice(lent, 0.5), who, False).repaid for who in borrowers]
    if abs(bills[0] - bills[1]) > 0.0:
        raise FieldError(
            "lender.repayment",
            "cannot depend on income: the solver counts a loan as a fixed stream of payments",
        )
