"""Other processors, as far as one machine can stand in for them."""

import os
import platform
import re
import subprocess
import sys

import llvmlite.binding as llvm
import pytest

ROWS = """
import hashlib, sys, abm
from abm.compiler.lockstep.width import WIDTH
run = abm.load(sys.argv[1]).simulate(3_000, threads=int(sys.argv[2]))
rows = repr([run.histories.to_pydict(), run.people.to_pydict()])
print(WIDTH, hashlib.sha256(rows.encode()).hexdigest())
"""
FOR_ARM = """
import abm, llvmlite.binding as llvm
from abm.compiler.translate import compiled
from abm.stepping.stepper import step_cohort
abm.load("us-2026").simulate(1)
(kernel,) = compiled(step_cohort.py_func, entry=True).overloads.values()
llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()
machine = llvm.Target.from_triple("aarch64-unknown-linux-gnu").create_target_machine(opt=1)
module = kernel.library._get_module_for_linking()
module.triple, module.data_layout = machine.triple, str(machine.target_data)
print(machine.emit_assembly(module))
"""
NARROWER = {16: "+avx2", 8: "+sse4.2"}


def run(features, *line):
    chosen = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": features} if features else {}
    done = subprocess.run(
        [sys.executable, *line], env=os.environ | chosen, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def skip_unless_it_runs(width):
    if platform.machine() != "x86_64" or not llvm.get_host_cpu_features()[NARROWER[width][1:]]:
        pytest.skip(f"This processor lacks {NARROWER[width]}.")


@pytest.mark.slow
@pytest.mark.parametrize("width", NARROWER)
@pytest.mark.parametrize("economy", ["us-2026", "sweden-csn"])
def test_rows_and_their_order_are_the_same_at_every_width(economy, width):
    skip_unless_it_runs(width)
    _, own = run("", "-c", ROWS, economy, "2").split()
    assert run(NARROWER[width], "-c", ROWS, economy, "1").split() == [str(width), own]


@pytest.mark.slow
@pytest.mark.parametrize("width", NARROWER)
def test_the_compilers_tests_pass_at_every_width(width, request):
    skip_unless_it_runs(width)
    files = [request.path.with_name(f"test_{name}.py") for name in ("lockstep", "apart")]
    run(NARROWER[width], "-m", "pytest", "-q", "-p", "no:cacheprovider", *files)


@pytest.mark.slow
def test_the_narrowest_kernel_compiles_to_arms_vector_instructions():
    skip_unless_it_runs(8)
    assert len(re.findall(r"fmul\s+v\d+\.2d", run(NARROWER[8], "-c", FOR_ARM))) > 100
