"""Rules that are compiled by themselves, and that kernels call through a pointer.

A kernel's type says only which family such a rule is of. So a new class costs the compiling of its
own method, and no kernel is compiled again. Arguments and the result pass through a `_Call`, which
lies like a tile of states, so that lockstep can ask for many people at once.
"""

import functools
import inspect
import typing
from collections.abc import Callable
from typing import Any

from abm.compiler.declare import APART, Role, state, value
from abm.compiler.fingerprint import fingerprint
from abm.compiler.layout import Layout, Packed, Scalar, layout_of, member_for
from abm.compiler.primitives import beside, call_apart, fields_in, in_lockstep


@value
class _Arguments: ...


@state
class _Call: ...


@functools.cache
def stand_in_for(family: type) -> Layout:
    """Return the layout by which kernels know any rule of a family."""

    def method(self: Any, *arguments: Any) -> Any:
        return call_apart(self, arguments)

    *taken, (_, returned) = typing.get_type_hints(getattr(family, APART[family])).items()
    arguments = layout_of(_Arguments, tuple((name, member_for(kind)) for name, kind in taken))
    members = (
        ("status", Scalar(int)),  # Room for what numba's functions return beside their result.
        ("is_asked", Scalar(bool)),
        ("arguments", arguments),
        ("result", member_for(returned)),
    )
    cls = type(family.__name__, (), {"__abm_role__": Role.RULE, APART[family]: method})
    return layout_of(cls, (("call", layout_of(_Call, members)),))


def address_for(family: type, rule: Packed) -> int | None:
    """Return where a rule's compiled method is, or None if it has no plain method of that name."""
    from abm.compiler.machine_code import address_of  # numba takes 0.3 s to import.

    method = inspect.getattr_static(rule.layout.cls, APART[family], None)
    if not inspect.isfunction(method):
        return None
    call = stand_in_for(family).find("call")[1]
    return address_of(_entry_to(method, fingerprint(method)), call, rule)


@functools.cache
def _entry_to(method: Callable[..., Any], _code: str) -> Callable[..., None]:
    def answer(call: Any, rule: Any) -> None:
        if call.is_asked:
            call.result = method(rule, *fields_in(call.arguments))

    def entry(call: Any, rule: Any, lanes: int) -> None:
        if lanes == 1 or not in_lockstep(answer, call, rule):
            for lane in range(lanes):
                answer(beside(call, lane), rule)

    entry.__name__ = method.__qualname__.rpartition(">.")[2]
    return entry
