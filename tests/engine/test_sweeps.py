import pandas as pd
import pytest

import abm
from abm import formatting
from abm.errors import ConvergenceError
from abm.studies.comparing import Paired
from abm.studies.sweeps.balancing import balanced
from abm.studies.sweeps.grid import parse_axes

VARY = {"benefit.floor": [0.5, -1, 0.9], "household.income_risk": [0.2, 0.3]}


def test_lists_and_ranges():
    assert parse_axes(["a=0.1:0.3:0.1,7", "b.kind=x,y"]) == {
        "a": [0.1, 0.2, 0.3, 7],
        "b.kind": ["x", "y"],
    }


@pytest.mark.filterwarnings("ignore:2 of 6 points failed")
def test_each_point_is_a_comparison_and_a_failure_stops_nothing(saving, tmp_path):
    swept = abm.sweep(saving, VARY, 300, out=tmp_path)
    table = pd.read_parquet(tmp_path / "sweep.parquet")
    assert list(swept.failures) == [2, 3]
    assert table.error.dropna().str.contains("benefit.floor must be at least 0").all()
    last = table[table.point == 5].set_index("moment")
    alone = abm.compare(
        saving, saving.set({"benefit.floor": 0.9, "household.income_risk": 0.3}), 300
    )
    assert last.difference.to_dict() == alone.summary().difference.to_dict()
    assert "consumption" in (tmp_path / "sweep.svg").read_text()


def test_an_interrupted_sweep_resumes(saving, tmp_path, monkeypatch):
    calls, vary = [], {"benefit.floor": [0.5, 0.6, 0.7, 0.8, 0.9]}

    def counted(*arguments, **options):
        calls.append(arguments[1].get("benefit.floor"))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return paired(*arguments, **options)

    paired = Paired.of
    monkeypatch.setattr(Paired, "of", counted)
    with pytest.raises(KeyboardInterrupt):
        abm.sweep(saving, vary, 300, out=tmp_path)
    resumed = abm.sweep(saving, vary, 300, out=tmp_path)
    assert calls == [0.5, 0.6, 0.7, 0.7, 0.8, 0.9]
    assert resumed.table.equals(abm.sweep(saving, vary, 300).table)


@pytest.mark.parametrize(("start", "within"), [(0, None), (90, None), (1, (0, 50))])
def test_balancing_finds_the_root(start, within):
    assert balanced(lambda x: (x**3 - 27, 1e-3), "x", start, within) == pytest.approx(3, abs=1e-4)


def test_balancing_steps_back_from_a_bound_and_reaches_far_roots():
    def share(value):
        if not 0 <= value <= 1:
            raise abm.InputError("not a share")
        return value - 0.9, 1e-6

    assert balanced(share, "x", 0.3, None) == pytest.approx(0.9)
    assert balanced(lambda x: (x - 50_000, 1e-3), "x", 0.0, None) == pytest.approx(50_000)


@pytest.mark.parametrize(
    ("cost", "message"), [(lambda x: 1 + x * x, "No value"), (lambda x: (x > 0.3) - 0.5, "jumps")]
)
def test_balancing_says_when_there_is_no_root(cost, message):
    with pytest.raises(ConvergenceError, match=message):
        balanced(lambda x: (cost(x), 1e-3), "x", 1.0, None)


def test_a_long_path_stays_whole_in_the_printed_table():
    header = ["government.grant.maximum", *["immediate enrolment"] * 4]
    lines = formatting.table(header, [["3,321", *["-0.86"] * 4]]).splitlines()
    assert lines[1].startswith("government.grant.maximum ")  # Headers sit on the rule.
    assert max(map(len, lines)) <= formatting.WIDTH


def test_a_sweep_does_not_resume_after_its_rule_is_edited(saving, tmp_path):
    def sweep_with(amount):
        file = tmp_path / "flat.py"
        method = f"    def benefit(self, earnings):\n        return {amount}\n"
        file.write_text(f"import abm\n@abm.rule\nclass FlatBenefit:\n{method}")
        abm.load_rules(file)
        return abm.sweep(saving, {"benefit.kind": ["FlatBenefit"]}, 300, out=tmp_path / "swept")

    sweep_with(0.1)
    with pytest.raises(abm.InputError, match="overwrite"):
        sweep_with(0.25)


@pytest.mark.parametrize("study", [abm.sweep, abm.calibrate, abm.estimate, abm.validate])
def test_a_name_is_no_scenario(study):
    with pytest.raises(abm.InputError, match=r"takes a scenario from abm\.load, not 'saving'"):
        study("saving", {})
