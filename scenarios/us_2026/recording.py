"""What simulated people have and the solver's stand-ins lack: passing luck in pay, and a record."""

import abm
from abm.draws import Luck, purpose
from abm.numerics.elementary import exp
from agents import Choice
from institutions import LoanStatus
from institutions.college.sectors import BACHELOR, is_four_year
from institutions.college.transcript import NEVER, NO_COLLEGE
from institutions.lender.federal import INCOME_DRIVEN
from scenarios.us_2026.markets import Labour
from scenarios.us_2026.people import Person

_MEASURED_AFTER = 3  # Years of repayment.
_PASSING, _UNIFORM_WIDTH = purpose("passing luck in pay"), 12.0**0.5


@abm.rule
class RecordingLabour(Labour):
    yearly_risk: float
    living_costs: tuple[float, ...]

    def earnings(self, student: Person, choice: Choice, luck: Luck) -> float:
        passing = self.yearly_risk * _UNIFORM_WIDTH * (luck.uniform(_PASSING) - 0.5)
        return (
            self.student_pay * choice.hours if choice.enrols else student.career.wage * exp(passing)
        )

    def learn(self, student: Person, choice: Choice, luck: Luck) -> None:
        owed = student.ledger.repaid > 0.0 or student.loan.balance > 0.0
        repaying = owed and student.loan.periods > 0
        self.age_loan(student)
        record = student.career.record
        record.plan = (1 + choice.plan) * repaying
        if repaying and student.career.years_owing <= _MEASURED_AFTER:
            record.default_3 = student.loan.status == LoanStatus.DEFAULT
            record.income_driven_3 = choice.plan == INCOME_DRIVEN
        if choice.enrols:
            self._record_study(student, choice.college)

    def _record_study(self, student: Person, sector: int) -> None:
        career, record, transcript = student.career, student.career.record, student.transcript
        if career.first_sector == NO_COLLEGE:
            career.first_sector = sector
            cost = student.aid.tuition + self.living_costs[sector - 1]
            record.first_net_price = cost - student.aid.grants
            record.first_federal_aid = student.aid.government_grant + student.ledger.borrowed > 0.0
        if sector != career.first_sector:
            record.transferred = True
            record.transferred_early |= record.attainment < 2
        elif transcript.periods <= (6 if is_four_year(sector) else 3):
            record.completed = transcript.degree > 0
        record.failed_out = transcript.finished and transcript.degree < BACHELOR
        record.attainment = 1 + transcript.degree
        if transcript.degree == BACHELOR and record.bachelor_age == NEVER:
            record.bachelor_age = student.age + 1
