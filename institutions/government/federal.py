"""The US government's income tax, and its floor under consumption."""

import abm
from institutions.government import Government
from institutions.schedules import check_schedule, marginal_schedule


@abm.rule(kind="federal")
class FederalTax:
    """Income tax after the standard deduction, and the employee's payroll tax. No credits."""

    deduction: float = abm.money("Standard deduction")
    edges: tuple[float, ...] = abm.money("Taxable income at which each higher rate starts")
    rates: tuple[float, ...] = abm.share("Marginal rates")
    payroll_edges: tuple[float, ...] = abm.money("Pay at which each later payroll rate starts")
    payroll_rates: tuple[float, ...] = abm.share("Marginal rates of Social Security and Medicare")

    def __attrs_post_init__(self) -> None:
        check_schedule(self.edges, self.rates)
        check_schedule(self.payroll_edges, self.payroll_rates, "payroll_")

    def tax(self, earned: float, unearned: float) -> float:
        taxable = max(earned + unearned - self.deduction, 0.0)
        payroll = marginal_schedule(max(earned, 0.0), self.payroll_edges, self.payroll_rates)
        return marginal_schedule(taxable, self.edges, self.rates) + payroll


@abm.rule
class GovernmentWithFloor(Government):
    floor: float = abm.parameter("money", "Least that anyone has to live on", default=1.0, above=0)

    def relief(self, cash: float) -> float:
        return max(self.floor - cash, 0.0)
