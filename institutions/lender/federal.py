"""What US borrowers meet beside the plans themselves: a choice of two, and falling behind."""

from typing import ClassVar

import abm
from institutions.lender.delinquency import DelinquencyRule
from institutions.lender.loan import Borrower, Loan, LoanStatus, Statement
from institutions.lender.repayment import RepaymentRule

STANDARD, INCOME_DRIVEN = 0, 1


@abm.rule(kind="choice")
class PlanChoice:
    """Bills by whichever of two plans the borrower asks for."""

    standard: RepaymentRule
    income_driven: RepaymentRule

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        if borrower.plan == INCOME_DRIVEN:
            return self.income_driven.bill(loan, borrower)
        return self.standard.bill(loan, borrower)


@abm.rule(kind="hardship-and-default")
class HardshipAndDefault:
    """Whoever cannot meet a bill pays what they can. A year of paying nothing is a default.

    After the first year of repayment, neither counts on the plan's clock, so arrears come at the
    end of its term. Paying again cures a default.
    """

    collection: DelinquencyRule
    protected: float = abm.money("Income and savings that nobody gives up to pay a bill")
    payable_share: float = abm.share("Share of the rest that they will")
    least_payment: float = abm.money("What anyone can find in a year")
    forborne: float = abm.share("Share of a bill that is put off, in good standing", default=0.0)
    waives: ClassVar = {"takes no more than there is": "the least payment comes out of relief"}

    def collect(self, loan: Loan, bill: Statement, borrower: Borrower) -> Statement:
        means = borrower.income - borrower.income_tax + borrower.savings
        spare = max(means - self.protected * borrower.price_level, 0.0)
        payable = self.least_payment * borrower.price_level + self.payable_share * spare
        if borrower.skips_payment and bill.repaid > 0.0:
            made, status = self.collection.collect(loan, bill, borrower), LoanStatus.DEFAULT
        elif bill.repaid > payable:
            made = loan.book_simply(payable, loan.interest)
            is_excused = payable >= (1.0 - self.forborne) * bill.repaid
            status = LoanStatus.REPAYING if is_excused else LoanStatus.DELINQUENT
        else:
            cured = bill.loan.status == LoanStatus.DEFAULT
            return bill.marked(LoanStatus.REPAYING) if cured else bill
        paused = abm.evolve(made.loan, periods=max(loan.periods - 1, 0), status=status)
        return abm.evolve(made, loan=paused)
