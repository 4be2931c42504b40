"""Why a sampled person chose as they did, at a few turning points."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any

from abm.arrays import Floats
from abm.draws import Luck, stream_of
from abm.formatting import number, words
from abm.life import newborn
from abm.report.facts import Row, plain
from abm.simulation import Simulation
from abm.tracing import Option, RuleCall, rule_paths, tracing

_MOST_OPTIONS = 4


class Reasons:
    """Steps a simulation's people again in plain Python, to explain some of their periods."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._world = simulation, simulation.setup.world
        self._paths = rule_paths(self._world, simulation.scenario.parameters)

    def of(
        self,
        person: int,
        given: dict[str, Floats],
        weighed: Collection[int],
        traced: Collection[int],
    ) -> dict[int, Row]:
        """Return the options in each period of `weighed`, and the rules applied in those `traced`.

        Tracing is slow, so this stops early and, where the options explain the choice, traces only
        the stage that books the money.
        """
        world, stream = self._world, stream_of(self._simulation.plan.seed, person)
        options = getattr(getattr(world, "policy", None), "options", None)
        student = newborn(self._simulation, person, given)
        student.begin(world, Luck(stream, 0))
        found: dict[int, Row] = {period: {} for period in weighed}
        for period in range(max(weighed) + 1):
            luck = Luck(stream, period)
            watch = period in traced
            calls = self._step(student.observe, luck, watch and not options)
            if period in weighed and options:
                found[period]["decisions"] = _decisions(options(student, world, luck))
            calls += self._step(student.decide, luck, watch and not options)
            calls += self._step(student.act, luck, watch)
            if watch:
                found[period]["rules"] = [_described(call) for call in calls]
        return found

    def _step(self, stage: Callable[[Any, Luck], None], luck: Luck, traced: bool) -> list[RuleCall]:
        if not traced:
            stage(self._world, luck)
            return []
        with tracing(self._world, self._paths) as trace:
            stage(self._world, luck)
        return trace.calls


def _decisions(options: list[Option]) -> list[list[Any]]:
    return [
        [decision, _shortlist([option for option in options if option.decision == decision])]
        for decision in dict.fromkeys(option.decision for option in options)
    ]


def _shortlist(options: list[Option]) -> list[list[Any]]:
    """Return label, shortfall from the best and whether chosen, for the options that matter.

    Labels lead with the main decision, so the best of each is kept before any of its variants.
    """
    ranked = sorted(options, key=lambda option: (not option.chosen, -option.value))
    best_of_kind: dict[str, Option] = {}
    for option in ranked:
        best_of_kind.setdefault(re.sub(r"[\d,]", "", option.label.partition(", ")[0]), option)
    affordable = [option for option in ranked if math.isfinite(option.value)]
    kept = list(dict.fromkeys([*best_of_kind.values(), *affordable]))[:_MOST_OPTIONS]
    best = max((option.value for option in affordable), default=0.0)
    return [
        [option.label, plain(float(option.value) - best, 3), bool(option.chosen)]
        for option in ranked
        if option in kept
    ]


def _described(call: RuleCall) -> list[str]:
    def pairs(values: dict[str, Any]) -> str:
        return ", ".join(f"{words(name)} {number(held)}".strip() for name, held in values.items())

    return [call.rule, pairs(call.inputs), pairs(call.result) or "no change"]
