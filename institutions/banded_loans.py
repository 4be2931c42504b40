"""The student loans of 2003, by band of parents' income: Zieseimer (2017), section 3.1."""

import abm
from institutions.lending import LoanRequest, Offer
from institutions.loan import Borrower, Loan, Statement
from institutions.schedules import level_payment


def subsidised_share(loan: Loan) -> float:
    """Return the share of what was lent that is subsidised. Payments leave it as it is."""
    lent = loan.principal if loan.periods else loan.balance
    return min(loan.subsidised / lent, 1.0) if lent > 0.0 else 0.0


@abm.rule(kind="income-band")
class IncomeBandLending:
    """Anyone may borrow to the lender's limit. Poorer families' first loans are subsidised."""

    subsidised_limit: float = abm.money("Limit on the subsidised balance")
    subsidised_income: float = abm.money("Parents' highest yearly income for a subsidy (y*)")

    def offer(self, request: LoanRequest) -> Offer:
        qualifies = request.application.parent_income <= self.subsidised_income
        room = max(request.limit - request.balance, 0.0)
        return Offer(room, self.subsidised_limit if qualifies else 0.0)


@abm.rule(kind="two-rates")
class TwoRates:
    """One rate on the subsidised part of a loan and another on the rest, blended by their sizes."""

    subsidised: float = abm.parameter("a period", "Rate on subsidised loans (r^s)", above=-1)
    unsubsidised: float = abm.parameter("a period", "Rate on other loans (r^u)", above=-1)

    def reset(self, loan: Loan, draw: float) -> float:
        return self.unsubsidised + subsidised_share(loan) * (self.subsidised - self.unsubsidised)


@abm.rule(kind="equal-instalments")
class EqualInstalments:
    periods: int = abm.parameter("periods", "Payments that clear the loan (m)", at_least=1)

    def bill(self, loan: Loan, borrower: Borrower) -> Statement:
        payments_left = max(self.periods - loan.periods, 1)
        return loan.pay(level_payment(loan.balance, loan.rate, payments_left))


@abm.rule
class PrivateLoans:
    """Credit at the market rate for school leavers. It is booked as negative assets."""

    limit: float = abm.money("Largest private loan at 18 (a^p)")
    least_income: float = abm.money("Parents' lowest yearly income for a private loan (y**)")
    students_only: bool = abm.parameter("flag", "Only those at college may borrow")

    def available(self, parent_income: float, enrolled: bool) -> float:
        qualifies = parent_income >= self.least_income and (enrolled or not self.students_only)
        return self.limit if qualifies else 0.0
