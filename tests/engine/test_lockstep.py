"""Lockstep against plain Python, which steps the same people one at a time."""

import ctypes
import math
import os
import sys

import attrs
import llvmlite.binding as llvm
import numpy as np
import pytest

import abm
from abm.compiler.layout import LANES
from abm.compiler.lockstep.calling import tidy
from abm.compiler.lockstep.reading import UnsupportedError, read_function
from abm.compiler.lockstep.widening import widened
from abm.compiler.lockstep.width import HAS_MASKS, WIDTH
from abm.compiler.packing import pack
from abm.compiler.primitives import in_lockstep, state_at
from abm.errors import InputError
from abm.solving import solutions
from tests.engine.random_programs import jumps_of, source_of

PERIODS = 4
PROGRAMS = int(os.environ.get("LOCKSTEP_PROGRAMS", "8"))


@abm.state
class State:
    i: int
    j: int
    x: float
    y: float
    flag: bool
    z: float = 0.0


@abm.rule
class World:
    scale: float
    table: np.ndarray
    small: np.ndarray


WORLD = World(1.5, np.linspace(-3, 3, 15).reshape(5, 3), np.arange(-3, 4, dtype=np.int8))


def people():
    draws = np.random.default_rng(1)
    return [
        State(*draws.integers(-9, 30, 2).tolist(), *draws.normal(0, 3, 2).tolist(), lane % 3 == 0)
        for lane in range(LANES)
    ]


def tile_of(states):
    return np.column_stack([pack(state).words[:, 0] for state in states])


def in_python(step):
    states = people()
    for period in range(PERIODS):
        for state in states:
            step(state, WORLD, period)
    return tile_of(states)


def together(step):
    """Return the tile after stepping in lockstep, or None if that gave up."""

    @abm.kernel
    def run(prototype, tile, world, period):
        fine = True
        for lane in range(0, LANES, WIDTH):
            fine &= in_lockstep(step, state_at(prototype, tile, lane), world, period)
        return fine

    tile = tile_of(people())
    fine = all(run(people()[0], tile, WORLD, period) for period in range(PERIODS))
    return tile if fine else None


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_a_random_rule_gives_pythons_results_to_the_last_bit(seed):
    module = {"__name__": f"program_{seed}"}
    exec(source_of(seed), module)
    expected = in_python(module["step"])
    assert not np.array_equal(expected, tile_of(people()))
    np.testing.assert_array_equal(together(module["step"]), expected)


def compiled_both_ways(text):
    """Return the engine that holds `@one` and its widened twin, and the two as functions."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(
        features=llvm.get_host_cpu_features().flatten(), opt=1, jit=True
    )
    module, passes = llvm.parse_assembly(text), llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    tidy(module, machine)
    twin = widened(read_function(str(module.get_function("one"))), "@all")
    both = llvm.parse_assembly(f"{module}\n{twin}")
    both.verify()
    engine = llvm.create_mcjit_compiler(both, machine)
    kind = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)
    return (
        engine,
        kind(engine.get_function_address("one")),
        kind(engine.get_function_address("all")),
    )


def test_any_flow_of_control_gives_each_person_their_own_result():
    """The optimiser tidies away most odd shapes before a rule's code gets here, but not all."""
    taken = 0
    for seed in range(8 * PROGRAMS):
        try:
            _engine, one, everyone = compiled_both_ways(jumps_of(seed))
        except UnsupportedError:  # A loop with two ways in.
            continue
        taken += 1
        alone = np.random.default_rng(seed).integers(0, 1000, (3, LANES))
        tile = alone.copy()
        for period in range(8):
            for lane in range(0, LANES, WIDTH):
                everyone(tile[:, lane:].ctypes.data, period)
            for lane in range(LANES):
                one(alone[:, lane:].ctypes.data, period)
        np.testing.assert_array_equal(tile, alone, err_msg=f"Seed {seed}")
    assert 4 * PROGRAMS < taken < 8 * PROGRAMS


def collatz(state, world, period):
    number, steps = abs(state.i) + 1 + period, 0
    while number != 1:
        number = 3 * number + 1 if number % 2 else number // 2
        steps += 1
    state.j += steps


def guarded(state, world, period):
    """Each operation would crash for those who do not take its branch."""
    far = 0 if state.flag else 10**15
    if state.i % 4 == 0:
        state.j = 1000 // (state.i + 1) if state.i != -1 else 0
    if far == 0 or state.j == -(10**9):
        state.z += world.table[far * state.j, 0]
    if state.x > 0.0:
        state.y = math.log(state.x)


def either_field(state, world, period):
    if state.x < state.y:
        state.x = world.scale * state.z + period
    else:
        state.y = world.scale * state.z + period
    state.z += state.x if state.flag else state.y


def leaves_two_loops(state, world, period):
    """Both counts are the same for all who are still looping, and differ once they have left."""
    for row in range(period + 2):
        for column in range(3 + period):
            if world.table[row, column % 3] > state.x:
                break
            if state.flag and row + column == period + 1:
                state.z += math.tanh(row - 0.5 * column)
                return
        else:
            continue
        state.j += 10 * row + column
    state.y += 1.0


def parts_by_period(state, world, period):
    """Everyone goes one way, so what they bring to the join stays shared."""
    if period % 2:
        rate = math.tanh(world.scale)
        state.x += 1.0
    else:
        rate = math.log1p(world.scale)
        state.i += 1
    state.z += rate


@pytest.mark.parametrize(
    "step", [collatz, guarded, either_field, leaves_two_loops, parts_by_period]
)
def test_people_who_part_ways_each_get_their_own_result(step):
    np.testing.assert_array_equal(together(step), in_python(step))


BRACKETS = ((-2, 0.1), (3, 0.25), (11, 0.4), (20, 0.45))
RATES = np.arange(12.0).reshape(3, 4)


def reads_brackets(state, world, period):
    for edge, rate in BRACKETS:
        if state.i > edge:
            state.z += rate


def reads_a_constant_row(state, world, period):
    state.z += RATES[1, state.i % 4] + RATES[2, period]


def explains_its_error(state, world, period):
    if state.x > 1e9:
        raise ValueError("Too much:", state.x)
    state.z += 1.0


def takes_sign_and_divisor(state, world, period):
    state.j = (state.i > state.j) - (state.i < state.j) + math.gcd(state.i, state.j)


@pytest.mark.parametrize(
    "step", [reads_brackets, reads_a_constant_row, explains_its_error, takes_sign_and_divisor]
)
def test_everyday_constructs_stay_in_lockstep(step):
    np.testing.assert_array_equal(together(step), in_python(step))


def shifts_too_far(state, world, period):
    state.j = (state.j + 1000) >> (4 * abs(state.i))


def test_a_shift_by_64_or_more_gives_what_it_does_for_one_person():
    one_person = abm.kernel(lambda number, count: number >> count)

    def alone(state, world, period):
        state.j = one_person(state.j + 1000, 4 * abs(state.i))

    np.testing.assert_array_equal(together(shifts_too_far), in_python(alone))


def widen(body, parameters="ptr %state, ptr %world", next_tile=0):
    function = read_function(f"define void @one({parameters}) {{\nstart:\n{body}\n ret void\n}}")
    return widened(function, "@all", next_tile)


def test_a_rule_may_have_more_branches_than_python_has_stack():
    count = sys.getrecursionlimit()
    steps = [f" br i1 %go, label %step{at}, label %end\nstep{at}:" for at in range(count)]
    body = "\n".join([*steps, " store i64 1, ptr %state\n br label %end\nend:"])
    assert f"store <{WIDTH} x i64>" in widen(body, "ptr %state, i1 %go").replace(" volatile", "")


@pytest.mark.skipif(HAS_MASKS, reason="AVX-512 needs neither")
def test_without_avx_512_the_next_tile_is_fetched_early_and_no_store_is_masked():
    body = """ %field = getelementptr i8, ptr %state, i64 256
 %call = alloca [1 x <32 x i64>], align 64
 %argument = load i64, ptr %call
 %count = load i64, ptr %state
 %is_few = icmp slt i64 %count, %argument
 br i1 %is_few, label %write, label %end
write:
 store i64 %count, ptr %field
 br label %end
end:"""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(
        features=llvm.get_host_cpu_features().flatten(), opt=2
    )
    text = widen(body, next_tile=1_024)
    assert text.count("@llvm.prefetch") == 2 * WIDTH // 8  # Each line of two fields.
    assert "maskmov" not in machine.emit_assembly(llvm.parse_assembly(text))


@pytest.mark.parametrize("other", ["%world", "@table", "%loaded"])
def test_a_write_that_leaves_the_state_for_only_some_is_refused(other):
    body = """ %flag = load i1, ptr %state
 %loaded = load ptr, ptr %state
 %field = getelementptr i8, ptr %state, i64 256
 %place = select i1 %flag, ptr %field, ptr {}
 store i64 1, ptr %place"""
    assert "scatter" in widen(body.format("%state"))
    with pytest.raises(UnsupportedError, match="memory that people share"):
        widen(body.format(other))


@abm.value
class Bounds:
    low: int
    middle: int
    high: int


def test_a_world_that_is_a_value_is_not_mistaken_for_the_period():
    def step(state, world, period):
        state.j = period

    @abm.kernel
    def run(prototype, tile, world, period):
        return in_lockstep(step, state_at(prototype, tile, 0), world, period)

    tile = tile_of(people())
    assert not run(people()[0], tile, Bounds(1, 2, 3), 7) or (tile[1, :WIDTH] == 7).all()


def one_raises(state, world, period):
    if period == PERIODS - 1 and state.x == FIRST_X:
        raise ValueError("Only the first person, and only at the end.")


def reads_too_far(state, world, period):
    state.z = world.table[state.i, 0]


def writes_to_the_world(state, world, period):
    world.table[0, 0] = state.x


def allocates(state, world, period):
    state.z = np.sort(np.arange(abs(state.i) + 1.0))[0]


FIRST_X = people()[0].x


@pytest.mark.parametrize("step", [one_raises, reads_too_far, writes_to_the_world, allocates])
def test_lockstep_gives_up_on_an_error_or_on_what_it_cannot_do(step):
    before = WORLD.table.copy()
    assert together(step) is None
    np.testing.assert_array_equal(WORLD.table, before)


@abm.rule
class Talkative:
    def benefit(self, earnings):
        print("earned", earnings)
        return 0.25 * np.sort(np.array([earnings, 1.0]))[0]


@abm.rule
class Picky:
    least: float

    def benefit(self, earnings):
        if earnings < self.least:
            raise InputError("Nobody may earn so little.")
        return 0.0


def test_a_rule_beyond_lockstep_is_stepped_in_turn(saving, monkeypatch, capfd):
    monkeypatch.setenv("ABM_LOCKSTEP", "1")
    scenario = saving.set({"benefit": Talkative(), "household.years": 3})
    expected = scenario.life(1).history.to_pylist()
    capfd.readouterr()
    rows = scenario.simulate(2).histories.to_pylist()
    assert [row for row in rows if row["person"] == 1] == expected
    assert capfd.readouterr().out.count("earned") == 6


def test_an_error_in_lockstep_reaches_the_user_as_it_was_raised(saving, monkeypatch):
    monkeypatch.setenv("ABM_LOCKSTEP", "1")
    solution = solutions.solved(saving).solution
    economy = attrs.evolve(saving.economy, solve=lambda *_: solution)
    with pytest.raises(InputError, match="Nobody may earn so little"):
        abm.load(economy).set({"benefit": Picky(0.8)}).simulate(40)


def test_an_unknown_setting_is_refused(saving, monkeypatch):
    monkeypatch.setenv("ABM_LOCKSTEP", "yes")
    with pytest.raises(InputError, match="ABM_LOCKSTEP must be 0 or 1"):
        saving.simulate(1)
