"""Grants that depend on parental income alone, or on the college alone."""

from typing import ClassVar

import abm
from institutions.application import Application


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
