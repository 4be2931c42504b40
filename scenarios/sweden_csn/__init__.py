"""`sweden-csn`: studying, working and borrowing under Sweden's study aid."""

from typing import Any

from abm.columns import Column
from abm.economy import Economy, Setting, Setup, Trait, shipped_data
from agents import columns
from agents.moments import SHARED_CONTRASTS
from scenarios.sweden_csn.backward import Solution, solve
from scenarios.sweden_csn.moments import moments
from scenarios.sweden_csn.parameters import Parameters
from scenarios.sweden_csn.wiring import new_student, world_of

_TRAITS = (
    Trait("top_grades", "0 or 1", "School grades in the top tenth", (0, 1, 0, 1), int, 0, 1),
    Trait("maths_track", "0 or 1", "From the maths and science track", (0, 0, 1, 1), int, 0, 1),
)
# Histories carry the traits too, so that they are a whole panel for `abm estimate`.
_TRAIT_COLUMNS = [Column(t.name, f"career.{t.name}", t.unit, t.description, int) for t in _TRAITS]


def _build(parameters: Parameters, solved: Solution) -> Setup:
    tables = solved.studying, solved.leaving, solved.entry_values
    world = world_of(parameters, solved.states, *tables)
    return Setup(world, new_student(), parameters.ages.periods)


def _estimate(*arguments: Any, **options: Any) -> Any:
    from scenarios.sweden_csn.estimation import estimate  # It imports pandas, which runs avoid.

    return estimate(*arguments, **options)


ECONOMY = Economy(
    name="sweden-csn",
    title="Grants, loans and student work in Sweden",
    paper="Joensen and Mattana (2015)",
    setting=Setting("kronor", 2000),
    data=shipped_data("sweden-csn"),
    parameters=Parameters,
    solve=solve,
    build=_build,
    histories=columns.history_columns(
        Column("hours", "choice.hours", "of a year", "Work: 0, 0.5 (summer) or 1 (term time too)"),
        Column("loan_share", "choice.borrowing", "share", "Share asked for of any loan on offer"),
        Column("credits", "transcript.credits", "ECTS", "Credits earned by the end of the period"),
        Column("credits_earned", "career.credits_earned", "ECTS", "Credits earned in the period"),
        *_TRAIT_COLUMNS,
    ),
    people=columns.people_columns(
        *_TRAIT_COLUMNS,
        Column("type", "ability_group", "index", "Unobserved type, from 0", int),
        Column("credits_at_exit", "transcript.credits", "ECTS", "Credits earned in all"),
        Column("degree", "transcript.degree", "index", "0 for none; 1 to 4 for 2 to 5 years", int),
        Column("study_experience", "career.study_experience", "years", "Worked while enrolled"),
    ),
    moments=moments,
    contrasts=SHARED_CONTRASTS,
    timeline=("credits",),
    traits=_TRAITS,
    estimator=_estimate,
)
