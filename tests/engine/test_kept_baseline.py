"""A kept baseline gives the comparison that stepping it again would, and is never stale."""

import sys

import pandas as pd
import pytest

import abm
from abm.simulation.simulation import Simulation
from abm.studies import kept_baseline

PEOPLE = 20_000  # Two parts.


@pytest.fixture
def stepped(tmp_path, monkeypatch):
    """Lists the benefit floor of each cohort that is stepped, with no baseline kept yet."""
    floors, chunks = [], Simulation.chunks

    def noted(simulation, part, columns):
        floors.extend([simulation.model.get("benefit.floor")] * (part == 0))
        return chunks(simulation, part, columns)

    monkeypatch.setattr(Simulation, "chunks", noted)
    monkeypatch.setattr(kept_baseline, "_engine", lambda: str(tmp_path) + str(tmp_path.stat()))
    return floors


def compared(baseline, floor, people=PEOPLE, **options):
    return abm.compare(baseline, baseline.set({"benefit.floor": floor}), people, **options)


def test_a_second_reform_steps_only_itself_and_gets_the_same_report(saving, stepped, monkeypatch):
    baseline = saving.set({"benefit.floor": 0.1})
    compared(baseline, 0.5, report=True)
    kept = compared(baseline, 0.9, report=True)
    assert stepped == [0.1, 0.5, 0.9]
    monkeypatch.setattr(kept_baseline, "MOST_KEPT", PEOPLE - 1)
    afresh = compared(baseline, 0.9, report=True)
    assert stepped[3:] == [0.1, 0.9]
    pd.testing.assert_frame_equal(kept.summary(), afresh.summary(), check_exact=True)
    assert kept._facts.to_json() == afresh._facts.to_json()


def test_whatever_shapes_a_baseline_has_it_stepped_again(saving, stepped, monkeypatch):
    baseline = saving.set({"benefit.floor": 0.1})
    compared(baseline, 0.5, 500)
    compared(baseline, 0.5, 501)
    compared(baseline, 0.5, 500, seed=2)
    compared(baseline, 0.5, 500, report=True)
    compared(baseline.set({"household.income_risk": 0.31}), 0.5, 500)
    monkeypatch.setattr(sys.modules["saving.model"], "INCOME", 256)  # Other luck, same policy.
    compared(baseline, 0.5, 500)
    assert stepped.count(0.1) == 6
