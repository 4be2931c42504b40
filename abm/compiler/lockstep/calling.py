"""The compiled twin of `primitives.in_lockstep`."""

from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils

from abm.cache import digest
from abm.compiler.inlined import simplify
from abm.compiler.layout import LANES, Layout
from abm.compiler.lockstep.reading import UnsupportedError, read_function
from abm.compiler.lockstep.widening import widened

_ONE = "abm.one"


def type_call(function: Any, *arguments: Any) -> Any:
    plain = tuple(map(types.unliteral, arguments))
    function.dispatcher.compile(plain)
    return types.boolean(function, *plain)


def lower_call(context: Any, builder: Any, signature: Any, arguments: list[Any]) -> Any:
    callee = signature.args[0].dispatcher.overloads[signature.args[1:]]
    _, first, *shared = arguments
    name = f"abm.lockstep.{digest(callee.fndesc.mangled_name)}"
    module = _for_one_person(context, callee)
    one = module.get_function(_ONE)
    one.linkage = "internal"  # Nothing calls it, so it is dropped.
    try:
        text = widened(read_function(str(one)), f"@{name}", _next_tile(signature.args[1].layout))
    except UnsupportedError:
        return cgutils.false_bit
    context.active_code_library.add_llvm_module(llvm.parse_assembly(f"{module}\n{text}"))

    kind = ir.FunctionType(cgutils.bool_t, [first.type, *(value.type for value in shared)])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [first, *shared])


def _next_tile(state: Layout) -> int:
    """A call to a rule that is compiled apart has a tile of its own, with none after it."""
    return 0 if "is_asked" in state.places else 8 * LANES * state.size


def _for_one_person(context: Any, callee: Any) -> Any:
    """Return a module whose function `_ONE` is the callee, fully inlined, with tidy loops."""
    source = context.create_module(_ONE)
    returned, taken = callee.signature.return_type, callee.signature.args
    kind = ir.FunctionType(ir.VoidType(), [context.get_value_type(held) for held in taken])
    one = ir.Function(source, kind, _ONE)
    one.args[0].add_attribute("noalias")  # Writing to the state cannot change a rule's arrays.
    builder = ir.IRBuilder(one.append_basic_block())
    declared = context.declare_function(source, callee.fndesc)
    status, _ = context.call_conv.call_function(builder, declared, returned, taken, one.args)
    with builder.if_then(status.is_error, likely=False):
        builder.call(ir.Function(source, ir.FunctionType(ir.VoidType(), []), "abm.fail"), [])
        builder.unreachable()
    builder.ret_void()

    module, machine = llvm.parse_assembly(str(source)), context.codegen()._tm
    module.link_in(callee.library._get_module_for_linking(), preserve=True)
    simplify(module, machine, 2)
    tidy(module, machine, splits_tuples="extractvalue" in str(module.get_function(_ONE)))
    return module


def tidy(module: Any, machine: Any, *, splits_tuples: bool = False) -> None:
    """Put a module's functions in the form that `reading` and `nesting` expect."""
    passes = llvm.create_new_module_pass_manager()
    if splits_tuples:
        # A tuple chosen at run time, as from a table of brackets, is split only once in memory.
        passes.add_register_to_memory_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
    passes.add_lower_switch_pass()
    passes.add_loop_simplify_pass()  # One way into each loop, and one way back.
    passes.add_lcssa_pass()  # Values leave a loop through phis, which keep each person's last.
    passes.add_instruction_namer_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
