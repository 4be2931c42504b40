"""A real scheduler and two worker processes, on loopback."""

import operator
import os
import signal
import threading
import time

import distributed
import pandas as pd
import pytest

import abm
from abm.simulation import cluster as clusters
from abm.simulation import room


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


@pytest.mark.slow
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


def test_work_goes_on_when_every_holder_of_what_it_shares_dies(cluster):
    with clusters.workers_at(cluster.scheduler_address, 2) as workers:
        results = workers(operator.add, 100, zip(range(40)))
        first = next(results)
        for worker in cluster.workers.values():
            os.kill(worker.pid, signal.SIGKILL)
        assert [first, *results] == list(range(100, 140))


@pytest.mark.parametrize(
    ("threads", "free", "started"), [(1, 64e9, 1), (3, 64e9, 3), (8, 2.5e9, 2)]
)
@pytest.mark.filterwarnings("ignore:There is memory for 2 of 8")
def test_local_workers_follow_threads_and_memory(monkeypatch, threads, free, started):
    def start(n_workers, **_):
        raise LookupError(n_workers)

    monkeypatch.setattr(distributed, "LocalCluster", start)
    monkeypatch.setattr(clusters, "used_memory", lambda: 10**9)
    monkeypatch.setattr(clusters, "free_memory", lambda: int(free))
    with pytest.raises(LookupError, match=f"^{started}$"), clusters.workers_at("local", threads):
        pass


def test_no_room_for_a_local_worker_is_said(saving, monkeypatch):
    monkeypatch.setattr(room, "free_memory", lambda: 10**8)
    with pytest.raises(abm.InputError, match=r"of memory, and 100\.0 MB is free. Leave out"):
        abm.sweep(saving, {"benefit.floor": [0.5]}, 10, scheduler="local")
