"""Checking one rule, or every rule of a scenario."""

import contextlib
import math
from typing import Any

import numpy as np

from abm import ledger, progress
from abm.checking.cliffs import find_cliffs
from abm.checking.findings import Finding, Findings
from abm.checking.laws import RuleFamily, rule_families
from abm.checking.search import describe, find_breaches, laws_of
from abm.compiler.declare import kind_of
from abm.compiler.fingerprint import forget_fingerprints
from abm.draws import MAX_SEED
from abm.errors import InputError, whole_number
from abm.parameters import fits, is_rule, rules_in
from abm.scenario import DEFAULT_SEED, Scenario

DEFAULT_EXAMPLES = 300
_PEOPLE, _LIVES = 2_000, 20


def check(
    subject: Any, *, examples: int = DEFAULT_EXAMPLES, seed: int = DEFAULT_SEED, lives: bool = True
) -> Findings:
    """Property-test a rule, or all of a scenario's and, with `lives`, its simulated accounts.

    The result prints as a report and is true if every law holds: `assert abm.check(rule)`. A rule
    that a law is not meant for says so with a class attribute, `waives = {law: reason}`.
    """
    examples = whole_number("examples", examples, 1, 10**7)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    forget_fingerprints()
    if isinstance(subject, Scenario):
        held = rules_in(subject.parameters)
        rules = [(path, rule) for path, rule in held if kind_of(type(rule)) != "none"]
    elif is_rule(subject):
        rules = [(type(subject).__name__, subject)]
    else:
        raise InputError(f"check takes a scenario or an @abm.rule object, not {subject!r}.")
    pairs = [(*named, f) for named in rules for f in rule_families() if fits(named[1], f.protocol)]
    if not rule_families():
        raise InputError("No laws are installed. Install student-aid-abm with pip, then try again.")
    if not pairs and not isinstance(subject, Scenario):
        families = ", ".join(family.protocol.__name__ for family in rule_families())
        raise InputError(f"{rules[0][0]} has the methods of no family of rules: {families}.")

    findings = Findings([], [])
    with progress.task("Checking rules", len(pairs)) as task, progress.nested_work():
        for done, (path, rule, family) in enumerate(pairs):
            task.update(done, path)
            findings.laws.extend(_check_rule(path, rule, family, examples, seed))
            for response in family.responses:
                with contextlib.suppress(Exception):  # Already reported, as a breach of "finite".
                    findings.cliffs.extend(find_cliffs(path, rule, response))
    if isinstance(subject, Scenario) and lives and findings.ok:
        findings.laws.extend(_check_lives(subject, seed))
    return findings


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


def _check_lives(scenario: Scenario, seed: int) -> list[Finding]:
    run, subject = scenario.simulate(_PEOPLE, seed), f"{_PEOPLE:,} simulated lives"
    rows = run.histories.sort_by([("person", "ascending"), ("period", "ascending")])
    problems = {}
    if set(ledger.FLOWS) <= set(rows.column_names):
        columns = {name: rows[name].to_numpy() for name in rows.column_names}
        errors = ledger.imbalances(columns, run.people["initial_assets"].to_numpy())
        for stock, error in errors.items():
            wrong = np.flatnonzero(~(error <= 1.0))
            problems[f"the {stock} identity"] = _place(rows, wrong[0]) if len(wrong) else ""

    lived = [row for person in range(_LIVES) for row in run.life(person).history.to_pylist()]
    stepped = rows.slice(0, len(lived)).to_pylist()
    unlike = (at for at, pair in enumerate(zip(lived, stepped, strict=False)) if not _alike(*pair))
    problems["compiled equals Python"] = next((_place(rows, at) for at in unlike), "")
    return [Finding(subject, law, not problem, problem) for law, problem in problems.items()]


def _alike(ours: dict[str, Any], theirs: dict[str, Any]) -> bool:
    return all(
        math.isclose(held, theirs[name], rel_tol=1e-9, abs_tol=1e-6)
        if isinstance(held, float)
        else held == theirs[name]
        for name, held in ours.items()
    )


def _place(rows: Any, at: int) -> str:
    return f"first at person {rows['person'][at]}, period {rows['period'][at]}"
