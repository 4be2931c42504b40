"""Student loans as Barber and Ferrall (2021) have them, in sections 3.3 and 3.5."""

import abm
from institutions.lending import LoanRequest, Offer
from institutions.loan import Borrower, Loan, LoanStatus, Statement
from institutions.schedules import level_payment


@abm.rule(kind="yearly-limit")
class YearlyLimit:
    """The same offer each year, whatever the need. The first part of the balance is subsidised."""

    yearly_limit: float = abm.money("Largest new loan, a year")
    subsidised_limit: float = abm.money("Limit on the subsidised balance")

    def offer(self, request: LoanRequest) -> Offer:
        return Offer(self.yearly_limit, self.subsidised_limit)


@abm.rule(kind="interest-free")
class InterestFreeDeferment:
    """No part of the loan bears interest until repayment begins."""

    def defer(self, loan: Loan) -> Statement:
        return Statement(loan)

    def rebate(self, loan: Loan) -> float:
        return 0.0


@abm.rule(kind="two-rate")
class TwoRateSchedule:
    """Level payments, at the loan's rate on the subsidised part and the market's on the rest.

    The payment is fixed when repayment begins. Arrears bear the market rate, and whatever is
    still owed in the year after the last payment is written off.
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


@abm.rule(kind="permanent-default")
class PermanentDefault:
    """Whoever cannot meet a bill defaults for good, owes more, and has earnings garnished."""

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
