"""`abm estimate`: recovery of planted values, its files, and the panels that it refuses."""

import json

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import abm
from abm.cli import fit as command
from abm.errors import ConvergenceError, InputError
from abm.model.scenario_file import edition_path, read_scenario_file
from abm.studies.estimation import estimate

COLUMNS = [
    "enrolled",
    "hours",
    "loan_share",
    "earnings",
    "credits",
    "debt",
    "top_grades",
    "maths_track",
]
PLANTED = {
    "wages.credits": 0.022,
    "wages.shock_sd": 0.45,
    "college.study.term_work": -0.3,
    "college.study.first_cut": -3.3,
    "tastes.constant": 4.0,
    "tastes.after_term_work[2]": 0.6,
    "tastes.after_full_loan[2]": 0.5,
    "preferences.curvature": 0.3,
    "preferences.consumption_weight": 3.5,
}
TWO_TYPES = {
    "population.type_shares": [0.6, 0.4],
    "wages.type_shifts": [0, 0.3],
    "college.study.type_shifts": [0, 0.6],
    "tastes.type_shifts": [0, -0.5],
}


@pytest.fixture(scope="module")
def small(small):
    """Edition 1's people respond more to money, so a small panel tells their curvature."""
    return small.set(read_scenario_file(edition_path(small.economy, 1)).changes)


def assert_recovers(found, truth):
    errors = (found.value - [truth.get(path) for path in found.index]) / found.standard_error
    assert len(errors) > 75
    assert np.mean(errors.abs() < 3) >= 0.95
    assert 0.7 < errors.std() < 1.4  # Wide standard errors would pass the line above.
    moved = found.loc[list(PLANTED)]
    assert ((moved.value - moved.start).abs() > 3 * moved.standard_error).all()


@pytest.fixture(scope="module")
def from_a_run(small, tmp_path_factory):
    """The command's output, given a run's folder."""
    folder = tmp_path_factory.mktemp("estimation")
    small.set(PLANTED).simulate(15_000, columns=COLUMNS, out=folder / "run", report=False)
    (folder / "small.toml").write_text(small.to_toml())
    app = typer.Typer()
    app.command()(command.estimate)
    arguments = [
        folder / "small.toml",
        "--panel",
        folder / "run",
        "--out",
        folder / "out",
        "--json",
    ]
    ran = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return folder / "out", json.loads(ran.stdout)


def test_one_type_is_recovered_from_a_run(small, from_a_run):
    found = pd.DataFrame(from_a_run[1]["parameters"]).set_index("parameter")
    assert_recovers(found, small.set(PLANTED))


@pytest.mark.slow
def test_two_types_are_recovered(small):
    truth = small.set(PLANTED | TWO_TYPES)
    result = estimate(small, truth.simulate(12_000, columns=COLUMNS), types=2)
    assert_recovers(result.parameters, truth)
    assert result.scenario.get("population.type_shares") == pytest.approx((0.6, 0.4), abs=0.02)
    assert "tastes.type_shifts[1]" in str(result)


def test_the_files_hold_a_scenario_at_the_estimates(from_a_run):
    folder, document = from_a_run
    found, covariance = (
        pd.read_csv(folder / f"{name}.csv", index_col=0) for name in ("parameters", "covariance")
    )
    scenario = abm.load(folder / "scenario.toml")
    assert [scenario.get(path) for path in found.index] == pytest.approx(found.value.tolist())
    np.testing.assert_allclose(np.diag(covariance), found.standard_error**2)
    # In five years nobody can study on after 300 ECTS.
    assert document["held"] == ["college.study.degree[3]"]


@pytest.fixture(scope="module")
def panel(small):
    rows = small.simulate(1_500, columns=COLUMNS).histories.to_pandas()
    return rows.sort_values(["person", "period"], ignore_index=True)


def refusal(small, panel, folder):
    panel.to_csv(folder / "panel.csv", index=False)
    with pytest.raises(InputError) as error:
        estimate(small, folder / "panel.csv")
    return str(error.value)


# The first person's period 0 is on line 2 of the file.
@pytest.mark.parametrize(
    ("period", "cells", "message"),
    [
        (3, {"period": 2}, "rows 4 and 5, column 'period': a person has this period more"),
        (0, {"enrolled": False}, "row 2, column 'enrolled': period 0 is the year of entry"),
        (9, {"enrolled": True}, "row 11, column 'enrolled': nobody returns"),
        (0, {"hours": 0.3}, "row 2, column 'hours': it must be 0, 0.5 or 1"),
        (9, {"hours": 0.5}, "row 11, column 'hours': it must be 1 once"),
        (9, {"loan_share": 1.0}, "row 11, column 'loan_share': only students"),
        (0, {"hours": 0.0, "earnings": 5.0}, "row 2, column 'earnings'"),
        (19, {"credits": 1000.0}, "row 21, column 'credits': a year must add 0 to 70"),
        (0, {"debt": 90_000.0}, "row 2, column 'debt': it is more than these rules can lend"),
    ],
)
def test_impossible_rows_are_refused_by_number(small, panel, tmp_path, period, cells, message):
    broken = panel.copy()
    for column, cell in cells.items():
        broken.loc[period, column] = cell
    assert message in refusal(small, broken, tmp_path)


def test_gaps_are_refused_by_the_row_after_them(small, panel, tmp_path):
    backwards = panel.drop(index=[4, 20]).head(38)[::-1]
    assert "rows 20 and 35, column 'period': the person's period before" in refusal(
        small, backwards, tmp_path
    )


def test_a_trait_may_not_change(small, panel, tmp_path):
    broken = panel.copy()
    broken.loc[19, "top_grades"] = 1 - broken.top_grades[0]
    assert "row 21, column 'top_grades'" in refusal(small, broken, tmp_path)


def test_stopping_short_is_an_error(small, panel):
    with pytest.raises(ConvergenceError):
        estimate(small, panel, max_rounds=1)


def test_an_economy_with_no_estimator_is_refused(panel):
    with pytest.raises(InputError, match=r"no estimator.*sweden-csn"):
        estimate(abm.load("us-delayed-entry"), panel)
