"""Copying an object into the words that `layout` describes, and back."""

import enum
import typing
from typing import Any, TypeVar, cast

import numpy as np

from abm.arrays import Array, Ints
from abm.compiler.apart import address_for, stand_in_for
from abm.compiler.declare import APART, Role, role_of
from abm.compiler.fields import annotations_of
from abm.compiler.layout import ArrayLayout, Layout, Member, Packed, Scalar, layout_of, scalar_for
from abm.compiler.primitives import bits_of
from abm.errors import RuleError

T = TypeVar("T")


def pack(thing: object) -> Packed:
    """Copy an object's numbers into words. Its arrays are shared, not copied."""
    cls: type = type(thing)
    words: list[int] = []
    referents: list[object] = []
    members: dict[str, Member] = {}
    exact: dict[str, Member] = {}
    for name, annotation in annotations_of(cls).items():
        held = getattr(thing, name)
        if role := role_of(type(held)):
            if role is Role.STATE and role_of(cls) is not Role.STATE:
                _refuse(cls, name, held)
            inner = _behind_pointer(pack(held), annotation)
            members[name], exact[name] = inner.layout, inner.exact
            words += [inner.address] if role is Role.RULE else inner.words[:, 0].tolist()
            referents.append(inner)
        elif isinstance(held, tuple | np.ndarray):
            array = _as_array(held, annotation, f"{cls.__name__}.{name}")
            members[name] = ArrayLayout(array.dtype.str, array.ndim)
            words += [array.ctypes.data, *array.shape]
            referents.append(array)
        else:
            number = scalar_for(annotation) or scalar_for(type(held)) or _refuse(cls, name, held)
            members[name] = number
            words.append(bits_of(held) if number.kind is float else int(held))
    layout = layout_of(cls, tuple(members.items()))
    in_full = layout_of(cls, tuple((members | exact).items())) if exact else layout
    column = np.array(words or [0], dtype=np.int64)[:, None]
    return Packed(layout, in_full, column.repeat(layout.lanes, axis=1), referents)


def state_from(like: T, layout: Member, words: Ints) -> T:
    """Return a copy of a state, with the numbers that these words hold."""
    whole, real = words.tolist(), words.astype(np.int64).view(np.float64).tolist()

    def read(old: Any, of: Layout, start: int) -> Any:
        new = object.__new__(type(old))
        for name, member in of.members:
            held, at = getattr(old, name), start + of.places[name][0]
            if isinstance(member, Scalar):
                kind = type(held) if isinstance(held, enum.IntEnum) else member.kind
                held = real[at] if kind is float else kind(whole[at])
            elif isinstance(member, Layout) and member.role is not Role.RULE:
                held = read(held, member, at)
            object.__setattr__(new, name, held)
        return new

    assert isinstance(layout, Layout)
    return cast(T, read(like, layout, 0))


def _behind_pointer(rule: Packed, family: Any) -> Packed:
    """If its family is compiled apart, put the address of a rule's method before its words."""
    is_apart = rule.layout.role is Role.RULE and isinstance(family, type) and family in APART
    address = address_for(family, rule) if is_apart else None
    if address is None:
        return rule
    words = np.vstack([[address], rule.words])[1:]  # A view, which keeps the row before it.
    return Packed(stand_in_for(family), rule.exact, words, rule.referents)


def _as_array(held: tuple[Any, ...] | Array, annotation: Any, place: str) -> Array:
    whole = isinstance(held, tuple) and typing.get_args(annotation)[:1] == (int,)
    array = np.ascontiguousarray(held, dtype=np.int64 if whole else None)
    if array.dtype.kind not in "fiub":
        raise RuleError(f"{place} must hold numbers only.")
    return array


def _refuse(cls: type, name: str, held: object) -> typing.NoReturn:
    raise RuleError(
        f"{cls.__name__}.{name} is a {type(held).__name__}, which compiled code cannot hold. "
        "Use a number, a boolean, a tuple of numbers, a NumPy array or another rule."
    )
