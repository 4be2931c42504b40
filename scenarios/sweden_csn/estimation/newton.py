"""Finding the tastes at which the choices' scores are zero.

The paper alternates between the logit and next year's chance of leaving. That overshoots, since a
taste for this year is also one for every later year. Newton's method finds the same fixed point.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from abm.arrays import Floats
from abm.errors import ConvergenceError, InputError, SolverError
from scenarios.sweden_csn.estimation.choices import Choices
from scenarios.sweden_csn.estimation.terms import values_of, with_values
from scenarios.sweden_csn.parameters import Parameters

_STEP = 1e-4
_MOST_STEPS = 80
_SHORTEST = 1e-3  # Of a Newton step, with slopes freshly measured.
_SHORTEST_WHEN_STALE = 0.2
_LONGEST_MOVE = 2.0


def slopes_of(
    totals: Callable[[Parameters, str], Floats],
    parameters: Parameters,
    paths: list[str],
    at: Floats,
) -> Floats:
    """Return the slopes of `totals`, whose value here is `at`, by one column for each path."""
    columns = []
    for path, value in zip(paths, values_of(parameters, paths), strict=True):
        step = _STEP if value < 0.5 else -_STEP  # Away from the bounds at 0 and 1.
        moved = with_values(parameters, [path], np.array([value + step]))
        columns.append((totals(moved, path) - at) / step)
    return np.column_stack(columns)


def distance_by(scores: Floats) -> Callable[[Floats], float]:
    """Return the length of a vector of summed scores, in standard errors of such a sum."""
    precision = np.linalg.inv(scores.T @ scores)
    return lambda totals: math.sqrt(max(float(totals @ precision @ totals), 0.0))


@attrs.define(eq=False)
class TasteSearch:
    """Slopes are dear, so they are measured only when Broyden's updates stop making headway."""

    choices: Choices
    _slopes: Floats | None = None

    def solve(self, parameters: Parameters, weights: Floats, tolerance: float) -> Parameters:
        def totals_at(trial: Parameters, path: str = "") -> Floats:
            return np.tensordot(weights, self.choices.evaluate(trial)[1])

        paths = self.choices.paths
        scores = np.einsum("mi,mip->ip", weights, self.choices.evaluate(parameters)[1])
        totals, distance = scores.sum(axis=0), distance_by(scores)
        for _ in range(_MOST_STEPS):
            if distance(totals) < tolerance:
                return parameters
            fresh = self._slopes is None
            if self._slopes is None:
                self._slopes = slopes_of(totals_at, parameters, paths, totals)
            full = -np.linalg.solve(self._slopes, totals)
            full /= max(np.abs(full).max() / _LONGEST_MOVE, 1.0)
            values, share = values_of(parameters, paths), 1.0
            while share > (_SHORTEST if fresh else _SHORTEST_WHEN_STALE):
                try:
                    trial = with_values(parameters, paths, values + share * full)
                    reached = totals_at(trial)
                except (InputError, SolverError):  # The step left the parameters' bounds.
                    reached = None
                if reached is not None and distance(reached) < distance(totals):
                    self._learn(share * full, reached - totals, scores)
                    parameters, totals = trial, reached
                    break
                share /= 2
            else:
                if fresh:
                    break
                self._slopes = None
        moving = paths[int(np.argmax(np.abs(full)))]
        raise ConvergenceError(
            f"No tastes were found that fit the panel's choices, and {moving} was still moving. "
            "The panel may be too small, or have lived under other rules. Or start nearer, "
            "with --set."
        )

    def _learn(self, step: Floats, change: Floats, scores: Floats) -> None:
        """Broyden's update, with steps measured by how far they move people's scores."""
        assert self._slopes is not None
        direction = scores.T @ (scores @ step)
        self._slopes += np.outer(change - self._slopes @ step, direction) / (direction @ step)
