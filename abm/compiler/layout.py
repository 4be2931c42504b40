"""How rules, values and states are laid out in memory for compiled code.

Everything is a run of 8-byte words. A number takes one; an array takes its address and then its
shape; a value or a state lies inline; a rule is the address of its own words. Compiled code so
passes any object as one pointer, with no reference counting.

States come in tiles of `LANES` people, with the same word of each person side by side. A tile's
field is so one vector: `lockstep` steps its people together, and a column is copied out in one run.
Tiles are the same on every processor, and so is the order of rows.
"""

import enum
import functools
from typing import Any

import attrs

from abm.arrays import Ints
from abm.cache import digest
from abm.compiler.declare import Role, role_of
from abm.compiler.fields import annotations_of
from abm.compiler.fingerprint import fingerprint
from abm.errors import RuleError

LANES = 32


@attrs.frozen
class Scalar:
    kind: type  # float, int or bool


@attrs.frozen
class ArrayLayout:
    dtype: str
    ndim: int


@attrs.frozen(cache_hash=True)
class Layout:
    cls: type = attrs.field(eq=False, repr=False)
    members: tuple[tuple[str, "Member"], ...] = attrs.field(eq=False, repr=False)
    key: str  # Covers the class's code and its members' layouts.

    @property
    def role(self) -> Role | None:
        return role_of(self.cls)

    @property
    def lanes(self) -> int:
        return LANES if self.role is Role.STATE else 1

    @functools.cached_property
    def size(self) -> int:
        return sum(words_in(member) for _, member in self.members)

    def find(self, path: str) -> tuple[int, "Member"]:
        """Return the offset and layout of the member at a dotted path."""
        if path not in self.places:
            raise LookupError(f"{self.cls.__name__} has no field {path!r}")
        return self.places[path]

    @functools.cached_property
    def places(self) -> dict[str, tuple[int, "Member"]]:
        places, offset = {}, 0
        for name, member in self.members:
            places[name] = (offset, member)
            if isinstance(member, Layout) and member.role is not Role.RULE:
                inner = member.places.items()
                places |= {f"{name}.{path}": (offset + at, held) for path, (at, held) in inner}
            offset += words_in(member)
        return places


Member = Scalar | ArrayLayout | Layout


def words_in(member: Member) -> int:
    if isinstance(member, ArrayLayout):
        return 1 + member.ndim
    if isinstance(member, Layout) and member.role is not Role.RULE:
        return member.size
    return 1


@attrs.frozen(eq=False)
class Packed:
    """An object's words, and the arrays that those words point into."""

    layout: Layout
    exact: Layout  # The same words, with every rule known by its class. See `apart`.
    words: Ints  # By word and lane. Only a state has more than one lane.
    referents: list[object]

    @property
    def address(self) -> int:
        return int(self.words.ctypes.data)


def value_layout(cls: type) -> Layout:
    """Return a value class's layout, which its annotations alone decide."""
    fields = annotations_of(cls).items()
    return layout_of(cls, tuple((n, member_for(kind, f"{cls.__name__}.{n}")) for n, kind in fields))


def member_for(annotation: Any, place: str = "An argument") -> Member:
    if isinstance(annotation, type) and role_of(annotation) is Role.VALUE:
        return value_layout(annotation)
    if member := scalar_for(annotation):
        return member
    raise RuleError(f"{place} must be a float, int, bool or another value.")


def layout_of(cls: type, members: tuple[tuple[str, Member], ...]) -> Layout:
    return _layout(cls, fingerprint(cls), members)


@functools.cache
def _layout(cls: type, code: str, members: tuple[tuple[str, Member], ...]) -> Layout:
    return Layout(cls, members, digest(code, members))


def scalar_for(annotation: Any) -> Scalar | None:
    if annotation in (float, int, bool):
        return Scalar(annotation)
    if isinstance(annotation, type) and issubclass(annotation, enum.IntEnum):
        return Scalar(int)
    return None
