import re

import numpy as np
import pyarrow as pa
import pytest

import abm
from tests.guarantees import ordered
from tests.responses import points_per_thousand

TIERS = ("public", "private", "elite_public", "elite_private")
MARGINS = ["attendance_margin", "tier_margin", "dropout_margin", "work_margin"]


@pytest.fixture(scope="module")
def verdicts(scenario):
    return abm.validate(scenario, 100_000, seed=7, threads=1).set_index("moment")


@pytest.fixture(scope="module")
def rows(run):
    return ordered(run.histories).to_pandas()


def mean_error(verdicts, pattern, count):
    chosen = verdicts[verdicts.index.str.fullmatch(pattern)]
    assert len(chosen) == count
    return (chosen.simulated - chosen.published).abs().mean()


def test_choice_of_tier_and_enrolment_match_tables_11_and_2(verdicts):
    assert mean_error(verdicts, r".*_score_.*", 20) <= 0.035
    assert mean_error(verdicts, r"enrolled_at_\d+", 13) <= 0.05


def test_degrees_and_earnings_at_26(verdicts):
    ours = verdicts.simulated
    assert ours["degree_by_26"] == pytest.approx(0.28, abs=0.04)
    degrees = [ours[f"degree_by_26_{tier}"] for tier in TIERS]
    assert min(degrees[2:]) > max(degrees[:2])
    earnings = verdicts.loc[[f"earnings_at_26_{tier}" for tier in ("none", *TIERS)]]
    np.testing.assert_allclose(earnings.simulated, earnings.published, rtol=0.2)


def test_table_5_is_not_fitted_and_no_miss_is_new_or_has_grown(verdicts):
    held_out = re.compile(r"(part|full)_time_(enrolled|away)_at|yearly_loan")
    chosen = verdicts[verdicts.index.str.match(held_out)]
    assert len(chosen) == 54
    assert not chosen.fitted.any()
    assert list(verdicts.query("not ok and reason == ''").index) == []


@pytest.mark.slow
def test_people_respond_to_money_as_in_the_evidence(scenario, verdicts):
    enrolment, graduates = points_per_thousand(scenario, 50_000)
    assert 1 < enrolment < 4.5
    assert 0.3 < graduates < 4
    assert 0 < verdicts.simulated["free-public-tuition: graduated (change)"] < 0.15
    doubled = abm.compare(scenario, scenario.reform("double-loan-limit"), 5_000).summary()
    assert 0 < doubled.difference["graduated"] < 0.08


def test_a_minority_borrow(run):
    shares = run.summary().value[["borrowed_among_entrants", "student_years_with_loan"]]
    assert shares.between(0.25, 0.45).all()


def test_moments_equal_pandas(run, rows):
    summary = run.summary().iloc[:, 0]
    rows = rows.assign(tier=rows.person.map(run.people.to_pandas().set_index("person").college))
    expected = {
        "earnings_at_26_private": rows.query("age == 26 and tier == 'private'").earnings,
        "degree_by_26": rows.query("age == 25").graduated,
        "full_time_away_at_21": rows.query("age == 21 and not enrolled").hours == 1,
        "yearly_loan_public": rows.query("borrowed > 0 and college == 'public'").borrowed,
        "student_years_consuming_nothing": rows.query("enrolled").consumption <= 0,
    }
    for name, values in expected.items():
        assert summary[name] == pytest.approx(values.mean())


def test_nobody_attends_a_college_that_did_not_admit_them(run, rows):
    people = run.people.to_pandas().set_index("person")
    assert (people.college.cat.codes <= people.admitted_to.cat.codes).all()
    attended = rows[rows.enrolled]
    assert set(attended.college) == set(TIERS)
    assert (attended.college.to_numpy() == people.college[attended.person].to_numpy()).all()


def test_youth_ends_after_two_years_away_or_at_30(rows):
    away = ~rows.enrolled.to_numpy().reshape(-1, 47)
    due = np.zeros_like(away)
    due[:, 2:], due[:, 12] = away[:, :-2] & away[:, 1:-1], True
    assert (rows.adult == np.logical_or.accumulate(due, axis=1).ravel()).all()
    assert not rows.query("adult")[["enrolled", "transfer_in", "borrowed"]].any(axis=None)
    assert not rows.query("not adult")[["repaid", "assets", "debt_interest"]].any(axis=None)
    assert not rows.query("age >= 41")[["debt", "repaid", "forgiven"]].any(axis=None)


def test_simulated_payments_respect_the_caps_and_default_lowers_returns_for_life(strained):
    rows = ordered(strained.simulate(3_000).histories).to_pandas()
    rows["held"] = rows.groupby("person").assets.shift(fill_value=0)
    in_default = rows.loan_status == "default"
    before = in_default.groupby(rows.person).cumsum() - in_default > 0
    caps = np.where(before, 0.5 * rows.earnings, 0.9 * rows.eval("earnings + held + asset_income"))
    assert (rows.repaid <= caps + 1e-6).all()
    binds = np.isclose(rows.repaid, caps) & (rows.repaid > 0)
    assert min((binds & before).sum(), (binds & ~before).sum()) > 50
    assert (rows.held[before & (rows.debt == 0)] > 0).any()
    np.testing.assert_allclose(rows.asset_income, np.where(before, 0.034, 0.068) * rows.held)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reform", "rises"),
    [
        ("double-loan-limit", "debt_at_exit"),
        ("free-public-tuition", "public_grant_cost"),
        ("open-admissions", "elite_among_entrants"),
        ("double-grants", "ever_enrolled"),
    ],
)
def test_margins_add_up_to_the_change_in_graduates(scenario, reform, rises):
    table = abm.compare(scenario, scenario.reform(reform), 5_000, threads=1).summary()
    change = table.difference
    assert change[rises] > 3 * table.standard_error[rises]
    assert change[MARGINS].sum() == pytest.approx(change["graduated"], abs=1e-12)
    assert change["all_margins_change_in_graduated"] == change["graduated"]
    assert change["worse_off"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "largest"),
    [
        ({"preferences.application_cost": 130_000}, "attendance_margin"),
        ({"preferences.attendance[3]": -50_000}, "tier_margin"),
        ({"college.public.study.degree_credits": 8}, "dropout_margin"),
    ],
)
def test_a_change_aimed_at_one_margin_shows_there(scenario, changes, largest):
    # Few but the ablest are admitted to the elite private tier.
    cohort = pa.table({"ability_level": [3 if largest == "tier_margin" else 2] * 5_000})
    table = abm.compare(scenario, scenario.set(changes), cohort=cohort, threads=1).summary()
    assert table.difference[MARGINS].idxmin() == largest


@pytest.mark.slow
def test_margins_add_up_when_nobody_attends_on_one_side(scenario):
    closed = scenario.set({"preferences.application_cost": 1e7})
    change = abm.compare(closed, scenario, 2_000).summary().difference
    assert change[MARGINS].tolist() == pytest.approx([change["graduated"], 0, 0, 0])


def test_no_limit_means_no_loans(scenario):
    people = scenario.set({"lender.limit": 0}).simulate(2_000, histories=False).people.to_pandas()
    assert people.ever_enrolled.any()
    assert not people.total_borrowed.any()


def test_missing_traits_are_drawn_given_the_supplied_ones(scenario, run):
    cohort = pa.table({"ability_level": [3] * 10_000})
    drawn = scenario.simulate(cohort=cohort, histories=False).people.to_pandas()
    ablest = run.people.to_pandas().query("ability_level == 3")
    for trait in ("high_test_score", "high_parent_income"):
        assert drawn[trait].mean() == pytest.approx(ablest[trait].mean(), abs=0.03)
