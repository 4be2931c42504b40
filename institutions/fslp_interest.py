"""A loan rate that moves between two levels: Ionescu (2008), section 3.2."""

import abm
from abm.compiler.fields import FieldError
from institutions.fslp_repayment import RepaymentPlan
from institutions.loan import Loan


@abm.rule(kind="two-state")
class TwoStateRate:
    """A symmetric Markov chain that starts when repayment does. A locked loan keeps its rate."""

    low: float = abm.parameter("a period", "The lower rate on student loans", above=-1)
    high: float = abm.parameter("a period", "The higher rate", above=-1)
    stay_chance: float = abm.share("Chance that the rate stays where it is for another period")

    def __attrs_post_init__(self) -> None:
        if self.high < self.low:
            raise FieldError("high", f"must be at least low, {self.low:g}, not {self.high:g}")

    def reset(self, loan: Loan, draw: float) -> float:
        if loan.plan == RepaymentPlan.LOCKED:
            return loan.rate
        if loan.periods == 0:
            return self.low if draw < 0.5 else self.high
        return self.after(loan.rate, draw)

    def after(self, rate: float, draw: float) -> float:
        low_chance = 1.0 - self.stay_chance if rate > self.low else self.stay_chance
        return self.low if draw < low_chance else self.high
