"""Rules that are compiled by themselves, and that kernels call through a pointer.

A kernel's type says only which family such a rule is of. So a new class costs the compiling of its
own method, and no kernel is compiled again. Arguments and the result pass through a `_Call`, which
lies like a tile of states, so that lockstep can ask for many people at once.
"""

import contextlib
import functools
import inspect
import typing
from collections.abc import Callable
from typing import Any

from abm.compiler.declare import APART, Role, role_of, state, value
from abm.compiler.fingerprint import fingerprint
from abm.compiler.layout import Layout, Member, Packed, Scalar, layout_of, member_for
from abm.compiler.primitives import beside, call_apart, fields_in, in_lockstep
from abm.errors import RuleError

_addresses: dict[tuple[type, Member, Layout], int | None] = {}


@value
class _Arguments: ...


@state
class _Call: ...


def stand_in_for(family: type) -> Layout:
    """Return the layout by which kernels know any rule of a family."""
    kinds = _signature(family).values()
    return _stand_in(family, tuple(fingerprint(kind) for kind in kinds if role_of(kind)))


@functools.cache
def _signature(family: type) -> dict[str, Any]:
    return typing.get_type_hints(getattr(family, APART[family]))


@functools.cache
def _stand_in(family: type, code_of_values: tuple[str, ...]) -> Layout:
    def method(self: Any, *arguments: Any) -> Any:
        return call_apart(self, arguments)

    taken = {name: member_for(kind) for name, kind in _signature(family).items()}
    result = taken.pop("return")
    # Lockstep's own caller knows the first two words by their places.
    members = (
        ("status", Scalar(int)),  # Its first two lanes take what numba returns, and any error.
        ("is_asked", Scalar(bool)),
        ("arguments", layout_of(_Arguments, tuple(taken.items()))),
        ("result", result),
    )
    cls = type(family.__name__, (), {"__abm_role__": Role.RULE, APART[family]: method})
    return layout_of(cls, (("call", layout_of(_Call, members)),))


def address_for(family: type, rule: Packed) -> int | None:
    """Return where a rule's compiled method is, or None if it does not fit its family's types.

    Such a rule is compiled within each kernel, which either takes it or says what is wrong.
    """
    from abm.compiler.machine_code import address_of  # numba takes 0.3 s to import.

    call = stand_in_for(family).find("call")[1]
    method = inspect.getattr_static(rule.layout.cls, APART[family], None)
    if (family, call, rule.exact) not in _addresses:
        address = None
        if inspect.isfunction(method):
            with contextlib.suppress(RuleError):
                address = address_of(_entry_to(method), call, rule)
        _addresses[family, call, rule.exact] = address
    return _addresses[family, call, rule.exact]


def _entry_to(method: Callable[..., Any]) -> Callable[..., None]:
    def answer(call: Any, rule: Any) -> None:
        if call.is_asked:
            call.result = method(rule, *fields_in(call.arguments))

    def entry(call: Any, rule: Any, lanes: int) -> None:
        if lanes == 1 or not in_lockstep(answer, call, rule):
            for lane in range(lanes):
                answer(beside(call, lane), rule)

    entry.__name__ = method.__qualname__.rpartition(">.")[2]
    return entry
