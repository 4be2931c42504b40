"""Timing, and the rows that benchmarks report."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from statistics import median


@dataclass
class Row:
    measure: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self):
        goal, met = "", True
        if self.at_most is not None:
            goal, met = f"≤ {self.at_most:g}", self.value <= self.at_most
        if self.at_least is not None:
            goal, met = f"≥ {self.at_least:.3g}", self.value >= self.at_least
        verdict = "" if met else "**missed**"
        return f"| {self.measure} | {self.value:.3g} {self.unit} | {goal} | {verdict} |"


def seconds(*jobs, clock=time.process_time, repeats=5):
    """Return each job's median time. They take turns, so a busy spell slows all of them alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = clock()
            job()
            taken.append(clock() - start)
    medians = [median(taken[1:]) for taken in times]  # The first turn warms up.
    return medians if len(jobs) > 1 else medians[0]


def command(*arguments, folder, cache=None):
    """Run `abm` and return its wall seconds and its peak memory in MB."""
    environment = os.environ | ({"ABM_CACHE_DIR": str(cache)} if cache else {})
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    line = [sys.executable, "-m", "abm", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    start = time.perf_counter()
    with subprocess.Popen(line, cwd=folder, env=environment, **quiet) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, _peak_kilobytes(process.pid))
            time.sleep(0.005)
    if process.returncode:
        raise RuntimeError(f"abm {' '.join(line[3:])} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 1024


def _peak_kilobytes(pid):
    """Linux only. A child's own `ru_maxrss` would start from this process's size."""
    try:
        with open(f"/proc/{pid}/status") as status:  # noqa: PTH123
            return next((int(line.split()[1]) for line in status if line.startswith("VmHWM")), 0)
    except OSError:
        return 0
