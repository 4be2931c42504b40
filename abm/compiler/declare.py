"""The three kinds of class whose methods run both in Python and in compiled code."""

import enum
from collections.abc import Callable
from typing import Any, TypeVar, dataclass_transform, overload

import attrs

from abm.compiler.fields import checked, derived, money, parameter, share

T = TypeVar("T")


class Role(enum.Enum):
    RULE = "rule"
    VALUE = "value"
    STATE = "state"


NAMED_RULES: list[type] = []
APART: dict[type, str] = {}  # Families, with the name of their one method.


def role_of(cls: type) -> Role | None:
    role: Role | None = vars(cls).get("__abm_role__")
    return role


def kind_of(cls: type) -> str | None:
    """Return the name by which scenario files select this rule, if it has one."""
    kind: str | None = vars(cls).get("__abm_kind__")
    return kind


@overload
def rule(cls: type[T], /) -> type[T]: ...
@overload
def rule(*, kind: str) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(parameter, money, share, derived))
def rule(cls: type[T] | None = None, /, *, kind: str | None = None) -> Any:
    """Make a class a rule: frozen, checked when built, and usable by solvers and kernels.

    Fields are numbers, booleans, tuples of numbers, NumPy arrays or other rules. They reach
    compiled code as run-time values, so changing one never recompiles. With `kind`, scenario
    files can select the rule by that name.
    """

    def declare(cls: type[T]) -> type[T]:
        declared = _with_role(attrs.frozen(cls, field_transformer=_add_checks), Role.RULE)
        if kind is not None:
            declared.__abm_kind__ = kind  # type: ignore[attr-defined]
            NAMED_RULES.append(declared)
        return declared

    return declare if cls is None else declare(cls)


@dataclass_transform(frozen_default=True)
def value(cls: type[T]) -> type[T]:
    """Make a class a small frozen record of numbers, which compiled code can build and return."""
    return _with_role(attrs.frozen(cls), Role.VALUE)


@dataclass_transform(field_specifiers=(attrs.field,))
def state(cls: type[T]) -> type[T]:
    """Make a class one person's mutable state. A cohort is an array of these."""
    return _with_role(attrs.define(cls), Role.STATE)


def compiled_apart(family: type[T]) -> type[T]:
    """Mark a protocol of one method, from numbers and values to one. See `apart`."""
    (APART[family],) = (name for name in vars(family) if not name.startswith("_"))
    return family


def _with_role(cls: type[T], role: Role) -> type[T]:
    cls.__abm_role__ = role  # type: ignore[attr-defined]
    if role is not Role.STATE:
        cls.__deepcopy__ = _itself  # type: ignore[attr-defined]
    return cls


def _itself(frozen: T, _: object) -> T:
    """A copy of a person shares their rules, as compiled code's copies do, and their values."""
    return frozen


def _add_checks(_: type, fields: list["attrs.Attribute[Any]"]) -> list["attrs.Attribute[Any]"]:
    check = attrs.Converter(checked, takes_self=True, takes_field=True)
    return [field.evolve(converter=check) for field in fields]
