"""A student loan, its borrower, and one period's statement."""

import enum

import abm

INCOME_LAG_YEARS = 2  # Of `Borrower.earlier_income`, where a period is a year or less.

# A balance smaller than this is rounding error, and the last payment takes it too.
_DUST = 1e-7


class LoanStatus(enum.IntEnum):
    NONE = 0
    IN_SCHOOL = 1
    REPAYING = 2
    DELINQUENT = 3
    DEFAULT = 4
    PAID = 5
    FORGIVEN = 6


@abm.value
class Borrower:
    """What a lender knows of a borrower. Money is per period."""

    age: int = 0
    earnings: float = 0.0
    income: float = 0.0  # From every source, before tax.
    income_tax: float = 0.0
    earlier_income: float = 0.0  # Two periods ago.
    savings: float = 0.0  # Interest included.
    family_size: int = 1
    dependents: int = 0
    plan: int = 0  # The plan asked for, where the lender offers several.
    skips_payment: bool = False
    married: bool = False
    files_jointly: bool = False
    spouse_income: float = 0.0
    debt_share: float = 1.0  # The borrower's part of a couple's student debt.
    public_service: bool = False  # Works full time for a government or a non-profit.
    price_level: float = 1.0  # Where money is nominal: prices now, over those of the law's year.
    solvent: bool = False  # Assets cover every debt, whatever `savings` says.

    @property
    def return_income(self) -> float:
        """The income on the borrower's tax return."""
        return self.income + self.spouse_income if self.files_jointly else self.income

    @property
    def return_share(self) -> float:
        """The borrower's part of a payment that is worked out from that return."""
        return self.debt_share if self.files_jointly else 1.0


@abm.value
class Loan:
    balance: float = 0.0
    rate: float = 0.0  # For this period.
    subsidised: float = 0.0  # The part of what was lent that is subsidised.
    principal: float = 0.0  # The balance when repayment began.
    periods: int = 0  # Of repayment, before this one.
    status: LoanStatus = LoanStatus.NONE
    # Kept by the repayment plan, if it needs them.
    plan: int = 0  # Which of a lender's plans the loan is on.
    plan_periods: int = 0  # Spent on that plan, on relief within it, or in public service.
    unpaid_interest: float = 0.0  # The part of the balance that bears no interest.

    @property
    def outstanding_principal(self) -> float:
        return self.balance - self.unpaid_interest

    @property
    def interest(self) -> float:
        return self.rate * self.outstanding_principal

    def pay(self, amount: float) -> "Statement":
        """Charge a period's interest, then take `amount`, or what is owed if that is less."""
        return self.book(amount, self.interest, 0.0)

    def book(self, amount: float, interest: float, fees: float) -> "Statement":
        """Like `pay`, with the interest and fees stated."""
        owed = self.balance + interest + fees
        repaid = owed if amount >= owed - _DUST else amount
        left = owed - repaid
        loan = abm.evolve(self, balance=left, unpaid_interest=min(self.unpaid_interest, left))
        return Statement(loan, repaid, interest, fees)

    def book_simply(self, amount: float, interest: float) -> "Statement":
        """Like `book`, at simple interest: it is paid before principal, and bears none itself."""
        unpaid = max(self.unpaid_interest + interest - amount, 0.0)
        return abm.evolve(self, unpaid_interest=unpaid).book(amount, interest, 0.0)


@abm.value
class Statement:
    """One period's flows on a loan, and the loan as they leave it."""

    loan: Loan
    repaid: float = 0.0
    interest: float = 0.0
    fees: float = 0.0
    forgiven: float = 0.0
    taxable: float = 0.0  # The part of `forgiven` that is taxed as income.
    matched: float = 0.0  # The part that the government paid to match the borrower.

    def forgive(self, amount: float) -> "Statement":
        """Write off `amount`, or the whole balance if that is less."""
        written_off = min(amount, self.loan.balance)
        if not written_off > 0.0:
            return self
        left = self.loan.balance - written_off
        unpaid = min(self.loan.unpaid_interest, left)
        loan = abm.evolve(self.loan, balance=left, unpaid_interest=unpaid)
        if loan.balance == 0.0:
            loan = abm.evolve(loan, status=LoanStatus.FORGIVEN)
        return abm.evolve(self, loan=loan, forgiven=self.forgiven + written_off)

    def marked(self, status: LoanStatus) -> "Statement":
        return abm.evolve(self, loan=abm.evolve(self.loan, status=status))
