"""An income tax given by a curve fitted to average rates."""

import math

import abm
from abm.compiler.fields import FieldError


@abm.rule(kind="average-rate")
class AverageRateTax:
    """Pay is taxed at the average rate a + b y + c y^d, and interest at a flat rate.

    Zieseimer (2017), section 4.2, after Guvenen, Kuruscu and Ozkan (2014). Here y is pay over
    `mean_earnings`. The curve diverges at zero and turns down at the top, so y is held within
    `span`. Interest paid is deductible.
    """

    terms: tuple[float, ...] = abm.parameter("ratio", "The curve's a, b, c and d")
    span: tuple[float, ...] = abm.parameter("ratio", "Lowest and highest y on the curve", above=0)
    mean_earnings: float = abm.parameter("money", "Pay a period at which y is 1", above=0)
    interest_rate: float = abm.share("Tax rate on interest")

    def __attrs_post_init__(self) -> None:
        if len(self.terms) != 4:
            raise FieldError("terms", f"must have 4 values, not {len(self.terms)}")
        if len(self.span) != 2 or self.span[0] > self.span[1]:
            raise FieldError("span", "must be two values in order")

    def tax(self, earned: float, unearned: float) -> float:
        level, slope, weight, power = self.terms
        relative = min(max(earned / self.mean_earnings, self.span[0]), self.span[1])
        rate = level + slope * relative + weight * math.pow(relative, power)
        return rate * earned + self.interest_rate * unearned
