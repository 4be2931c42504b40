"""A loan as a solver sees it: one amount and a clock. All else about it is guessed here.

| A rule reads | The solver takes it to be |
|---|---|
| The balance and the first principal | One is the amount, and the plan's schedule gives the other |
| The years of repayment | The clock, which stops at `LONGEST`. Zero if no bill depends on it |
| A term set by the first principal | Exact by that principal, or by a state for its `band` |
| The subsidised part | The first `subsidised` of the debt |
| Interest that bears none, years on a plan | Nothing |
"""

import bisect
import functools
import itertools

import numpy as np

import abm
from abm.arrays import Floats
from institutions import Borrower, Lender, Loan, LoanStatus

LONGEST = 35
_CENT = 0.01
_ARREARS = 1e9
_AGES = (20, 30, 45, 70)
_INCOMES = (0.0, 30_000.0, 300_000.0)
_SOLVENT = Borrower(age=_AGES[0], earnings=1e9, income=1e9, earlier_income=1e9)


@abm.rule
class Debts:
    subsidised: float
    # Where bills are fixed from the start, the first principal is the amount, and all is exact.
    by_principal: bool
    counts_years: bool
    reads_age: bool
    principals: Floats
    balances: Floats  # By default, clock and principal: if every bill was paid, or all but one.
    # From zero to the largest principal, by way of each at which a fixed schedule's term lengthens.
    band_edges: Floats

    def amount(self, loan: Loan) -> float:
        repaying = self.by_principal and loan.periods > 0 and loan.balance > 0.0
        return loan.principal if repaying else loan.balance

    def clock(self, loan: Loan) -> int:
        return min(loan.periods, LONGEST) if self.counts_years and loan.balance > 0.0 else 0

    def loan(self, lender: Lender, amount: float, clock: int, defaulted: bool) -> Loan:
        balance = principal = amount
        if clock > 0 and self.by_principal:
            balance = _along(amount, self.principals, self.balances[int(defaulted), clock])
        elif clock > 0:
            principal = self.principal(amount, clock, amount)
        status = LoanStatus.DEFAULT if defaulted else LoanStatus.REPAYING
        loan = Loan(balance, 0.0, min(principal, self.subsidised), principal, clock, status)
        return lender.reprice(loan, 0.5)

    def principal(self, balance: float, clock: int, limit: float) -> float:
        """Run the schedule backwards, for a solver whose amount is the balance."""
        scheduled = self.balances[0, min(clock, LONGEST)]
        if balance < scheduled[-1]:
            return _along(balance, scheduled, self.principals)
        return max(balance, limit)  # A balance beyond any schedule's is being repaid more slowly.

    @property
    def bands(self) -> int:
        return len(self.band_edges) - 1

    def band(self, principal: float) -> int:
        band = 0
        for edge in range(1, self.bands):
            band += principal >= self.band_edges[edge]
        return band

    def principal_in(self, band: int, balance: float, clock: int) -> float:
        """Where people can skip or pay early, the balance does not tell the term. The band does."""
        guess = self.principal(balance, clock, self.band_edges[-1])
        if not self.by_principal:
            return guess
        return float(max(min(guess, self.band_edges[band + 1] - _CENT), self.band_edges[band]))


def _along(point: float, known: Floats, values: Floats) -> float:
    """Interpolate, or extend the last cell. Zero gives zero, however many nodes share it."""
    cell = min(max(int(np.searchsorted(known, point)) - 1, 0), len(known) - 2)
    share = (point - known[cell]) / (known[cell + 1] - known[cell]) if point > 0.0 else 0.0
    return float(values[cell] + share * (values[cell + 1] - values[cell]))


def debts_of(lender: Lender, principals: Floats, subsidised: float) -> Debts:
    """Learn what a lender's plan reads by billing some borrowers, and follow its schedule."""

    def new_loan(principal: float) -> Loan:
        return lender.reprice(Loan(principal, 0.0, min(principal, subsidised), principal), 0.5)

    def bill(age: int, income: float, clock: int) -> tuple[float, float]:
        borrower = Borrower(age, income, income, earlier_income=income)
        due = lender.repayment.bill(abm.evolve(new_loan(30_000.0), periods=clock), borrower)
        return due.repaid, due.loan.balance

    bills = np.array([bill(*case) for case in itertools.product(_AGES, _INCOMES, range(LONGEST))])
    bills = bills.reshape(len(_AGES), len(_INCOMES), LONGEST, -1)
    reads_age, reads_income, counts_years = (bool(np.diff(bills, axis=n).any()) for n in range(3))

    balances = np.zeros((2, LONGEST + 1, len(principals)))
    for node, principal in enumerate(principals.tolist()):
        paid = missed = new_loan(principal)
        for clock in range(LONGEST + 1):
            balances[:, clock, node] = paid.balance, missed.balance
            behind = paid if paid.balance > 0.0 else missed  # Arrears can outlast the schedule.
            missed = lender.service(behind, Borrower(_SOLVENT.age), False).loan
            paid = lender.service(paid, _SOLVENT, False).loan
    fixed = counts_years and not (reads_age or reads_income)

    def outlasts(clock: int, cents: int) -> bool:
        behind = abm.evolve(new_loan(_CENT * cents), balance=_ARREARS, periods=clock)
        return lender.repayment.bill(behind, _SOLVENT).loan.balance > 0.0

    cents = range(1, int(principals[-1] / _CENT))
    edges = {
        _CENT * cents[bisect.bisect(cents, False, key=functools.partial(outlasts, clock))]
        for clock in range(LONGEST if fixed and cents else 0)
        if outlasts(clock, cents[-1]) and not outlasts(clock, cents[0])
    }
    band_edges = np.array([0.0, *sorted(edges), principals[-1]])
    return Debts(subsidised, fixed, counts_years, reads_age, principals, balances, band_edges)
