"""Why a sampled person chose as they did, at a few turning points."""

import math
import re
from typing import Any

from abm.formatting import pairs, plain, words
from abm.model.tracing import Option, RuleCall, Trace
from abm.report.applied import applied, result_of
from abm.report.facts import Row

_MOST_OPTIONS = 4


def reasons(trace: Trace, *, with_rules: bool) -> Row:
    """Return the options that were weighed in a period, and perhaps the rules applied."""
    found: Row = {"decisions": _decisions(trace.options)} if trace.options else {}
    if with_rules:
        found["rules"] = [_described(call) for _, call in applied(trace.calls[trace.decided :])]
    return found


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
    inputs, result = pairs(call.inputs, " "), result_of(call).replace("=", " ")
    return [call.rule, words(inputs), words(result)]
