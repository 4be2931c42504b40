"""A loan's interest rate, and what happens to interest while the borrower studies."""

from typing import Protocol

import abm
from institutions.loan import Loan, Statement


class RateRule(Protocol):
    def reset(self, loan: Loan, draw: float) -> float:
        """Return the rate for a new period, given a uniform draw."""


class DefermentRule(Protocol):
    def defer(self, loan: Loan) -> Statement:
        """Return the statement for a period in which no payment is due."""

    def rebate(self, loan: Loan) -> float:
        """Return the cash subsidy on the loan as it stands after the period's borrowing."""


@abm.rule(kind="fixed")
class FixedRate:
    rate: float = abm.parameter("a period", "Interest rate on student loans", above=-1)

    def reset(self, loan: Loan, draw: float) -> float:
        return self.rate


@abm.rule(kind="spread")
class MarketRatePlusSpread:
    spread: float = abm.parameter("a period", "Margin over the rate on savings", above=-1)
    market_rate: float = abm.derived(default=0.0)

    def reset(self, loan: Loan, draw: float) -> float:
        return self.market_rate + self.spread


@abm.rule(kind="subsidised")
class SubsidisedDeferment:
    """Interest builds up on the unsubsidised part only."""

    def defer(self, loan: Loan) -> Statement:
        return loan.book(0.0, loan.rate * max(loan.balance - loan.subsidised, 0.0), 0.0)

    def rebate(self, loan: Loan) -> float:
        return 0.0


@abm.rule(kind="rebate")
class InterestRebate:
    """All interest is charged, and that on the closing subsidised balance is paid back in cash.

    Moschini and Raveendranathan (2025), eq. 9.
    """

    def defer(self, loan: Loan) -> Statement:
        return loan.pay(0.0)

    def rebate(self, loan: Loan) -> float:
        return max(loan.rate, 0.0) * loan.subsidised
