"""Running a sweep's points, in short chains that pass warm starts along."""

import contextlib
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from abm import progress
from abm.cache import digest
from abm.compiler.declare import NAMED_RULES, kind_of
from abm.compiler.fingerprint import content_digest, fingerprint
from abm.draws import DEFAULT_SEED
from abm.errors import InputError, SolverError
from abm.model.model import Model, check_scenario
from abm.model.rule_files import loaded_classes
from abm.runs.folders import ResultFolder, write_file
from abm.simulation.cluster import for_workers, workers_at
from abm.simulation.plan import Plan
from abm.simulation.room import check_time
from abm.solving.solutions import model_key, solved, trial_solutions
from abm.studies.comparing import Paired
from abm.studies.sweeps.balancing import balanced
from abm.studies.sweeps.grid import points_of
from abm.studies.sweeps.result import CHART, COST, FIGURES, TABLE, Point, Sweep

_POINTS = "points"
_FOLDER = ResultFolder("sweep", "sweep.json", (TABLE, CHART, _POINTS))
# Chains are the same however they are run, so resuming or a cluster never changes a result.
_CHAIN_LENGTH = 4


@attrs.frozen(eq=False)
class _Task:
    baseline: Model
    reform: Model
    plan: Plan
    fixed_prices: bool
    balance: str | None
    balance_within: tuple[float, float] | None
    folder: Path | None

    def key(self, points: list[dict[str, Any]]) -> str:
        plan, both = self.plan, (self.baseline, self.reform)
        values = {value for point in points for value in point.values()}
        names = {str(value).rpartition(".")[2] for value in values}
        return digest(
            [model_key(scenario) for scenario in both],
            [fingerprint(rule) for rule in NAMED_RULES if kind_of(rule) in values],
            [fingerprint(rule) for rule in loaded_classes() if rule.__name__ in names],
            (points, plan.people, plan.seed, plan.cohort_digest),
            (self.fixed_prices, self.balance, self.balance_within),
        )

    def run_chain(self, chain: list[tuple[int, dict[str, Any]]]) -> list[Point]:
        done, start = [], self._warm_start(solved(self.baseline).solution)
        for number, values in chain:
            point = self._stored(number) or self._run(number, values, start)
            start = point.warm_start or start
            done.append(point)
        return done

    def _stored(self, number: int) -> Point | None:
        with contextlib.suppress(OSError, ValueError, TypeError):
            if self.folder is not None:
                return Point(**json.loads((self.folder / f"{number}.json").read_bytes()))
        return None

    def _run(self, number: int, values: dict[str, Any], start: dict[str, Any]) -> Point:
        try:
            with trial_solutions(), progress.nested_work():
                if self.balance is not None:
                    values = values | {self.balance: self._balanced(self.balance, values, start)}
                compared = self._compare(values, start)
            rows = [{name: getattr(row, name) for name in FIGURES} for row in compared.differences]
            point = Point(number, values, rows, self._warm_start(compared.reform.solution))
        except (InputError, SolverError) as error:
            point = Point(number, values, error=str(error))
        if self.folder is not None and not point.error:  # Memory, say, may be free next time.
            write_file(self.folder / f"{number}.json", json.dumps(attrs.asdict(point)))
        return point

    def _compare(self, values: dict[str, Any], start: dict[str, Any]) -> Paired:
        scenario = self.reform.set(values)
        if content_digest(scenario.parameters) != content_digest(self.baseline.parameters):
            scenario = self.reform.set(start | values)
        return Paired.of(self.baseline, scenario, self.plan, self.fixed_prices)

    def _balanced(self, path: str, values: dict[str, Any], start: dict[str, Any]) -> float:
        def cost(value: float) -> tuple[float, float]:
            for row in self._compare(values | {path: value}, start).differences:
                if row.moment == COST:
                    return row.difference, max(1e-4 * abs(row.baseline), 0.25 * row.standard_error)
            raise InputError(f"{self.plan.economy.name} has no moment {COST} to balance.")

        return balanced(cost, path, self.reform.set(values).get(path), self.balance_within)

    def _warm_start(self, solution: Any) -> dict[str, Any]:
        hints = self.plan.economy.warm_start
        return hints(solution) if hints and not self.fixed_prices else {}


def sweep(
    baseline: Model,
    vary: Mapping[str, Iterable[Any]],
    people: int | None = None,
    seed: int = DEFAULT_SEED,
    *,
    reform: Model | None = None,
    balance: str | None = None,
    balance_within: tuple[float, float] | None = None,
    fixed_prices: bool = False,
    cohort: Any = None,
    missing: Any = None,
    threads: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Sweep:
    """Compare every combination of the values in `vary`, laid over `reform`, with `baseline`.

    `balance` names a parameter that is set, at each point, so that the public cost is the
    baseline's. A point that fails is recorded. With `out`, the same call resumes.
    """
    check_scenario("sweep", baseline)
    reform = reform or baseline
    if not vary and balance is None:
        raise InputError("Nothing to sweep. Give --vary PATH=A,B,C, or --balance PATH.")
    if balance is not None and (balance in vary or not isinstance(reform.get(balance), float)):
        raise InputError(f"To balance the cost, {balance} must be an amount that is not varied.")
    if balance is None and balance_within is not None:
        warnings.warn("balance_within is not used without balance.", stacklevel=2)
    plan = Plan.checked(baseline, people, seed, cohort, threads=threads, missing=missing)
    check_time(plan)
    points = points_of(reform, vary)
    _warn_of_ignored(baseline, reform, plan, points, balance)
    folder = None if out is None else Path(out).resolve()
    task = _Task(
        baseline,
        reform,
        for_workers(plan, scheduler),
        fixed_prices,
        balance,
        balance_within,
        folder and folder / _POINTS,
    )
    if folder is not None:
        _FOLDER.check_resumable(folder, task.key(points), overwrite)
    solved(baseline)
    if folder is not None:
        _FOLDER.resume(folder, task.key(points), overwrite)

    numbered = list(enumerate(points))
    chains = [numbered[at : at + _CHAIN_LENGTH] for at in range(0, len(points), _CHAIN_LENGTH)]
    done: list[Point] = []
    with (
        workers_at(scheduler, min(plan.threads, len(chains))) as workers,
        progress.task("Sweeping", len(points)) as bar,
    ):
        for finished in workers(_Task.run_chain, task, zip(chains)):
            done += finished
            bar.update(len(done))
            progress.note(f"Points done: {len(done):,} of {len(points):,}")
    result = Sweep([*vary, *filter(None, [balance])], done)
    if result.failures:
        warnings.warn(f"{len(result.failures)} of {len(done)} points failed.", stacklevel=2)
    if folder is not None:
        result._write(folder)
    return result


def _warn_of_ignored(
    baseline: Model, reform: Model, plan: Plan, points: list[dict[str, Any]], balance: str | None
) -> None:
    """Speak here, since a point may be resumed from disk or run where nobody hears it."""
    varied = [*points[0], *filter(None, [balance])]
    plan.warn_of_overridden(reform, baseline, varied)
    for path in points[0]:
        with contextlib.suppress(InputError):  # The path may belong to a kind that is varied.
            if reform.get(path) != baseline.get(path):
                warnings.warn(f"{path} is varied, so its reformed value is not used.", stacklevel=3)
