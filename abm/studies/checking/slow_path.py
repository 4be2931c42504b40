"""Whether a rule can be stepped for many people at once and, if not, which line is the cause.

The judge is lockstep itself. To find the line, a function is compiled again with line numbers, and
each of its instructions is put before that judge alone.
"""

import inspect
import linecache
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numba
from numba.extending import intrinsic

from abm import cache
from abm.compiler.fingerprint import content_digest, fingerprint, is_library, scope_of
from abm.compiler.inlined import InlinedCompiler
from abm.compiler.kernel import packed
from abm.compiler.layout import LANES
from abm.compiler.lockstep.calling import _ONE, _for_one_person
from abm.compiler.lockstep.reading import UnsupportedError, _able_to_return, read_function
from abm.compiler.lockstep.widening import widened
from abm.compiler.machine_code import _COMPILER
from abm.compiler.objects import type_of
from abm.compiler.packing import pack
from abm.compiler.translate import compiled
from abm.studies.checking.families import RuleFamily
from abm.studies.checking.findings import SlowLine

_ALONE = "define void @alone(ptr %state) {{\nstart:\n{}\nret void\n}}"
_NO_WORK = re.compile(r"br |ret |\S+ = phi ")


def slow_line(path: str, rule: Any, family: RuleFamily, case: Mapping[str, Any]) -> SlowLine | None:
    """`case` only gives the arguments their types."""
    names = list(inspect.signature(family.call).parameters)[1:]
    types = tuple(numba.typeof(packed(case[name])) for name in names)
    types = (type_of(pack(rule).exact), *types)
    key = cache.digest("lockstep", _COMPILER, fingerprint(family.call), content_digest(rule))
    if cache.load("kernels", key):
        return None
    if _is_accepted(str(_module(compiled(family.call), types).get_function(_ONE))):
        cache.store("kernels", key, True)
        return None
    methods = [name for name in vars(family.protocol) if not name.startswith("_")]
    functions = [*_reached(type(rule), methods, {}, set())]
    suspects = ((f, line) for f in functions for line in sorted(_refused_lines(compiled(f))))
    function, line = next(suspects, (functions[-1], functions[-1].__code__.co_firstlineno))
    file = function.__code__.co_filename
    return SlowLine(path, file, line, linecache.getline(file, line).strip())


def _reached(
    cls: type, names: Sequence[str], scope: Mapping[str, Any], seen: set[Any]
) -> Iterator[Any]:
    """Yield the rule's methods and helpers, each after those that it calls."""
    for name in names:
        member = inspect.getattr_static(cls, name, None) or scope.get(name)
        function = getattr(member, "fget", member)
        if inspect.isfunction(function) and not is_library(function) and function not in seen:
            seen.add(function)
            code = function.__code__
            yield from _reached(cls, code.co_names + code.co_freevars, scope_of(function), seen)
            yield function


def _refused_lines(dispatcher: Any) -> Iterator[int]:
    for types in list(dispatcher.overloads):
        module = _module(_inlined(dispatcher.py_func, debug=True), types)
        lines = dict(re.findall(r"(?m)^(!\d+) = .*!DILocation\(line: ([1-9]\d*)", str(module)))
        blocks = {f"%{block.name}": str(block) for block in module.get_function(_ONE).blocks}
        working = "\n".join(blocks[name] for name in _able_to_return(blocks))
        for instruction, place in re.findall(r"(?m)^ +(\S.*?), !dbg (!\d+)", working):
            if place in lines and _is_refused(instruction):
                yield int(lines[place])


def _is_refused(instruction: str) -> bool:
    if instruction.startswith("store "):  # A rule has nothing to write to but what people share.
        return True
    return not (_NO_WORK.match(instruction) or _is_accepted(_ALONE.format(instruction)))


def _module(function: Any, types: tuple[Any, ...]) -> Any:
    """Compile a call as lockstep would meet it: between a read of a state and a write to it."""

    def stage(result: Any, arguments: Any) -> None:
        _keep(result, function(*arguments[0]))

    caller = _inlined(stage)
    # numba cannot read a boolean through a pointer, and a whole number takes the same branches.
    types = tuple(numba.int64 if each == numba.boolean else each for each in types)
    pointers = tuple(map(numba.types.CPointer, (numba.int64, numba.types.Tuple(types))))
    caller.compile(pointers)
    return _for_one_person(caller.targetctx, caller.overloads[pointers])


@intrinsic  # type: ignore[untyped-decorator]
def _keep(_: Any, place: Any, result: Any) -> Any:
    """Store each number of a result apart, as a tile does, or LLVM would merge the stores."""

    def lower(context: Any, builder: Any, signature: Any, arguments: list[Any]) -> None:
        start, *parts = arguments
        for at, part in enumerate(parts):
            if hasattr(part.type, "elements"):
                parts += [builder.extract_value(part, n) for n in range(len(part.type))]
            else:
                word = builder.gep(start, [context.get_constant(numba.int64, LANES * at)])
                builder.store(part, builder.bitcast(word, part.type.as_pointer()))

    return numba.void(place, result), lower


def _inlined(function: Any, *, debug: bool = False) -> Any:
    return numba.njit(
        function,
        debug=debug,
        error_model="numpy",
        forceinline=True,
        no_cfunc_wrapper=True,
        no_cpython_wrapper=True,
        pipeline_class=InlinedCompiler,
    )


def _is_accepted(function: str) -> bool:
    try:
        widened(read_function(function), "@wide")
    except UnsupportedError:
        return False
    return True
