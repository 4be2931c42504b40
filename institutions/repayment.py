"""Repayment plans: what a borrower is asked to pay."""

from typing import Protocol

import abm
from institutions.loan import Borrower, Loan, Statement
from institutions.schedules import level_payment


class RepaymentRule(Protocol):
    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        """Return the period's statement if the borrower pays as asked; often `loan.pay(x)`."""


@abm.rule(kind="paid-by-age")
class PaidByAge:
    """Level payments that clear the loan by an age, after which the whole balance is due.

    Moschini and Raveendranathan (2025), eq. 20.
    """

    final_age: int = abm.parameter("years", "Age at the last scheduled payment", at_least=0)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        payments_left = max(self.final_age + 1 - borrower.age, 1)
        return loan.pay(level_payment(loan.balance, loan.rate, payments_left))
