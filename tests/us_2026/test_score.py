"""Scores of today's economy, against its own rows, the statutes and CBO's figures."""

import datetime
import json

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import abm
from abm.cli import app
from abm.studies.score.nation import Nation
from institutions.statutes import direct_loans

PEOPLE, COHORT = 20_000, 3e6


@pytest.fixture(scope="module")
def pell_cut(scenario):
    return abm.score(scenario, scenario.reform("end-pell-add-on"), PEOPLE, seed=2)


def test_a_null_reform_scores_exactly_zero(scenario):
    score = abm.score(scenario, scenario, 2_000)
    assert not score.budget[["difference", "static", "behavioural"]].to_numpy().any()
    assert not score.who_gains[["share_affected", "aid", "willingness_to_pay"]].to_numpy().any()
    assert score.mvpf["willingness_to_pay"] == score.mvpf["net_cost"] == 0
    assert (score.subsidy_rates.baseline == score.subsidy_rates.reform).all()
    assert "changes nothing" in str(score)


def test_the_parts_add_up(pell_cut):
    budget, funds, detail = pell_cut.budget, pell_cut.mvpf, pell_cut.subsidy_rates_in_detail
    assert len(budget) == 40
    assert (budget.static + budget.behavioural == budget.difference).all()
    assert (budget.baseline + budget.difference == budget.reform).all()
    for _, tenths in pell_cut.who_gains.groupby("by"):
        assert tenths.aid.mean() == pytest.approx(funds["aid"])
        assert tenths.willingness_to_pay.mean() == pytest.approx(funds["willingness_to_pay"])
    new = detail.query("loans == 'new' and basis == 'fcra'").eval(
        "cost = baseline * baseline_amount"
    )
    by_plan = new.groupby(new.plan == "all").cost.sum().tolist()
    assert by_plan == pytest.approx([budget.query("programme == 'loans'").baseline.iloc[0]] * 2)


def test_the_first_cohort_is_that_of_a_comparison_with_its_parents_loans(scenario, pell_cut):
    sides = scenario, scenario.reform("end-pell-add-on")
    change, funds = abm.compare(*sides, PEOPLE, seed=2).summary().difference, pell_cut.mvpf
    was, now = (side.simulate(PEOPLE, 2, columns=["parent_loan"]).histories for side in sides)
    more = [rows.to_pandas().eval("parent_loan / 1.02**period").sum() for rows in (now, was)]
    more, rate = (more[0] - more[1]) / PEOPLE, pell_cut.subsidy_rates.baseline[4]
    assert more > 0
    repaid = more * (1 - 0.04228 - rate)
    assert funds["willingness_to_pay"] == pytest.approx(change["mean_gain"] - repaid)
    assert funds["aid"] == pytest.approx(change["public_cost_per_person"] + rate * more)
    assert funds["later_taxes"] == pytest.approx(change["lifetime_taxes"])


@pytest.mark.slow
def test_a_dollar_to_students_is_worth_about_a_dollar_at_their_own_discount_rate(scenario):
    impatient = scenario.set({"government.discount_rate": 1 / 0.96 - 1})
    granted = impatient.set({"government.subsidy.amount": 50})
    funds = abm.score(impatient, granted, 5_000, align=False).mvpf
    assert funds["willingness_to_pay"] / funds["static_cost"] == pytest.approx(1, abs=0.15)


def test_a_change_that_is_in_no_programme_is_refused(scenario):
    with pytest.raises(abm.InputError, match=r"cannot cover government\.floor"):
        abm.score(scenario, scenario.set({"government.floor": 15_000}))


def test_the_static_cost_of_a_flat_grant_is_its_amount_for_each_student(scenario, rows):
    granted = scenario.set({"government.subsidy.amount": 1_000})
    budget = abm.score(scenario, granted, PEOPLE, seed=2, align=False).budget
    grants, students = budget.query("programme == 'other_grants'"), rows.enrolled.sum() / PEOPLE
    expected = COHORT * students * 1_000 * 1.023 ** (grants.year - 2026)
    np.testing.assert_allclose(grants.static, expected, rtol=0.05)
    assert (grants.behavioural > 0).all()
    assert not budget.query("programme == 'taxes'").static.abs().gt(1e7).any()
    pell = budget.query("programme == 'pell'").baseline
    np.testing.assert_allclose(pell, COHORT * rows.pell.sum() / PEOPLE, atol=1)


def test_a_lower_pell_grant_saves_about_what_cbo_says(pell_cut):
    pell = pell_cut.budget.query("programme == 'pell'")
    assert pell.baseline.iloc[0] == pytest.approx(41.6e9, rel=0.03)
    assert -1_060 * 7.73e6 < pell.static.iloc[0] < -5.2e9 / 2  # At most $1,060 for each recipient.


@pytest.fixture(scope="module")
def save_plan(scenario):
    return abm.score(scenario, scenario.reform("save-plan"), PEOPLE)


TOO_CHEAP = pytest.mark.xfail(strict=True, reason="A known miss: see the guide to scores.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("loan", "official"),
    [pytest.param("subsidised", 0.173, marks=TOO_CHEAP), ("unsubsidised", 0.029)],
)
def test_subsidy_rates_are_near_cbos(save_plan, loan, official):
    rates = save_plan.subsidy_rates.set_index(["basis", "loan_type"])
    assert rates.baseline["fcra", loan] == pytest.approx(official, abs=0.08)


@pytest.mark.slow
def test_save_is_dearer_and_so_is_fair_value(save_plan):
    rates = save_plan.subsidy_rates.set_index(["basis", "loan_type"])
    students = rates.loc["fcra"].loc[["subsidised", "unsubsidised"]]
    assert students.baseline["subsidised"] > students.baseline["unsubsidised"]
    assert (students.reform > students.baseline + 0.1).all()
    assert (rates.loc["fair_value"].baseline > rates.loc["fcra"].baseline).all()
    loans = save_plan.budget.query("programme == 'loans'").difference
    assert loans.iloc[0] > 3 * loans.iloc[1] > 0  # Existing loans count in the first year.


def test_the_nations_rates_are_the_statutes(scenario):
    lending = Nation.of(scenario.economy).lending
    loan_rate = direct_loans.rate_from_treasury(2026, "undergraduate", lending.treasury_rate)
    assert loan_rate == pytest.approx(direct_loans.loan_rate(2026))
    assert lending.parents.rate == direct_loans.loan_rate(2026, "plus")
    assert lending.parents.fee == direct_loans.origination_fee(
        datetime.date(2026, 10, 1), plus=True
    )


@pytest.mark.slow
def test_the_command_writes_a_page_a_workbook_and_json(tmp_path):
    reform = tmp_path / "=<b>own.toml"
    reform.write_text('extends = "us-2026"\ngovernment.grant.award_multiple = 2')
    words = [reform, "--people", 2_000, "--start", 2030, "--out", tmp_path / "out", "--json"]
    document = json.loads(CliRunner().invoke(app, ["score", *map(str, words)]).stdout)
    assert all(bool(r["difference"]) == (r["year"] >= 2030) for r in document["budget"])
    assert len(document["subsidy_rates"]) == 6
    funds = document["mvpf"]
    assert funds["value"] in (None, pytest.approx(funds["willingness_to_pay"] / funds["net_cost"]))

    assert json.loads((tmp_path / "out/score.json").read_text())["budget"] == document["budget"]
    assert "=<b>own" not in (tmp_path / "out/report.html").read_text()
    book = openpyxl.load_workbook(tmp_path / "out/score.xlsx")
    header, *lines = book["budget"].values
    assert [dict(zip(header, line, strict=True)) for line in lines] == document["budget"]
    assert (book["about"]["B2"].value[:7], book["about"]["B2"].data_type) == ("=<b>own", "s")
