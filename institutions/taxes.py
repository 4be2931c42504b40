"""Income taxes and pensions."""

import math
from typing import Protocol

import abm


class IncomeTaxRule(Protocol):
    def tax(self, earned: float, unearned: float) -> float:
        """Return the tax on a period's pay and pension, and on its interest. Below 0, a credit."""


class PensionRule(Protocol):
    def pension(self, age: int, degree: int, ability_group: int) -> float:
        """Return one period's pension."""


@abm.rule(kind="none")
class NoIncomeTax:
    def tax(self, earned: float, unearned: float) -> float:
        return 0.0


@abm.rule(kind="progressive")
class ProgressiveTax:
    """T(y) = y − γ y^(1 − τ), with y in units of `reference_income`.

    Moschini and Raveendranathan (2025), eq. 6, after Heathcote, Storesletten and Violante (2017).
    """

    progressivity: float = abm.parameter("elasticity", "Progressivity (τ)", at_least=0, below=1)
    reference_income: float = abm.parameter("money", "Income taxed at the rate 1 − γ", above=0)
    level: float = abm.derived(default=1.0)  # γ, which balances the government's budget.

    def tax(self, earned: float, unearned: float) -> float:
        income = earned + unearned
        if income <= 0.0:
            return 0.0
        kept = self.level * math.exp(-self.progressivity * math.log(income / self.reference_income))
        return income * (1.0 - kept)


@abm.rule(kind="none")
class NoPension:
    def pension(self, age: int, degree: int, ability_group: int) -> float:
        return 0.0


@abm.rule(kind="social-security")
class SocialSecurity:
    """A share of the mean of two earnings: one's own group's, and everyone's.

    Moschini and Raveendranathan (2025), eq. 23. A group is a degree and an ability group.
    """

    retirement_age: int = abm.parameter("years", "First age with a pension", at_least=0)
    replacement_rate: float = abm.parameter("share", "Replacement rate (χ)", above=0, at_most=1)
    base_years: int = abm.parameter("years", "Last working years that count", at_least=1)
    # Equilibrium earnings over those years: non-graduates' ability groups, then graduates'.
    group_earnings: tuple[float, ...] = abm.derived(default=(1.0, 1.0))
    mean_earnings: float = abm.derived(default=1.0)

    def pension(self, age: int, degree: int, ability_group: int) -> float:
        if age < self.retirement_age:
            return 0.0
        own = self.group_earnings[degree * (len(self.group_earnings) // 2) + ability_group]
        return self.replacement_rate * (own + self.mean_earnings) / 2.0
