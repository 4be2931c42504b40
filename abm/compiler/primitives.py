"""The few functions that need one body in Python and another in compiled code.

`intrinsics` has their compiled twins.
"""

from typing import Any, TypeVar

import attrs

from abm.arrays import Ints

T = TypeVar("T")


def evolve(original: T, /, **changes: Any) -> T:
    """Return a copy with some fields changed. Compiled code can do this to values only."""
    return attrs.evolve(original, **changes)  # type: ignore[misc]


def unsigned(number: int) -> int:
    """Wrap to an unsigned 64-bit integer, as machine arithmetic does by itself."""
    return int(number) & 0xFFFF_FFFF_FFFF_FFFF


def state_at(prototype: T, tile: Ints, lane: int) -> T:
    """View a lane of `tile` as a state of the same class as `prototype`."""
    raise TypeError("Only compiled code keeps states in arrays; in Python, use the objects.")
