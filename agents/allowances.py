"""Rules by which parents support a child from year to year."""

import abm
from abm.numerics.elementary import exp
from agents.parent import Child


@abm.rule(kind="log-linear")
class LogLinearAllowance:
    """Support whose logarithm is linear in ability, age, enrolment and high parental income.

    Barber and Ferrall (2021), section 3.5.
    """

    amount: float = abm.money("Support in the first year, at ability 0 and outside college")
    ability_effect: float = abm.parameter("log points", "Effect of a unit of ability (τ_k)")
    yearly_decline: float = abm.parameter("log points", "Fall with each year of age (τ_t)")
    enrolment_effect: float = abm.parameter("log points", "Effect of attending college (τ_a)")
    high_income_effect: float = abm.parameter("log points", "Effect of high income (τ_i)")
    high_income: float = abm.money("Parental income from which a family counts as high-income")

    def allowance(self, child: Child) -> float:
        return self.amount * exp(
            self.ability_effect * child.ability
            - self.yearly_decline * child.period
            + self.enrolment_effect * child.enrolled
            + self.high_income_effect * (child.parent_income >= self.high_income)
        )
