"""Reads one LLVM function from its text. Only plain arithmetic on numbers is understood."""

import re

import attrs

FAIL = "@abm.fail"
CASTS = (
    *("bitcast", "fpext", "fptosi", "fptoui", "fptrunc"),
    *("sext", "sitofp", "trunc", "uitofp", "zext"),
)
DIVISIONS = ("sdiv", "srem", "udiv", "urem")
ARITHMETIC = (
    *("add", "sub", "mul", "and", "or", "xor", "shl", "ashr", "lshr", *DIVISIONS),
    *("fadd", "fsub", "fmul", "fdiv", "frem", "fneg", "freeze"),
)

_TYPE = r"(?:i\d+|float|double|ptr)"
_VALUE = r"[%@]?[-+\w.$]+"
_INCOMING = rf"\[ ({_VALUE}), ({_VALUE}) \]"
# Promises to the optimiser. Dropping them never changes a result.
_PROMISES = re.compile(
    r"(, align \d+|, !.*| #\d+| +;.*)"
    r"|(?<= )(tail|nuw|nsw|nusw|nneg|exact|disjoint|samesign|inbounds|noundef|nnan|ninf|nsz"
    r"|(range|nofpclass)\([^)]*\)) "
)
_HINTS = ("@llvm.assume", "@llvm.experimental.noalias", "@llvm.lifetime")


class UnsupportedError(Exception):
    """The function does something that several people cannot do at once."""


@attrs.frozen
class Operand:
    type: str
    value: str

    def __str__(self) -> str:
        return f"{self.type} {self.value}"


@attrs.frozen
class Instruction:
    """`detail` is a comparison's predicate, a call's function or an address's element type."""

    result: Operand
    opcode: str
    operands: tuple[Operand, ...]
    detail: str = ""


@attrs.frozen
class Phi:
    result: Operand
    incoming: dict[str, Operand]  # By the block that it comes from.


@attrs.define
class Block:
    phis: list[Phi] = attrs.field(factory=list)
    instructions: list[Instruction] = attrs.field(factory=list)
    condition: Operand | None = None
    successors: tuple[str, ...] = ()  # If the condition holds, and if not.
    fails: bool = False


@attrs.frozen
class Function:
    parameters: tuple[Operand, ...]
    blocks: dict[str, Block]  # The entry comes first.


def read_function(text: str) -> Function:
    """Read a function whose values and blocks all have names, and that returns nothing."""
    plain = re.sub(r'(?m)(^|%)"([^"\n]*)"', _plain_name, text[text.index("define ") :])
    header, *lines = plain.strip().splitlines()
    parameters = re.findall(rf"[(,] ?({_TYPE}) [^%]*(%{_VALUE})", header)
    blocks: dict[str, Block] = {}
    for line in (_PROMISES.sub("", line).strip() for line in lines[:-1]):
        if line.endswith(":"):
            block = blocks[f"%{line[:-1]}"] = Block()
        elif line and not any(hint in line for hint in _HINTS):
            _read_line(line, block)
    return Function(tuple(Operand(*parameter) for parameter in parameters), blocks)


def _plain_name(quoted: re.Match[str]) -> str:
    return f"{quoted[1]}quoted.{quoted[2].encode().hex()}"


def _read_line(line: str, block: Block) -> None:
    if line == "ret void":
        return
    if line in (f"call void {FAIL}()", "unreachable"):
        block.fails = True
    elif re.fullmatch(rf"br (i1 {_VALUE}, label {_VALUE}, )?label {_VALUE}", line):
        block.successors = tuple(re.findall(rf"label ({_VALUE})", line))
        block.condition = next(iter(_typed_operands(line)), None)
    elif phi := re.fullmatch(rf"({_VALUE}) = phi ({_TYPE}) ({_INCOMING},? ?)+", line):
        pairs = re.findall(_INCOMING, line)
        incoming = {source: Operand(phi[2], value) for value, source in pairs}
        block.phis.append(Phi(Operand(phi[2], phi[1]), incoming))
    else:
        block.instructions.append(_read_instruction(line))


def _read_instruction(line: str) -> Instruction:
    name, _, rest = line.rpartition(" = ")
    opcode, _, rest = rest.partition(" ")
    typed = rf"{_TYPE} {_VALUE}(?:, {_TYPE} {_VALUE})*"
    untyped = rf"(?P<type>{_TYPE}) (?P<values>{_VALUE}(?:, {_VALUE})?)"
    forms = {
        **dict.fromkeys(ARITHMETIC, untyped),
        **dict.fromkeys(("icmp", "fcmp"), rf"(?P<detail>\w+) {untyped}"),
        **dict.fromkeys(CASTS, rf"(?P<typed>{typed}) to (?P<result>{_TYPE})"),
        **dict.fromkeys(("select", "store"), rf"(?P<typed>{typed})"),
        "load": rf"(?P<result>{_TYPE}), (?P<typed>{typed})",
        "getelementptr": rf"(?P<detail>[^,]+), (?P<typed>{typed})",
        "call": rf"(?P<result>{_TYPE}) (?P<detail>@{_VALUE})\((?P<typed>{typed})\)",
    }
    found = re.fullmatch(forms[opcode], rest) if opcode in forms else None
    if found is None:
        raise UnsupportedError(line)
    parts = found.groupdict()
    if "typed" in parts:
        operands = _typed_operands(parts["typed"])
    else:
        operands = tuple(Operand(parts["type"], value) for value in parts["values"].split(", "))
    implied = {"icmp": "i1", "fcmp": "i1", "getelementptr": "ptr", "store": "void"}
    result = parts.get("result") or implied.get(opcode, operands[-1].type)
    return Instruction(Operand(result, name), opcode, operands, parts.get("detail", ""))


def _typed_operands(text: str) -> tuple[Operand, ...]:
    return tuple(Operand(*pair) for pair in re.findall(rf"(?:^| )({_TYPE}) ({_VALUE})", text))
