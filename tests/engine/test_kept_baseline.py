"""A kept baseline gives the comparison that stepping it again would, and is never stale."""

import sys
import uuid

import attrs
import pandas as pd
import pytest

import abm
from abm.moments import Mean
from abm.simulation.simulation import Simulation
from abm.studies import kept_baseline

PEOPLE = 20_000  # Two parts.


@pytest.fixture
def stepped(monkeypatch):
    """Lists the benefit floor of each cohort that is stepped, with no baseline kept yet."""
    floors, chunks = [], Simulation.chunks

    def noted(simulation, part, columns):
        floors.extend([simulation.model.get("benefit.floor")] * (part == 0))
        return chunks(simulation, part, columns)

    monkeypatch.setattr(Simulation, "chunks", noted)
    monkeypatch.setattr(kept_baseline, "_ENGINE", str(uuid.uuid4()))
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


def test_an_edited_moment_is_tallied_again(saving):
    class Above:
        def __call__(self, row):
            return row.assets > 1.0

    def null_effect(formula):
        moments = [Mean("it", "", formula, periods=True)]
        own = abm.load(attrs.evolve(saving.economy, moments=lambda *_: moments))
        return abm.compare(own, own, 500).summary().difference["it"]

    def column(name):
        return lambda row: getattr(row, name)

    def gap(first, second):
        return lambda row: first(row) - second(row)

    cash, assets = column("cash"), column("assets")
    assert [*map(null_effect, (Above(), gap(cash, assets), gap(assets, cash)))] == [0, 0, 0]
    Above.__call__ = lambda self, row: row.assets > 0.2
    assert null_effect(Above()) == 0
