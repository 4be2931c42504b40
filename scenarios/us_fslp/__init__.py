"""`us-fslp`: human capital, student loans and the choice of how to repay them."""

from abm.columns import Column
from abm.economy import Economy, Setting, Setup, Trait, shipped_data
from agents import columns
from institutions.fslp_repayment import RepaymentPlan
from institutions.transcript import NEVER
from scenarios.us_fslp.backward import Solution, solve
from scenarios.us_fslp.moments import CONTRASTS, moments
from scenarios.us_fslp.parameters import Parameters
from scenarios.us_fslp.people import new_student
from scenarios.us_fslp.wiring import world_of

_PLANS = ("none", *(plan.name.lower() for plan in RepaymentPlan))


def _build(parameters: Parameters, solved: Solution) -> Setup:
    return Setup(world_of(parameters, solved.tables), new_student(), parameters.lifespan.periods)


def _quartile(trait: str) -> Column:
    name = f"{trait}_quartile"
    return Column(name, f"career.{name}", "quartile", "In the model's distribution, from 1", int)


ECONOMY = Economy(
    name="us-fslp",
    title="Enrolment, repayment and default in the Federal Student Loan Program",
    paper="Ionescu (2008)",
    setting=Setting("dollars", 1983),
    data=shipped_data("us-fslp"),
    parameters=Parameters,
    solve=solve,
    build=_build,
    histories=columns.history_columns(
        Column("study", "choice.study", "of full time", "Time spent building human capital"),
        Column("human_capital", "career.human_capital", "units", "At the end of the period"),
        Column("plan", "career.record.plan_now", "label", "Repayment plan followed", int, _PLANS),
        Column("loan_rate", "loan.rate", "a year", "Interest rate on any loan being repaid"),
    ),
    people=columns.people_columns(
        Column("ability", "ability", "units", "Learning ability"),
        Column("initial_human_capital", "career.initial_human_capital", "units", "At the start"),
        *map(_quartile, ("ability", "human_capital", "asset")),
        columns.EFC,
        Column("loan_share", "career.loan_share", "share", "Share of the offer an entrant borrows"),
        Column("final_plan", "career.record.final_plan", "label", "Last plan used", int, _PLANS),
        Column(
            "switch_year",
            "career.record.switch_year",
            "years",
            "Year of repayment, from 1, of consolidation or default",
            int,
            missing=NEVER,
        ),
        Column(
            "loan_subsidy",
            "career.record.subsidy",
            "money",
            "Debt at graduation less payments discounted at the variable loan rate",
        ),
    ),
    moments=moments,
    contrasts=CONTRASTS,
    timeline=("study",),
    traits=(
        Trait("ability", "units", "Learning ability", (0.15, 0.27, 0.38, 0.55), float, 0.01, 3),
        Trait(
            "initial_human_capital",
            "units",
            "Human capital on leaving school",
            (50, 67, 60, 95),
            float,
            5,
            2000,
        ),
        Trait(
            "initial_assets",
            "money",
            "Own assets and the parents' contribution",
            (0, 13000, 6000, 70000),
            float,
            0,
            1e7,
        ),
        Trait(
            "efc",
            "money",
            "Expected family contribution, a year",
            (0, 1700, 800, 9000),
            float,
            0,
            1e8,
        ),
    ),
)
