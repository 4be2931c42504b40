"""`us-college-quality`: four tiers of college, admissions, and paying for the choice."""

from abm.columns import Column
from abm.economy import Economy, Setting, Setup, Trait, shipped_data
from agents import columns
from institutions.tiers import TIERS
from scenarios.us_college_quality.moments import CONTRASTS, moments
from scenarios.us_college_quality.parameters import ABILITIES, Parameters
from scenarios.us_college_quality.solver import Solution, solve
from scenarios.us_college_quality.wiring import new_student, prospects_of, world_of

_CHOICES = ("none", *TIERS)
_SCORE = "Test score in the paper's top group"
_INCOME = "Parental income in the top group"
_ABILITY = "Ability, from 1 (lowest) to 3"


def _build(parameters: Parameters, solved: Solution) -> Setup:
    world = world_of(parameters, prospects_of(parameters, solved.tables))
    return Setup(world, new_student(parameters), parameters.lifespan.periods)


ECONOMY = Economy(
    name="us-college-quality",
    title="College quality, admissions and credit constraints in the United States",
    paper="Barber and Ferrall (2021)",
    setting=Setting("dollars", 2004),
    data=shipped_data("us-college-quality"),
    parameters=Parameters,
    solve=solve,
    build=_build,
    histories=columns.history_columns(
        Column("hours", "choice.hours", "of full time", "Hours of paid work"),
        Column("wage", "career.wage", "money", "Pay on offer for a full-time year"),
        Column("credits", "transcript.credits", "years of credit", "Earned by the end of the year"),
        Column("adult", "career.adult", "flag", "Has left youth, and college, for good", bool),
        Column("skill", "career.skill", "level", "Skill at the end of the year, 0 to 9", int),
        colleges=TIERS,
    ),
    people=columns.people_columns(
        Column("high_test_score", "career.high_test_score", "flag", _SCORE, bool),
        Column("high_parent_income", "career.high_parent_income", "flag", _INCOME, bool),
        Column("ability_level", "career.ability_level", "level", _ABILITY, int),
        Column(
            "admitted_to",
            "career.admitted_to",
            "label",
            "Most selective tier that admits the person; all before it do too",
            int,
            _CHOICES,
        ),
        Column("college", "career.tier", "label", "Tier chosen, attended or not", int, _CHOICES),
        Column(
            "work_while_enrolled",
            "career.work_while_enrolled",
            "full-time years",
            "Paid work over all years at college",
        ),
    ),
    moments=moments,
    contrasts=CONTRASTS,
    timeline=("hours", "credits"),
    traits=(
        Trait("high_test_score", "flag", _SCORE, (False, True, False, True), bool),
        Trait("high_parent_income", "flag", _INCOME, (False, False, True, True), bool),
        Trait("ability_level", "level", _ABILITY, (1, 2, 2, 3), int, 1, ABILITIES),
    ),
)
