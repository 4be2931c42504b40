"""Writes the vector form of single instructions, as LLVM text."""

import itertools
import re
from collections.abc import Sequence

from abm.arrays import CACHE_LINE
from abm.compiler.layout import LANES
from abm.compiler.lockstep.divergence import Shape, Shapes
from abm.compiler.lockstep.reading import (
    CALL_APART,
    CASTS,
    DIVISIONS,
    SHIFTS,
    Instruction,
    Operand,
    UnsupportedError,
)
from abm.compiler.lockstep.width import HAS_MASKS, WIDTH

_ZEROS = "zeroinitializer"
MASK = f"<{WIDTH} x i1>"
EVERYONE, NOBODY = Operand(MASK, "splat (i1 true)"), Operand(MASK, _ZEROS)

# Their last operand is a constant, and stays scalar.
_WITH_SETTING = ("abs", "ctlz", "cttz", "is.fpclass")
_SIGNS = ("scmp", "ucmp")  # Their names give the result's type too.
# LLVM has these for vectors, with the same results to the last bit.
_ELEMENTWISE = (
    *("smax", "smin", "umax", "umin", "usub.sat", "uadd.sat", "fshl", "fshr"),
    *("fabs", "copysign", "sqrt", "ceil", "floor", "rint", "roundeven", "trunc"),
    *_WITH_SETTING,
    *_SIGNS,
)
_WORDS = ("i64", "double")
_SUFFIXES = {"double": "f64", "float": "f32", "ptr": "p0"}
# Calls a library function for each lane of a mask that is not empty.
_EACH = """
define internal {wide} {name}({mask} %mask, {parameters}) noinline {{
start:
  %results = alloca {wide}
  store {wide} zeroinitializer, ptr %results
  {spills}
  %lanes = bitcast {mask} %mask to {bits}
  br label %next
next:
  %left = phi {bits} [ %lanes, %start ], [ %rest, %next ]
  %lane = call {bits} @llvm.cttz.{bits}({bits} %left, i1 true)
  {fetches}
  %result = call {type} {function}({arguments})
  %place = getelementptr {type}, ptr %results, {bits} %lane
  store {type} %result, ptr %place
  %less = sub {bits} %left, 1
  %rest = and {bits} %left, %less
  %done = icmp eq {bits} %rest, 0
  br i1 %done, label %end, label %next
end:
  %all = load {wide}, ptr %results
  ret {wide} %all
}}"""
# Calls a rule that is compiled apart, once for each rule that anyone has. It gives numba's status.
_APART = """
define internal i32 @abm.apart({mask} %mask, {pointers} %rules, ptr %tile) noinline {{
start:
  %is_asked = getelementptr i64, ptr %tile, i64 {lanes}
  %error = getelementptr i64, ptr %tile, i64 1
  %lanes = bitcast {mask} %mask to {bits}
  br label %next
next:
  %left = phi {bits} [ %lanes, %start ], [ %rest, %next ]
  %lane = call {bits} @llvm.cttz.{bits}({bits} %left, i1 true)
  %rule = extractelement {pointers} %rules, {bits} %lane
  %first = insertelement {pointers} poison, ptr %rule, i64 0
  %same = shufflevector {pointers} %first, {pointers} poison, <{width} x i32> zeroinitializer
  %alike = icmp eq {pointers} %rules, %same
  %asked = select {mask} %mask, {mask} %alike, {mask} zeroinitializer
  %flags = zext {mask} %asked to <{width} x i64>
  store <{width} x i64> %flags, ptr %is_asked, align 8
  %before = getelementptr i64, ptr %rule, i64 -1
  %entry = load ptr, ptr %before
  %status = call i32 %entry(ptr %tile, ptr %error, ptr %tile, ptr %rule, i64 {width})
  %answered = bitcast {mask} %asked to {bits}
  %rest = xor {bits} %left, %answered
  %more = icmp ne {bits} %rest, 0
  %fine = icmp eq i32 %status, 0
  %again = and i1 %more, %fine
  br i1 %again, label %next, label %end
end:
  ret i32 %status
}}"""
_SPILL = """%held{at} = alloca {wide}
  store {wide} %given{at}, ptr %held{at}"""
_FETCH = """%place{at} = getelementptr {type}, ptr %held{at}, {bits} %lane
  %taken{at} = load {type}, ptr %place{at}"""


def wide(type: str) -> str:
    return f"<{WIDTH} x {type}>"


class Writer:
    """Lanes outside a mask may compute nonsense, but it is never an address or a divisor."""

    def __init__(self, shapes: Shapes, next_tile: int) -> None:
        self.lines: list[str] = []
        self.helpers: dict[str, str] = {}
        self._shapes, self._next_tile = shapes, next_tile
        self._numbers = itertools.count()

    def fresh_name(self) -> str:
        return f"%lockstep.{next(self._numbers)}"

    def emit(self, type: str, text: str) -> Operand:
        result = Operand(type, self.fresh_name())
        self.lines.append(f"{result.value} = {text}")
        return result

    def jump_if(self, condition: Operand, target: str, note: str = "") -> None:
        onward = self.fresh_name()
        self.lines += [f"br {condition}, label {target}, label {onward}{note}", f"{onward[1:]}:"]

    def label(self, name: str) -> None:
        self.lines += [f"br label {name}", f"{name[1:]}:"]

    def select(self, condition: Operand, chosen: Operand, other: Operand) -> Operand:
        return self.emit(chosen.type, f"select {condition}, {chosen}, {other}")

    def negated(self, condition: Operand) -> Operand:
        ones = EVERYONE.value if condition.type == MASK else "true"
        return self.emit(condition.type, f"xor {condition}, {ones}")

    def anyone(self, mask: Operand) -> Operand:
        bits = self.emit(f"i{WIDTH}", f"bitcast {mask} to i{WIDTH}")
        return self.emit("i1", f"icmp ne {bits}, 0")

    def spread(self, operand: Operand) -> Operand:
        """Return an operand as a vector, with one element a person."""
        shape, type = self._shapes.of(operand), wide(operand.type)
        if shape is Shape.VARYING:
            return Operand(type, operand.value)
        if shape is Shape.FIELD:
            lanes = ", ".join(f"i64 {lane}" for lane in range(WIDTH))
            return self.emit(type, f"getelementptr i64, {operand}, {wide('i64')} <{lanes}>")
        first = self.emit(type, f"insertelement {type} poison, {operand}, i64 0")
        return self.emit(type, f"shufflevector {first}, {type} poison, {wide('i32')} {_ZEROS}")

    def write(self, instruction: Instruction, mask: Operand) -> None:
        result = instruction.result
        if instruction.opcode == "call" and _stem(instruction) not in _ELEMENTWISE:
            numbers = {operand.type for operand in (result, *instruction.operands)}
            if numbers not in ({"double"}, {"float"}):  # Only mathematics has such a signature.
                raise UnsupportedError(f"A call to {instruction.detail}")
        if instruction.opcode == "store":
            self._store(*instruction.operands, mask=mask)
        elif instruction.opcode == "alloca":
            self.lines.append(f"{result.value} = alloca {instruction.detail}, align {CACHE_LINE}")
        elif instruction.opcode == CALL_APART:
            self.lines.append(f"{result.value} = {self._call_apart(instruction, mask)}")
        elif self._shapes.varies(result):
            self.lines.append(f"{result.value} = {self._widened(instruction, mask)}")
        else:
            scalar = _text(instruction, instruction.operands, result.type)
            self.lines.append(f"{result.value} = {scalar}")

    def _widened(self, instruction: Instruction, mask: Operand) -> str:
        opcode, operands, type = instruction.opcode, instruction.operands, instruction.result.type
        if opcode == "load":
            return self._load(type, operands[0], mask)
        if opcode == "getelementptr":  # It takes scalars beside vectors, and is faster with them.
            shape_of = self._shapes.of
            mixed = [one if shape_of(one) is Shape.SHARED else self.spread(one) for one in operands]
            return _text(instruction, mixed, wide(type))
        vectors = [self.spread(operand) for operand in operands]
        if opcode == "call":
            return self._call(instruction, vectors, mask)
        if opcode in DIVISIONS and operands[1].value.startswith("%"):
            vectors[1] = self.select(mask, vectors[1], self.spread(Operand(type, "1")))
        if opcode in SHIFTS and type == "i64" and operands[1].value.startswith("%"):
            # For one person the processor reads only six bits of the count; for a vector, all.
            vectors[1] = self.emit(wide(type), f"and {vectors[1]}, splat (i64 63)")
        return _text(instruction, vectors, wide(type))

    def _load(self, type: str, address: Operand, mask: Operand) -> str:
        if self._shapes.of(address) is Shape.FIELD and type in _WORDS:
            if self._next_tile and self._shapes.is_in_state(address) and not HAS_MASKS:
                self._prefetch(address)
            return f"load {wide(type)}, {address}, align 8"
        gather, places = (
            f"@llvm.masked.gather.{_suffix(type)}.{_suffix('ptr')}",
            self.spread(address),
        )
        if not HAS_MASKS:  # It would branch for each lane, so let the others read their own state.
            places, mask = self.select(mask, places, self.spread(self._shapes.state)), EVERYONE
        return f"call {wide(type)} {gather}({places}, {mask}, {wide(type)} {_ZEROS})"

    def _prefetch(self, field: Operand) -> None:
        """Ask for the next tile's field too: older processors' caches cannot hold a block."""
        for offset in range(self._next_tile, self._next_tile + 8 * WIDTH, CACHE_LINE):
            line = self.emit("ptr", f"getelementptr i8, {field}, i64 {offset}")
            self.lines.append(f"call void @llvm.prefetch.p0({line}, i32 0, i32 2, i32 1)")

    def _store(self, stored: Operand, address: Operand, *, mask: Operand) -> None:
        if self._shapes.may_point_outside(address):
            raise UnsupportedError("It writes to memory that people share.")
        if self._shapes.of(address) is Shape.FIELD and stored.type in _WORDS:
            # A masked store would go lane by lane on processors that have none.
            old = self.emit(wide(stored.type), self._load(stored.type, address, mask))
            merged = self.select(mask, self.spread(stored), old)
            # AVX2 has one, slow on AMD's processors, and LLVM uses it unless this is volatile.
            store = "store" if HAS_MASKS else "store volatile"
            self.lines.append(f"{store} {merged}, {address}, align 8")
        else:
            scatter = f"@llvm.masked.scatter.{_suffix(stored.type)}.{_suffix('ptr')}"
            places = self.spread(address)
            self.lines.append(f"call void {scatter}({self.spread(stored)}, {places}, {mask})")

    def _call_apart(self, call: Instruction, mask: Operand) -> str:
        tile, rule = call.operands
        if self._shapes.of(tile) is not Shape.FIELD:
            raise UnsupportedError("A call through a pointer.")
        sizes = {"width": WIDTH, "lanes": LANES, "bits": f"i{WIDTH}"}
        self.helpers[CALL_APART] = _APART.format(mask=MASK, pointers=wide("ptr"), **sizes)
        return f"call i32 @abm.apart({mask}, {self.spread(rule)}, {tile})"

    def _call(self, call: Instruction, vectors: list[Operand], mask: Operand) -> str:
        stem, type = _stem(call), call.result.type
        if stem in _WITH_SETTING:
            vectors[-1] = call.operands[-1]
        if stem in _ELEMENTWISE:
            named = [type] * (stem in _SIGNS) + [call.operands[0].type]
            function = ".".join(["@llvm", stem, *map(_suffix, named)])
            return f"call {wide(type)} {function}({listed(vectors)})"
        name = f"@abm.each.{call.detail[1:]}"
        self.helpers[name] = _for_each_lane(name, call)
        return f"call {wide(type)} {name}({mask}, {listed(vectors)})"


def _for_each_lane(name: str, call: Instruction) -> str:
    type, places = call.result.type, range(len(call.operands))
    types = {"type": type, "wide": wide(type), "mask": MASK, "bits": f"i{WIDTH}"}
    return _EACH.format(
        name=name,
        function=call.detail,
        parameters=", ".join(f"{wide(type)} %given{at}" for at in places),
        arguments=", ".join(f"{type} %taken{at}" for at in places),
        spills="\n".join(_SPILL.format(at=at, **types) for at in places),
        fetches="\n".join(_FETCH.format(at=at, **types) for at in places),
        **types,
    )


def _text(instruction: Instruction, operands: Sequence[Operand], type: str) -> str:
    opcode, detail = instruction.opcode, instruction.detail
    if opcode in CASTS:
        return f"{opcode} {operands[0]} to {type}"
    if opcode == "call":
        return f"call {type} {detail}({listed(operands)})"
    if opcode in ("load", "getelementptr"):
        return f"{opcode} {detail or type}, {listed(operands)}"
    if opcode == "select":
        return f"select {listed(operands)}"
    return f"{opcode} {detail} {operands[0].type} {', '.join(o.value for o in operands)}"


def listed(operands: Sequence[Operand]) -> str:
    return ", ".join(map(str, operands))


def _stem(call: Instruction) -> str:
    return re.sub(r"^@(llvm\.)?|(\.[if]\d+)+$", "", call.detail)


def _suffix(type: str) -> str:
    return f"v{WIDTH}{_SUFFIXES.get(type, type)}"
