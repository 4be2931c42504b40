"""What happens when a CSN bill is more than a borrower with no savings can pay."""

import abm
from institutions.loan import Borrower, Loan, LoanStatus, Statement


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
