"""Earnings and human capital: the constraints of eqs. 2 and 4."""

import numpy as np

import abm
from abm.arrays import Floats
from abm.draws import Luck
from agents import Choice
from agents.human_capital import BenPorath
from scenarios.us_fslp.parameters import Parameters
from scenarios.us_fslp.people import Person
from scenarios.us_fslp.subsidy import SubsidyAccount


@abm.rule
class Labour:
    rental_rates: Floats  # By degree and period.
    student_pay: float
    without_college: BenPorath
    with_college: BenPorath
    subsidy: SubsidyAccount

    def shock(self, student: Person, luck: Luck) -> None:
        """Earnings carry no risk here."""

    def earnings(self, student: Person, choice: Choice, luck: Luck) -> float:
        return self.pay(student, choice)

    def learn(self, student: Person, choice: Choice, luck: Luck) -> None:
        student.career.human_capital = self.next_human_capital(student, choice.study)
        self.subsidy.enter_year(student, luck)

    def pay(self, student: Person, choice: Choice) -> float:
        if choice.enrols:
            return self.student_pay * choice.hours
        rental_rate: float = self.rental_rates[student.transcript.degree, student.period]
        return rental_rate * student.career.human_capital * choice.hours

    def next_human_capital(self, student: Person, study: float) -> float:
        learning = self.with_college if student.career.goes_to_college else self.without_college
        return learning.next(student.career.human_capital, student.ability, study)


def labour_market(parameters: Parameters) -> Labour:
    work = parameters.work
    growth = np.array([[work.non_graduates.rental_growth], [work.graduates.rental_growth]])
    return Labour(
        work.rental_rate * (1.0 + growth) ** np.arange(parameters.lifespan.periods),
        work.rental_rate * work.student_wage,
        work.learning(work.non_graduates),
        work.learning(work.graduates),
        SubsidyAccount(parameters.loan_rates),
    )
