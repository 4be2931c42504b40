"""One pass of backward induction, from the last age to 18."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import abm
from abm.arrays import Floats
from abm.solving import machine
from scenarios.us_delayed_entry import families
from scenarios.us_delayed_entry.families import Assessments
from scenarios.us_delayed_entry.parameters import SKILLS
from scenarios.us_delayed_entry.people import Person, new_student
from scenarios.us_delayed_entry.students import solve_young
from scenarios.us_delayed_entry.tables import Tables
from scenarios.us_delayed_entry.wiring import World
from scenarios.us_delayed_entry.workers import solve_worker
from scenarios.us_delayed_entry.workspace import Workspace

NO_SKILL = -1  # Only compiles, on the thread that hears an interrupt.


def solve_lives(
    world: World, spaces: Sequence[Workspace], assessed: Assessments, child_value: Floats
) -> Floats:
    """Fill the policy's tables, with parents valuing children by `child_value`.

    Return the 18-year-olds' own value (W, eq. 8) by skill, family and assets, in expectation
    over their first wage shock. The two agree in equilibrium. Given `child_value`, skills have
    nothing to do with one another, so each is solved in its own workspace, side by side.
    """
    tables: Tables = spaces[0].tables
    tables.child_value[:] = child_value

    def solve_skill(skill: int) -> Floats:
        space, savers = spaces[skill], slice(tables.zero_node, None)
        backward_induction(world, new_student(), space, assessed, skill)
        with_option = space.young_value[0, 0, skill][..., savers]
        without = space.worker_value[0, 0, 0, skill][:, None, savers]
        option = space.option_chances[skill]
        at_eighteen = option * with_option + (1.0 - option) * without
        return np.asarray(np.einsum("h,hfa->fa", space.first_shocks, at_eighteen))

    backward_induction(world, new_student(), spaces[0], assessed, NO_SKILL)
    # Two cores finish three skills sooner by sharing them than by leaving one for last.
    with ThreadPoolExecutor(SKILLS if machine.threads() > 1 else 1) as pool:
        return np.array([*pool.map(solve_skill, range(SKILLS))])


@abm.kernel
def backward_induction(
    world: World, student: Person, space: Workspace, assessed: Assessments, skill: int
) -> None:
    if skill == NO_SKILL:
        return
    tables = space.tables
    families.note_subsidies(world, student, skill)
    for period in range(tables.periods - 1, -1, -1):
        shocks = tables.shocks if period < world.labour.working_periods else 1
        for clock, degree, shock in np.ndindex(tables.clocks_by(period), 2, shocks):
            solve_worker(world, student, space, assessed, period, clock, degree, skill, shock)
        if period < tables.last_entry_period + tables.college_years:
            for shock in range(shocks):
                solve_young(world, student, space, period, skill, shock)
