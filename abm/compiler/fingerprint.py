"""Digests of code that change whenever anything the code can reach changes.

numba's own cache misses an edit to a function in another file. These digests follow every name
that a function uses, and read bytecode, so they also cover classes typed into a notebook.
"""

import dis
import enum
import functools
import hashlib
import inspect
import sys
import types
import typing
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from abm.compiler.fields import annotations_of

# Code that is known by its name and version, and never read or recompiled.
_LIBRARIES = sys.stdlib_module_names | {
    *("attr", "attrs", "dfols", "llvmlite", "numba", "numpy"),
    *("pandas", "platformdirs", "pyarrow", "rich", "scipy"),
}
_CONSTANTS = (bool, int, float, complex, str, bytes, np.generic, enum.Enum, type(None))


def is_library(thing: Any) -> bool:
    name = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
    return name != "__main__" and str(name).partition(".")[0] in _LIBRARIES


def unwrapped(thing: Any) -> Any:
    """Return the plain function inside a kernel or a numba dispatcher; anything else as it is."""
    return thing if inspect.ismodule(thing) else getattr(thing, "py_func", thing)


@functools.cache
def names_in(code: types.CodeType) -> tuple[frozenset[str], frozenset[str]]:
    """Return the global names and the attribute names that `code` reads."""
    global_names, attributes = set(), set()
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            global_names.add(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            attributes.add(step.argval)
        elif isinstance(step.argval, types.CodeType):
            global_names |= names_in(step.argval)[0]
            attributes |= names_in(step.argval)[1]
    return frozenset(global_names), frozenset(attributes)


@functools.cache
def fingerprint(root: Any) -> str:
    """Return the digest of a function or class and of all the code and constants it reaches."""
    seen: dict[int, Any] = {}
    descriptions = []
    waiting = [unwrapped(root)]
    while waiting:
        thing = waiting.pop()
        if id(thing) not in seen:
            seen[id(thing)] = thing
            description, reached = _read(thing)
            descriptions.append(description)
            waiting += reached
    return digest(*sorted(descriptions))


def content_digest(instance: Any) -> str:
    """Return the digest of an object's fields, and of the code of every class within it."""
    classes: list[Any] = []
    return digest(_describe(instance, classes), [fingerprint(cls) for cls in classes])


def forget_fingerprints() -> None:
    """Read all code afresh: a notebook may have changed a helper or a constant since."""
    fingerprint.cache_clear()
    _read.cache_clear()


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@functools.cache
def _read(thing: Any) -> tuple[str, list[Any]]:
    reached: list[Any] = []
    members = _class_members(thing) if isinstance(thing, type) else _function_members(thing)
    described = [(name, _describe(member, reached)) for name, member in members]
    return digest(thing.__module__, thing.__qualname__, described), reached


def _class_members(cls: type) -> Iterator[tuple[str, Any]]:
    yield "bases", cls.__bases__
    if issubclass(cls, enum.Enum):
        yield "members", tuple(cls)
        return
    if attrs.has(cls):
        for field in attrs.fields(cls):
            yield field.name, (annotations_of(cls)[field.name], field.default)
    for name, member in vars(cls).items():
        if not name.startswith(("__", "_abc")):
            yield name, getattr(member, "fget", None) or getattr(member, "__func__", member)


def _function_members(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    yield "code", function.__code__
    yield "defaults", (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
    names, attributes = map(sorted, names_in(function.__code__))
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    used = [(name, cell.cell_contents) for name, cell in cells]
    used += [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    modules = set()
    for name, member in used:  # Grows as it goes, to follow `package.module.helper`.
        yield name, member
        if inspect.ismodule(member) and not is_library(member) and member not in modules:
            modules.add(member)
            used += [(inner, vars(member)[inner]) for inner in attributes if inner in vars(member)]


def _describe(thing: Any, reached: list[Any]) -> object:
    thing = unwrapped(thing)
    if isinstance(thing, _CONSTANTS):
        return repr(thing)
    if isinstance(thing, tuple):
        return [_describe(item, reached) for item in thing]
    if isinstance(thing, frozenset):
        return sorted(map(repr, thing))
    if isinstance(thing, np.ndarray):
        return digest(thing.dtype.str, thing.shape, thing.tobytes())
    if isinstance(thing, types.CodeType):
        return thing.co_code, thing.co_names, thing.co_varnames, _describe(thing.co_consts, reached)
    if inspect.ismodule(thing):
        return thing.__name__
    if typing.get_origin(thing) is not None:
        return repr(thing)
    if isinstance(thing, type | types.FunctionType) and not is_library(thing):
        reached.append(thing)
    elif attrs.has(type(thing)) and not is_library(type(thing)):
        return _describe((type(thing), *attrs.astuple(thing, recurse=False)), reached)
    # What is left is a library's, or is mutable and so out of compiled code's reach.
    return getattr(thing, "__qualname__", type(thing).__qualname__)
