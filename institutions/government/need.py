"""Need analysis: what a family is expected to pay, and what that leaves a student needing."""

from typing import Protocol

import abm
from abm.compiler.declare import compiled_apart
from abm.numerics.elementary import exp
from institutions.application import Application, Family
from institutions.schedules import check_schedule, marginal_schedule


@compiled_apart
class ContributionRule(Protocol):
    def contribution(self, family: Family) -> float:
        """Return the expected family contribution (EFC).

        A rule with an `independent_age` is asked again each period, with their own family, about
        students who are that old, married or supporting someone.
        """


class JudgmentRule(Protocol):
    def chance(self, income: float) -> float:
        """Return the chance that an aid officer reviews a family with this income."""

    def review(self, family: Family) -> Family:
        """Return the family's finances as the officer counts them."""


class NeedRule(Protocol):
    def need(self, application: Application) -> float:
        """Return the need that grants and loans may meet in one period."""


@abm.rule(kind="none")
class NoContribution:
    def contribution(self, family: Family) -> float:
        return 0.0


@abm.rule(kind="available-income")
class AvailableIncomeContribution:
    """A marginal schedule on after-tax income plus a share of unprotected assets.

    Moschini and Raveendranathan (2025), eqs. 18 and 19.
    """

    automatic_zero: float = abm.money("Parental income at or below which the EFC is zero")
    asset_protection: float = abm.money("Parental assets left out of the assessment")
    asset_rate: float = abm.share("Share of other assets counted as income")
    edges: tuple[float, ...] = abm.money("Available income at which each higher rate starts")
    rates: tuple[float, ...] = abm.share("Marginal rates on available income")

    def __attrs_post_init__(self) -> None:
        check_schedule(self.edges, self.rates)

    def contribution(self, family: Family) -> float:
        if family.income <= self.automatic_zero or family.income_tax <= 0.0:
            return 0.0
        from_assets = self.asset_rate * max(family.assets - self.asset_protection, 0.0)
        available = family.counted_share * (family.income - family.income_tax + from_assets)
        return max(marginal_schedule(available, self.edges, self.rates), 0.0)


@abm.rule(kind="none")
class NoJudgment:
    def chance(self, income: float) -> float:
        return 0.0

    def review(self, family: Family) -> Family:
        return family


@abm.rule(kind="professional-judgment")
class ProfessionalJudgment:
    """An aid officer may discount a family's means, less often the higher its income.

    Moschini and Raveendranathan (2025), eq. 17.
    """

    income_scale: float = abm.parameter("money", "Income at which its chance is 1/e", above=0)
    counted_share: float = abm.share("Share of available income counted after a judgment")

    def chance(self, income: float) -> float:
        return exp(-max(income, 0.0) / self.income_scale)

    def review(self, family: Family) -> Family:
        return abm.evolve(family, counted_share=self.counted_share)


@abm.rule(kind="cost-less-efc")
class CostLessContribution:
    def need(self, application: Application) -> float:
        return max(application.cost - application.efc, 0.0)


@abm.rule(kind="share-of-assets")
class AssetContribution:
    """Shares of the parents' and the student's parts of the assets, spread over the degree.

    Ionescu (2008), section 3.1: x_p + 0.2 x_s. `Family.assets` holds both parts.
    """

    parental_share: float = abm.share("Share of the assets that comes from the parents")
    parental_rate: float = abm.share("Share of the parents' part that is counted")
    student_rate: float = abm.share("Share of the student's own part that is counted")
    years: int = abm.parameter("years", "Years over which the total is spread", at_least=1)

    def contribution(self, family: Family) -> float:
        share = self.parental_share
        rate = share * self.parental_rate + (1.0 - share) * self.student_rate
        return rate * family.counted_share * max(family.assets, 0.0) / self.years
