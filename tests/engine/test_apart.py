"""Rules that are compiled by themselves, against the same rules in plain Python."""

from typing import Protocol

import numpy as np
import pytest

import abm
from abm.compiler import machine_code
from abm.compiler.declare import compiled_apart
from abm.compiler.fingerprint import forget_fingerprints
from abm.compiler.layout import LANES
from abm.compiler.packing import pack
from abm.compiler.primitives import in_lockstep, lockstep_width, state_at
from abm.errors import InputError, RuleError


@abm.value
class Claim:
    amount: float
    years: int = 1
    is_late: bool = False


@compiled_apart
class Payer(Protocol):
    def pay(self, claim: Claim, extra: float) -> Claim: ...


@abm.rule
class Share:
    share: float

    def pay(self, claim, extra):
        return Claim(self.share * claim.amount + extra, claim.years + 1, not claim.is_late)


@abm.rule
class Sorting:
    """Lockstep cannot make an array."""

    def pay(self, claim, extra):
        return abm.evolve(claim, amount=np.sort(np.array([claim.amount, 7.0]))[0])


@abm.rule
class Twice:
    inner: Payer

    def pay(self, claim, extra):
        return self.inner.pay(self.inner.pay(claim, extra), 0)


@abm.rule
class Nosy:
    inner: Payer

    def pay(self, claim, extra):
        return Claim(self.inner.share)


@abm.rule
class Picky:
    def pay(self, claim, extra):
        if claim.amount > 20.0:
            raise InputError("That is too much.")
        return claim


@abm.rule
class World:
    early: Payer
    late: Payer


@abm.state
class Person:
    amount: float
    years: int = 0


def step(person, world):
    if person.amount % 5:
        payer = world.late if person.amount % 3 else world.early
        paid = payer.pay(Claim(person.amount, 2, person.amount > 9.0), 0.25)
        person.amount, person.years = paid.amount, paid.years + 10 * paid.is_late


@abm.kernel
def step_tile(prototype, tile, world, together):
    for lane in range(0, LANES, lockstep_width() if together else 1):
        if not together:
            step(state_at(prototype, tile, lane), world)
        elif not in_lockstep(step, state_at(prototype, tile, lane), world):
            return False
    return True


def tile_of(people):
    return np.column_stack([pack(person).words[:, 0] for person in people])


def everyone():
    return [Person(float(lane)) for lane in range(LANES)]


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    "world",
    [
        World(Share(0.5), Share(2.0)),
        World(Sorting(), Twice(Share(0.3))),
        World(Share(0.5), Nosy(Share(0.7))),
    ],
)
def test_each_person_gets_what_their_own_rule_gives_in_python(world, together):
    people, tile = everyone(), tile_of(everyone())
    for person in people:
        step(person, world)
    assert step_tile(Person(0.0), tile, world, together)
    np.testing.assert_array_equal(tile, tile_of(people))


def test_a_new_class_compiles_nothing_but_itself(monkeypatch, tmp_path):
    @abm.rule
    class Flat:
        def pay(self, claim, extra):
            return Claim(3)

    step_tile(Person(0.0), tile_of(everyone()), World(Share(1.0), Share(1.0)), True)
    compiled, compile_ = [], machine_code._compile
    monkeypatch.setenv("ABM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(
        machine_code, "_compile", lambda *job: compiled.append(job[0]) or compile_(*job)
    )
    tile = tile_of(everyone())
    assert step_tile(Person(0.0), tile, World(Flat(), Flat()), True)
    assert len(compiled) == 1
    assert tile[0].view(float)[:6].tolist() == [0, 3, 3, 3, 3, 5]


def test_a_kernel_may_read_a_rules_own_fields():
    read = abm.kernel(lambda world: world.late.share)
    assert read(World(Sorting(), Share(0.75))) == 0.75


def test_a_rule_that_takes_other_arguments_than_its_family_is_compiled_within_the_kernel():
    @abm.rule
    class Yearly:
        def pay(self, amount, years, extra):
            return amount * years + extra

    assert abm.kernel(lambda world: world.late.pay(2.0, 3, 1))(World(Share(1.0), Yearly())) == 7


def test_an_edit_to_a_value_that_rules_are_given_is_noticed(monkeypatch):
    @abm.rule
    class Owed:
        def pay(self, claim, extra):
            return Claim(claim.owed)

    paid = abm.kernel(lambda world: world.late.pay(Claim(2.0, 3), 0.0).amount)
    for owed, expected in (lambda claim: claim.amount, 2.0), (lambda claim: 1.0 * claim.years, 3.0):
        monkeypatch.setattr(Claim, "owed", property(owed), raising=False)
        forget_fingerprints()
        assert paid(World(Owed(), Owed())) == expected
    monkeypatch.undo()
    forget_fingerprints()


def test_an_error_stops_lockstep_and_reaches_python_one_at_a_time():
    world = World(Picky(), Twice(Picky()))
    assert not step_tile(Person(0.0), tile_of(everyone()), world, True)
    with pytest.raises(InputError, match="too much"):
        step_tile(Person(0.0), tile_of(everyone()), world, False)


def test_a_rule_that_cannot_compile_is_refused_with_its_line():
    @abm.rule
    class Misspelt:
        def pay(self, claim, extra):
            return Claim(claim.amuont)

    with pytest.raises(RuleError, match=r"test_apart.py, line \d+ .*no field.*'amuont'"):
        step_tile(Person(0.0), tile_of(everyone()), World(Misspelt(), Misspelt()), True)
