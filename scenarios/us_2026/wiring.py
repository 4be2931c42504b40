"""Putting the world together from parameters and a solution."""

import numpy as np

from abm.economy import Setup
from abm.numerics.chance import cumulative_shares
from agents.solved import SolvedWorld
from institutions.college.sectors import SECTORS
from scenarios.us_2026.late_start import LateStart
from scenarios.us_2026.loans import loan_sizes
from scenarios.us_2026.markets import earnings_of, type_chances
from scenarios.us_2026.parameters import QUARTILES, Parameters
from scenarios.us_2026.people import new_student
from scenarios.us_2026.policy import WholeLife
from scenarios.us_2026.population import (
    Population,
    income_quartiles,
    parents_sample,
    sample_chances,
)
from scenarios.us_2026.recording import RecordingLabour
from scenarios.us_2026.solver import Solution
from scenarios.us_2026.world import institutions_of


def build(parameters: Parameters, solved: Solution) -> Setup[SolvedWorld]:
    rules, families, work = institutions_of(parameters), parameters.population, parameters.work
    living = tuple(getattr(parameters.college, name).living_costs for name in SECTORS)
    earnings, types = earnings_of(parameters), cumulative_shares(type_chances(parameters))
    labour = RecordingLabour(
        earnings, parameters.attention, types, work.student_pay, work.yearly_risk, living
    )
    policy = WholeLife(
        solved.adulthood, solved.youth, loan_sizes(parameters), living, families.most_parent_loan
    )
    population = Population(
        families,
        policy,
        LateStart(solved.adulthood, cumulative_shares(np.reshape(families.late_degrees, (2, -1)))),
        parameters.college.admission_chances,
        work.student_pay * work.student_hours[0],
        parents_sample(),
        sample_chances(),
        cumulative_shares(np.reshape(families.test_counts, (QUARTILES, QUARTILES))),
        cumulative_shares(earnings.usual_shocks[0]),
        income_quartiles(),
    )
    world = SolvedWorld(
        college=rules.college,
        government=rules.government,
        lender=rules.lender,
        population=population,
        labour=labour,
        wealth=rules.wealth,
        lifespan=parameters.lifespan,
        policy=policy,
    )
    return Setup(world, new_student(parameters), parameters.lifespan.periods)
