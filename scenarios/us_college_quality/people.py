"""What this economy keeps about a person, beside what every `Student` has."""

import math

import abm
from agents import Parent, Student
from scenarios.us_college_quality.parameters import NO_TIER, Parameters


@abm.state
class Career:
    high_test_score: bool = False
    high_parent_income: bool = False
    ability_level: int = 1  # As users count it, from 1.
    admitted_to: int = NO_TIER  # The last tier of the choice set.
    tier: int = NO_TIER
    adult: bool = False
    skill: int = 0
    defaulted: bool = False  # It outlasts the loan.
    shock: int = 0
    wage: float = 0.0  # For a full-time year.
    work_while_enrolled: float = 0.0  # In full-time years.


@abm.value
class Given:
    high_test_score: float = math.nan
    high_parent_income: float = math.nan
    ability_level: float = math.nan


Person = Student[Career]


def alma_mater(student: Person) -> int:
    """Return the tier whose degree the person holds, if any."""
    return student.career.tier if student.transcript.degree else NO_TIER


def new_student(parameters: Parameters) -> Person:
    return Student(Career(), Given(), Parent(parameters.population.support))
