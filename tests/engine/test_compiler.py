import enum
import math
import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import abm
from abm import cache
from abm.compiler.fingerprint import fingerprint, forget_fingerprints
from abm.compiler.translate import compiled
from abm.errors import InputError, RuleError

BONUS = 1.0


class Colour(enum.IntEnum):
    RED = 0
    BLUE = 1


@abm.value
class Inner:
    amount: float
    index: int = 2
    colour: Colour = Colour.BLUE

    @property
    def doubled(self):
        return 2 * self.amount


@abm.value
class Outer:
    inner: Inner = Inner(5.0)
    flag: bool = False


def helper(amount):
    return math.sqrt(amount) + BONUS


@abm.rule
class Scaled:
    factor: float
    offsets: tuple[float, ...] = (1.0, 2.0, 3.0)

    def apply(self, inner, extra=4.0):
        amount = self.factor * inner.doubled + self.offsets[inner.index] + helper(extra)
        return Outer(abm.evolve(inner, amount=amount, colour=Colour.RED), flag=True)


@abm.rule
class Constant:
    def apply(self, inner, extra=4.0):
        return Outer()


@abm.state
class Holder:
    rule: object
    latest: Outer = Outer()
    calls: int = 0


@abm.kernel
def exercise(holder, index):
    holder.latest = holder.rule.apply(Inner(3, index=index))
    holder.calls += 1
    again = holder.rule.apply(holder.latest.inner, extra=9)
    return again.inner.amount + holder.calls + again.flag + (again.inner.colour == Colour.RED)


@pytest.mark.parametrize(("rule", "expected"), [(Scaled(2), 77.0), (Constant(), 6.0)])
def test_one_body_gives_one_answer_in_python_and_compiled(rule, expected):
    assert exercise.py_func(Holder(rule), 1) == expected
    assert exercise(Holder(rule), 1) == expected


def test_changing_numbers_never_recompiles():
    exercise(Holder(Scaled(2)), 1)
    before = len(compiled(exercise.py_func, entry=True).overloads)
    assert exercise(Holder(Scaled(0, (0, 7))), 1) == 14.0
    assert len(compiled(exercise.py_func, entry=True).overloads) == before


def test_a_changed_constant_is_noticed(monkeypatch):
    before = exercise(Holder(Scaled(0)), 1)
    monkeypatch.setitem(globals(), "BONUS", 11.0)
    forget_fingerprints()
    assert exercise(Holder(Scaled(0)), 1) == before + 10
    monkeypatch.undo()
    forget_fingerprints()


def test_an_edited_comparison_is_noticed(monkeypatch):
    prints = set()
    for less in (lambda self, other: True, lambda self, other: False):
        monkeypatch.setattr(Scaled, "__lt__", less, raising=False)
        forget_fingerprints()
        prints.add(fingerprint(Scaled))
    monkeypatch.undo()
    forget_fingerprints()
    assert len(prints) == 2


def test_a_fingerprint_ignores_names_that_only_look_like_a_modules(monkeypatch):
    before = fingerprint(Scaled)
    monkeypatch.setattr(abm, "offsets", 1.0, raising=False)
    monkeypatch.setitem(globals(), "factor", 1.0)
    forget_fingerprints()
    assert fingerprint(Scaled) == before


def test_a_users_rule_cannot_read_past_its_own_table():
    with pytest.raises(IndexError):
        exercise(Holder(Scaled(2)), 3)


def test_a_rule_that_cannot_be_compiled_is_named_with_its_line():
    @abm.rule
    class Wordy:
        def apply(self, inner, extra=4.0):
            return Outer(Inner(inner.amont))

    with pytest.raises(
        RuleError, match=r"test_compiler.py, line \d+ .*inner\.amont.*amount, index"
    ):
        exercise(Holder(Wordy()), 1)


def test_a_field_that_compiled_code_cannot_hold_is_named():
    @abm.rule
    class Labelled:
        label: str

    with pytest.raises(RuleError, match=r"Labelled\.label is a str"):
        exercise(Holder(Labelled("x")), 1)


@pytest.mark.parametrize("bad", [math.nan, math.inf, "2", None, True, [2], 10**400])
def test_a_rule_refuses_what_is_not_a_finite_number(bad):
    with pytest.raises(InputError, match="factor"):
        Scaled(bad)


def test_numpy_numbers_become_plain_ones():
    assert Scaled(np.int64(2), np.array([1, 2])) == Scaled(2.0, (1.0, 2.0))


SCRIPT = """
import abm
from benefit import Benefit
scenario = abm.load("saving").set({"benefit": Benefit()})
print(scenario.simulate(50).histories["consumption"].to_numpy().mean())
print(scenario.life(0).history["cash"][0].as_py() - scenario.life(0).history["earnings"][0].as_py())
from abm.solving.solutions import solved
print(solved(scenario).solution.spending[0, 50])
"""
RULE = """
import abm
import amounts

@abm.rule
class Benefit:
    def benefit(self, earnings):
        return {}amounts.amount()
"""


def test_editing_a_rule_or_its_helper_changes_the_next_result(installed_example, tmp_path):
    def result(factor, amount):
        (tmp_path / "benefit.py").write_text(RULE.format(factor))
        (tmp_path / "amounts.py").write_text(f"def amount():\n    return {amount}\n")
        line = [sys.executable, "-B", "-c", textwrap.dedent(SCRIPT)]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True)
        return np.array(done.stdout.split(), dtype=float)

    first, helper_edited, rule_edited = result("", 1.0), result("", 2.0), result("3 * ", 2.0)
    assert [first[1], helper_edited[1], rule_edited[1]] == pytest.approx([1, 2, 6])
    assert helper_edited[0] - first[0] == pytest.approx(1, abs=0.1)
    assert rule_edited[0] - first[0] == pytest.approx(5, abs=0.3)
    assert first[2] < helper_edited[2]  # The solved policy changed too.


def test_a_corrupt_or_unusable_cache_costs_only_time(command, tmp_path):
    def summary(folder):
        environment = os.environ | {"ABM_CACHE_DIR": str(folder)}
        done = command("run", "saving", "--people", 20, "--no-report", env=environment)
        assert done.returncode == 0, done.stderr
        return done.stdout.split("Wrote")[0], "Compiling" in done.stderr

    folder = tmp_path / "cache"
    expected, _ = summary(folder)
    assert summary(folder) == (expected, False)
    for entry in folder.rglob("*.abm"):
        damaged = bytearray(entry.read_bytes())
        damaged[len(damaged) // 2] ^= 0xFF
        entry.write_bytes(damaged)
    assert summary(folder) == (expected, True)
    (tmp_path / "file").touch()
    assert summary(tmp_path / "file" / "cache") == (expected, True)


def test_a_kernel_that_returns_a_value_loads_in_a_new_process(tmp_path):
    script = "import abm, institutions as rules; assert abm.check(rules.PaidByAge(41), examples=2)"
    for _ in range(2):
        environment = os.environ | {"ABM_CACHE_DIR": str(tmp_path)}
        assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 0


def test_the_cache_drops_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setenv("ABM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "MAX_BYTES", 2_500)
    for age, key in enumerate("ab"):
        cache.store("shelf", key, bytes(1_000))
        os.utime(next(tmp_path.rglob(f"{key}.*")), (age, age))
    cache.load("shelf", "a")
    cache.store("shelf", "c", bytes(1_000))
    assert [bool(cache.load("shelf", key)) for key in "abc"] == [True, False, True]


def test_helpers_may_call_each_other_in_this_process_and_the_next(tmp_path):
    script = tmp_path / "parity.py"
    source = """
        import abm

        def even(number):
            if number == 0:
                return True
            return odd(number - 1)

        def odd(number):
            if number == 0:
                return False
            return even(number - 1)

        @abm.kernel
        def is_even(number):
            return even(number)

        print(is_even(5), is_even(6))
    """
    script.write_text(textwrap.dedent(source))
    environment = os.environ | {"ABM_CACHE_DIR": str(tmp_path)}
    for _ in range(2):
        printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
        assert printed == "False True\n"


UNIMPORTABLE = """
import abm
scope = {"__name__": "never_imported"}
exec("def doubled(number): return 2 * number", scope)
doubled = scope["doubled"]
assert abm.kernel(lambda number: doubled(number) + 1)(3) == 7
"""


def test_a_helper_from_no_importable_module_works_in_a_second_process(tmp_path):
    environment = os.environ | {"ABM_CACHE_DIR": str(tmp_path)}
    for _ in range(2):
        assert subprocess.run([sys.executable, "-c", UNIMPORTABLE], env=environment).returncode == 0
