"""Compiles a kernel or loads it from the cache, and puts numba's failures into plain words."""

import contextlib
import linecache
import re
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import ir, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from abm import cache, progress
from abm.compiler.fingerprint import fingerprint
from abm.compiler.layout import Layout, Member, Packed
from abm.compiler.objects import type_of
from abm.compiler.translate import compiled
from abm.errors import RuleError

_COMPILING = threading.Lock()
_COMPILER = cache.digest(
    numba.__version__,
    llvmlite.__version__,
    np.__version__,
    cache.source_digest(Path(__file__).parent),
)


class _SourceKeyedCache(NullCache):  # type: ignore[misc]
    """Stands in for numba's cache, which would go on running a rule that has been edited."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.code = fingerprint(function)

    def _key(self, signature: Any, context: Any) -> str:
        return cache.digest(_COMPILER, self.code, str(signature), context.codegen().magic_tuple())

    def holds(self, signature: Any, context: Any) -> bool:
        return cache.load("kernels", self._key(signature, context)) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # All that loading needs; a full refresh takes 0.5 s.
        stored = cache.load("kernels", self._key(signature, context))
        try:
            return stored and CompileResult._rebuild(context, *serialize.loads(stored))
        except ImportError:  # It names each helper's module, and code run by `exec` has none.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            key = self._key(signature, result.target_context)
            *code, environments = result._reduce()
            # Those of NumPy's functions go unused, and loading them would import SciPy.
            used = [
                one for one in environments if not one.globals["__name__"].startswith("numba.np.")
            ]
            cache.store("kernels", key, serialize.dumps((*code, used)))


def machine_code(function: Callable[..., Any], arguments: list[Any]) -> Callable[..., Any]:
    entry_point: Callable[..., Any] = _result(function, arguments).entry_point
    return entry_point


def address_of(entry: Callable[..., Any], call: Member, rule: Packed) -> int:
    """Return where compiled code can call `entry(call, rule, lanes)`."""
    result = _result(entry, [call, rule, 1])
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def _result(function: Callable[..., Any], arguments: list[Any]) -> Any:
    """Compile for any rules of each family or, if the code asks more of one, for these exactly."""
    with _COMPILING:
        dispatcher = compiled(function, entry=True)
        loose = tuple(_type_of(one, exactly=False) for one in arguments)
        if loose in dispatcher.overloads:
            return dispatcher.overloads[loose]
        exact = tuple(_type_of(one, exactly=True) for one in arguments)
        if exact in dispatcher.overloads:
            return dispatcher.overloads[exact]
        dispatcher._cache = stored = _SourceKeyedCache(function)
        cached = [each for each in (loose, exact) if stored.holds(each, dispatcher.targetctx)]
        if cached:
            return _compile(dispatcher, cached[0])
        name = function.__name__.strip("_").replace("_", " ")
        with progress.task(f"Compiling '{name}' (first use only)"):
            if loose != exact:
                with contextlib.suppress(RuleError):
                    return _compile(dispatcher, loose)
            return _compile(dispatcher, exact)


def _type_of(argument: Any, exactly: bool) -> Any:
    if isinstance(argument, Packed):
        return type_of(argument.exact if exactly else argument.layout)
    return type_of(argument) if isinstance(argument, Layout) else numba.typeof(argument)


def _compile(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    try:
        dispatcher.compile(signature)
    except RuleError:
        raise
    except Exception as error:  # numba reports some failures as plain errors.
        raise RuleError(_explain(error)) from error
    return dispatcher.overloads[signature]


def _explain(error: Exception) -> str:
    """Name the innermost line that failed, which numba's report gives first."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    # What fails within `in_lockstep` comes wrapped in a report that nothing implements it.
    report = re.sub(r"(?s)\A.*?>>> in_lockstep\(.*?specific error:\s*\w+:", "", report)
    lines = [line.strip() for line in report.splitlines()]
    cause = next((line for line in lines if line and not line.startswith("Failed in")), "")
    cause = re.sub(r"\[[0-9a-f]{16}\]", "", cause).rstrip(":.")
    named = re.search(r'(?:File "| at )([^"\n]+?)(?:", line | \()(\d+)[:)]', report)
    place = (named[1], int(named[2])) if named else _place_reached(error)
    where = ""
    if place:
        source = linecache.getline(*place).strip()
        where = f" at {place[0]}, line {place[1]}" + (f" (`{source}`)" if source else "")
    return (
        f"A rule cannot be compiled{where}: {cause}. Rules may use arithmetic, `if`, loops, "
        "`math`, NumPy and plain helper functions, and must return a result on every path."
    )


def _place_reached(error: Exception) -> tuple[str, int] | None:
    """Return the last line that numba was working on, for an error that names none."""
    workers = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
    places = [at for worker in workers if isinstance(at := getattr(worker, "loc", None), ir.Loc)]
    return (places[-1].filename, places[-1].line) if places else None
