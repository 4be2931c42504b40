"""A household saves against income risk. It cannot borrow, and lives a fixed number of years."""

from typing import Protocol

import abm
from abm.arrays import Floats
from abm.draws import Luck, purpose

INCOME = purpose("income")


class BenefitRule(Protocol):
    def benefit(self, earnings: float) -> float: ...


@abm.rule(kind="top-up")
class TopUp:
    floor: float = abm.money("Income that everyone is brought up to")

    def benefit(self, earnings: float) -> float:
        return max(self.floor - earnings, 0.0)


@abm.rule
class Household:
    discount_factor: float = abm.parameter("a year", "Discount factor", above=0)
    risk_aversion: float = abm.parameter("ratio", "Relative risk aversion", above=0)
    gross_return: float = abm.parameter("a year", "One plus the interest rate", above=0)
    income_risk: float = abm.parameter("log points", "Standard deviation of log income", at_least=0)
    years: int = abm.parameter("years", "Length of life", at_least=1, at_most=200)


@abm.rule
class Parameters:
    household: Household
    benefit: BenefitRule


@abm.rule
class World:
    household: Household
    benefit: BenefitRule
    earnings: Floats  # Equally likely.
    spending: Floats  # The solved policy, by year and evenly spaced cash.
    nodes_per_unit: float

    def spend(self, period: int, cash: float) -> float:
        """Interpolate the policy. Past the last node it is close to linear, so extend it."""
        line, place = self.spending[period], cash * self.nodes_per_unit
        node = min(int(place), len(line) - 2)
        return min(line[node] + (place - node) * (line[node + 1] - line[node]), cash)


@abm.state
class Saver:
    person: int = 0
    alive: bool = True
    period: int = 0
    earnings: float = 0.0
    cash: float = 0.0
    consumption: float = 0.0
    assets: float = 0.0

    def begin(self, world: World, luck: Luck) -> None:
        """Everyone starts with nothing."""

    def observe(self, world: World, luck: Luck) -> None:
        self.period = luck.period
        self.earnings = world.earnings[int(luck.uniform(INCOME) * len(world.earnings))]
        income = self.earnings + world.benefit.benefit(self.earnings)
        self.cash = world.household.gross_return * self.assets + income

    def decide(self, world: World, luck: Luck) -> None:
        self.consumption = world.spend(self.period, self.cash)

    def act(self, world: World, luck: Luck) -> None:
        self.assets = self.cash - self.consumption
