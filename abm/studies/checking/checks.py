"""Checking one rule, or every rule of a scenario."""

import contextlib
from types import ModuleType
from typing import Any

import attrs
import numpy as np

from abm import progress
from abm.arrays import Array
from abm.compiler.declare import kind_of
from abm.compiler.fingerprint import forget_fingerprints
from abm.draws import DEFAULT_SEED, MAX_SEED
from abm.errors import InputError, whole_number
from abm.formatting import number
from abm.model import ledger
from abm.model.kinds import fits
from abm.model.model import Model
from abm.model.parameters import is_rule, rules_in
from abm.model.rule_files import is_own
from abm.model.welfare import Accuracy, accuracy_moments
from abm.simulation.plan import Plan
from abm.simulation.replay import Replay
from abm.simulation.simulation import Simulation
from abm.studies.checking.cliffs import find_cliffs
from abm.studies.checking.curves import Curve
from abm.studies.checking.families import RuleFamily, no_family, rule_families
from abm.studies.checking.findings import Finding, Findings
from abm.studies.checking.own_rules import rules_of
from abm.studies.checking.search import COMPILED, any_case, describe, find_breaches, laws_of

DEFAULT_EXAMPLES = 300
_PEOPLE, _LIVES = 2_000, 20
_PEOPLE_FOR_ACCURACY = 200_000


def check(
    subject: Any, *, examples: int = DEFAULT_EXAMPLES, seed: int = DEFAULT_SEED, lives: bool = True
) -> Findings:
    """Property-test a rule, or all of a scenario's and, with `lives`, its simulated accounts.

    The result prints as a report and is true if every law holds: `assert abm.check(rule)`. A rule
    that a law is not meant for says so with a class attribute, `waives = {law: reason}`. Given a
    module, as from `load_rules`, it tests every rule there.
    """
    if isinstance(subject, Model):
        held = rules_in(subject.parameters)
        rules = [(path, rule) for path, rule in held if kind_of(type(rule)) != "none"]
    elif isinstance(subject, ModuleType):
        rules = rules_of([subject], {})
    elif not is_rule(subject):
        raise InputError(f"check takes a scenario or an @abm.rule object, not {subject!r}.")
    elif any(fits(type(subject), family.protocol) for family in rule_families()):
        rules = [(type(subject).__name__, subject)]
    else:
        raise no_family(type(subject).__name__)
    findings = check_rules(rules, examples, seed)
    if isinstance(subject, Model) and lives and findings.ok:
        findings.laws.extend(_check_lives(subject, seed))
        return _with_accuracy(findings, subject, seed)
    return findings


def check_rules(rules: list[tuple[str, Any]], examples: int, seed: int) -> Findings:
    examples = whole_number("examples", examples, 1, 10**7)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    if not rule_families():
        raise no_family("")
    forget_fingerprints()
    pairs = [(p, r, f) for p, r in rules for f in rule_families() if fits(type(r), f.protocol)]
    own = {path for path, rule in rules if is_own(type(rule))}
    findings = Findings([], [])
    with progress.task("Checking rules", len(pairs)) as task, progress.nested_work():
        for done, (path, rule, family) in enumerate(pairs):
            task.update(done, path)
            laws = _check_rule(path, rule, family, examples, seed)
            findings.laws.extend(laws)
            for response in family.responses:
                with contextlib.suppress(Exception):  # Already reported, as a breach of "finite".
                    findings.cliffs.extend(cliffs := find_cliffs(path, rule, response))
                    curve = Curve.of(path, rule, response, cliffs)
                    if curve.is_drawable:
                        findings.curves.append(curve)
            if path in own and any(
                law.law == COMPILED and law.ok and not law.waived for law in laws
            ):
                from abm.studies.checking.slow_path import slow_line

                findings.slow.extend(
                    filter(None, [slow_line(path, rule, family, any_case(family))])
                )
    findings.curves.sort(key=lambda curve: (curve.rule not in own, not curve.cliffs))
    return findings


def _with_accuracy(findings: Findings, scenario: Model, seed: int) -> Findings:
    if not accuracy_moments(scenario.economy):
        return findings
    simulation = Simulation.of(scenario, Plan.checked(scenario, _PEOPLE_FOR_ACCURACY, seed), None)
    accuracy = Accuracy.of(scenario.economy, simulation.estimates())
    law = "people get the utility that they expect"
    problem = f"the gap is beyond {number(accuracy.tolerated)}" * accuracy.is_poor
    found = Finding(f"{_PEOPLE_FOR_ACCURACY:,} simulated lives", law, not problem, problem)
    return attrs.evolve(findings, laws=[*findings.laws, found], accuracy=accuracy)


def _check_rule(
    path: str, rule: Any, family: RuleFamily, examples: int, seed: int
) -> list[Finding]:
    laws, waived = laws_of(family), getattr(rule, "waives", {})
    tried = [law for law in laws if law.name not in waived]
    breaches = find_breaches(rule, family, tried, examples, seed)
    if any(breach.is_error for breach in breaches.values()):
        laws = [law for law in laws if law.name in breaches]
    return [
        Finding(path, law.name, False, breach.problem, describe(breach.case))
        if (breach := breaches.get(law.name))
        else Finding(path, law.name, True, waived=waived.get(law.name, ""))
        for law in laws
    ]


def _check_lives(scenario: Model, seed: int) -> list[Finding]:
    simulation = Simulation.of(scenario, Plan.checked(scenario, _PEOPLE, seed), None)
    (stepped,) = simulation.families(0, _PEOPLE, scenario.economy.histories)
    order = np.lexsort((stepped.histories["period"], stepped.histories["person"]))
    rows = {name: column[order] for name, column in stepped.histories.items()}

    def first(wrong: Array) -> str:
        places = (f"person {rows['person'][at]}, period {rows['period'][at]}" for at in wrong)
        return next((f"first at {place}" for place in places), "")

    problems = {}
    if ledger.FLOWS.keys() <= rows.keys():
        for stock, error in ledger.imbalances(rows, stepped.people["initial_assets"]).items():
            problems[f"the {stock} identity"] = first(np.flatnonzero(~(error <= 1.0)))

    lives = [Replay.of(simulation, person)._chunk.histories for person in range(_LIVES)]
    lived = {name: np.concatenate([life[name] for life in lives]) for name in rows}
    count = min(len(lived["person"]), len(order))
    alike = [
        np.isclose(lived[n][:count], rows[n][:count], 1e-9, 1e-6, equal_nan=True) for n in rows
    ]
    problems["compiled equals Python"] = first(np.flatnonzero(~np.all(alike, axis=0)))
    subject = f"{_PEOPLE:,} simulated lives"
    return [Finding(subject, law, not problem, problem) for law, problem in problems.items()]
