"""Finds which values differ between people. The rest stay scalar, and are worked out once."""

import enum

from abm.compiler.lockstep.nesting import Nesting, Node
from abm.compiler.lockstep.reading import CALL_APART, Function, Instruction, Operand, Phi


class Shape(enum.Enum):
    SHARED = "the same for everyone"
    FIELD = "the address of a state's word, with each person's next to the last's"
    VARYING = "anything else"


class Shapes:
    """The function's first parameter is the state. The others are shared."""

    def __init__(self, function: Function, nesting: Nesting) -> None:
        self.state, *shared = function.parameters
        self._known = {self.state.value: Shape.FIELD}
        self._outside = {parameter.value for parameter in shared}
        self._in_state = {self.state.value}
        self._function, self._nesting = function, nesting
        before = None
        while before != (self._known, self._outside):  # Loops carry shapes back to their start.
            before = (dict(self._known), set(self._outside))
            for node in nesting.nodes.values():
                self._visit(node)

    def of(self, operand: Operand) -> Shape:
        return self._known.get(operand.value, Shape.SHARED)

    def varies(self, operand: Operand) -> bool:
        return self.of(operand) is Shape.VARYING

    def is_in_state(self, address: Operand) -> bool:
        """Tell a field of the state from one of a call's arguments."""
        return address.value in self._in_state

    def may_point_outside(self, operand: Operand) -> bool:
        """Say whether, for anyone, this can be the address of something other than their state."""
        named = operand.value in self._outside or operand.value.startswith("@")
        return operand.type == "ptr" and named

    def _visit(self, node: Node) -> None:
        block = self._function.blocks[node.name]
        parted = bool(block.phis) and not node.loops and self._people_part_before(node)
        for phi in block.phis:
            self._learn(phi.result, Shape.VARYING if parted else self._of_phi(phi))
            if any(map(self.may_point_outside, phi.incoming.values())):
                self._outside.add(phi.result.value)
        for instruction in block.instructions:
            result = instruction.result
            if result.value:
                self._learn(result, self._of_instruction(instruction))
            loaded = instruction.opcode == "load"
            if loaded or any(map(self.may_point_outside, instruction.operands)):
                self._outside.add(result.value)
            if instruction.opcode == "getelementptr" and self.is_in_state(instruction.operands[0]):
                self._in_state.add(result.value)

    def _learn(self, result: Operand, shape: Shape) -> None:
        changed = self._known.get(result.value, shape) is not shape
        self._known[result.value] = Shape.VARYING if changed else shape

    def _people_part_before(self, node: Node) -> bool:
        """Say whether people can reach a block by different paths, or on different turns."""
        region = self._nesting.on_the_way_to(node)
        for name in region:
            condition = self._function.blocks[name].condition
            ways = [to for to in self._nesting.successors[name] if to in region or to == node.name]
            if condition and len(ways) > 1 and self.varies(condition):
                return True
        return False

    def _of_phi(self, phi: Phi) -> Shape:
        shapes = {self.of(operand) for operand in phi.incoming.values()}
        return Shape.SHARED if shapes == {Shape.SHARED} else Shape.VARYING

    def _of_instruction(self, instruction: Instruction) -> Shape:
        opcode = instruction.opcode
        if opcode in ("alloca", CALL_APART):  # A tile of arguments, and one status for everyone.
            return Shape.FIELD if opcode == "alloca" else Shape.SHARED
        first, *rest = map(self.of, instruction.operands)
        if any(shape is not Shape.SHARED for shape in rest):
            return Shape.VARYING
        if first is Shape.FIELD and opcode == "getelementptr":
            return Shape.FIELD
        if first is Shape.FIELD and opcode == "load" and instruction.result.type == "ptr":
            return Shape.SHARED  # A state's rules and arrays cannot be reassigned.
        return Shape.SHARED if first is Shape.SHARED else Shape.VARYING
