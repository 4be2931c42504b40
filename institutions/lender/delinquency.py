"""What happens when a borrower does not pay as asked."""

from typing import Protocol

import abm
from abm.compiler.declare import compiled_apart
from institutions.lender.loan import Borrower, Loan, LoanStatus, Statement


@compiled_apart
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
    write_off_age: int = abm.parameter(
        "years", "Age from which what garnishment leaves is written off", default=200, at_least=0
    )

    def garnished(self, disposable_income: float) -> float:
        return self.rate * max(disposable_income - self.exempt_income, 0.0)

    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        if not borrower.skips_payment:
            return bill
        taken = min(self.garnished(borrower.income - borrower.income_tax), bill.repaid)
        room = max(self.largest_balance - loan.balance, 0.0) + taken
        interest = min(loan.interest, room)
        fee = min(self.collection_fee * (bill.repaid - taken), room - interest)
        behind = loan.book(taken, interest, fee).marked(LoanStatus.DELINQUENT)
        return behind.forgive(behind.loan.balance) if borrower.age >= self.write_off_age else behind


@abm.rule(kind="csn-arrears")
class CsnArrears:
    """No more than a share of disposable income is collected, and the rest stays in the debt."""

    most_collected: float = abm.share("Largest share of disposable income that is collected")

    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        affordable = self.most_collected * max(borrower.income - borrower.income_tax, 0.0)
        if bill.repaid <= affordable:
            return bill
        # The bill's loan carries the plan's own state, so the shortfall is put back on that.
        owed = bill.loan.balance + bill.repaid - affordable
        behind = abm.evolve(bill.loan, balance=owed, status=LoanStatus.DELINQUENT)
        return abm.evolve(bill, loan=behind, repaid=affordable)


@abm.rule(kind="permanent-default")
class PermanentDefault:
    """Whoever cannot meet a bill defaults for good, owes more, and has earnings garnished.

    Barber and Ferrall (2021), section 3.5.
    """

    payable_share: float = abm.share("Most of earnings and savings that a bill can take")
    garnished_share: float = abm.share("Most of earnings that can be taken after default")
    penalty: float = abm.share("Rise in the remaining payments after default")

    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        if loan.status == LoanStatus.DEFAULT:
            due = (1.0 + self.penalty) * bill.repaid
            taken = min(due, self.garnished_share * borrower.earnings)
            return loan.book(taken, bill.interest, 0.0).forgive(bill.forgiven)
        payable = self.payable_share * (borrower.earnings + borrower.savings)
        if bill.repaid <= payable:
            return bill
        fee = self.penalty * bill.loan.balance  # What the higher payments are worth today.
        return loan.book(payable, bill.interest, fee).marked(LoanStatus.DEFAULT)
