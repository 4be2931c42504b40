"""What happens when a borrower does not pay as asked."""

from typing import Protocol

import abm
from institutions.loan import Borrower, Loan, LoanStatus, Statement


class DelinquencyRule(Protocol):
    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        """Return the period's statement, which is `bill` itself if the borrower pays it."""


@abm.rule(kind="none")
class NoDelinquency:
    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        return bill


@abm.rule(kind="garnishment")
class Garnishment:
    """Disposable income above an exemption is garnished, and a fee is charged on the rest.

    Moschini and Raveendranathan (2025), eqs. 14 and 21.
    """

    rate: float = abm.share("Share of disposable income above the exemption that is taken")
    exempt_income: float = abm.money("Disposable income that cannot be garnished, a year")
    collection_fee: float = abm.share("Fee, as a share of the payment missed")
    largest_balance: float = abm.money("Balance at which arrears stop growing")

    def garnished(self, disposable_income: float) -> float:
        return self.rate * max(disposable_income - self.exempt_income, 0.0)

    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        if not borrower.skips_payment:
            return bill
        taken = min(self.garnished(borrower.income - borrower.income_tax), bill.repaid)
        room = max(self.largest_balance - loan.balance, 0.0) + taken
        interest = min(loan.interest, room)
        fee = min(self.collection_fee * (bill.repaid - taken), room - interest)
        return loan.book(taken, interest, fee).marked(LoanStatus.DELINQUENT)
