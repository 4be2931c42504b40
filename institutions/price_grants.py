"""Grants that depend on the price of the college attended."""

import abm
from abm.compiler.fields import FieldError
from institutions.application import Application


@abm.rule(kind="linear-aid")
class LinearAid:
    """Aid from every source, linear in price, need and merit, from nothing to the whole price.

    Zieseimer (2017), eq. 2. Ability is in standard deviations from the mean.
    """

    base: float = abm.parameter("money", "Aid a period at average ability, before the other terms")
    tuition_share: float = abm.share("Share of the sticker price added")
    income_rate: float = abm.parameter(
        "ratio", "Aid a period lost for each unit of parents' yearly income", at_least=0
    )
    merit: float = abm.parameter("money", "Aid a period for a standard deviation of ability")

    def award(self, application: Application) -> float:
        aid = self.base + self.tuition_share * application.tuition
        aid += self.merit * application.ability - self.income_rate * application.parent_income
        return min(max(aid, 0.0), application.tuition)


@abm.rule(kind="price-band")
class PriceBandGrant:
    """A flat grant for the students of colleges whose sticker price lies in a band."""

    amount: float = abm.money("Grant a period, up to the cost of attendance")
    lowest_price: float = abm.money("Lowest sticker price that qualifies, a period")
    highest_price: float = abm.money("Highest sticker price that qualifies, a period")

    def __attrs_post_init__(self) -> None:
        if self.highest_price < self.lowest_price:
            raise FieldError("highest_price", f"cannot be below the lowest, {self.lowest_price:g}")

    def award(self, application: Application) -> float:
        if self.lowest_price <= application.tuition <= self.highest_price:
            return min(self.amount, application.cost)
        return 0.0
