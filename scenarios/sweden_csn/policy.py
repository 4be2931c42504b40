"""What a student does: the best of ten solved values, each with its own taste shock."""

import abm
from abm.arrays import Floats
from abm.draws import Luck, purpose
from abm.model.tracing import Option
from abm.numerics.chance import Best
from agents import Budget, Choice, Finance, World
from institutions.college.credits import CREDIT_STEP, OrderedLogitCredits
from scenarios.sweden_csn.options import LEAVE, STUDY_OPTIONS, choice_of, label_of, option_of
from scenarios.sweden_csn.people import Person
from scenarios.sweden_csn.preferences import Situation, Tastes
from scenarios.sweden_csn.states import States, group_of

_TASTE = purpose("taste for each way to spend the year")


@abm.rule
class Policy:
    states: States
    # Of the year's consumption and of all that follows; the year's tastes are not in it.
    studying: Floats  # By group, cell, node and option.
    leaving: Floats  # By type, cell and node.
    tastes: Tastes
    study: OrderedLogitCredits

    def choose(self, student: Person, world: World, luck: Luck) -> Choice:
        best = Best(LEAVE)
        if self.may_study(student):
            for option in range(self.option_count(student)):
                best = best.weigh(option, self._with_taste(student, option, luck))
        return choice_of(best.option)

    def finance(self, student: Person, choice: Choice, budget: Budget) -> Finance:
        """Nobody saves, so all that is not borrowed or repaid is consumed (eq. 7)."""
        return Finance(borrow=choice.borrowing * budget.aid.loan.amount)

    def may_study(self, student: Person) -> bool:
        return not student.transcript.finished and student.period < self.states.years

    def option_count(self, student: Person) -> int:
        """Everyone is an entrant, so nobody leaves before the first year."""
        return STUDY_OPTIONS + (student.period > 0)

    def value(self, student: Person, option: int) -> float:
        """Return an option's value before its taste shock: eq. A.5."""
        career, credits, debt = student.career, student.transcript.credits, student.loan.balance
        type_, year = student.ability_group, student.period
        cell = self.states.cell(year, int(credits / CREDIT_STEP), int(2 * career.study_experience))
        position = self.states.locate(year, debt)
        if option == LEAVE:
            return position.read(self.leaving[type_, cell])
        group = group_of(type_, career.top_grades, career.maths_track)
        now = self._situation(student, debt > 0.0)
        return position.read(self.studying[group, cell, :, option]) + self.tastes.of(option, now)

    def tastes_enjoyed(self, student: Person, luck: Luck) -> float:
        """Return the utility of the year just booked, beyond that of its consumption."""
        option, tastes = option_of(student.choice), 0.0
        if student.choice.enrols:
            tastes = self.tastes.of(option, self._situation(student, student.career.opened_in_debt))
        # In the year after the last of study, leaving is no choice and brings no shock.
        if student.career.years_since_leaving == 0 and student.period < self.states.years:
            tastes += luck.taste(_TASTE + option)
        return tastes

    def options(self, student: Person, world: World, luck: Luck) -> list[Option]:
        if not self.may_study(student):
            return []
        chosen = self.choose(student, world, luck)
        return [
            Option(
                label_of(option),
                float(self._with_taste(student, option, luck)),
                choice_of(option) == chosen,
            )
            for option in range(self.option_count(student))
        ]

    def _situation(self, student: Person, in_debt: bool) -> Situation:
        career = student.career
        return Situation(
            student.ability_group,
            career.top_grades,
            career.maths_track,
            student.period,
            self.study.credits_to_degree(student.transcript.credits),
            in_debt,
            career.last_option,
        )

    def _with_taste(self, student: Person, option: int, luck: Luck) -> float:
        return self.value(student, option) + luck.taste(_TASTE + option)
