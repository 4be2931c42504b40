"""Every speed and memory goal, as a Markdown table.

Usage: python benchmarks/run.py [GROUP ...]
The groups are waits, commands, solving, stepping, profile, writing, tools, peers and narrow.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kernel
import numpy as np
import pandas as pd
from clock import Row, command, seconds

import abm
from abm.economy import economy_names
from abm.runs.part_files import open_writer
from abm.simulation.cohort import read_cohort

sys.path.append(str(Path(__file__).parents[1] / "examples" / "saving"))
FIRST = "us-delayed-entry"
WALL = time.perf_counter
AVX2 = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt"}


def waits(folder):
    import waits

    yield from waits.measure(folder)


def commands(folder):
    def wall(*arguments, repeats=3):
        runs = [command(*arguments, folder=folder, cache=folder / "cache") for _ in range(repeats)]
        return np.median([taken for taken, _ in runs])

    yield Row("`abm --help`", wall("--help", repeats=7), "s", at_most=0.4)
    taken, peak = command("run", "us-2026", folder=folder, cache=folder / "empty")
    yield Row("First ever `abm run us-2026`", taken, "s", at_most=90)
    yield Row("... its peak memory", peak, "MB", at_most=1500)
    scoring = ("score", "us-2026", "--reform", "double-pell", "--set")
    taken, _ = min(
        command(
            *scoring, f"government.subsidy.amount={turn}", folder=folder, cache=folder / "empty"
        )
        for turn in (1, 2)
    )
    yield Row("`abm score us-2026`, compiled but not solved", taken, "s", at_most=20)
    yield Row(f"First ever `abm run {FIRST}`", wall("run", FIRST, repeats=1), "s", at_most=90)
    yield Row(
        "The same again (100,000 people, with the report)", wall("run", FIRST), "s", at_most=5
    )
    yield Row("... with `--no-report`", wall("run", FIRST, "--no-report"), "s")
    yield Row("`abm life`, once solved", wall("life", FIRST, 42), "s", at_most=2)


def solving(folder):
    today = abm.load("us-2026")
    # New pay each time, so that adulthood is solved again too.
    fresh = (today.set({"work.level": 0.01 * turn}).parameters for turn in range(9))
    taken = seconds(lambda: today.economy.solve(next(fresh), None), repeats=3)
    yield Row("Solving `us-2026`", taken, "CPU s", at_most=5)

    goals = [
        (FIRST, "double-loan-limit", 5),
        ("sweden-csn", None, 3),
        ("us-fslp", None, 10),
        ("us-fslp", "flexible-repayment", 30),
        ("us-college-quality", None, 2),
        ("us-mobility", None, 30),
    ]
    for name, reform, goal in goals:
        scenario = abm.load(name).reform(reform) if reform else abm.load(name)
        taken = seconds(lambda s=scenario: s.economy.solve(s.parameters, None), repeats=1)
        yield Row(f"Solving `{scenario.name}`", taken, "CPU s", at_most=goal)


def stepping(folder):
    scenario = abm.load(FIRST)
    rows = scenario.simulate(100_000).histories.num_rows
    taken = seconds(lambda: scenario.simulate(100_000, threads=1))
    yield Row(f"`{FIRST}`, all columns in memory", rows / taken / 1e6, "M rows/CPU s", at_least=10)
    jobs = [lambda t=t: scenario.simulate(262_144, columns=["debt"], threads=t) for t in (1, 2)]
    one, two = seconds(*jobs, clock=WALL)
    yield Row("Two threads over one", one / two, "×", at_least=1.7)


def profile(folder):
    for scenario in economies():
        yield from kernel.measure(scenario)


def writing(folder):
    scenario, options = abm.load(FIRST), {"overwrite": True, "report": False}
    table = scenario.simulate(131_072).histories
    for format in ("parquet", "arrow"):

        def alone(format=format):
            with open_writer(folder / f"alone.{format}", table.schema) as writer:
                writer.write_table(table)

        def ours(format=format):
            scenario.simulate(131_072, out=folder / "run", format=format, **options)

        theirs, mine = seconds(alone, ours, clock=WALL, repeats=9)
        name = f"Stepping and writing {format}, over pyarrow writing the finished table"
        yield Row(name, theirs / mine, "×", at_least=0.8)

    for flags in (["--histories"], ["--no-histories"]):
        line = ["run", FIRST, *flags, "--out", "scale", "--overwrite", "--people"]
        (small, small_peak), (large, peak) = (
            command(*line, n, folder=folder) for n in (10**5, 10**6)
        )
        yield Row(f"A million people, `{flags[0]}`", large, "s")
        yield Row("... its time over that of 100,000", large / small, "×", at_most=11)
        yield Row(f"... its peak memory (100,000: {small_peak:.0f} MB)", peak, "MB", at_most=1000)
        size = sum(path.stat().st_size for path in (folder / "scale").rglob("part-*"))
        yield Row("... its size on disk", size / 1e9, "GB")


def tools(folder):
    random, count = np.random.default_rng(0), 10**6
    people = {"id": np.arange(count), "skill": random.integers(1, 4, count)}
    people["parent_income"] = random.lognormal(11, 0.7, count).round(2)
    pd.DataFrame(people).to_csv(folder / "cohort.csv", index=False)
    economy = abm.load(FIRST).economy
    taken = seconds(lambda: read_cohort(folder / "cohort.csv", economy), clock=WALL, repeats=1)
    yield Row("Reading a million-row CSV cohort", taken, "s", at_most=10)

    debts = {"balance": random.uniform(5e3, 6e4, 10**5), "income": people["parent_income"][: 10**5]}
    pd.DataFrame(debts).to_parquet(folder / "debts.parquet")
    repay = [command("repay", "debts.parquet", "--growth", 0.03, folder=folder) for _ in range(3)]
    yield Row("`abm repay`: 100,000 borrowers, five plans", repay[-1][0], "s", at_most=5)

    shifts = ("wages.type_shifts", "college.study.type_shifts", "tastes.type_shifts")
    two = dict(zip(shifts, ([0, 0.3], [0, 0.6], [0, -0.5]), strict=True))
    for types, changes in ((1, {}), (2, two | {"population.type_shares": [0.6, 0.4]})):
        sweden = abm.load("sweden-csn")
        truth = sweden.set(changes | {"wages.credits": 0.022, "tastes.work[2]": -1.8})
        panel, start = truth.simulate(50_000), WALL()
        found = abm.estimate(sweden, panel, types=types).parameters
        taken = WALL() - start
        errors = (found.value - [truth.get(path) for path in found.index]) / found.standard_error
        yield Row(f"`abm estimate`: 50,000 students, {types} type(s)", taken, "s", at_most=120)
        yield Row("... estimates within 3 s.e.", 100 * (errors.abs() <= 3).mean(), "%", at_least=95)


def peers(folder):
    import peers

    yield from peers.measure(economies())


def narrow(folder):
    """Run `peers` compiled as for a processor with AVX2 and no AVX-512."""
    line = [sys.executable, __file__, "peers"]
    done = subprocess.run(line, env=os.environ | AVX2, check=True, capture_output=True, text=True)
    yield from (row for row in done.stdout.splitlines() if "AVX-512" in row)


def economies():
    return [abm.load(name) for name in economy_names() if name != "saving"]


def main():
    every = (waits, commands, solving, stepping, profile, writing, tools, peers, narrow)
    groups = {group.__name__: group for group in every}
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Measure | Result | Goal | |\n|---|---|---|---|")
    for name in sys.argv[1:] or groups:
        with tempfile.TemporaryDirectory() as folder:
            for row in groups[name](Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
