"""The economy's columns, and the traits that a user's cohort may give."""

from abm.columns import Column
from abm.economy import Trait
from agents import columns, late_start
from institutions.college.sectors import SECTORS
from institutions.college.transcript import NEVER
from scenarios.us_2026.parameters import QUARTILES
from scenarios.us_2026.people import ATTAINMENTS

_PLANS = ("none", "standard", "income_driven")


def _recorded(name: str, unit: str, description: str, kind: type = bool, *labels: str) -> Column:
    return Column(name, f"career.record.{name}", unit, description, kind, labels)


_SIZE = Column(
    "family_size", "parent.family.size", "people", "The student and parents included", int
)
_COUPLE = _recorded("two_parents", "flag", "Has two parents at home")
_TEST = _recorded("test_quartile", "quartile", "Of test scores, from 1 (lowest) to 4", int)

HISTORIES = columns.history_columns(
    Column("pell", "aid.government_grant", "money", "Pell grant"),
    _recorded("parent_loan", "money", "Parent PLUS loan taken, before its fee", float),
    _recorded("plan", "label", "Repayment plan, or standard if there is no choice", int, *_PLANS),
    Column("credits", "transcript.credits", "years of credit", "Earned by the end of the year"),
    colleges=SECTORS,
)

PEOPLE = columns.people_columns(
    columns.PARENT_INCOME,
    columns.PARENT_ASSETS,
    _SIZE,
    _COUPLE,
    late_start.INITIAL_DEBT,
    _recorded("income_quartile", "quartile", "Of parents' income in the survey, from 1", int),
    Column("sai", "parent.efc", "money", "Student Aid Index at 18, or 0 if that is negative"),
    _TEST,
    Column("keenness", "career.keenness", "level", "Permanent taste for college, 0 to 2", int),
    Column("admitted", "career.admitted", "flag", "The selective sectors admit them", bool),
    Column("claims_aid", "circumstances.claims_aid", "flag", "Applies for federal aid", bool),
    Column("public_service", "circumstances.public_service", "flag", "Can claim PSLF", bool),
    Column(
        "first_sector", "career.first_sector", "label", "First attended", int, ("none", *SECTORS)
    ),
    _recorded(
        "first_net_price", "money", "Cost of attendance less grants, in the first year", float
    ),
    _recorded("first_federal_aid", "flag", "Has Pell or a loan in the first year"),
    _recorded("completed", "flag", "Finishes at the first college within 150% of normal time"),
    _recorded("failed_out", "flag", "Leaves college by failing, and not by choice"),
    _recorded("transferred", "flag", "Moves from a community college to a four-year college"),
    _recorded("transferred_early", "flag", "Transfers before any degree"),
    _recorded("attainment", "label", "Highest reached", int, *ATTAINMENTS),
    Column("credits_earned", "transcript.credits", "years of credit", "In all"),
    Column(
        "bachelor_age", "career.record.bachelor_age", "years", "At that degree", int, missing=NEVER
    ),
    _recorded("default_3", "flag", "In default in the third year of repayment"),
    _recorded("income_driven_3", "flag", "On the income-driven plan then, or when the loan ended"),
    *columns.UTILITY,
)

TRAITS = (
    Trait.of(columns.PARENT_INCOME, (28_000, 65_000, 120_000, 260_000), -1e8, 1e9),
    Trait.of(columns.PARENT_ASSETS, (500, 6_000, 40_000, 300_000), -1e8, 1e10),
    Trait.of(_SIZE, (2, 4, 4, 5), 2, 30),
    Trait.of(_COUPLE, (False, True, True, True)),
    Trait.of(_TEST, (2, 1, 3, 4), 1, QUARTILES, overrides=("population.test_counts",)),
    *late_start.traits(64, 100_000, ("associate", "bachelor")),
)
