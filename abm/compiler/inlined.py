"""How helpers and methods are compiled: as simple IR, for the kernel that inlines them.

Left to itself, numba would optimise each one fully and make machine code that nothing calls, at
every level of nesting. It would also unroll and vectorise loops that `lockstep` needs whole.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.compiler import Compiler

_NOT_FOR_THE_CACHE = "@numba.dynamic.globals.recursion = common global ptr null"


def simplify(module: Any, machine: Any, level: int) -> None:
    """Optimise an LLVM module in place, leaving its loops rolled and scalar."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=level)
    tuning.loop_vectorization = tuning.slp_vectorization = False
    tuning.loop_unrolling = tuning.loop_interleaving = False
    builder = llvm.create_pass_builder(machine, tuning)
    passes = builder.getModulePassManager()
    passes.add_refprune_pass()
    passes.run(module, builder)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        simplify(self._final_module, self._codegen._tm, 1)

    def _finalize_final_module(self) -> None:
        names = [slot.name for slot in self._final_module.global_variables]
        if any(name.startswith(RuntimeLinker.PREFIX) for name in names):
            # Helpers that call each other do so by an address that holds only in this process.
            self._final_module.link_in(llvm.parse_assembly(_NOT_FOR_THE_CACHE))
            super()._finalize_final_module()
            return
        # Only the slots for numba's environments go to the JIT: `print` needs them.
        slots = [f'@"{name}" = common global ptr null' for name in names if "NumbaEnv" in name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(slots)))
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class InlinedCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
