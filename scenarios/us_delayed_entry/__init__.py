"""`us-delayed-entry`: college now, later or never, in general equilibrium."""

from abm.columns import Column
from abm.economy import Economy, Setting, Setup, Trait, shipped_data
from abm.parameters import leaves
from agents import columns
from scenarios.us_delayed_entry.equilibrium import Equilibrium, solve
from scenarios.us_delayed_entry.moments import CONTRASTS, moments
from scenarios.us_delayed_entry.parameters import Parameters
from scenarios.us_delayed_entry.wiring import new_student, world_at


def _build(parameters: Parameters, solved: Equilibrium) -> Setup:
    world = world_at(parameters, solved.prices, solved.tables, solved.ladder, solved.parents)
    return Setup(world, new_student(), parameters.demography.periods)


ECONOMY = Economy(
    name="us-delayed-entry",
    title="Delayed college entry and loan limits in the United States",
    paper="Moschini and Raveendranathan (2025)",
    setting=Setting("dollars", 2013),
    data=shipped_data("us-delayed-entry"),
    parameters=Parameters,
    solve=solve,
    build=_build,
    solves_prices=True,
    warm_start=lambda solved: {path: value for path, value, _ in leaves(solved.prices, "prices.")},
    histories=columns.history_columns(
        Column("hours", "choice.hours", "of full time", "Hours of paid work"),
        Column("wage", "career.wage", "money", "Pay on offer for a full-time year"),
        Column("pell", "aid.government_grant", "money", "The part of grants from government.grant"),
        Column("college_grant", "aid.college_grant", "money", "The part from college.grant"),
    ),
    people=columns.people_columns(
        Column("skill", "career.skill", "tercile", "Test-score tercile, from 1", int),
        Column("can_enrol", "career.can_enrol", "flag", "Has the option of college", bool),
        columns.PARENT_INCOME,
        Column("parent_income_tercile", "career.parent_income_tercile", "tercile", "From 1", int),
        columns.PARENT_ASSETS,
        columns.EFC,
        columns.PARENT_TRANSFER,
        Column(
            "utility_without_college",
            "career.utility_without_college",
            "utility",
            "Lifetime utility expected if college were ruled out",
        ),
    ),
    moments=moments,
    contrasts=CONTRASTS,
    timeline=("hours",),
    traits=(
        Trait("skill", "tercile", "Test-score tercile", (1, 2, 3, 3), int, 1, 3),
        Trait(
            "parent_income",
            "money",
            "Parents' yearly income",
            (28000, 61500, 95000, 240000),
            float,
            0,
            1e8,
        ),
        Trait(
            "parent_assets",
            "money",
            "Parents' net assets",
            (0, 40000, 150000, 900000),
            float,
            -1e6,
            1e9,
        ),
        Trait(
            "efc", "money", "Expected family contribution", (0, 4200, 19000, 70000), float, 0, 1e8
        ),
        Trait(
            "initial_assets",
            "money",
            "The parents' gift at 18",
            (0, 2500, 20000, 120000),
            float,
            0,
            5e6,
        ),
    ),
)
