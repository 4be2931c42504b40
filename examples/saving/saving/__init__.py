"""`saving`: the smallest whole economy, added from outside the package."""

from pathlib import Path

from abm.columns import Column
from abm.economy import Economy, Setting, Setup
from abm.moments import Mean, Moment, Rank
from saving.model import Parameters, Saver, World
from saving.solver import NODES, TOP_CASH, Solution, solve


def build(parameters: Parameters, solved: Solution) -> Setup:
    household, per_unit = parameters.household, (NODES - 1) / TOP_CASH
    world = World(household, parameters.benefit, solved.earnings, solved.spending, per_unit)
    return Setup(world, Saver(), household.years)


def moments(parameters: Parameters, solved: Solution) -> list[Moment]:
    return [
        Mean("assets", "money", lambda row: row.assets, periods=True, rank=Rank.HEADLINE),
        Mean("consumption", "money", lambda row: row.consumption, periods=True, rank=Rank.HEADLINE),
        Mean("earnings_squared", "money²", lambda row: row.earnings**2, periods=True),
        Mean("low_earnings_at_end", "share", lambda person: person.last_earnings < 0.8),
    ]


ECONOMY = Economy(
    name="saving",
    title="Saving against income risk",
    paper="A textbook problem",
    setting=Setting("mean incomes", 2000),
    data=Path(__file__).parent / "data",
    parameters=Parameters,
    solve=solve,
    build=build,
    histories=(
        Column("person", "person", "id", "The person's number", int),
        Column("period", "period", "index", "The year, from 0", int),
        Column("age", "period", "years", "Years since the start", int),
        Column("earnings", "earnings", "money", "This year's draw"),
        Column("cash", "cash", "money", "Assets, interest and income"),
        Column("consumption", "consumption", "money", "What is spent"),
        Column("assets", "assets", "money", "What is saved"),
    ),
    people=(
        Column("person", "person", "id", "The person's number", int),
        Column("last_earnings", "earnings", "money", "Earnings in the last year"),
    ),
    moments=moments,
)
