"""Turns branches into masks: everyone walks every block that anyone needs.

Each block has a slot for the mask of those who reach it, and one for each value that depends on
where they came from. Taking an edge fills in those people's lanes. LLVM moves slots to registers.
"""

import contextlib
from collections.abc import Iterator

from abm.compiler.lockstep.divergence import Shapes
from abm.compiler.lockstep.nesting import Nesting, Node
from abm.compiler.lockstep.operations import EVERYONE, MASK, NOBODY, Writer, listed, wide
from abm.compiler.lockstep.reading import Function, Operand, Phi

_FAILED = "%lockstep.failed"
# Unrolling these loops doubles the time to compile. No module has this many notes of its own.
_ROLLED = "!900000"
# Writes a subtree, pausing for each one below it: a long rule nests too deeply for recursion.
_Walk = Iterator["_Walk"]


def widened(function: Function, name: str, next_tile: int = 0) -> str:
    """Return the text of a function that steps a tile of states, and says whether none failed.

    If another tile will be stepped next, it lies `next_tile` bytes further on.
    """
    return _Widener(function, next_tile).text(name)


class _Widener:
    def __init__(self, function: Function, next_tile: int) -> None:
        self._function, self._blocks = function, function.blocks
        self._nesting = Nesting(function)
        self._shapes = Shapes(function, self._nesting)
        self._out = Writer(self._shapes, next_tile)

    def text(self, name: str) -> str:
        out = self._out
        out.lines.append(f"define i1 {name}({listed(self._function.parameters)}) noinline {{")
        for block in self._nesting.nodes:
            for slot in [self._mask_slot(block), *map(self._slot, self._blocks[block].phis)]:
                out.lines.append(f"{slot.value} = alloca {slot.type}")
        walks = [self._run(self._nesting.root, EVERYONE)]
        while walks:
            if below := next(walks[-1], None):
                walks.append(below)
            else:
                walks.pop()
        out.lines += ["ret i1 true", f"{_FAILED[1:]}:", "ret i1 false", "}"]
        rolled = f'{_ROLLED} = distinct !{{{_ROLLED}, !{{!"llvm.loop.unroll.disable"}}}}'
        return "\n".join([*out.lines, *out.helpers.values(), rolled])

    def _enter(self, node: Node, parents_mask: Operand) -> _Walk:
        """Run a subtree for those who have reached it, if there are any."""
        if self._nesting.takes_everyone(node):
            yield self._run(node, parents_mask)
            return
        mask = self._read(self._mask_slot(node.name))
        with self._only_if(self._out.anyone(mask)):
            yield self._run(node, mask)

    def _run(self, node: Node, mask: Operand) -> _Walk:
        if not node.loops:
            yield self._run_once(node, mask)
            return
        out, slot = self._out, self._mask_slot(node.name)
        for way_out in node.after:
            self._clear(way_out)
        again = out.fresh_name()
        out.label(again)
        yield self._run_once(node, self._read(slot))
        out.jump_if(out.anyone(self._read(slot)), again, f", !llvm.loop {_ROLLED}")
        for way_out in node.after:
            yield self._enter(way_out, mask)

    def _run_once(self, node: Node, mask: Operand) -> _Walk:
        out, block = self._out, self._blocks[node.name]
        for phi in block.phis:
            slot = self._slot(phi)
            out.lines.append(f"{phi.result.value} = load {slot.type}, ptr {slot.value}")
        for later in [node] * node.loops + node.inner:
            self._clear(later)
        for instruction in block.instructions:
            out.write(instruction, mask)
        if block.condition:
            holds = out.spread(block.condition)
            for target, taken in zip(block.successors, (holds, out.negated(holds)), strict=True):
                # With only one way on that does not fail, everyone takes it.
                alone = self._nesting.successors[node.name] == [target]
                self._go(node.name, target, mask if alone else out.select(mask, taken, NOBODY))
        elif block.successors:
            self._go(node.name, block.successors[0], mask)
        for later in node.inner:
            yield self._enter(later, mask)

    def _go(self, source: str, target: str, mask: Operand) -> None:
        out = self._out
        if self._blocks[target].fails:
            out.jump_if(out.anyone(mask), _FAILED)
            return
        slot = self._mask_slot(target)
        self._write(slot, out.emit(MASK, f"or {self._read(slot)}, {mask.value}").value)
        for phi in self._blocks[target].phis:
            slot, value = self._slot(phi), phi.incoming[source]
            if self._shapes.varies(phi.result):
                merged = out.select(mask, out.spread(value), self._read(slot))
            else:
                merged = out.select(out.anyone(mask), value, self._read(slot))
            self._write(slot, merged.value)

    @contextlib.contextmanager
    def _only_if(self, condition: Operand) -> Iterator[None]:
        past = self._out.fresh_name()
        self._out.jump_if(self._out.negated(condition), past)
        yield
        self._out.label(past)

    def _mask_slot(self, block: str) -> Operand:
        return Operand(MASK, f"{block}.lockstep.mask")

    def _slot(self, phi: Phi) -> Operand:
        type = wide(phi.result.type) if self._shapes.varies(phi.result) else phi.result.type
        return Operand(type, f"{phi.result.value}.lockstep.slot")

    def _clear(self, node: Node) -> None:
        self._write(self._mask_slot(node.name), NOBODY.value)
        for phi in self._blocks[node.name].phis:
            self._write(self._slot(phi), "poison")

    def _read(self, slot: Operand) -> Operand:
        return self._out.emit(slot.type, f"load {slot.type}, ptr {slot.value}")

    def _write(self, slot: Operand, value: str) -> None:
        self._out.lines.append(f"store {slot.type} {value}, ptr {slot.value}")
