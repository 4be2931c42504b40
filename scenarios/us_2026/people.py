"""What this economy keeps about a person, beside what every `Student` has."""

import enum
import math

import abm
from agents import Parent, Student
from institutions.college.sectors import (
    FOR_PROFIT,
    NONPROFIT,
    NONPROFIT_SELECTIVE,
    PUBLIC_4YR,
    PUBLIC_SELECTIVE,
)
from institutions.college.transcript import NEVER, NO_COLLEGE
from scenarios.us_2026.parameters import QUARTILES, Parameters

ATTAINMENTS = ("high_school", "some_college", "associate", "bachelor")
_QUARTILES_IN_ONE_SD = math.sqrt((QUARTILES**2 - 1) / 12)


class Finances(enum.IntEnum):
    """How someone pays for college. Among borrowers, the poorer can expect subsidised loans."""

    CLAIMS_NOTHING = 0
    GRANTS_ONLY = 1
    POORER_BORROWER = 2
    RICHER_BORROWER = 3


@abm.value
class BySector:
    public_2yr: float = 0.0
    public_4yr: float = 0.0
    public_4yr_selective: float = 0.0
    nonprofit: float = 0.0
    nonprofit_selective: float = 0.0
    for_profit: float = 0.0

    def at(self, sector: int) -> float:
        if sector <= PUBLIC_4YR:
            return self.public_4yr if sector == PUBLIC_4YR else self.public_2yr
        if sector <= NONPROFIT:
            return self.public_4yr_selective if sector == PUBLIC_SELECTIVE else self.nonprofit
        return self.for_profit if sector == FOR_PROFIT else self.nonprofit_selective

    def set(self, sector: int, amount: float) -> "BySector":
        return BySector(
            amount if sector < PUBLIC_4YR else self.public_2yr,
            amount if sector == PUBLIC_4YR else self.public_4yr,
            amount if sector == PUBLIC_SELECTIVE else self.public_4yr_selective,
            amount if sector == NONPROFIT else self.nonprofit,
            amount if sector == NONPROFIT_SELECTIVE else self.nonprofit_selective,
            amount if sector == FOR_PROFIT else self.for_profit,
        )


@abm.state
class Record:
    """Kept for `people` and `histories` alone."""

    test_quartile: int = 1
    income_quartile: int = 1
    two_parents: bool = False
    attainment: int = 0
    first_net_price: float = 0.0
    first_federal_aid: bool = False
    completed: bool = False  # At the first college, in half as long again as it should take.
    failed_out: bool = False
    transferred: bool = False
    transferred_early: bool = False  # Before any degree.
    bachelor_age: int = NEVER
    parent_loan: float = 0.0
    plan: int = 0  # From 1, or 0 in a year with nothing to repay.
    default_3: bool = False
    income_driven_3: bool = False


@abm.state
class Career:
    record: Record
    # Settled at 18.
    keenness: int = 0
    finances: int = 0
    parents_borrow: bool = False
    admitted: bool = False
    rank: float = 0.5  # In permanent earnings, among people alike.
    net_help: BySector = BySector()
    tuition_help: BySector = BySector()  # The part that rich parents add for tuition.
    # Of youth.
    first_sector: int = NO_COLLEGE
    extra_help: float = 0.0  # The solver's stand-ins have this much more than their family gives.
    gift: float = 0.0  # Imagined at 18, to learn what money is worth to them.
    # Of work.
    type: int = 0
    shock: int = 0
    wage: float = 0.0
    # Of repayment.
    years_owing: int = 0
    lapsed: bool = False


@abm.value
class Given:
    parent_income: float = math.nan
    parent_assets: float = math.nan
    family_size: float = math.nan
    two_parents: float = math.nan
    test_quartile: float = math.nan
    age: float = math.nan
    debt: float = math.nan
    degree: float = math.nan


Person = Student[Career]


def ability_of(group: int) -> float:
    """Return a test quartile, from 0, as a score with mean 0 and variance 1."""
    return (group - (QUARTILES - 1) / 2) / _QUARTILES_IN_ONE_SD


def new_student(parameters: Parameters) -> Person:
    return Student(Career(Record()), Given(), Parent(parameters.population.support))
