"""How much a student may borrow, and how much of it is subsidised."""

from typing import Protocol

import abm
from institutions.application import Application


@abm.value
class Offer:
    amount: float = 0.0  # New money, this period.
    subsidised_balance: float = 0.0  # The balance is subsidised up to this.


@abm.value
class LoanRequest:
    application: Application
    grant: float = 0.0  # The government's main grant.
    balance: float = 0.0  # With this period's interest.
    limit: float = 0.0  # The lender's limit on the balance.

    @property
    def unmet_need(self) -> float:
        return max(self.application.need - self.grant, 0.0)


class LendingRule(Protocol):
    def offer(self, request: LoanRequest) -> Offer:
        """Return one period's offer. The lender cuts it to its own limit."""


@abm.rule(kind="stafford")
class StaffordLending:
    """Both limits open by an equal part each year of study. Subsidised loans also need need.

    Moschini and Raveendranathan (2025), eqs. 5 and 9.
    """

    subsidised_limit: float = abm.money("Limit on the subsidised balance")
    years: int = abm.parameter("years", "Years of study over which the limits open", at_least=1)

    def offer(self, request: LoanRequest) -> Offer:
        year = min(request.application.year, self.years)
        opened = year / self.years
        return Offer(
            max(opened * request.limit - request.balance, 0.0),
            min(opened * self.subsidised_limit, year * request.unmet_need),
        )
