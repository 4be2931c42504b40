"""Every parent's finances, the aid that their child would get, and the ladder that follows."""

from collections.abc import Sequence

import numpy as np

import abm
from abm.arrays import Floats, Ints
from scenarios.us_delayed_entry import stand_in
from scenarios.us_delayed_entry.parameters import SKILLS
from scenarios.us_delayed_entry.people import Person, give_skill
from scenarios.us_delayed_entry.population import (
    FamilyLadder,
    ParentPool,
    aid_in_year,
    aid_on_offer,
)
from scenarios.us_delayed_entry.wiring import World

FINANCES = 4  # The first fields of `Family`, which are all that this economy knows.
_NEAR = 0.02  # Amounts that differ by this share of their span count as the same.
_WIDER = 1.25  # A held cell is split once it is this much wider than the widest was.


@abm.rule
class Assessments:
    """By parent, as in `ParentPool`, and then by whether an aid officer reviews the family."""

    chance: Floats
    finances: Floats  # Also by the fields of `Family`.
    aid: Floats  # Also by the child's skill.
    subsidy: Floats  # The part of that which is interest subsidy.


def assess(world: World, student: Person, pool: ParentPool, *, incomes_known: bool) -> Assessments:
    shape = (*pool.mass.shape, 2)
    found = Assessments(
        np.empty(shape), np.empty((*shape, FINANCES)), *np.empty((2, *shape, SKILLS))
    )
    assess_families(world, student, pool, found, incomes_known)
    return found


def ladder_for(
    assessed: Sequence[Assessments], count: int, years: int, held: FamilyLadder | None
) -> FamilyLadder:
    """Choose each skill's families. Beside a `held` ladder there may be more than `count`."""
    aid = np.concatenate([each.aid.reshape(-1, SKILLS) for each in assessed]).T
    subsidy = np.concatenate([each.subsidy.reshape(-1, SKILLS) for each in assessed]).T
    finances = np.concatenate([each.finances.reshape(-1, FINANCES) for each in assessed])
    nodes = []
    for skill in range(SKILLS):
        kept = [] if held is None else _kept(held, skill, aid[skill], subsidy[skill], finances)
        widest = None if held is None else np.diff(held.aid[skill]).max()
        nodes.append(_aid_nodes(aid[skill], subsidy[skill], count, kept, widest))
    count = max(count, *map(len, nodes))
    chosen = np.array([np.pad(own, (0, count - len(own)), "edge") for own in nodes])
    aid, subsidy = (np.take_along_axis(each, chosen, axis=1) for each in (aid, subsidy))
    return FamilyLadder(aid, finances[chosen], subsidy, np.zeros((SKILLS, count, years)))


def _kept(
    held: FamilyLadder, skill: int, aid: Floats, subsidy: Floats, finances: Floats
) -> list[float]:
    """Return the aid at a baseline's nodes, which stay so that both sides err alike.

    A node keeps its grants and subsidy if some family still gets those, and otherwise its family.
    """
    amounts = []
    for was, subsidy_was, family in zip(
        held.aid[skill], held.subsidy[skill], held.finances[skill], strict=True
    ):
        distance = np.abs(aid - subsidy - (was - subsidy_was)) + np.abs(subsidy - subsidy_was)
        if distance.min() > _NEAR * np.diff(held.aid[skill]).max():
            distance = np.abs(finances - family).sum(axis=1)
        amounts.append(aid[distance.argmin()])
    return amounts


def _aid_nodes(
    aid: Floats, subsidy: Floats, count: int, kept: list[float], widest: float | None
) -> Ints:
    """Return the families to solve for, in order of aid.

    A dollar of interest subsidy is not worth a dollar of grant, so a family can stand between two
    others only if its aid is a blend of theirs. So there is a node where the mix turns.
    """

    def nearest(amounts: Sequence[float] | Floats) -> Ints:
        return np.asarray(np.abs(aid[:, None] - np.unique(amounts)).argmin(axis=0))

    ends = np.unique([aid.min(), aid.max(), *kept])
    if len(ends) == 1:
        return nearest(ends)
    off_line = np.abs(subsidy - np.interp(aid, ends, subsidy[nearest(ends)]))
    if count > 2 and off_line.max() > _NEAR * np.ptp(subsidy) + 1.0:
        ends = np.union1d(ends, aid[off_line.argmax()])

    widths, cells = np.diff(ends), np.ones(len(ends) - 1, dtype=np.int64)
    if widest is None:
        while cells.sum() < count - 1:
            cells[(widths / cells).argmax()] += 1
    else:
        cells = np.ceil(widths / max(_WIDER * widest, widths.sum() / (count - 1))).astype(np.int64)
    steps = np.append(0, np.cumsum(cells))
    return nearest(np.interp(np.arange(steps[-1] + 1), steps, ends))


def note_subsidies(world: World, student: Person, skill: int) -> None:
    subsidised = world.population.ladder.subsidised
    stand_in.as_young(student, world, 0, skill, 0)
    for rung in range(subsidised.shape[1]):
        stand_in.with_family(student, world, rung)
        for year in range(1, subsidised.shape[2]):
            offer = aid_in_year(student, world, year - 1).loan
            subsidised[skill, rung, year] = offer.subsidised_balance


@abm.kernel
def assess_families(
    world: World, student: Person, pool: ParentPool, found: Assessments, incomes_known: bool
) -> None:
    tables, government = world.policy.tables, world.government
    for skill, degree, shock, node in np.ndindex(pool.mass.shape):
        cell = (skill, degree, shock, node)
        if not incomes_known:
            stand_in.as_worker(student, world, tables.gift_period, 0, degree, skill, shock)
            stand_in.with_wealth(student, world, float(tables.grid.nodes[node]))
            income = stand_in.income_at(student, world, 1.0)
            pool.income[cell], pool.income_tax[cell] = income.taxable, income.tax
        family = pool.family(skill, degree, shock, node)
        chance = government.judgment.chance(family.income)
        student.assets = 0.0
        for judged in range(2):
            found.chance[cell][judged] = chance if judged else 1.0 - chance
            student.parent.file_for_aid(government, family, judged == 1)
            counted, fields = student.parent.family, found.finances[cell][judged]
            fields[0], fields[1] = counted.income, counted.income_tax
            fields[2], fields[3] = counted.assets, counted.counted_share
            for child in range(SKILLS):
                give_skill(student, child)
                package = aid_on_offer(student, world, tables.college_years)
                found.aid[cell][judged, child] = package.total
                found.subsidy[cell][judged, child] = package.subsidy
