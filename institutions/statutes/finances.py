"""What the federal aid form asks of the parents, and again of the student."""

import abm
from institutions.application import Family
from institutions.statutes.money import whole


@abm.value
class Finances:
    """A year's figures, in the law's dollars."""

    adjusted_gross_income: float = 0.0  # For those who file no return, their earnings.
    earnings: float = 0.0
    untaxed_income: float = 0.0
    offsets: float = 0.0  # Taxable grants, education credits and work-study pay.
    income_tax: float = 0.0
    assets: float = 0.0  # Cash and investments; under the SAI, child support received too.
    business_worth: float = 0.0

    @property
    def total_income(self) -> float:
        return whole(self.adjusted_gross_income + self.untaxed_income - self.offsets)


def finances_of(family: Family, dollar: float) -> Finances:
    """Fill in the form for a modelled family, whose income is all taken to be pay."""
    income = whole(family.income / dollar)
    return Finances(
        adjusted_gross_income=income,
        earnings=max(income, 0.0),
        income_tax=whole(max(family.income_tax, 0.0) / dollar),
        assets=whole(max(family.assets, 0.0) / dollar),
    )
