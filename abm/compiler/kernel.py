"""The way into compiled code."""

import functools
import os
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

from abm.compiler.declare import role_of
from abm.compiler.packing import pack
from abm.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")


class Kernel(Generic[P, R]):
    """A function compiled on its first call with each set of classes, and cached on disk.

    Arguments may be numbers, arrays, rules, values and states. A state is copied on the way in,
    so it serves as scratch space. The call releases the interpreter lock.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self.py_func = function
        functools.update_wrapper(self, function)

    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> R:
        from abm.compiler.machine_code import machine_code  # numba takes 0.3 s to import.

        if keywords:
            raise TypeError("A kernel takes its arguments by position.")
        ready = [packed(argument) for argument in arguments]
        return cast(R, machine_code(self.py_func, ready)(*ready))


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Compile a function, with every helper and method that it calls."""
    return Kernel(function)


def uses_lockstep() -> bool:
    setting = os.environ.get("ABM_LOCKSTEP", "")
    if setting not in ("", "0", "1"):
        raise InputError(f"ABM_LOCKSTEP must be 0 or 1, not {setting!r}.")
    return setting != "0"


def packed(thing: T) -> T:
    """Return `thing` ready for kernels. Doing this once saves repeating it on every call."""
    ready: Any = pack(thing) if role_of(type(thing)) else thing
    return cast(T, ready)
