"""Minimising the distance from one start, with a log that lets it resume."""

import contextlib
import json
import math
from collections.abc import Callable
from pathlib import Path

import attrs
import numpy as np

from abm import progress
from abm.arrays import Floats
from abm.errors import InputError, SolverError
from abm.runs.folders import reporting_failures
from abm.solving.solutions import trial_solutions
from abm.studies.calibration.marquardt import MOVES, Marquardt
from abm.studies.calibration.problem import AnyProblem

_LAST_RADIUS = 2e-4
_LEAST_GAIN = 0.05  # A round that takes a smaller share off the distance has converged.
_PENALTY = 10.0  # A failed trial counts as this many times further than the worst so far.


@attrs.define
class Trials:
    """Simulated moments by point. The search is deterministic, so replaying these resumes it."""

    problem: AnyProblem
    log: Path | None
    _known: dict[tuple[float, ...], Floats] = attrs.field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        if self.log is not None and self.log.exists():
            for line in self.log.read_text().splitlines():
                with contextlib.suppress(ValueError):  # An interrupt may have cut a line short.
                    point, simulated = json.loads(line)
                    self._known[tuple(point)] = np.array(simulated)

    def simulated_at(self, point: Floats) -> Floats:
        """Return the moments, which are NaN where the model cannot be solved."""
        key = tuple(point.tolist())
        if key not in self._known:
            self._known[key] = self._simulate(point)
            if self.log is not None:
                with reporting_failures(self.log), self.log.open("a") as file:
                    file.write("\n" + json.dumps([key, self._known[key].tolist()]))
        return self._known[key]

    def remember(self, point: Floats, simulated: Floats) -> None:
        self._known[tuple(point.tolist())] = simulated

    def _simulate(self, point: Floats) -> Floats:
        try:
            with trial_solutions(), progress.nested_work():
                return np.array([found.value for found in self.problem.measure_at(point)])
        except (InputError, SolverError):
            return np.full(len(self.problem.targets), np.nan)


@attrs.frozen
class Descent:
    point: tuple[float, ...]
    distance: float
    evaluations: int
    failures: int
    converged: bool


def starting_points(problem: AnyProblem, starts: int) -> list[Floats]:
    """Return the scenario's own values, then points spread evenly over the bounds."""
    from scipy.stats import qmc

    spread = qmc.Halton(len(problem.free), seed=problem.plan.seed).random(starts - 1)
    return [problem.first_point, *spread]


@attrs.frozen
class Effort:
    trials: int
    first_step: float
    rounds: int
    method: str


def descend(
    problem: AnyProblem, start: Floats, effort: Effort, log: Path | None, title: str
) -> Descent:
    trials = Trials(problem, log)
    best, least, worst, evaluations, failures = start, math.inf, 1.0, 0, 0

    def residuals(point: Floats) -> Floats:
        nonlocal best, least, worst, evaluations, failures
        gaps = problem.residuals(trials.simulated_at(point))
        undefined = ~np.isfinite(gaps)
        evaluations, failures = evaluations + 1, failures + int(undefined.any())
        worst = max(worst, float(np.abs(gaps[~undefined]).max(initial=0.0)))
        if not undefined.any() and gaps @ gaps < least:
            best, least = point.copy(), float(gaps @ gaps)
        task.update(evaluations, f"distance {least:.4g}")
        if evaluations % 100 == 0:
            progress.note(f"{title}: {evaluations} trials, distance {least:.4g}")
        return np.where(undefined, _PENALTY * worst, gaps)

    is_settled = False
    with progress.task(title, effort.trials) as task:
        if effort.method == "marquardt":
            search = Marquardt(residuals, start, effort.first_step)
            for _ in range(max(effort.trials // (len(start) + MOVES), 1)):
                before = least
                search.improve()
        else:
            # Noise in the moments can spoil a search's slopes and stall it. A round takes new ones.
            rounds = max(min(effort.rounds, effort.trials // (len(start) + 2)), 1)
            for _ in range(rounds):
                before = least
                is_settled = _dfols(residuals, best, effort.trials // rounds, effort.first_step)
    converged = is_settled or least > (1.0 - _LEAST_GAIN) * before
    return Descent(tuple(best.tolist()), least, evaluations, failures, converged)


def _dfols(residuals: Callable[[Floats], Floats], start: Floats, trials: int, step: float) -> bool:
    """Search, and say whether it ended by itself."""
    import dfols

    result = dfols.solve(
        residuals,
        start.copy(),
        bounds=(np.zeros(len(start)), np.ones(len(start))),
        maxfun=trials,
        rhobeg=step,
        rhoend=_LAST_RADIUS,
        do_logging=False,
    )
    return result.flag in (result.EXIT_SUCCESS, result.EXIT_SLOW_WARNING)
