"""Grants and scholarships. A college or a government can hold any of them."""

from typing import ClassVar, Protocol

import abm
from abm.compiler.declare import compiled_apart
from abm.compiler.fields import FieldError
from institutions.application import Application

_NO_LIMIT = 1e12  # A parameter must be finite.
_NO_WHOLE_LIMIT = 200


@compiled_apart
class GrantRule(Protocol):
    def award(self, application: Application) -> float:
        """Return the grant for one period."""


@abm.rule(kind="none")
class NoGrant:
    def award(self, application: Application) -> float:
        return 0.0


@abm.rule(kind="pell")
class PellGrant:
    """max(min(cost − EFC, maximum − EFC), 0): Moschini and Raveendranathan (2025), eq. 4."""

    maximum: float = abm.money("Largest Pell grant, a period")

    def award(self, application: Application) -> float:
        return max(min(application.cost, self.maximum) - application.efc, 0.0)


@abm.rule(kind="merit")
class MeritGrant:
    amounts: tuple[float, ...] = abm.money("Grant a period, by ability group")

    waives: ClassVar = {"within cost": "a scholarship is paid whatever college costs"}

    def award(self, application: Application) -> float:
        return self.amounts[application.ability_group]


@abm.rule(kind="tuition-subsidy")
class TuitionSubsidy:
    """Pays an amount plus a share of tuition, up to what earlier grants leave to pay."""

    amount: float = abm.money("Flat subsidy, a period", default=0.0)
    share: float = abm.share("Share of tuition paid", default=0.0)

    def award(self, application: Application) -> float:
        unpaid = max(application.tuition - application.other_aid, 0.0)
        return min(self.amount + self.share * application.tuition, unpaid)


@abm.rule(kind="parent-income")
class ParentIncomeGrant:
    """One amount for most students, and a multiple of it for those from high-income families.

    Barber and Ferrall (2021), section 3.5.
    """

    amount: float = abm.money("Grant a year below the income threshold (exp τ₀)")
    high_income_ratio: float = abm.parameter(
        "ratio", "Grant from the threshold up, over that below it (exp τ_i)", at_least=0
    )
    high_income: float = abm.money("Parental income from which a family counts as high-income")

    waives: ClassVar = {"within cost": "the paper's grant is paid whatever college costs"}

    def award(self, application: Application) -> float:
        if application.parent_income >= self.high_income:
            return self.amount * self.high_income_ratio
        return self.amount


@abm.rule(kind="tuition-by-college")
class TuitionByCollege:
    """Pays a share of tuition that depends on the college, up to what earlier grants leave."""

    shares: tuple[float, ...] = abm.share("Share of tuition paid, by college; later ones get none")

    def award(self, application: Application) -> float:
        if application.college > len(self.shares):
            return 0.0
        unpaid = max(application.tuition - application.other_aid, 0.0)
        return min(self.shares[application.college - 1] * application.tuition, unpaid)


@abm.rule(kind="linear-aid")
class LinearAid:
    """Aid from every source, linear in price, need and merit, up to what is left to pay.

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
        return max(min(aid, application.tuition - application.other_aid), 0.0)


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


@abm.rule(kind="targeted")
class TargetedGrant:
    """An amount plus a share of tuition for those who meet every condition, up to the unmet cost.

    Each range includes both its ends. The defaults pay nothing and exclude nobody.
    """

    amount: float = abm.money("Grant a period", default=0.0)
    tuition_share: float = abm.share("Share of tuition paid as well", default=0.0)
    lowest_income: float = abm.parameter("money", "Parents' lowest income", default=-_NO_LIMIT)
    highest_income: float = abm.parameter("money", "Parents' highest income", default=_NO_LIMIT)
    lowest_efc: float = abm.parameter("money", "Lowest EFC or SAI", default=-_NO_LIMIT)
    highest_efc: float = abm.parameter("money", "Highest EFC or SAI", default=_NO_LIMIT)
    lowest_age: int = abm.parameter("years", "Lowest age", default=0, at_least=0)
    highest_age: int = abm.parameter("years", "Highest age", default=_NO_WHOLE_LIMIT)
    lowest_ability_group: int = abm.parameter("", "Lowest ability group", default=0, at_least=0)
    highest_ability_group: int = abm.parameter("", "Highest ability group", default=_NO_WHOLE_LIMIT)
    lowest_year: int = abm.parameter("", "First year of study covered", default=1, at_least=1)
    highest_year: int = abm.parameter("", "Last year of study covered", default=_NO_WHOLE_LIMIT)
    colleges: tuple[int, ...] = abm.parameter(
        "", "Numbers of the colleges covered, or none for all", default=(), at_least=1
    )

    waives: ClassVar = {"never rises with means": "a range of means may have a lower end"}

    def __attrs_post_init__(self) -> None:
        for trait in ("income", "efc", "age", "ability_group", "year"):
            if getattr(self, f"highest_{trait}") < (lowest := getattr(self, f"lowest_{trait}")):
                raise FieldError(f"highest_{trait}", f"cannot be below the lowest, {lowest:g}")

    def award(self, application: Application) -> float:
        offered = self.amount + self.tuition_share * application.tuition
        if offered <= 0.0 or not self.covers(application):
            return 0.0
        return min(offered, max(application.cost - application.other_aid, 0.0))

    def covers(self, application: Application) -> bool:
        at_college = len(self.colleges) == 0
        for at in range(len(self.colleges)):
            at_college = at_college or self.colleges[at] == application.college
        return (
            at_college
            and self.lowest_income <= application.parent_income <= self.highest_income
            and self.lowest_efc <= application.efc <= self.highest_efc
            and self.lowest_age <= application.age <= self.highest_age
            and self.lowest_ability_group <= application.ability_group <= self.highest_ability_group
            and self.lowest_year <= application.year <= self.highest_year
        )
