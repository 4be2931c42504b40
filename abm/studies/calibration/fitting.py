"""A calibration from end to end."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from abm import progress
from abm.arrays import Floats
from abm.cache import digest
from abm.draws import DEFAULT_SEED
from abm.errors import InputError, SolverError, unknown, whole_number
from abm.model.loading import baseline_of
from abm.model.model import AnyModel, Model, check_scenario
from abm.model.scenario_file import Origin, Source, annotated_toml
from abm.moments import standard_error
from abm.runs.folders import ResultFolder, write_file
from abm.simulation.cluster import for_workers, workers_at
from abm.simulation.plan import Plan
from abm.solving.solutions import model_key
from abm.studies.calibration.inference import infer
from abm.studies.calibration.problem import (
    AnyProblem,
    Bounds,
    Problem,
    Target,
    check_moments,
    evidence_targets,
    free_parameters,
    published_targets,
    read_targets,
)
from abm.studies.calibration.result import (
    DRAWS,
    FIT,
    PARAMETERS,
    SCENARIO,
    Calibration,
    Estimate,
    Fit,
)
from abm.studies.calibration.search import Descent, Effort, Trials, descend, starting_points
from abm.studies.published import Measurement
from abm.studies.recipe import Stage, merged, shipped_stages

_TRIALS = "trials"
_FOLDER = ResultFolder(
    "calibration", "calibration.json", (SCENARIO, PARAMETERS, FIT, DRAWS, _TRIALS)
)
_DEFAULT_PEOPLE = 50_000
_TRIALS_PER_PARAMETER = 40


@attrs.frozen(eq=False)
class _Search:
    """A stage, checked. Its problem's scenario gives way to the one that the last stage left."""

    name: str
    problem: AnyProblem
    starts: int
    effort: Effort
    settings: Mapping[str, Any]


def calibrate(
    scenario: AnyModel,
    free: Mapping[str, Bounds] | Sequence[str] | None = None,
    targets: Any = None,
    *,
    evidence: Mapping[str, Any] | Sequence[str] | None = None,
    experiments: Any = None,
    stages: Sequence[str] | None = None,
    standard_errors: bool = True,
    people: int | None = None,
    seed: int = DEFAULT_SEED,
    starts: int | None = None,
    max_trials: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    source: str = "abm.calibrate",
) -> Calibration[AnyModel]:
    """Fit `free` parameters, given as {path: (low, high)}, to `targets`, a table or a dict.

    `evidence` aims at experiments, as {id: weight}, and `experiments` is a table of your own.
    Whatever is left out comes from the economy's own calibration, of which `stages` picks some.
    With `out`, results are written there, and so is each trial: the same call resumes an
    interrupted calibration, and more `starts` or `max_trials` extend a finished one. `source` is
    recorded with the fitted values.
    """
    check_scenario("calibrate", scenario)
    own_targets = targets is not None or evidence is not None
    searches = []
    for stage in _stages(scenario, stages, as_one=own_targets or free is not None):
        effort = stage if free is None else Stage()
        if own_targets:
            aims = () if targets is None else read_targets(targets, scenario)
            chosen = {} if evidence is None else evidence
        else:
            aims, chosen = published_targets(scenario.economy, stage.targets), stage.evidence
        aims += evidence_targets(scenario, chosen, experiments)
        size = whole_number("people", _first(people, effort.people, _DEFAULT_PEOPLE), 100, 10**9)
        problem = Problem(
            scenario,
            free_parameters(scenario, stage.free if free is None else free),
            aims,
            Plan.checked(scenario, size, seed, threads=threads),
        )
        if not aims:
            raise InputError(
                f"{scenario.economy.name} ships no targets. Give a table of them with --targets."
            )
        count = len(problem.free)
        budget = _first(max_trials, effort.max_trials, _TRIALS_PER_PARAMETER * (count + 1))
        trials = whole_number("max_trials", budget, count + 2, 10**6)
        searches.append(
            _Search(
                stage.name,
                problem,
                whole_number("starts", _first(starts, effort.starts, 1), 1, 1000),
                Effort(trials, effort.first_step, effort.rounds, effort.method),
                effort.set,
            )
        )

    # Stages log under their own keys, so that mending a late one keeps the trials of the earlier.
    staged = len(searches) > 1
    task = digest(model_key(scenario), people, seed) if staged else searches[0].problem.key
    folder = None if out is None else Path(out).resolve()
    if folder is not None:
        _FOLDER.check_resumable(folder, task, overwrite)
    check_moments(scenario, _all_targets(searches))
    logs = None if folder is None else _FOLDER.resume(folder, task, overwrite) / _TRIALS

    fitted, finished = scenario, []
    for search in searches:
        searched = fitted.set(search.settings) if search.settings else fitted
        problem = attrs.evolve(search.problem, scenario=searched)
        own_logs = logs / problem.key if logs and staged else logs
        title = f"Stage {search.name}, start" if staged else "Start"
        finished.append(_run(attrs.evolve(search, problem=problem), own_logs, title, scheduler))
        values = problem.values_at(finished[-1].point)
        fitted = fitted._changed(values, dict.fromkeys(values, Source(Origin.CALIBRATED, source)))
        if folder is not None:  # After each stage, so that a long calibration can be looked at.
            departures = fitted._departures(baseline_of(scenario.economy))
            write_file(folder / SCENARIO, annotated_toml(scenario.economy, departures))
    fitted = fitted._loaded_as(f"{scenario.name}, calibrated", scenario)
    result = _result(fitted, finished, standard_errors)
    if folder is not None:
        result._write(folder)
    return result


def _first(*choices: int | None) -> int | None:
    return next(choice for choice in choices if choice is not None)


def _stages(scenario: Model, names: Sequence[str] | None, as_one: bool) -> list[Stage]:
    stages = shipped_stages(scenario.economy)
    if names:
        names = [str(name) for name in ([names] if isinstance(names, str) else names)]
        for name in set(names) - {stage.name for stage in stages}:
            raise unknown("stage", name, [stage.name for stage in stages])
        stages = [stage for stage in stages if stage.name in names]
    if not as_one or len(stages) == 1:
        return stages
    whole = {setting: merged(stages, setting) for setting in ("free", "targets", "evidence")}
    return [attrs.evolve(stages[-1], max_trials=None, **whole)]  # type: ignore[arg-type]


def _all_targets(searches: Sequence[_Search]) -> tuple[Target, ...]:
    """Return each target once, at the last weight that it had."""
    if len(searches) == 1:
        return searches[0].problem.targets
    return tuple({t.quantity: t for search in searches for t in search.problem.targets}.values())


@attrs.frozen(eq=False)
class _Finished:
    search: _Search
    descents: list[Descent]
    logs: Path | None

    @property
    def best(self) -> Descent:
        return min(self.descents, key=lambda descent: descent.distance)

    @property
    def point(self) -> Floats:
        return np.array(self.best.point)


def _run(search: _Search, logs: Path | None, title: str, scheduler: str | None) -> _Finished:
    problem, starts = search.problem, search.starts
    if logs is not None:
        logs.mkdir(parents=True, exist_ok=True)
    jobs = [
        (point, search.effort, logs and logs / f"start-{at}.jsonl", f"{title} {at} of {starts}")
        for at, point in enumerate(starting_points(problem, starts), start=1)
    ]
    shared = attrs.evolve(problem, plan=for_workers(problem.plan, scheduler))
    with workers_at(scheduler, min(problem.plan.threads, starts)) as workers:
        finished = _Finished(search, list(workers(descend, shared, jobs)), logs)
    if not np.isfinite(finished.best.distance):
        _explain_failure(problem)
    return finished


def _result(
    fitted: AnyModel, stages: Sequence[_Finished], standard_errors: bool
) -> Calibration[AnyModel]:
    """Measure every stage's targets at the final values, which may have moved the earlier ones."""
    last = stages[-1]
    whole = attrs.evolve(last.search.problem, targets=_all_targets([s.search for s in stages]))
    with progress.nested_work():
        measured = whole.measure_at(last.point)
    final = {t.quantity: found for t, found in zip(whole.targets, measured, strict=True)}
    estimates: list[Estimate] = []
    draws: dict[str, list[float]] = {}
    for stage in reversed(stages):
        settled = {row.parameter for row in estimates}
        own, drawn = _estimates(stage, settled, final if stage is last else None, standard_errors)
        estimates, draws = own + estimates, drawn | draws
    fits = [
        Fit(t.quantity.name, t.value, m.value, standard_error(m.replicates), t.weight, m.unit)
        for t, m in zip(whole.targets, measured, strict=True)
    ]

    if weak := [row.parameter for row in estimates if row.identified is False]:
        warnings.warn(
            f"The targets do not identify {', '.join(weak)}: other values fit about as well. "
            "Add targets that respond to them, or fit fewer parameters.",
            stacklevel=3,
        )
    if cut_short := [stage.search.name for stage in stages if not stage.best.converged]:
        which = f" of stage {', '.join(cut_short)}" * (len(stages) > 1)
        warnings.warn(
            f"The search{which} ran out of trials before it converged. Allow more.", stacklevel=3
        )
    notes = []
    if standard_errors and not all(target.standard_error for target in whole.targets):
        notes.append("Targets with no standard error are taken as exact.")
    if failures := sum(descent.failures for stage in stages for descent in stage.descents):
        notes.append(f"{failures} trials could not be solved, or left a moment undefined.")
    gaps = whole.residuals(np.array([found.value for found in measured]))
    descents = {stage.search.name: stage.descents for stage in stages}
    distance = float(gaps @ gaps)
    return Calibration(fitted, distance, not cut_short, notes, estimates, fits, descents, draws)


def _estimates(
    stage: _Finished, settled: set[str], known: Mapping[Any, Measurement] | None, with_errors: bool
) -> tuple[list[Estimate], dict[str, list[float]]]:
    """Return the parameters that no later stage has `settled`, and draws of the identified."""
    problem, point = stage.search.problem, stage.point
    axes = [at for at, free in enumerate(problem.free) if free.path not in settled]
    errors, identified = [np.nan] * len(axes), [None] * len(axes)
    if axes and with_errors:
        with progress.nested_work():
            measured = (
                [known[t.quantity] for t in problem.targets] if known else problem.measure_at(point)
            )
        trials = Trials(problem, stage.logs and stage.logs / "slopes.jsonl")
        found = infer(problem, trials, point, np.array([m.replicates for m in measured]), axes)
        errors, identified = found.standard_errors.tolist(), found.identified.tolist()
    rows, draws = [], dict[str, list[float]]()
    for at, error, is_identified in zip(axes, errors, identified, strict=True):
        free, at_bound = problem.free[at], bool(min(point[at], 1 - point[at]) < 1e-3)
        value = free.at(point[at])
        rows.append(Estimate(free.path, value, error, free.low, free.high, is_identified, at_bound))
        if is_identified:
            draws[free.path] = [free.at(share) for share in found.draws[:, at]]
    return rows, draws


def _explain_failure(problem: Problem[Any]) -> None:
    measured = problem.measure_at(problem.first_point)  # If solving failed, this raises the cause.
    pairs = zip(problem.targets, measured, strict=True)
    undefined = [target.quantity.name for target, found in pairs if not np.isfinite(found.value)]
    raise SolverError(
        f"No trial gave a value for every target. At the start, nobody is counted in "
        f"{', '.join(undefined)}. Simulate more people, or start from other values."
    )
