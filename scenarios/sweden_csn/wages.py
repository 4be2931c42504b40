"""The wage equation, and the labour market that applies it."""

import math

import abm
from abm.compiler.fields import FieldError
from abm.draws import Luck, purpose
from agents import Choice, Student
from institutions.credits import CREDIT_STEP
from scenarios.sweden_csn.options import option_of

DEGREES = 4
_WAGE = purpose("wage")
_LOG = "log points"


@abm.state
class Career:
    top_grades: int = 0
    maths_track: int = 0
    study_experience: float = 0.0  # Years worked while enrolled (H̃).
    years_since_leaving: int = 0
    last_option: int = 0
    opening_credits: float = 0.0
    credits_earned: float = 0.0


@abm.value
class Given:
    top_grades: float = math.nan
    maths_track: float = math.nan


Person = Student[Career]


@abm.value
class Job:
    """What a year's pay depends on."""

    type: int
    first_year: bool
    enrolled: bool
    hours: float
    credits: float
    degree: int
    study_experience: float
    years_since_leaving: int


@abm.rule
class Wages:
    """Log earnings, with every term of eq. 6 and of Table 6.

    Lists by degree start at the two-year degree. Lists by study work apply, in turn, to those who
    worked more than 0, 1, 2 and 3 years while enrolled. Experience terms apply after leaving.
    """

    constant: float = abm.parameter(_LOG, "Log earnings with every other term at zero")
    degree: tuple[float, ...] = abm.parameter(_LOG, "Effect of each degree (E)")
    credits: float = abm.parameter(_LOG, "Effect of each 10 ECTS (G)")
    credits_by_degree: tuple[float, ...] = abm.parameter(_LOG, "Added to that, by degree")
    student: float = abm.parameter(_LOG, "Effect of being enrolled (S)")
    summer: float = abm.parameter(_LOG, "Effect of working in the summer only (h = ½)")
    first_year: float = abm.parameter(_LOG, "Effect of the first year of study")
    study_experience: float = abm.parameter(_LOG, "Effect on a student of each year worked (H̃)")
    log_experience: float = abm.parameter(_LOG, "Effect of log(H + 1)")
    log_experience_by_degree: tuple[float, ...] = abm.parameter(_LOG, "Added to that, by degree")
    log_experience_by_study_work: tuple[float, ...] = abm.parameter(_LOG, "Added, by study work")
    log_other_experience: tuple[float, ...] = abm.parameter(_LOG, "Of log(H − H̃ + 1), by degree")
    experience_by_study_work: tuple[float, ...] = abm.parameter(_LOG, "Effect of H, by study work")
    type_shifts: tuple[float, ...] = abm.parameter(_LOG, "Effect of each unobserved type")
    shock_sd: float = abm.parameter(_LOG, "Standard deviation of the shock", at_least=0, at_most=3)
    prior_experience: float = abm.parameter("years", "Experience at entry", at_least=0)
    growth_years: int = abm.parameter("years", "Years after leaving that add to H", at_least=0)

    def __attrs_post_init__(self) -> None:
        for name, held in ((name, getattr(self, name)) for name in self.__match_args__):
            if isinstance(held, tuple) and name != "type_shifts" and len(held) != DEGREES:
                raise FieldError(name, f"must have {DEGREES} values, not {len(held)}")

    def mean_log(self, job: Job) -> float:
        held, steps = job.degree - 1, job.credits / CREDIT_STEP
        total = self.constant + self.type_shifts[job.type] + self.credits * steps
        if job.degree > 0:
            total += self.degree[held] + self.credits_by_degree[held] * steps
        if job.enrolled:
            total += self.student + self.study_experience * job.study_experience
            return total + self.summer * (job.hours < 1.0) + self.first_year * job.first_year

        other = self.prior_experience + min(job.years_since_leaving, self.growth_years)
        experience = other + job.study_experience
        elasticity = self.log_experience
        if job.degree > 0:
            elasticity += self.log_experience_by_degree[held]
            if self.log_other_experience[held] != 0.0:
                total += self.log_other_experience[held] * math.log(other + 1.0)
        for years in range(len(self.log_experience_by_study_work)):
            if job.study_experience > years:
                elasticity += self.log_experience_by_study_work[years]
                total += self.experience_by_study_work[years] * experience
        return total + elasticity * math.log(experience + 1.0)


@abm.rule
class Labour:
    wages: Wages

    def shock(self, student: Person, luck: Luck) -> None:
        """Nothing is known of the year's wage shock until the choice is made."""
        student.career.opening_credits = student.transcript.credits

    def earnings(self, student: Person, choice: Choice, luck: Luck) -> float:
        return self.pay(student, choice, luck.normal(_WAGE))

    def pay(self, student: Person, choice: Choice, shock: float) -> float:
        """Return the year's earnings at a standard normal shock."""
        if choice.hours == 0.0:
            return 0.0
        job = Job(
            student.ability_group,
            student.period == 0,
            choice.enrols,
            choice.hours,
            student.transcript.credits,
            student.transcript.degree,
            student.career.study_experience,
            student.career.years_since_leaving,
        )
        return math.exp(self.wages.mean_log(job) + self.wages.shock_sd * shock)

    def learn(self, student: Person, choice: Choice, luck: Luck) -> None:
        career = student.career
        career.credits_earned = student.transcript.credits - career.opening_credits
        if choice.enrols:
            career.study_experience += choice.hours
            career.last_option = option_of(choice)
        else:
            career.years_since_leaving += 1
