"""A real scheduler and two worker processes, on loopback."""

import os
import signal
import threading
import time

import distributed
import pandas as pd
import pytest

import abm


@abm.rule
class Sliding:
    """Workers cannot import this module, so the rule's code has to travel."""

    rate: float

    def benefit(self, earnings):
        return self.rate * shortfall(earnings)


def shortfall(earnings):
    return max(1.0 - earnings, 0.0)


@pytest.fixture(scope="module")
def cluster(installed_example):
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", **options
    ) as started:
        yield started


def test_sweeps_and_calibrations_match_local_ones(saving, cluster):
    address, vary = cluster.scheduler_address, {"benefit.floor": [0.5, 0.6, 0.7, 0.8, 0.9]}
    assert abm.sweep(saving, vary, 200, scheduler=address).table.equals(
        abm.sweep(saving, vary, 200).table
    )
    asked = (saving, {"household.income_risk": (0.1, 0.4)}, {"earnings_squared": 1.08})
    far, near = (
        abm.calibrate(*asked, people=200, starts=2, scheduler=at) for at in (address, None)
    )
    pd.testing.assert_frame_equal(far.parameters, near.parameters)


def test_rows_are_the_local_ones_even_if_a_worker_is_killed(saving, cluster, tmp_path):
    scenario = saving.set({"benefit": Sliding(0.5), "household.years": 20})
    victim, parts_at_death = cluster.workers[0].pid, []

    def kill_midway():
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            if len(parts := list(tmp_path.rglob("histories/part-*"))) >= 4:
                os.kill(victim, signal.SIGKILL)
                parts_at_death.append(len(parts))
                return
            time.sleep(0.005)

    killer = threading.Thread(target=kill_midway, daemon=True)
    killer.start()
    far = scenario.simulate(400_000, out=tmp_path / "run", scheduler=cluster.scheduler_address)
    killer.join()
    assert parts_at_death[0] < 25
    near = scenario.simulate(400_000)
    assert far.histories.equals(near.histories)
    pd.testing.assert_frame_equal(far.summary(), near.summary())
