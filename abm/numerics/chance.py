"""Discrete distributions: building them, drawing from them and choosing among them."""

import math
import statistics

import numpy as np

from abm.arrays import Floats
from abm.compiler.declare import value
from abm.numerics.elementary import exp, log


@value
class Best:
    """The best of the options weighed so far. Of two that tie, the earlier stays."""

    option: int = 0
    worth: float = -math.inf

    def weigh(self, option: int, worth: float) -> "Best":
        return Best(option, worth) if worth > self.worth else self


def pick(cumulative: Floats, draw: float) -> int:
    """Return the outcome at which cumulative probabilities first pass a uniform draw."""
    outcome = 0
    for index in range(len(cumulative) - 1):  # Counting has no branch to mispredict.
        outcome += cumulative[index] <= draw
    return outcome


def cumulative_shares(mass: Floats) -> Floats:
    """Return cumulative probabilities along the last axis. A line with no mass is all ones."""
    running = np.cumsum(mass, axis=-1)
    total = running[..., -1:]
    return np.divide(running, total, out=np.ones_like(running), where=total > 0)


def logistic(index: float) -> float:
    if index >= 0.0:
        return 1.0 / (1.0 + exp(-index))
    odds = exp(index)
    return odds / (1.0 + odds)


def soft_maximum(first: float, second: float, scale: float) -> float:
    """Return the expected better of two values that differ by a logistic taste of this scale."""
    best, worst = max(first, second), min(first, second)
    if worst == -math.inf or best - worst > 40.0 * scale:
        return best
    return best + scale * log(1.0 + exp((worst - best) / scale))


def normal_nodes(count: int) -> Floats:
    """Return equally likely values of a normal shock, with mean 0 and variance 1."""
    nodes = np.array([statistics.NormalDist().inv_cdf((n + 0.5) / count) for n in range(count)])
    return np.asarray(nodes / nodes.std())


def rouwenhorst(count: int, persistence: float, variance: float) -> tuple[Floats, Floats]:
    """Return the nodes and transition matrix of an AR(1) with this innovation variance.

    The chain has the process's variance and autocorrelation exactly (Rouwenhorst 1995).
    """
    stay = (1.0 + persistence) / 2.0
    transition = np.ones((1, 1))
    for size in range(2, count + 1):
        grown = np.zeros((size, size))
        grown[:-1, :-1] += stay * transition
        grown[:-1, 1:] += (1.0 - stay) * transition
        grown[1:, :-1] += (1.0 - stay) * transition
        grown[1:, 1:] += stay * transition
        transition = grown / grown.sum(axis=1, keepdims=True)
    reach = math.sqrt((count - 1) * variance / (1.0 - persistence**2))
    return np.linspace(-reach, reach, count), transition


def stationary(transition: Floats) -> Floats:
    count = len(transition)
    system = np.vstack([transition.T - np.eye(count), np.ones(count)])
    shares = np.linalg.lstsq(system, np.eye(count + 1)[-1])[0]
    return np.asarray(np.maximum(shares, 0.0), dtype=np.float64)
