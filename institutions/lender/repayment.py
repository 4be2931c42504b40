"""Repayment plans: what a borrower is asked to pay."""

from typing import Protocol

import abm
from abm.compiler.declare import compiled_apart
from institutions.lender.loan import Borrower, Loan, Statement
from institutions.schedules import level_payment


@compiled_apart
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


@abm.rule(kind="two-rate")
class TwoRateSchedule:
    """Level payments, at the loan's rate on the subsidised part and the market's on the rest.

    The payment is fixed when repayment begins. Arrears bear the market rate, and whatever is
    still owed in the year after the last payment is written off.

    Barber and Ferrall (2021), section 3.5.
    """

    years: int = abm.parameter("years", "Length of the schedule (T_l)", at_least=1, at_most=30)
    market_rate: float = abm.parameter("a year", "Rate on the unsubsidised part (r₁)", at_least=0)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        if loan.periods >= self.years:
            return Statement(loan).forgive(loan.balance)
        subsidised = min(loan.subsidised, loan.principal)
        payment = level_payment(subsidised, loan.rate, self.years)
        scheduled = payment / level_payment(1.0, loan.rate, self.years - loan.periods)
        still_subsidised = min(scheduled, loan.balance)
        interest = loan.rate * still_subsidised
        interest += self.market_rate * (loan.balance - still_subsidised)
        if loan.principal > subsidised:
            payment += level_payment(loan.principal - subsidised, self.market_rate, self.years)
        return loan.book(payment, interest, 0.0)


@abm.rule(kind="equal-instalments")
class EqualInstalments:
    periods: int = abm.parameter("periods", "Payments that clear the loan (m)", at_least=1)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        payments_left = max(self.periods - loan.periods, 1)
        return loan.pay(level_payment(loan.balance, loan.rate, payments_left))
