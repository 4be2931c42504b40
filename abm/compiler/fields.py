"""A rule's fields: their units and bounds, and the checks made when a rule is built."""

import contextlib
import functools
import math
import numbers
import operator
import sys
import typing
from collections.abc import Iterable
from typing import Any

import attrs

from abm.errors import InputError

_SPEC = "abm"
_BOUNDS = {
    "at_least": operator.ge,
    "above": operator.gt,
    "at_most": operator.le,
    "below": operator.lt,
}
_LARGEST_WHOLE_NUMBER = 2**53


@attrs.frozen
class Spec:
    unit: str = ""
    description: str = ""
    bounds: tuple[tuple[str, float], ...] = ()
    derived: bool = False


class FieldError(InputError):
    """A refused field value. It keeps its parts so that a caller can name the whole path."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field} {self.cause}."


def parameter(
    unit: str,
    description: str,
    *,
    default: Any = attrs.NOTHING,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> Any:
    """Declare a field that users may set. The word "money" in `unit` is the scenario's currency."""
    given = zip(_BOUNDS, (at_least, above, at_most, below), strict=True)
    bounds = tuple((name, bound) for name, bound in given if bound is not None)
    return attrs.field(default=default, metadata={_SPEC: Spec(unit, description, bounds)})


def money(description: str, *, default: Any = attrs.NOTHING) -> Any:
    """Declare an amount that cannot be negative."""
    return parameter("money", description, default=default, at_least=0)


def share(description: str, *, default: Any = attrs.NOTHING) -> Any:
    """Declare a share or a probability."""
    return parameter("share", description, default=default, at_least=0, at_most=1)


def derived(*, default: Any = attrs.NOTHING) -> Any:
    """Declare a field that the economy fills in, such as an equilibrium price."""
    return attrs.field(default=default, metadata={_SPEC: Spec(derived=True)})


def spec_of(field: "attrs.Attribute[Any]") -> Spec:
    return typing.cast(Spec, field.metadata.get(_SPEC, Spec()))


def annotations_of(cls: type) -> dict[str, Any]:
    """Return each field's annotation, evaluated if it was written as a string and can be."""
    return _evaluated_annotations(cls)


@functools.cache
def _evaluated_annotations(cls: type) -> dict[str, Any]:
    names = vars(sys.modules.get(cls.__module__, typing))
    found = {}
    for field in attrs.fields(cls):
        found[field.name] = field.type
        if isinstance(field.type, str):
            with contextlib.suppress(NameError):  # A class local to a function: go by its value.
                found[field.name] = eval(field.type, names)
    return found


def checked(value: Any, owner: Any, field: "attrs.Attribute[Any]") -> Any:
    """Return `value` as the type that its field declares, or refuse it."""
    annotation = annotations_of(type(owner))[field.name]
    if typing.get_origin(annotation) is not tuple:
        return _checked_item(value, annotation, field)
    if isinstance(value, str | dict) or not isinstance(value, Iterable):
        raise FieldError(field.name, f"must be a list of numbers, not {value!r}")
    return tuple(_checked_item(item, typing.get_args(annotation)[0], field) for item in value)


def _checked_item(value: Any, annotation: Any, field: "attrs.Attribute[Any]") -> Any:
    if annotation is bool:
        if not isinstance(value, bool):
            raise FieldError(field.name, f"must be true or false, not {value!r}")
        return value
    if annotation not in (float, int):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise FieldError(field.name, f"must be a number, not {value!r}")
    if isinstance(value, numbers.Integral) and abs(int(value)) > _LARGEST_WHOLE_NUMBER:
        raise FieldError(field.name, "is too large to compute with")
    if not math.isfinite(value):
        raise FieldError(field.name, f"must be a finite number, not {value}")
    if annotation is int and not float(value).is_integer():
        raise FieldError(field.name, f"must be a whole number, not {value}")
    for name, bound in spec_of(field).bounds:
        if not _BOUNDS[name](value, bound):
            raise FieldError(field.name, f"must be {name.replace('_', ' ')} {bound:g}, not {value}")
    return annotation(value)
