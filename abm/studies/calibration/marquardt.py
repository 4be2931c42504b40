"""Least squares for many parameters whose bounds say little about how much each one matters.

Marquardt's method, on slopes that are measured afresh now and then and corrected after each move
by Broyden's rule. Simulated moments are step functions, so a slope needs a step that moves them
well beyond their noise, but not so far that they bend. Each parameter finds such a step for itself.
"""

from collections.abc import Callable

import numpy as np

from abm.arrays import Floats

_MOVED = 2.0  # By a step for a slope: the length of the change in the weighted gaps.
_LONGEST_STEP = 0.15
MOVES = 10  # Between measurements of the slopes.
_FIRST_DAMPING = 0.1


class Marquardt:
    """Points lie in the unit cube."""

    def __init__(self, gaps_at: Callable[[Floats], Floats], start: Floats, step: float) -> None:
        self._gaps_at, self._point, self._gaps = gaps_at, start, gaps_at(start)
        self._steps = np.full(len(start), step)

    def improve(self) -> None:
        """Measure the slopes, and make some moves by them."""
        from scipy.optimize import lsq_linear

        slopes, damping = self._slopes(), _FIRST_DAMPING
        scales = _MOVED / np.abs(self._steps)
        for _ in range(MOVES):
            damped = np.vstack([slopes, np.sqrt(damping) * np.diag(scales)])
            wanted = np.append(-self._gaps, np.zeros(len(scales)))
            move = lsq_linear(damped, wanted, (-self._point, 1.0 - self._point), method="bvls").x
            if not move.any():
                return
            point = np.clip(self._point + move, 0.0, 1.0)
            gaps, along = self._gaps_at(point), scales**2 * move
            slopes += np.outer(gaps - self._gaps - slopes @ move, along / (along @ move))
            if gaps @ gaps < self._gaps @ self._gaps:
                self._point, self._gaps, damping = point, gaps, damping / 3.0
            else:
                damping *= 3.0

    def _slopes(self) -> Floats:
        """Steps change sides each time, so that a bend does not always mislead the same way."""
        beyond = (self._point - self._steps < 0.0) | (self._point - self._steps > 1.0)
        steps = np.where(beyond, self._steps, -self._steps)
        changes = np.column_stack(
            [self._gaps_at(self._point + step) - self._gaps for step in np.diag(steps)]
        )
        growth = _MOVED / np.clip(np.linalg.norm(changes, axis=0), _MOVED / 4, _MOVED * 4)
        self._steps = np.clip(steps * growth, -_LONGEST_STEP, _LONGEST_STEP)
        return np.asarray(changes / steps)
