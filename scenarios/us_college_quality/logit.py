"""Choice among options with independent extreme-value tastes of mean zero."""

import numpy as np

from abm.arrays import Floats


def chances_of(values: Floats, scale: float) -> Floats:
    """Return each option's chance of being the best. Options are the last axis."""
    odds = np.exp((values - values.max(axis=-1, keepdims=True)) / scale)
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def expected_best(values: Floats, scale: float) -> Floats:
    """Return the mean, over tastes and the equally likely shocks of the last axis but one."""
    by_option = np.moveaxis(values, -1, 0).copy()  # NumPy is slow along a short last axis.
    best = by_option.max(axis=0)
    by_option -= best
    by_option /= scale
    total = np.exp(by_option, out=by_option).sum(axis=0)
    return np.asarray((best + scale * np.log(total)).mean(axis=-1))


def values_given_choice(values: Floats, tastes: Floats, chosen: int, scale: float) -> Floats:
    """Return values with tastes, distributed as they are given that `chosen` is the best.

    The best is the log-sum plus one taste, whichever option it is. The others are cut off there.
    """
    best = scale * np.logaddexp.reduce(values / scale) + tastes[chosen]
    given = -scale * np.logaddexp(-best / scale, -(values + tastes) / scale)
    given[chosen] = best
    return np.asarray(given)
