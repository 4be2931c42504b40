"""Flat values as rows of numbers, in plain Python. `record_twins` has the compiled bodies.

A value's *amounts* are its first two float fields. Its other fields are *discrete*.
"""

import copy
import functools
import hashlib
import operator
from typing import Any, TypeVar

import attrs

from abm.arrays import Floats
from abm.compiler.fields import annotations_of
from abm.compiler.primitives import evolve

T = TypeVar("T")


def value_from(prototype: T, row: Floats) -> T:
    """Return the value, of the prototype's class, whose fields are the row's numbers."""
    kinds = annotations_of(type(prototype)).values()
    return type(prototype)(*map(operator.call, kinds, row.tolist()))


def write_value(value: Any, row: Floats) -> None:
    row[:] = attrs.astuple(value)


def key_of(value: Any) -> int:
    """Return a 63-bit hash of the discrete fields."""
    fields = enumerate(annotations_of(type(value)).items())
    terms = (
        int(getattr(value, n)) * multiplier(at) for at, (n, kind) in fields if kind is not float
    )
    return sum(terms) % 2**64 >> 1


def amounts_of(value: Any) -> tuple[float, float]:
    """An amount that the value lacks is zero."""
    amounts = [getattr(value, name) for name in amount_names(value.__class__)] + [0.0, 0.0]
    return amounts[0], amounts[1]


def with_amounts(value: T, first: float, second: float) -> T:
    cls: type = type(value)
    changes = dict(zip(amount_names(cls), (first, second), strict=False))
    return evolve(value, **changes)


def copy_of(state: T) -> T:
    """Return a scratch copy of a state. Compiled, it lasts only until the caller returns."""
    return copy.deepcopy(state)


@functools.cache
def amount_names(cls: type) -> tuple[str, ...]:
    return tuple(name for name, kind in annotations_of(cls).items() if kind is float)


@functools.cache
def multiplier(field: int) -> int:
    return int.from_bytes(hashlib.sha256(bytes([field])).digest()[:8]) | 1
