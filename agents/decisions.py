"""The two decisions of a period, and the budget that comes between them."""

import abm
from abm.errors import SolverError
from institutions import Offer, Statement


@abm.value
class Choice:
    """How to spend the period. An economy uses the fields that its model has."""

    enrols: bool = False
    college: int = 1
    leaves: bool = False  # Ends education for good.
    hours: float = 0.0  # Of paid work.
    study: float = 0.0  # Time spent building human capital.
    spending: float = 0.0  # On college, beyond its tuition.
    plan: int = 0  # Of repayment.
    skips_payment: bool = False
    # Intentions, which the policy turns into a `Finance` once the budget is known.
    borrowing: float = 0.0
    wealth: float = 0.0
    gift: float = 0.0


@abm.value
class Income:
    earnings: float
    pension: float
    interest: float
    transfers: float
    tax: float

    @property
    def taxable(self) -> float:
        return self.earnings + self.pension + self.interest

    @property
    def net(self) -> float:
        return self.taxable + self.transfers - self.tax


@abm.value
class Aid:
    """The price of a period at college, and the help on offer."""

    tuition: float = 0.0
    college_grant: float = 0.0
    government_grant: float = 0.0
    other_public_grants: float = 0.0
    loan: Offer = Offer()
    parent_loan: Offer = Offer()  # If they take it, the student may not get all of `loan`.

    @property
    def public_grants(self) -> float:
        return self.government_grant + self.other_public_grants

    @property
    def grants(self) -> float:
        return self.college_grant + self.government_grant + self.other_public_grants


@abm.value
class Budget:
    assets: float
    income: Income
    statement: Statement
    aid: Aid

    @property
    def cash(self) -> float:
        """What there is to spend or save before any new borrowing."""
        net_price = self.aid.tuition - self.aid.grants
        return self.assets + self.income.net - net_price - self.statement.repaid


@abm.value
class Finance:
    """What is done with the budget. Whatever is left is consumed."""

    borrow: float = 0.0  # The lender cuts this to its offer.
    prepay: float = 0.0
    save: float = 0.0  # Closing assets.
    give: float = 0.0
    parent_borrow: float = 0.0  # Cut to its offer too. The student gets the proceeds as a gift.


def require_consumption(left: float) -> None:
    if not left > 0.0:
        raise SolverError("Someone can afford no consumption at all under these rules.")
