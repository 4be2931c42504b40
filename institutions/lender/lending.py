"""How much a student may borrow, and how much of it is subsidised."""

from typing import Protocol

import abm
from abm.compiler.declare import compiled_apart
from institutions.application import Application


@abm.value
class Offer:
    amount: float = 0.0  # New money, this period.
    subsidised_balance: float = 0.0  # The balance is subsidised up to this.
    fee: float = 0.0  # The share of a new loan that is owed but never paid out.
    # Where each year's loan keeps its own terms, `subsidised_balance` is only a solver's estimate.
    by_year: bool = False
    subsidised_amount: float = 0.0  # Then this much of the new money is subsidised.

    def proceeds(self, borrowed: float) -> float:
        return borrowed - self.fee * borrowed


@abm.value
class LoanRequest:
    application: Application
    grant: float = 0.0  # The government's main grant.
    balance: float = 0.0  # With this period's interest, unless that is simple.
    limit: float = 0.0  # The lender's limit on the balance.
    subsidised: float = 0.0  # Part of the balance.
    price_level: float = 1.0  # Prices now, over those in which nominal limits were set.

    @property
    def unmet_need(self) -> float:
        return max(self.application.need - self.grant, 0.0)


@compiled_apart
class LendingRule(Protocol):
    def offer(self, request: LoanRequest) -> Offer:
        """Return one period's offer. The lender cuts it to its own limit."""


@abm.rule(kind="none")
class NoLending:
    def offer(self, request: LoanRequest) -> Offer:
        return Offer()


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


@abm.rule(kind="yearly-limit")
class YearlyLimit:
    """The same offer each year, whatever the need. The first part of the balance is subsidised.

    Barber and Ferrall (2021), section 3.3.
    """

    yearly_limit: float = abm.money("Largest new loan, a period")
    subsidised_limit: float = abm.money("Limit on the subsidised balance")

    def offer(self, request: LoanRequest) -> Offer:
        return Offer(self.yearly_limit, self.subsidised_limit)


@abm.rule(kind="up-to-need")
class LendingUpToNeed:
    """A subsidised loan of whatever need the government's main grant leaves.

    Ionescu (2008), eq. 4. A college's scholarship does not reduce it.
    """

    def offer(self, request: LoanRequest) -> Offer:
        return Offer(request.unmet_need, request.limit)


@abm.rule(kind="income-band")
class IncomeBandLending:
    """Anyone may borrow to the lender's limit. Poorer families' first loans are subsidised.

    Zieseimer (2017), section 3.1.
    """

    subsidised_limit: float = abm.money("Limit on the subsidised balance")
    subsidised_income: float = abm.money("Parents' highest yearly income for a subsidy (y*)")

    def offer(self, request: LoanRequest) -> Offer:
        qualifies = request.application.parent_income <= self.subsidised_income
        room = max(request.limit - request.balance, 0.0)
        return Offer(room, self.subsidised_limit if qualifies else 0.0)


@abm.rule
class PrivateLoans:
    """Credit at the market rate for school leavers. It is booked as negative assets.

    Zieseimer (2017), section 3.1.
    """

    limit: float = abm.money("Largest private loan at 18 (a^p)")
    least_income: float = abm.money("Parents' lowest yearly income for a private loan (y**)")
    students_only: bool = abm.parameter("flag", "Only those at college may borrow")

    def available(self, parent_income: float, enrolled: bool) -> float:
        qualifies = parent_income >= self.least_income and (enrolled or not self.students_only)
        return self.limit if qualifies else 0.0


@abm.rule(kind="csn-loan")
class CsnLending:
    """Offers whatever need the government's grant leaves, with no interest subsidy."""

    def offer(self, request: LoanRequest) -> Offer:
        return Offer(request.unmet_need, 0.0)
