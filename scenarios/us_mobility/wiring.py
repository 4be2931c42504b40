"""Putting the world together from parameters, prices and the solver's tables."""

import math

import abm
import agents
from abm.arrays import Floats
from abm.draws import Luck
from abm.numerics.chance import cumulative_shares
from abm.numerics.elementary import power
from agents import FixedLifespan, SavingsAccount
from scenarios.us_mobility.markets import Labour, labour_market
from scenarios.us_mobility.parameters import (
    ABILITIES,
    FIRST_AGE,
    GIFT_PERIOD,
    PERIOD_YEARS,
    PERIODS,
    Parameters,
    Preferences,
    Prices,
)
from scenarios.us_mobility.people import Person
from scenarios.us_mobility.policy import Policy
from scenarios.us_mobility.population import Population
from scenarios.us_mobility.tables import Spot, Tables, nearest


@abm.rule
class World(agents.World):
    population: Population
    labour: Labour
    policy: Policy
    preferences: Preferences
    consumption_scale: float  # That of utility, as a `PowerUtility` of consumption.
    heir_weights: Floats

    def enjoy(self, student: Person, luck: Luck) -> None:
        preferences, choice = self.preferences, student.choice
        consumption, exponent = student.ledger.consumption, 1.0 - preferences.curvature
        utility = -math.inf
        if consumption > 0.0:  # `PowerUtility.of` would take its power one person at a time.
            utility = self.consumption_scale * power(consumption, exponent) / exponent
        utility *= preferences.leisure_factor(1.0 - choice.hours - choice.study)
        if student.period == 0:
            utility += student.decision.reward
        elif student.period == GIFT_PERIOD:
            utility += self._value_of_child(student)
        student.enjoy(utility, preferences.discount_factor)

    def _value_of_child(self, parent: Person) -> float:
        """The dynasty is closed here, with what the solver says that the child will expect."""
        tables, value = self.policy.tables, 0.0
        income = nearest(tables.incomes, self.labour.permanent_income(parent.career.human_capital))
        gift = nearest(tables.transfers, parent.choice.gift)
        for group in range(ABILITIES):
            weight = self.heir_weights[parent.ability_group, group]
            value += weight * Spot(group, income, gift).read(tables.expected, 0)
        return value


@abm.rule
class _Lifespan(FixedLifespan):
    @property
    def period_years(self) -> int:
        return PERIOD_YEARS


def world_of(parameters: Parameters, prices: Prices, tables: Tables, parents: Floats) -> World:
    college, ability = parameters.college, parameters.ability
    policy = Policy(tables, ability, parameters.market, parameters.private_loans, college.tuition)
    return World(
        college=college,
        government=parameters.government,
        lender=parameters.lender,
        population=Population(ability, policy, parents, cumulative_shares(ability.chances())),
        labour=labour_market(parameters, prices.wage),
        wealth=SavingsAccount(prices.interest_rate),
        lifespan=_Lifespan(last_age=FIRST_AGE + PERIODS * PERIOD_YEARS - 1),
        policy=policy,
        preferences=parameters.preferences,
        consumption_scale=parameters.preferences.of_spending(0.0).scale,
        heir_weights=parameters.heir_weights,
    )
