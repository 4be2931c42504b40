"""The compiled twins of `primitives`, and of value classes' constructors."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import attrs
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin

from abm.arrays import CACHE_LINE
from abm.compiler import primitives
from abm.compiler.apart_twins import APART_TWINS
from abm.compiler.layout import LANES, Layout
from abm.compiler.lockstep import calling
from abm.compiler.lockstep.width import WIDTH
from abm.compiler.objects import WORD, ValueType, build_value, read_field, type_of
from abm.compiler.record_twins import RECORD_TWINS


def _builtin(name: str, typer: Callable[..., Any], lowering: Callable[..., Any]) -> Any:
    """Return a function that only compiled code can call, with any arguments `typer` accepts."""

    def handle() -> None: ...

    handle.__name__ = name

    def generic(_: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return typer(*arguments, **keywords)

    template = type(name, (AbstractTemplate,), {"key": handle, "generic": generic})
    infer_global(handle, types.Function(template))
    lower_builtin(handle, types.VarArg(types.Any))(lowering)
    return handle


def _python_signature(defaults: dict[str, Any]) -> inspect.Signature:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Signature(
        [inspect.Parameter(name, kind, default=default) for name, default in defaults.items()]
    )


@functools.cache
def constructor(layout: Layout) -> Any:
    """Return the compiled constructor of a value class, with its keywords and defaults."""
    value_type = type_of(layout)
    defaults = {
        field.name: inspect.Parameter.empty if field.default is attrs.NOTHING else field.default
        for field in attrs.fields(layout.cls)
    }
    python_signature = _python_signature(defaults)

    def typer(*arguments: Any, **keywords: Any) -> Any:
        python_signature.bind(*arguments, **keywords)
        return value_type(*value_type.fields.values()).replace(pysig=python_signature)

    def lowering(context: Any, builder: Any, _: Any, fields: list[Any]) -> Any:
        return build_value(context, builder, value_type, fields)

    return _builtin(layout.cls.__name__, typer, lowering)


def _type_evolve(original: Any, /, **changes: Any) -> Any:
    if not isinstance(original, ValueType) or not changes.keys() <= original.fields.keys():
        raise TypingError(f"evolve cannot set {', '.join(changes)} of {original}")
    changed = [held if name in changes else types.none for name, held in original.fields.items()]
    defaults = {"_original": inspect.Parameter.empty} | dict.fromkeys(original.fields)
    return original(original, *changed).replace(pysig=_python_signature(defaults))


def _lower_evolve(context: Any, builder: Any, signature: Any, arguments: list[Any]) -> Any:
    value_type, original = signature.args[0], arguments[0]
    changes = zip(value_type.fields, signature.args[1:], arguments[1:], strict=True)
    fields = [
        read_field(context, builder, value_type, original, name) if held == types.none else change
        for name, held, change in changes
    ]
    return build_value(context, builder, value_type, fields)


def _state_at(_: Any, prototype: Any, tile: Any, lane: Any) -> Any:
    def lowering(context: Any, builder: Any, _: Any, arguments: list[Any]) -> Any:
        array = context.make_array(tile)(context, builder, arguments[1])
        start = [context.get_constant(types.intp, 0), arguments[2]]
        return cgutils.get_item_pointer(context, builder, tile, array, start)

    return prototype(prototype, tile, types.intp), lowering


def _copy_lanes(_: Any, words: Any, column: Any, row: Any) -> Any:
    def lowering(context: Any, builder: Any, _: Any, arguments: list[Any]) -> Any:
        source = context.make_array(words)(context, builder, arguments[0]).data
        target = context.make_array(column)(context, builder, arguments[1]).data
        loaded = ir.VectorType(WORD, LANES)
        stored = ir.VectorType(context.get_data_type(column.dtype), LANES)
        lanes = builder.load(builder.bitcast(source, loaded.as_pointer()), align=8)
        if column.dtype == types.boolean:
            lanes = builder.zext(builder.icmp_signed("!=", lanes, loaded(None)), stored)
        place = builder.bitcast(builder.gep(target, [arguments[2]]), stored.as_pointer())
        _store_past_cache(builder, builder.trunc(lanes, stored), place)

    return types.none(words, column, types.intp), lowering


def _store_past_cache(builder: Any, vector: Any, place: Any) -> None:
    """Whole cache lines go straight to memory: they are not fetched first, and evict no policy.

    Other threads see them in time, since taking the interpreter lock is a fence.
    """
    whole_lines = vector.type.count * vector.type.element.width % (8 * CACHE_LINE) == 0
    into_line = builder.urem(builder.ptrtoint(place, WORD), WORD(CACHE_LINE))
    direct = builder.and_(cgutils.is_null(builder, into_line), cgutils.bool_t(whole_lines))
    with builder.if_else(direct) as (aligned, otherwise):
        with aligned:
            hint = builder.module.add_metadata([cgutils.int32_t(1)])
            builder.store(vector, place, align=CACHE_LINE).set_metadata("nontemporal", hint)
        with otherwise:
            builder.store(vector, place, align=1)


def _reinterpret(given: Any, result: Any) -> Any:
    def lowering(context: Any, builder: Any, _: Any, arguments: list[Any]) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(result))

    return _builtin(f"{given}_as_{result}", lambda _: result(given), lowering)


TWINS: dict[Any, Any] = {
    **APART_TWINS,
    **RECORD_TWINS,
    primitives.copy_lanes: intrinsic(_copy_lanes),
    primitives.evolve: _builtin("evolve", _type_evolve, _lower_evolve),
    primitives.bits_of: _reinterpret(types.float64, types.int64),
    primitives.float_of: _reinterpret(types.int64, types.float64),
    primitives.in_lockstep: _builtin("in_lockstep", calling.type_call, calling.lower_call),
    primitives.lockstep_width: _builtin("width", types.intp, lambda *_: WORD(WIDTH)),
    primitives.state_at: intrinsic(_state_at),
    primitives.unsigned: types.uint64,
}
