"""What each of a year's options is worth. The solver and simulated people both ask here.

An option is an activity, which fixes the budget, and a level: of borrowing for a student, of
saving for an adult. Activities 0 to 2 are the hours of work outside college, and 3 to 5 at it.
"""

import math

import abm
from abm.arrays import Floats
from agents import Budget, Choice, World
from institutions import LoanStatus
from scenarios.us_college_quality.markets import Labour, share_of_full_time
from scenarios.us_college_quality.parameters import (
    HOURS,
    LEVELS,
    NO_TIER,
    SKILLS,
    Preferences,
    Savings,
)
from scenarios.us_college_quality.people import Person, alma_mater
from scenarios.us_college_quality.tables import Tables

YOUTH_OPTIONS = 2 * HOURS * LEVELS


def activities_open(student: Person) -> int:
    career = student.career
    may_attend = career.tier != NO_TIER and not career.adult and not student.transcript.degree
    return 2 * HOURS if may_attend else HOURS


def levels_open(student: Person, activity: int) -> int:
    return LEVELS if student.career.adult or activity >= HOURS else 1


def choice_of(student: Person, activity: int) -> Choice:
    return Choice(
        enrols=activity >= HOURS,
        college=student.career.tier,
        leaves=student.career.adult,
        hours=share_of_full_time(activity % HOURS),
    )


def share_of_offer(level: int) -> float:
    return level / (LEVELS - 1)


@abm.rule
class Prospects:
    tables: Tables
    labour: Labour
    preferences: Preferences
    savings: Savings
    discount_factors: Floats  # By ability.
    credit_chances: Floats  # By tier, ability and hours.

    def budget(self, student: Person, world: World, activity: int) -> Budget:
        """Return the budget that the step would give, and leave the student as they were."""
        choice, before = choice_of(student, activity), student.transcript
        student.transcript = before.register(
            choice.college, choice.enrols, choice.leaves, student.age
        )
        income = student.income(world, self.labour.pay(student, choice))
        budget = student.budget(world, choice, income)
        student.transcript = before
        return budget

    def of_tier(self, student: Person, tier: int) -> float:
        rich = int(student.career.high_parent_income)
        value: float = self.tables.young[0, student.ability_group, rich, tier, 0, 0, 0, 0]
        return value - (tier != NO_TIER) * self.preferences.application_cost

    def of_option(
        self, student: Person, world: World, activity: int, level: int, budget: Budget
    ) -> float:
        if student.career.adult:
            return self._of_adult(student, world, activity, level, budget)
        return self._of_youth(student, world, activity, level, budget)

    def _of_youth(
        self, student: Person, world: World, activity: int, level: int, budget: Budget
    ) -> float:
        career, transcript, ability = student.career, student.transcript, student.ability_group
        hours, enrols = activity % HOURS, activity >= HOURS
        loan, cash = budget.statement.loan, budget.cash
        utility, chance = self.preferences.work_taste(hours, enrols), 0.0
        away, years = transcript.periods_away + 1, transcript.periods
        if enrols:
            borrowed = share_of_offer(level) * budget.aid.loan.amount
            loan = world.lender.lend(loan, borrowed, budget.aid.loan)
            cash += borrowed + world.lender.deferment.rebate(loan)
            utility += self.preferences.attendance[career.tier - 1]
            chance = self.credit_chances[career.tier, ability, hours]
            away, years = 0, years + 1
        utility += self.preferences.youth_utility(world.government.after_consumption_tax(cash))

        rich, credits = int(career.high_parent_income), int(transcript.credits)
        ahead = self.tables.young[student.period + 1, ability, rich, career.tier, away, years]
        debt = self.tables.debt.locate(loan.balance)
        future = debt.read(ahead[credits])
        if enrols:
            future += chance * (debt.read(ahead[credits + 1]) - future)
        return float(utility + self.discount_factors[ability] * future)

    def _of_adult(
        self, student: Person, world: World, hours: int, level: int, budget: Budget
    ) -> float:
        career, ability, loan = student.career, student.ability_group, budget.statement.loan
        spent = budget.cash - self.savings.amounts[level]
        consumption = world.government.after_consumption_tax(spent)
        if level > 0 and consumption < self.preferences.consumption_floor:
            return -math.inf
        utility = self.preferences.adult_utility(consumption)
        utility += self.preferences.work_taste(hours, False)

        defaulted = int(career.defaulted or loan.status == LoanStatus.DEFAULT)
        over = len(self.tables.adult) - 1
        year = min(loan.periods, over) if loan.balance > 0.0 else over
        ahead = self.tables.adult[year, defaulted, ability, alma_mater(student)]
        debt = self.tables.debt.locate(loan.principal)
        same = debt.read(ahead[career.skill, level])
        better = debt.read(ahead[min(career.skill + 1, SKILLS - 1), level])
        future = same + self.labour.learning_chances[ability, hours] * (better - same)
        return float(utility + self.discount_factors[ability] * future)
