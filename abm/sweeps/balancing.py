"""Finding the value of one instrument at which a reform costs the public nothing more."""

import itertools
import math
from collections.abc import Callable

from abm.errors import ConvergenceError, InputError, SolverError

_MOST_TRIALS = 30
_MOST_EXPANSIONS = 14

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
    reached = {} if within else {-1.0: start, 1.0: start}
    strides = dict.fromkeys(reached, 0.25 * (abs(start) or 1.0))
    for direction in list(reached) * _MOST_EXPANSIONS:
        if bracket():
            break
        value = reached[direction] + direction * strides[direction]
        try:
            if settles(value):
                return value
        except (InputError, SolverError):  # Beyond what the instrument or the economy allows.
            strides[direction] /= 2.0
        else:
            reached[direction] = value
            strides[direction] *= 3.0
    ends = bracket()
    if ends is None:
        raise ConvergenceError(
            f"No value of {path} from {min(tried):g} to {max(tried):g} is cost-neutral: the extra "
            f"cost a person stays in {min(tried.values()):,.0f} to {max(tried.values()):,.0f}. "
            "To search elsewhere, give PATH=LOW:HIGH."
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
