"""Reads one LLVM function from its text. Only plain arithmetic on numbers is understood."""

import collections
import re

import attrs

CASTS = (
    *("bitcast", "fpext", "fptosi", "fptoui", "fptrunc"),
    *("sext", "sitofp", "trunc", "uitofp", "zext"),
)
DIVISIONS = ("sdiv", "srem", "udiv", "urem")
SHIFTS = ("shl", "ashr", "lshr")
ARITHMETIC = (
    *("add", "sub", "mul", "and", "or", "xor", *SHIFTS, *DIVISIONS),
    *("fadd", "fsub", "fmul", "fdiv", "frem", "fneg", "freeze"),
)
CALL_APART = "call apart"  # Its operands are the tile of arguments, and the rule.

_TYPE = r"(?:i\d+|float|double|ptr)"
_VALUE = r"[%@]?[-+\w.$]+"
_INCOMING = rf"\[ ({_VALUE}), ({_VALUE}) \]"
_CONSTANT_ADDRESS = rf"getelementptr \((i8, ptr @{_VALUE}, i64 -?\d+)\)"
# Promises to the optimiser. Dropping them never changes a result.
_PROMISES = re.compile(
    r"(, align \d+|, !.*| #\d+| +;.*)"
    r"|(?<= )(tail|nuw|nsw|nusw|nneg|exact|disjoint|samesign|inbounds|noundef|nonnull|nnan|ninf|nsz"
    r"|(range|nofpclass|dereferenceable)\([^)]*\)) "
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
    header, _, body = _PROMISES.sub("", plain).strip().removesuffix("}").partition("\n")
    if re.search(r"[{[].*%", header):
        raise UnsupportedError("A parameter is neither a number nor an address.")
    parameters = re.findall(rf"[(,] ?({_TYPE}) [^%]*(%{_VALUE})", header)
    body, addresses = _name_addresses(body)
    _, *parts = re.split(rf"(?m)^({_VALUE}):$", body)
    texts = {f"%{name}": text for name, text in zip(parts[::2], parts[1::2], strict=True)}
    working = _able_to_return(texts)
    blocks = {name: Block(fails=name not in working) for name in texts}
    next(iter(blocks.values())).instructions += addresses
    for name in working:
        for line in map(str.strip, texts[name].splitlines()):
            if line and not any(hint in line for hint in _HINTS):
                _read_line(line, blocks[name])
    return Function(tuple(Operand(*parameter) for parameter in parameters), blocks)


def _name_addresses(body: str) -> tuple[str, list[Instruction]]:
    """Turn each address within a constant array, which LLVM writes in place, to an instruction."""
    instructions = []
    for number, address in enumerate(dict.fromkeys(re.findall(_CONSTANT_ADDRESS, body))):
        name = f"%lockstep.address.{number}"
        body = body.replace(f"getelementptr ({address})", name)
        instructions.append(_read_instruction(f"{name} = getelementptr {address}"))
    return body, instructions


def _able_to_return(texts: dict[str, str]) -> list[str]:
    """The other blocks lead only to an error. They go unread, so its message may be anything."""
    comes_from = collections.defaultdict(list)
    for name, text in texts.items():
        for later in re.findall(rf"label ({_VALUE})", text):
            comes_from[later].append(name)
    found = [name for name, text in texts.items() if text.strip().endswith("ret void")]
    for name in found:
        found += [earlier for earlier in dict.fromkeys(comes_from[name]) if earlier not in found]
    return found


def _plain_name(quoted: re.Match[str]) -> str:
    return f"{quoted[1]}quoted.{quoted[2].encode().hex()}"


def _read_line(line: str, block: Block) -> None:
    if line == "ret void":
        return
    if re.fullmatch(rf"br (i1 {_VALUE}, label {_VALUE}, )?label {_VALUE}", line):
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
    if tile := re.fullmatch(r"alloca (\[\d+ x <\d+ x i64>\])", f"{opcode} {rest}"):
        return Instruction(Operand("ptr", name), opcode, (), tile[1])
    if opcode == "call" and re.fullmatch(rf"i32 %{_VALUE}\((ptr {_VALUE}, ){{4}}i64 1\)", rest):
        return Instruction(Operand("i32", name), CALL_APART, _typed_operands(rest)[-3:-1])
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
