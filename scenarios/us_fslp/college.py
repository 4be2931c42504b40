"""The college years: eqs. 6 and 7.

They are solved for each person, with no grid, so a grant may depend on anything about them.
"""

import math
from typing import TYPE_CHECKING

import abm
from abm.numerics.elementary import power
from abm.numerics.saving import PowerUtility
from agents import Budget, Choice
from institutions import Loan, Transcript
from scenarios.us_fslp.parameters import Preferences
from scenarios.us_fslp.people import Person
from scenarios.us_fslp.saving import best_saving
from scenarios.us_fslp.tables import Tables

if TYPE_CHECKING:
    from scenarios.us_fslp.wiring import World


@abm.value
class CollegePlan:
    loan_share: float  # Of each year's offer.
    study: float
    value: float = 0.0  # Steady spending over the rest of life.
    saving: float = 0.0  # At the end of this year.


@abm.value
class Stretch:
    """Years over which spending is smoothed. Unless they end college, they end with no assets."""

    end: int
    first_cash: float
    spending: float  # In the first of them.
    loan: Loan  # After the last.
    future: float = 0.0  # The value of life after college, if they end it.


@abm.rule
class CollegeYears:
    tables: Tables
    preferences: Preferences
    years: int
    steps: int
    mean_loan_rate: float
    spending_growth: float  # (β (1 + r))^(1 / σ), by the Euler equation.

    def best_plan(self, student: Person, world: "World") -> CollegePlan:
        """Start from the whole loan and full-time study, and step down each while that helps."""
        loan_steps = study_steps = self.steps
        best = CollegePlan(1.0, 1.0, -math.inf)
        failures, move = 0, 0
        while failures < 2:
            loan = loan_steps - (move % 2 == 1)
            study = study_steps - (move > 0 and move % 2 == 0)
            failures, move = failures + 1, move + 1
            if loan >= 0 and study >= 0:
                plan = self.follow(student, world, loan / self.steps, study / self.steps)
                if plan.value > best.value:
                    best, loan_steps, study_steps, failures = plan, loan, study, 0
        return best

    def follow(
        self, student: Person, world: "World", loan_share: float, study: float
    ) -> CollegePlan:
        """Return the value of the remaining years at college and beyond, and this year's saving."""
        plan, first = CollegePlan(loan_share, study), student.transcript.periods
        human_capital = student.career.human_capital
        for _ in range(first, self.years):
            human_capital = world.labour.with_college.next(human_capital, student.ability, study)
        size = self.tables.space.size_of(human_capital)

        year, loan = first, abm.evolve(student.loan, rate=self.mean_loan_rate)
        assets = student.assets + world.wealth.interest(student)
        value = saving = weights = future = 0.0
        discount = 1.0
        while year < self.years:
            stretch = self._next_stretch(student, world, plan, year, assets, loan, size)
            spending = stretch.spending
            if year == first:
                saving = max(stretch.first_cash - spending, 0.0)
            for _ in range(year, stretch.end):
                weights += discount
                value = self.preferences.mean(value, spending, discount / weights)
                spending *= self.spending_growth
                discount *= self.preferences.discount_factor
            year, assets, loan, future = stretch.end, 0.0, stretch.loan, stretch.future
        value = self.preferences.mean(value, future, 1.0 - weights / self.tables.horizons[first])
        return CollegePlan(loan_share, study, value, saving)

    def _next_stretch(
        self,
        student: Person,
        world: "World",
        plan: CollegePlan,
        start: int,
        assets: float,
        loan: Loan,
        size: float,
    ) -> Stretch:
        """Assets cannot go below zero, so spending is the least that any horizon allows."""
        gross = 1.0 + world.wealth.rate
        tightest = Stretch(self.years, 0.0, math.inf, loan)
        # Both are carried forward with interest: all cash so far, and the cost of spending 1.
        cash, price, spending = assets / gross, 0.0, 1.0
        first_cash = 0.0
        for year in range(start, self.years):
            budget = _budget_in(student, world, plan.study, year, loan)
            borrowed = plan.loan_share * budget.aid.loan.amount
            loan = world.lender.lend(budget.statement.loan, borrowed, budget.aid.loan)
            proceeds = budget.aid.loan.proceeds(borrowed)
            cash = cash * gross + budget.cash - budget.income.interest + proceeds
            price, spending = price * gross + spending, spending * self.spending_growth
            first_cash = cash if year == start else first_cash
            if year + 1 < self.years and cash / price < tightest.spending:
                tightest = Stretch(year + 1, first_cash, cash / price, loan)

        tables, space = self.tables, self.tables.space
        scale = student.career.steady_scale
        space.check_covers(size, scale, 0.0, loan.balance)
        line = space.line(0, len(space.fine_debt.nodes), size, scale, loan.balance)
        # By the Euler equation, the last year's spending can stand for the whole stretch's.
        last_price = price * self.spending_growth / spending
        curvature = self.preferences.risk_aversion
        future_weight = tables.horizons[self.years - 1] - 1.0
        utility = PowerUtility(power(last_price, curvature) / future_weight, curvature)
        guess = max(0.25 * cash / size, 0.0)
        saved = best_saving(
            space.assets, tables.graduation_value, line, utility, cash / size, guess
        )
        smooth = (cash - saved.assets * size) / price
        if tightest.spending < smooth:
            return tightest
        return Stretch(self.years, first_cash, smooth, loan, saved.future * size)


def _budget_in(student: Person, world: "World", study: float, year: int, loan: Loan) -> Budget:
    """Return a year's flows. Rules that read the student's assets are shown today's."""
    choice = Choice(enrols=True, hours=1.0 - study, study=study)
    transcript = student.transcript
    student.transcript = Transcript(periods=year)
    income = student.income(world, world.labour.pay(student, choice))
    statement = world.lender.deferment.defer(loan)
    age = world.lifespan.first_age + year
    owed = statement.loan
    aid = student.apply_for_aid(world, choice, income.earnings, owed.balance, age, owed.subsidised)
    student.transcript = transcript
    return Budget(0.0, income, statement, aid)
