"""Random rules, with nested branches and loops that people leave at different times."""

import random

from abm.compiler.layout import LANES

WHOLE, REAL = ("i", "j", "k"), ("x", "y", "z")


def source_of(seed):
    """Return a module whose `step(state, world, period)` calls two random helpers."""
    writer = _Writer(random.Random(seed))
    helpers = [writer.function(f"helper_{number}", number) for number in range(3)]
    call = "    state.z = helper_2(state, world, period, state.i, state.x)"
    return "\n".join(["import math", *helpers, "def step(state, world, period):", call])


class _Writer:
    def __init__(self, chance):
        self.chance, self.helpers, self.loops = chance, 0, 0

    def function(self, name, helpers):
        self.helpers = helpers
        start = ["j, k, y, z = state.j, period, state.y, world.scale"]
        lines = [*start, *self.block(3, False), "state.j = j % 97", f"return {self.real(2)}"]
        return f"def {name}(state, world, period, i, x):\n" + "\n".join(_indented(lines))

    def one_of(self, *makers):
        return self.chance.choice(makers)()

    def whole(self, depth):
        if depth == 0:
            names = (*WHOLE, "period", "state.i", "state.j", str(self.chance.randint(-3, 9)))
            return self.chance.choice(names)
        a, b = self.whole(depth - 1), self.whole(depth - 1)
        return self.one_of(
            lambda: f"({a} {self.chance.choice('+-*&^')} {b}) % 101",
            lambda: f"({a}) // (1 + abs({b}))",
            lambda: f"(({a}) % ({b}) if ({b}) != 0 else 4)",
            lambda: f"{self.chance.choice(['min', 'max'])}({a}, {b})",
            lambda: f"int({self.real(depth - 1)})",
            lambda: f"int(world.small[({a}) % 7 - 3])",
            lambda: f"({a} if {self.flag(depth - 1)} else {b})",
        )

    def real(self, depth):
        if depth == 0:
            names = (
                *REAL,
                "state.x",
                "state.y",
                "world.scale",
                f"{self.chance.uniform(-4, 4):.2f}",
            )
            return self.chance.choice(names)
        a, b = self.real(depth - 1), self.real(depth - 1)
        return self.one_of(
            lambda: f"max(min({a} {self.chance.choice('+-*')} {b}, 50.0), -50.0)",
            lambda: f"({a}) / (1.0 + abs({b}))",
            lambda: f"math.{self.chance.choice(['sqrt', 'log1p', 'tanh'])}(abs({a}))",
            lambda: f"float({self.whole(depth - 1)})",
            lambda: f"world.table[({self.whole(depth - 1)}) % 5, period % 3]",
            lambda: f"({a} if {self.flag(depth - 1)} else {b})",
        )

    def flag(self, depth):
        return self.one_of(
            lambda: f"({self.whole(depth)}) % 3 == 0",
            lambda: f"{self.real(depth)} < {self.real(depth)}",
            lambda: f"(state.flag {self.chance.choice(['and', 'or'])} {self.whole(depth)} > 2)",
            lambda: f"period % 2 == {self.chance.randint(0, 1)}",
        )

    def block(self, depth, in_loop):
        count = self.chance.randint(1, 3)
        return [line for _ in range(count) for line in self.statement(depth, in_loop)]

    def statement(self, depth, in_loop):
        kind = self.chance.random()
        if depth and kind < 0.3:
            lines = [f"if {self.flag(1)}:", *_indented(self.block(depth - 1, in_loop))]
            otherwise = ["else:", *_indented(self.block(depth - 1, in_loop))]
            return lines + otherwise * (kind < 0.15)
        if depth and kind < 0.55:
            self.loops += 1
            turn, turns = f"turn_{self.loops}", f"({self.whole(self.chance.randint(0, 1))}) % 5"
            body = [f"k = (k + {turn}) % 11", *self.block(depth - 1, True)]
            return [f"for {turn} in range({turns}):", *_indented(body)]
        if kind > 0.8:
            ways_out = [f"return {self.real(1)}", *["break", "continue"] * 2 * in_loop]
            return [f"if {self.flag(1)}:", f"    {self.chance.choice(ways_out)}"]
        if kind > 0.75 and self.helpers:
            helper = f"helper_{self.chance.randrange(self.helpers)}"
            return [f"y = {helper}(state, world, period, {self.whole(1)}, {self.real(1)})"]
        return self.one_of(
            lambda: [f"{self.chance.choice([*WHOLE, 'state.i'])} = {self.whole(2)}"],
            lambda: [f"{self.chance.choice([*REAL, 'state.x', 'state.y'])} = {self.real(2)}"],
            lambda: [f"state.flag = {self.flag(1)}"],
        )


def _indented(lines):
    return [f"    {line}" for line in lines]


def jumps_of(seed):
    """Return LLVM's text for `@one(state, period)`, whose blocks jump about as no Python can.

    Its two numbers and its choice of field are shared or not according to the path taken. Each
    jump back uses up a turn, so it ends.
    """
    chance = random.Random(seed)
    count = chance.randint(4, 10)
    lines = ["define void @one(ptr %state, i64 %period) {", "start:"]
    for name in ("first", "second", "turns"):
        lines += [f"%{name} = alloca i64", f"store i64 %period, ptr %{name}"]
    lines += ["%field = alloca ptr", "store ptr %state, ptr %field", "br label %block0"]
    for at in range(count):
        number = chance.choice(["%first", "%second"])
        lines += f"""block{at}:
            %old{at} = load i64, ptr {number}
            %new{at} = add i64 %old{at}, {at + 1}
            store i64 {chance.choice([f"%new{at}", at])}, ptr {chance.choice(["%first", "%second"])}
            %place{at} = load ptr, ptr %field
            %held{at} = load i64, ptr %place{at}
            %scaled{at} = mul i64 %held{at}, 7
            %mixed{at} = add i64 %scaled{at}, %new{at}
            store i64 %mixed{at}, ptr %place{at}
            %word{at} = getelementptr i64, ptr %state, i64 {chance.choice([0, LANES])}
            store ptr %{chance.choice(["place", "place", "word"])}{at}, ptr %field
            %bit{at} = and i64 %{chance.choice(["mixed", "new"])}{at}, {chance.choice([1, 2, 4])}
            %set{at} = icmp ne i64 %bit{at}, 0""".splitlines()
        onward = [f"label %block{min(at + chance.choice([1, 1, 2, 3]), count)}" for _ in range(2)]
        kind = chance.random()
        if kind < 0.4:
            lines += f"""%used{at} = load i64, ptr %turns
                %more{at} = add i64 %used{at}, 1
                store i64 %more{at}, ptr %turns
                %left{at} = icmp slt i64 %used{at}, 12
                %again{at} = and i1 %left{at}, %set{at}
                br i1 %again{at}, label %block{chance.randint(0, at)}, {onward[0]}""".splitlines()
        elif kind < 0.5:
            lines += [f"br i1 %set{at}, label %early{at}, {onward[0]}", f"early{at}:", "ret void"]
        else:
            lines.append(f"br i1 %set{at}, {onward[0]}, {onward[1]}")
    lines += [f"block{count}:", f"%last = getelementptr i64, ptr %state, i64 {2 * LANES}"]
    return "\n".join([*lines, "store i64 1, ptr %last", "ret void", "}"])
