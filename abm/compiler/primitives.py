"""The few functions that need one body in Python and another in compiled code.

`intrinsics` has their compiled twins.
"""

import functools
import operator
import struct
from collections.abc import Callable
from typing import Any, TypeVar, cast

import attrs

from abm.arrays import Array, Ints
from abm.compiler.declare import Role, role_of

T = TypeVar("T")

_COMPILED_ONLY = "Only compiled code keeps states in arrays; in Python, use the objects."


def evolve(original: T, /, **changes: Any) -> T:
    """Return a copy with some fields changed. Compiled code can do this to values only."""
    cls: type = type(original)
    places, read = _fields_of(cls)
    if not places or not changes.keys() <= places.keys():
        return attrs.evolve(original, **changes)  # type: ignore[misc]
    fields = list(read(original))
    for name, held in changes.items():
        fields[places[name]] = held
    return cast(T, cls(*fields))


@functools.cache
def _fields_of(cls: Any) -> tuple[dict[str, int], Callable[[Any], tuple[Any, ...]]]:
    """A life in Python spends much of its time copying values, so do that without keywords."""
    names = [field.name for field in attrs.fields(cls)]
    if role_of(cls) is Role.VALUE and len(names) > 1 and cls.__match_args__ == tuple(names):
        return {name: at for at, name in enumerate(names)}, operator.attrgetter(*names)
    return {}, lambda _: ()


def unsigned(number: int) -> int:
    """Wrap to an unsigned 64-bit integer, as machine arithmetic does by itself."""
    return int(number) & 0xFFFF_FFFF_FFFF_FFFF


def bits_of(number: float) -> int:
    """Return the signed 64-bit integer that has this float's bits."""
    return int(struct.unpack("q", struct.pack("d", number))[0])


def float_of(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])


def state_at(prototype: T, tile: Ints, lane: int) -> T:
    """View a lane of `tile` as a state of the same class as `prototype`."""
    raise TypeError(_COMPILED_ONLY)


def beside(state: T, lanes: int) -> T:
    """Return the state that lies this many lanes further along its tile."""
    raise TypeError(_COMPILED_ONLY)


def lockstep_width() -> int:
    raise TypeError(_COMPILED_ONLY)


def in_lockstep(function: Callable[..., None], first: Any, *shared: Any) -> bool:
    """Call `function(state, *shared)` at once on `lockstep_width` states, from `first` on.

    Return False, leaving the tile in any condition, if the function raises or cannot be widened.
    """
    raise TypeError(_COMPILED_ONLY)


def call_apart(rule: Any, arguments: tuple[Any, ...]) -> Any:
    """Call the function whose address lies just before a rule's words."""
    raise TypeError(_COMPILED_ONLY)


def fields_in(value: Any) -> tuple[Any, ...]:
    raise TypeError(_COMPILED_ONLY)


def copy_lanes(words: Ints, column: Array, row: int) -> None:
    """Write a tile's `LANES` words to `column` from `row` on, converted to its type."""
    raise TypeError(_COMPILED_ONLY)
