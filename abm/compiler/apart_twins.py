"""The compiled twins of the primitives that `apart` uses."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.arrays import CACHE_LINE
from abm.compiler import primitives
from abm.compiler.layout import LANES
from abm.compiler.objects import WORD, read_field, store

_POINTER = WORD.as_pointer()
# numba's own convention: where the result goes, where an error goes, and then the arguments.
_ENTRY = ir.FunctionType(cgutils.int32_t, [*[_POINTER] * 4, WORD])


def _call_apart(typing: Any, rule: Any, given: Any) -> Any:
    call = rule.fields["call"]
    taken = call.fields["arguments"].fields
    if len(given) != len(taken) or None in map(typing.can_convert, given, taken.values()):
        return None

    def lowering(context: Any, builder: Any, _: Any, arguments: list[Any]) -> Any:
        with builder.goto_entry_block():
            tile = builder.alloca(ir.ArrayType(ir.VectorType(WORD, LANES), call.layout.size))
        tile.align = CACHE_LINE
        tile = builder.bitcast(tile, _POINTER)
        store(context, builder, tile, call.layout, "is_asked", cgutils.true_bit)
        for at, (name, kind) in enumerate(taken.items()):
            one = context.cast(builder, builder.extract_value(arguments[1], at), given[at], kind)
            store(context, builder, tile, call.layout, f"arguments.{name}", one)

        before = builder.gep(arguments[0], [WORD(-1)])
        entry = builder.load(builder.bitcast(before, _ENTRY.as_pointer().as_pointer()))
        error, convention = builder.gep(tile, [WORD(1)]), context.call_conv
        code = builder.call(entry, [tile, error, tile, arguments[0], WORD(1)])
        set.add(code.attributes, "nomerge")  # Lockstep must know which tile each call uses.
        with builder.if_then(cgutils.is_not_null(builder, code), likely=False):
            raised = convention._get_excinfo_argument(builder.function).type
            status = convention._get_return_status(
                builder, code, builder.load(builder.bitcast(error, raised))
            )
            convention.return_status_propagate(builder, status)
        return read_field(context, builder, call, tile, "result")

    return call.fields["result"](rule, given), lowering


def _fields_in(_: Any, value: Any) -> Any:
    def lowering(context: Any, builder: Any, signature: Any, arguments: list[Any]) -> Any:
        fields = [read_field(context, builder, value, arguments[0], name) for name in value.fields]
        return context.make_tuple(builder, signature.return_type, fields)

    return types.Tuple(list(value.fields.values()))(value), lowering


def _beside(_: Any, state: Any, lanes: Any) -> Any:
    def lowering(context: Any, builder: Any, _: Any, arguments: list[Any]) -> Any:
        return builder.gep(arguments[0], [arguments[1]], inbounds=True)

    return state(state, types.intp), lowering


APART_TWINS = {
    primitives.beside: intrinsic(_beside),
    primitives.call_apart: intrinsic(_call_apart),
    primitives.fields_in: intrinsic(_fields_in),
}
