"""What a person does, read from the solved tables."""

from typing import TYPE_CHECKING

import abm
from abm.arrays import Array, Ints
from abm.draws import Luck, purpose
from abm.errors import GridError, SolverError
from abm.model.tracing import Option
from abm.numerics.chance import Best
from abm.numerics.elementary import exp
from agents import Budget, Choice, Finance
from institutions import Government
from institutions.lender.fslp_repayment import RepaymentPlan
from scenarios.us_fslp.college import CollegeYears
from scenarios.us_fslp.people import Person
from scenarios.us_fslp.space import Line
from scenarios.us_fslp.stages import Stage, stage_of
from scenarios.us_fslp.tables import ABSENT, Tables

if TYPE_CHECKING:
    from scenarios.us_fslp.wiring import World

_TASTE = purpose("taste for college")
_MOST_HALVINGS = 12
_LABELS = (
    "make this year's payment",
    "consolidate at a locked rate",
    "consolidate and pay by earnings",
    "default",
)


@abm.rule
class Policy:
    tables: Tables
    college: CollegeYears
    open_plans: Ints  # To a borrower who has neither consolidated nor defaulted.
    low_rate: float
    government: Government

    def choose(self, student: Person, world: "World", luck: Luck) -> Choice:
        career, tables = student.career, self.tables
        if career.goes_to_college and not student.transcript.finished:
            share, study = career.loan_share, career.college_study
            saving = self.college.follow(student, world, share, study).saving
            return Choice(
                enrols=True, hours=1.0 - study, study=study, borrowing=share, wealth=saving
            )
        plan = self._best_plan(student) if self._may_switch(student) else student.loan.plan
        line, size = self._line(student, plan), tables.space.size_of(career.human_capital)
        assets = tables.space.assets.place(student.assets / size)
        # Interpolation can round a hair past a bound.
        study = min(max(line.read(tables.study, assets), 0.0), 1.0)
        saving = max(line.read(tables.saving, assets), 0.0) * size
        choice = Choice(leaves=True, hours=1.0 - study, study=study, plan=plan, wealth=saving)
        is_guessed = len(tables.space.sizes) > 1 and student.loan.balance > 0.0
        return self._on_seeing_the_bill(student, world, choice) if is_guessed else choice

    def _on_seeing_the_bill(self, student: Person, world: "World", choice: Choice) -> Choice:
        """If a bill that the solver guessed leaves nothing to consume, save and study less."""
        transcript = student.transcript
        student.transcript = abm.evolve(transcript, finished=True)
        for _ in range(_MOST_HALVINGS):
            income = student.income(world, world.labour.pay(student, choice))
            if student.budget(world, choice, income).cash > choice.wealth:
                break
            study, saving = choice.study / 2.0, choice.wealth / 2.0
            choice = abm.evolve(choice, hours=1.0 - study, study=study, wealth=saving)
        student.transcript = transcript
        return choice

    def finance(self, student: Person, choice: Choice, budget: Budget) -> Finance:
        borrowed = choice.borrowing * budget.aid.loan.amount
        if not budget.cash + budget.aid.loan.proceeds(borrowed) > choice.wealth:
            raise SolverError(
                "Someone's plan leaves nothing to consume under these rules. If a tax or a "
                "repayment plan is not proportional, raise solver.size_nodes."
            )
        return Finance(borrow=borrowed, save=choice.wealth)

    def settle_education(self, student: Person, world: "World", luck: Luck) -> float:
        """Enrol if V_C ≥ V_NC (section 2.3), and return the lifetime utility expected."""
        career, tastes = student.career, self.college.preferences
        drawn = tastes.college_taste_scale * luck.logistic(_TASTE)
        career.college_taste = exp(tastes.college_tastes[student.ability_group] + drawn)
        outside = self._value(student, student.loan.plan)
        plan = self.college.best_plan(student, world)
        inside = plan.value * career.college_taste
        career.goes_to_college = inside >= outside
        student.settled = not career.goes_to_college
        if career.goes_to_college:
            career.loan_share, career.college_study = plan.loan_share, plan.study
            student.realised_utility = self._utility(inside, 0) - self._utility(plan.value, 0)
        return self._utility(max(inside, outside), 0)

    def options(self, student: Person, world: "World", luck: Luck) -> list[Option]:
        """List the discrete choices. Study time and saving are at their best within each."""
        career, period = student.career, student.period
        if period == 0:
            plan = self.college.best_plan(student, world)
            label = f"enrol, borrow {plan.loan_share:.0%} of the offer"
            inside = plan.value * career.college_taste
            outside = self._value(student, student.loan.plan)
            return [
                Option(label, self._utility(inside, 0), bool(career.goes_to_college)),
                Option("no college", self._utility(outside, 0), not career.goes_to_college),
            ]
        if not (student.transcript.finished and self._may_switch(student)):
            return []
        best = self._best_plan(student)
        utilities = {
            plan: self._utility(self._value(student, plan), period)
            for plan in self.open_plans.tolist()
        }
        return [Option(_LABELS[plan], worth, plan == best) for plan, worth in utilities.items()]

    def _may_switch(self, student: Person) -> bool:
        return student.loan.balance > 0.0 and student.loan.plan == RepaymentPlan.VARIABLE

    def _best_plan(self, student: Person) -> int:
        best = Best()
        for index in range(len(self.open_plans)):
            plan = int(self.open_plans[index])
            best = best.weigh(plan, self._value(student, plan))
        return best.option

    def _value(self, student: Person, plan: int) -> float:
        space = self.tables.space
        size = space.size_of(student.career.human_capital)
        line = self._line(student, plan)
        return size * line.read(self.tables.value, space.assets.place(student.assets / size))

    def _line(self, student: Person, plan: int) -> Line:
        space, loan, scale = self.tables.space, student.loan, student.career.steady_scale
        stage = stage_of(loan, plan) if student.transcript.degree else int(Stage.NON_GRADUATE)
        sheets: Array = self.tables.first_sheets
        first = ABSENT
        if stage < sheets.shape[1]:
            first = sheets[student.period, stage, int(loan.rate > self.low_rate)]
        if first == ABSENT:
            raise GridError(
                "lender.repayment keeps someone in debt for longer than it keeps a borrower with "
                "no income, whom the solver takes to be the slowest."
            )
        size = space.size_of(student.career.human_capital)
        space.check_covers(size, scale, student.assets, loan.balance)
        debts = len(space.debt.nodes) if stage >= Stage.VARIABLE else 1
        return space.line(first, debts, size, scale, loan.balance)

    def _utility(self, steady_spending: float, period: int) -> float:
        consumption = self.government.after_consumption_tax(steady_spending)
        return float(self.tables.horizons[period] * self.college.preferences.utility(consumption))
