"""The explorer's data: a few hundred people of every kind, and their twins under a reform."""

import itertools
import warnings
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from abm.arrays import Array
from abm.columns import Column
from abm.economy import Economy
from abm.formatting import number, words
from abm.model.welfare import EXPECTED, Gains
from abm.report.amounts import spoken_money
from abm.report.bands import ABILITY, INCOME
from abm.report.facts import Row
from abm.report.labels import FLAG_AS_NUMBER
from abm.report.lives import ENTRY, TROUBLE, Timeline, money_columns, timeline_columns
from abm.report.pilot import Pilot
from abm.report.reasons import reasons
from abm.simulation.replay import Wanted, traces_of
from abm.simulation.simulation import Simulation

LIVES = 200
_MOST_OWN_COLUMNS, _LONGEST_TEXT = 12, 120
_PATH = ("ever_enrolled", "entry_age", "periods_enrolled", "graduated")


def explorer(economy: Economy, pilots: Sequence[Pilot]) -> Row:
    baseline = pilots[0]
    if "period" not in baseline.histories:
        return {}
    columns = {c.name: c for c in timeline_columns(economy) if c.name in baseline.histories}
    shown = [name for name in economy.timeline if name in columns] + money_columns(columns)
    kinds = _kinds(economy, pilots)
    chosen = _chosen(baseline, kinds)
    people = baseline.people["person"][chosen].tolist()
    sides = [_timelines(pilot, columns, people, economy.currency) for pilot in pilots]
    lives = [
        {
            "person": person,
            "kinds": [kind for kind, members in kinds.items() if members[row]],
            "traits": _traits(economy, baseline, row),
            "sides": _told([side[person] for side in sides], shown),
        }
        for row, person in zip(chosen, people, strict=True)
    ]
    for side, pilot in enumerate(pilots):
        if pilot.simulation:
            _add_reasons(lives, side, pilot, pilot.simulation)
    present = [kind for kind, members in kinds.items() if members[chosen].any()]
    return {"columns": shown, "kinds": present, "lives": lives}


def _kinds(economy: Economy, pilots: Sequence[Pilot]) -> dict[str, Array]:
    """Return who is of each kind, going by their life in the baseline."""
    was, now = pilots[0].people, pilots[-1].people
    kinds = {}
    if len(pilots) > 1 and (path := [was[n] != now[n] for n in _PATH if n in was]):
        kinds["Changes course"] = np.any(path, axis=0)
    if "ever_enrolled" in was:
        if "entry_age" in was and "age" in pilots[0].histories:
            late = was["entry_age"] > pilots[0].histories["age"].min()
            kinds["Late entrant"] = was["ever_enrolled"] & late
        if "graduated" in was:
            kinds["Graduate"] = was["graduated"]
            kinds["Dropout"] = was["ever_enrolled"] & ~was["graduated"]
        kinds["Never enrols"] = ~was["ever_enrolled"]
    if "ever_behind" in was:
        kinds["Defaulter or late payer"] = was["ever_behind"]
    if "total_forgiven" in was:
        kinds["Debt written off"] = was["total_forgiven"] > 0
    if len(pilots) > 1 and EXPECTED in was:
        gains, twins = Gains.of(economy, was), (SimpleNamespace(**now), SimpleNamespace(**was))
        kinds["Better off"], kinds["Worse off"] = gains.better_off(*twins), gains.worse_off(*twins)
    return kinds


def _chosen(pilot: Pilot, kinds: Mapping[str, Array]) -> list[int]:
    """Take rows from each kind in turn, so that rare kinds are there to be read."""
    order = np.random.default_rng(0).permutation(len(pilot.people["person"]))
    queues = [order[members[order]].tolist() for members in kinds.values()] + [order.tolist()]
    in_turn = itertools.chain(*itertools.zip_longest(*queues))
    return list(dict.fromkeys(row for row in in_turn if row is not None))[:LIVES]


def _timelines(
    pilot: Pilot, columns: Mapping[str, Column], people: list[int], currency: str
) -> dict[int, Timeline]:
    person, period = pilot.histories["person"], pilot.histories["period"]
    rows = np.flatnonzero(np.isin(person, people))
    rows = rows[np.lexsort((period[rows], person[rows]))]
    return {
        int(person[own[0]]): Timeline(
            columns, {n: pilot.histories[n][own] for n in columns}, currency, pilot.periods
        )
        for own in np.split(rows, np.flatnonzero(np.diff(person[rows])) + 1)
    }


def _traits(economy: Economy, pilot: Pilot, row: int) -> list[list[str]]:
    def text(column: Column, held: Any) -> str:
        if column.unit == FLAG_AS_NUMBER:
            return number(bool(held))
        if column.unit == "money" and np.isfinite(held):
            return spoken_money(held, economy.currency)
        return words(column.labels[held]) if column.labels else number(held)

    described = {trait.name: trait.description for trait in economy.traits}
    starting = {*INCOME, *ABILITY, *described}
    traits = [
        [
            described.get(column.name, column.description),
            text(column, pilot.people[column.name][row].item()),
        ]
        for column in economy.people
        if column.name in starting and column.name in pilot.people
    ]
    own = pilot.own_columns(int(pilot.people["person"][row]))
    for name, held in list(own.items())[:_MOST_OWN_COLUMNS]:
        cells = (name, "" if held is None else str(held))
        traits.append([c if len(c) <= _LONGEST_TEXT else f"{c[:_LONGEST_TEXT]}…" for c in cells])
    return traits


def _told(timelines: list[Timeline], shown: list[str]) -> list[Row]:
    """Tell each side's life. Both explain the same periods, so that they can be compared."""
    points = [timeline.turning_points() for timeline in timelines]
    periods = sorted(set().union(*points))
    return [
        {
            "story": timeline.story(),
            "ages": (ages := timeline.ages),
            "statuses": timeline.statuses(),
            "values": [timeline.values(name) for name in shown],
            "turns": [{"period": p, "title": own.get(p, "")} for p in periods if p < len(ages)],
        }
        for timeline, own in zip(timelines, points, strict=True)
    ]


def _add_reasons(lives: list[Row], side: int, pilot: Pilot, simulation: Simulation) -> None:
    wanted, turns = {}, {}
    for life in lives:
        person = life["person"]
        turns[person] = own = {turn["period"]: turn for turn in life["sides"][side]["turns"]}
        explained = [period for period, turn in own.items() if turn["title"] in (ENTRY, TROUBLE)]
        if "enrolled" not in pilot.histories:  # Then the start is the only turning point.
            explained = list(own)
        wanted[person] = Wanted(person, pilot.given(simulation, person), own, explained)
    try:
        for person, period, trace in traces_of(simulation, list(wanted.values())):
            turns[person][period] |= reasons(trace, with_rules=period in wanted[person].explained)
    except Exception as error:  # An economy's Python-only code must not cost a finished run.
        warnings.warn(
            "The report's explorer stops giving reasons, because explaining a life failed with "
            f"{error!r}. {' '.join(getattr(error, '__notes__', ()))}".rstrip(),
            stacklevel=2,
        )
