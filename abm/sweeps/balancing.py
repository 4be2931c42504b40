"""Finding the value of one instrument at which a reform costs the public nothing more."""

import itertools
import math
from collections.abc import Callable

from abm.errors import ConvergenceError, InputError

_MOST_TRIALS = 30
_MOST_EXPANSIONS = 8

# For a value of the instrument: the extra cost, and the largest that counts as none.
Cost = Callable[[float], tuple[float, float]]


def balanced(cost: Cost, path: str, start: float, within: tuple[float, float] | None) -> float:
    """Bracket the root, from `within` or outwards from `start`, and close in by false position."""
    tried: dict[float, float] = {}

    def settles(value: float) -> bool:
        tried[value], allowed = cost(value)
        return abs(tried[value]) <= allowed

    def bracket() -> tuple[float, float] | None:
        pairs = itertools.pairwise(sorted(tried))
        return next(((low, high) for low, high in pairs if tried[low] * tried[high] < 0), None)

    for value in within or (start,):
        if settles(value):
            return value
    directions = [] if within else [-1.0, 1.0]
    for expansion in range(_MOST_EXPANSIONS):
        for direction in list(directions):
            if bracket():
                break
            value = start + direction * (abs(start) or 1.0) * 0.25 * 4.0**expansion
            try:
                if settles(value):
                    return value
            except InputError:  # Beyond the instrument's own bounds.
                directions.remove(direction)
    ends = bracket()
    if ends is None:
        raise ConvergenceError(
            f"No value of {path} from {min(tried):g} to {max(tried):g} is cost-neutral: the extra "
            f"cost a person stays in {min(tried.values()):,.0f} to {max(tried.values()):,.0f}."
        )

    for trial in range(_MOST_TRIALS):
        low, high = ends
        share = tried[low] / (tried[low] - tried[high])
        # Every third trial halves the bracket, in case the cost is far from linear.
        value = low + (high - low) * (0.5 if trial % 3 == 2 else share)
        if settles(value):
            return value
        ends = (low, value) if tried[low] * tried[value] < 0 else (value, high)
        if math.isclose(*ends, rel_tol=1e-6):
            break
    raise ConvergenceError(f"The cost jumps across zero near {path} = {ends[0]:g}.")
