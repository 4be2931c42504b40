"""Digests of code that change whenever anything the code can reach changes.

numba's own cache misses an edit to a function in another file. These digests follow every name
that a function uses, and read bytecode, so they also cover classes typed into a notebook.
"""

import collections
import copyreg
import dis
import enum
import functools
import hashlib
import inspect
import re
import sys
import types
import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from abm.cache import digest
from abm.compiler.fields import annotations_of

# Code that is known by its name and version, and never read or recompiled.
_LIBRARIES = sys.stdlib_module_names | {
    *("attr", "attrs", "dfols", "llvmlite", "numba", "numpy"),
    *("pandas", "platformdirs", "pyarrow", "rich", "scipy"),
}
# Their variables change as we run, and shape no result.
_BOOKKEEPING = (
    "abm.compiler.apart",
    "abm.progress",
    "abm.solving.solutions",
    "abm.stepping.buffers",
)
_OPERATORS = ("__lt__", "__gt__", "__le__", "__ge__", "__call__")  # That rules and moments use.
_CONSTANTS = (bool, int, float, complex, str, bytes, np.generic, enum.Enum, type(None))


def is_library(thing: Any) -> bool:
    name = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
    return name != "__main__" and str(name).partition(".")[0] in _LIBRARIES


def unwrapped(thing: Any) -> Any:
    """Return the plain function inside a kernel or a numba dispatcher; anything else as it is."""
    return thing if inspect.ismodule(thing) else getattr(thing, "py_func", thing)


@functools.cache
def names_in(code: types.CodeType) -> frozenset[tuple[str, ...]]:
    """Return each outside name that `code` reads, with the attributes that follow it."""
    found: set[tuple[str, ...]] = set()
    chain: tuple[str, ...] = ()
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
            chain = (step.argval,)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and chain:
            chain = (*chain, step.argval)
        elif step.opname != "EXTENDED_ARG":
            chain = ()
        found |= names_in(step.argval) if isinstance(step.argval, types.CodeType) else {chain}
    return frozenset(found - {()})


def scope_of(function: types.FunctionType) -> Mapping[str, Any]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    enclosed = {name: cell.cell_contents for name, cell in cells}
    return collections.ChainMap(enclosed, function.__globals__)


@functools.cache
def fingerprint(root: Any) -> str:
    """Return the digest of a function or class and of all the code and constants it reaches."""
    things = [unwrapped(root)]
    places, descriptions = {id(things[0]): 0}, []
    for thing in things:
        description, reached = _read(thing)
        for later in reached:
            if places.setdefault(id(later), len(things)) == len(things):
                things.append(later)
        # Lambdas share a name, so only their places say which is used where.
        descriptions.append((description, [places[id(later)] for later in reached]))
    return digest(descriptions)


def content_digest(instance: Any) -> str:
    """Return the digest of an object's fields, and of the code of every class within it."""
    classes: list[Any] = []
    return digest(_describe(instance, classes), [fingerprint(cls) for cls in classes])


def forget_fingerprints() -> None:
    """Read all code afresh: a notebook may have changed a helper or a constant since."""
    fingerprint.cache_clear()
    _read_until_forgotten.cache_clear()


def _read(thing: Any) -> tuple[str, list[Any]]:
    is_compiler = str(thing.__module__).startswith("abm.compiler.")  # It is fixed once imported.
    return (_read_once if is_compiler else _read_until_forgotten)(thing)


def _reading(thing: Any) -> tuple[str, list[Any]]:
    reached: list[Any] = []
    members = _class_members(thing) if isinstance(thing, type) else _function_members(thing)
    described = [(name, _describe(member, reached)) for name, member in members]
    return digest(thing.__module__, thing.__qualname__, described), reached


_read_once, _read_until_forgotten = functools.cache(_reading), functools.cache(_reading)


def _class_members(cls: type) -> Iterator[tuple[str, Any]]:
    yield "bases", cls.__bases__
    if issubclass(cls, enum.Enum):
        yield "members", tuple(cls)
        return
    if attrs.has(cls):
        yield "fields", _fields(cls)
    for name, member in vars(cls).items():
        is_slot = isinstance(member, types.MemberDescriptorType)  # Its field stands for it.
        if name in _OPERATORS or not (is_slot or name.startswith(("__", "_abc"))):
            yield name, getattr(member, "fget", None) or getattr(member, "__func__", member)


@functools.cache
def _fields(cls: type) -> tuple[Any, ...]:
    """Fields are fixed with their class, but the code of the classes that they name is not."""
    reached: list[Any] = []
    fields = [(f.name, annotations_of(cls)[f.name], f.default) for f in attrs.fields(cls)]
    return digest(_describe(fields, reached)), *dict.fromkeys(reached)


def _function_members(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    yield "code", function.__code__
    yield "defaults", (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
    scope = scope_of(function)
    if function.__module__ in _BOOKKEEPING:
        scope = {name: scope[name] for name in function.__code__.co_freevars}
    for name, *attributes in sorted(names_in(function.__code__)):
        member = scope.get(name)
        for attribute in attributes:  # Follows `package.module.helper`.
            if inspect.ismodule(member) and not is_library(member):
                member = getattr(member, attribute, None)
        yield name, member


def _describe(thing: Any, reached: list[Any], within: tuple[int, ...] = ()) -> object:
    thing = unwrapped(thing)
    if isinstance(thing, _CONSTANTS) or typing.get_origin(thing) is not None:
        return repr(thing)
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return thing.dtype.str, thing.shape, hashlib.sha256(thing.ravel().view("u1").data).digest()
    if inspect.ismodule(thing):
        return thing.__name__
    if isinstance(thing, types.CodeType):
        return _code_digest(thing)
    if isinstance(thing, type | types.FunctionType):
        reached += [] if is_library(thing) else [thing]
        return thing.__module__, thing.__qualname__
    if id(thing) in within:
        return within.index(id(thing))
    parts = [_describe(part, reached, (*within, id(thing))) for part in _parts(thing)]
    in_order = sorted(parts, key=repr) if isinstance(thing, set | frozenset) else parts
    return type(thing).__qualname__, in_order


@functools.cache
def _code_digest(code: types.CodeType) -> str:
    names = (code.co_names, code.co_varnames, code.co_freevars)
    return digest(code.co_code, code.co_exceptiontable, names, _describe(code.co_consts, []))


def _parts(thing: Any) -> Iterable[Any]:
    """Return everything that gives a thing its value. No type is known by its name alone."""
    if isinstance(thing, set | frozenset):  # Code in them is reached in the same order every time.
        return sorted(thing, key=lambda part: getattr(part, "__qualname__", ""))
    if isinstance(thing, tuple | list):
        return (*thing, getattr(thing, "_fields", None))
    if isinstance(thing, Mapping):
        return thing.items()
    if attrs.has(type(thing)):
        return type(thing), *attrs.astuple(thing, recurse=False)
    if inner := getattr(thing, "__wrapped__", None):
        return (inner,)
    if isinstance(thing, functools.cached_property):
        return (thing.func,)
    try:
        recipe = copyreg.dispatch_table.get(type(thing), lambda it: it.__reduce_ex__(4))(thing)
    except Exception:  # What cannot be pickled, like a lock or a file, fails in its own way.
        return (re.sub(r" at 0x\w+", "", repr(thing)),)
    if isinstance(recipe, str):
        return getattr(thing, "__module__", None), recipe
    return [list(step) if isinstance(step, Iterator) else step for step in recipe]
