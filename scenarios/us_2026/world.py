"""The institutions at their prices."""

import numpy as np

import abm
from abm.arrays import Floats
from agents import Choice
from agents.world import Institutions
from institutions.college.sectors import SECTORS
from scenarios.us_2026.markets import Wealth
from scenarios.us_2026.parameters import QUARTILES, Parameters
from scenarios.us_2026.people import ability_of, new_student
from scenarios.us_2026.population import family_of, parents_sample, sample_chances

_FAMILIES = 200  # Evenly spaced through the sample, to average aid over.


def institutions_of(parameters: Parameters) -> Institutions:
    rules = Institutions(
        parameters.college, parameters.government, parameters.lender, Wealth(parameters.savings)
    )
    sectors = parameters.college
    if not sectors.pass_through:
        return rules
    rises = sectors.pass_through * (mean_aid(parameters, rules) - sectors.usual_aid)
    raised = {
        name: abm.evolve(
            college := getattr(sectors, name), tuition=max(college.tuition + rise, 0.0)
        )
        for name, rise in zip(SECTORS, rises.tolist(), strict=True)
    }
    return abm.evolve(rules, college=abm.evolve(sectors, **raised))


def mean_aid(parameters: Parameters, rules: Institutions) -> Floats:
    """Return the public grants on offer in each sector to the mean school leaver."""
    rows = np.searchsorted(sample_chances(), (np.arange(_FAMILIES) + 0.5) / _FAMILIES)
    student, total = new_student(parameters), np.zeros(len(SECTORS))
    for _, couple, size, income, assets in parents_sample()[rows].tolist():
        family = family_of(parameters.population, income, assets, int(size), couple > 0)
        student.parent.file_for_aid(rules.government, family, False)
        for group, at in np.ndindex(QUARTILES, len(SECTORS)):
            student.ability_group, student.ability = group, ability_of(group)
            total[at] += student.apply_for_aid(rules, Choice(True, at + 1), 0.0, 0.0).public_grants
    return total / (_FAMILIES * QUARTILES)
