"""Earnings, and the attention that borrowers pay to their loans.

Log pay is a profile by age for those with and without a bachelor's degree, a permanent type, and a
persistent shock; `recording` adds passing luck. Everything else that raises pay, such as ability,
an associate degree or a sector, does so by making the higher types likelier.
"""

import math

import numpy as np

import abm
from abm.arrays import Floats
from abm.draws import Luck, purpose
from abm.errors import InputError
from abm.numerics.chance import cumulative_shares, logistic, pick, rouwenhorst, stationary
from abm.numerics.elementary import log
from agents import Choice, SavingsAccount
from institutions import Loan, LoanStatus, Transcript
from institutions.college.sectors import (
    ASSOCIATE,
    BACHELOR,
    PUBLIC_2YR,
    SECTORS,
    is_four_year,
)
from institutions.income_grants import INDEPENDENT_AGE
from scenarios.us_2026.parameters import FIRST_AGE, QUARTILES, Attention, Parameters
from scenarios.us_2026.people import Person, ability_of

TYPES, JOBLESS, SHOCKS = 4, 0, 6
SOME_CREDIT = 1  # Schooling goes on with each degree.
SCHOOLINGS = 4
_SHOCK, _LAPSE = purpose("shock to pay"), purpose("lapse")
_MIDDLE_AGE = 45
_LOW_PAY, _USUAL_PAY = 15_000.0, 45_000.0


def schooling_of(transcript: Transcript) -> int:
    return transcript.degree + int(transcript.credits > 0.0)


def has_bachelor(student: Person) -> int:
    return int(student.transcript.degree == BACHELOR)


def is_billed(loan: Loan) -> bool:
    return loan.balance > 0.0 and loan.status != LoanStatus.IN_SCHOOL


@abm.rule
class Earnings:
    pay: Floats  # By period, bachelor's degree, type and shock.
    moves: Floats  # Cumulative chances, by bachelor's degree and shock.
    usual_shocks: Floats  # Their long-run chances, by bachelor's degree.


@abm.rule
class Labour:
    earnings_by: Earnings
    attention: Attention
    types: Floats  # Cumulative chances, by schooling, sector and test quartile.
    student_pay: float

    def shock(self, student: Person, luck: Luck) -> None:
        career, transcript = student.career, student.transcript
        if len(self.types):  # A stand-in keeps the type that it is given.
            chances = self.types[
                schooling_of(transcript), transcript.college, student.ability_group
            ]
            career.type = pick(chances, career.rank)
        chances = self.earnings_by.moves[has_bachelor(student), career.shock]
        self.offer_wage(student, pick(chances, luck.uniform(_SHOCK)))
        career.lapsed = is_billed(student.loan) and luck.uniform(_LAPSE) < self._lapse_chance(
            student
        )

    def offer_wage(self, student: Person, shock: int) -> None:
        career = student.career
        career.shock = shock
        career.wage = self.earnings_by.pay[
            student.period, has_bachelor(student), career.type, shock
        ]

    def earnings(self, student: Person, choice: Choice, luck: Luck) -> float:
        return self.student_pay * choice.hours if choice.enrols else student.career.wage

    def learn(self, student: Person, choice: Choice, luck: Luck) -> None:
        self.age_loan(student)

    def age_loan(self, student: Person) -> None:
        student.career.years_owing += student.loan.periods > 0
        student.career.lapsed = False

    def _lapse_chance(self, student: Person) -> float:
        of, status, sector = self.attention, student.loan.status, student.career.first_sector
        index = of.lapse + of.after_delinquency * (status == LoanStatus.DELINQUENT)
        index += of.after_default * (status == LoanStatus.DEFAULT)
        index += of.per_log_pay * log(max(student.career.wage, _LOW_PAY) / _USUAL_PAY)
        index += of.per_ability * student.ability + of.no_degree * (student.transcript.degree == 0)
        index += of.short_programme * (not is_four_year(sector))
        return logistic(index)


@abm.rule
class Wealth:
    account: SavingsAccount

    def interest(self, student: Person) -> float:
        return self.account.interest(student)

    def inheritance(self, student: Person) -> float:
        career, transcript = student.career, student.transcript
        from_parents = career.tuition_help.at(transcript.college) * (student.age < INDEPENDENT_AGE)
        return (career.extra_help + from_parents) * transcript.enrolled


def earnings_of(parameters: Parameters) -> Earnings:
    work, ages = parameters.work, FIRST_AGE + np.arange(parameters.lifespan.periods)
    without, observed = (
        np.interp(ages, work.ages, np.log(pay)) for pay in (work.high_school_pay, work.bachelor_pay)
    )
    profiles = np.column_stack([without, without + work.causal_share * (observed - without)])
    nodes, at_work = rouwenhorst(SHOCKS - 1, work.persistence, 1.0 - work.persistence**2)
    shocks = nodes * np.where(nodes < 0.0, work.downside_risk, work.upside_risk)
    types = work.type_spacing * (np.arange(TYPES) - (TYPES - 1) / 2)
    sizes = np.exp(np.outer(ages - _MIDDLE_AGE, [0.0, work.graduate_fanning]))
    shocked = np.multiply.outer(sizes, [-np.inf, *shocks])
    log_pay = np.add.outer(profiles + work.level, types)[..., None] + shocked[:, :, None]

    low, high = work.jobless_shares
    moves = np.zeros((2, SHOCKS, SHOCKS))
    for chances, jobless in zip(moves, (low, low + work.causal_share * (high - low)), strict=True):
        loses_job = (1.0 - work.stays_jobless) * jobless / (1.0 - jobless)
        chances[JOBLESS] = work.stays_jobless, *((1.0 - work.stays_jobless) * stationary(at_work))
        chances[1:, JOBLESS], chances[1:, 1:] = loses_job, (1.0 - loses_job) * at_work
    usual = np.array([stationary(chances) for chances in moves])
    return Earnings(np.exp(log_pay), cumulative_shares(moves), usual)


def type_chances(parameters: Parameters) -> Floats:
    """Return binomial chances whose mean is the effect of schooling, sector and test quartile."""
    work = parameters.work
    means = np.zeros((SCHOOLINGS, 1 + len(SECTORS), QUARTILES))
    means += work.ability_return * np.array([ability_of(group) for group in range(QUARTILES)])
    means[SOME_CREDIT] += work.causal_share * work.some_college_gap
    means[SOME_CREDIT + ASSOCIATE] += work.causal_share * work.associate_gap
    gaps = work.sector_causal_share * np.array([0.0, *work.sector_gaps])
    means[SOME_CREDIT + BACHELOR] += gaps[:, None]
    # Years at a four-year college that end in no degree count as a community college's.
    gaps[[is_four_year(sector) for sector in range(len(gaps))]] = gaps[PUBLIC_2YR]
    means[SOME_CREDIT : SOME_CREDIT + BACHELOR] += gaps[:, None]
    share = 0.5 + means[..., None] / (work.type_spacing * (TYPES - 1))
    if not 0.0 <= share.min() <= share.max() <= 1.0:
        raise InputError("The effects in `work` go beyond its types. Raise work.type_spacing.")
    higher, ways = np.arange(TYPES), [math.comb(TYPES - 1, count) for count in range(TYPES)]
    chances: Floats = ways * share**higher * (1 - share) ** higher[::-1]
    return chances
