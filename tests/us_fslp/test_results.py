import pandas as pd
import pytest

import abm

QUARTILES = (1, 2, 3, 4)
TABLE_2 = {
    "ability": (0.0, 0.002, 0.19, 0.517),
    "human_capital": (0.085, 0.23, 0.26, 0.17),
    "asset": (0.21, 0.19, 0.187, 0.165),
}


@pytest.fixture(scope="module")
def figures(scenario):
    """On other draws than the calibration's."""
    return abm.validate(scenario, seed=2).set_index("moment")


@pytest.fixture(scope="module")
def ours(figures):
    return figures.simulated


def test_fitted_figures(ours):
    assert ours["ever_enrolled"] == pytest.approx(0.189, abs=0.007)
    assert ours["two_year_default"] == pytest.approx(0.128, abs=0.025)


def test_college_premium(ours):
    assert ours["college_premium"] == pytest.approx(1.51, abs=0.1)


@pytest.mark.parametrize("trait", TABLE_2)
def test_enrolment_by_quartile(ours, trait):
    cells = [ours[f"enrolled_{trait}_q{quartile}"] for quartile in QUARTILES]
    assert cells == pytest.approx(TABLE_2[trait], abs=0.08)


def test_flexible_repayment_draws_in_the_poor_and_ends_default(ours):
    def rise(moment):
        return ours[f"flexible-repayment: {moment} (change)"]

    assert 0.02 < rise("ever_enrolled") < 0.08
    assert max(QUARTILES, key=lambda quartile: rise(f"enrolled_asset_q{quartile}")) == 1
    assert ours["flexible-repayment: two_year_default"] < 0.03
    poorest, richest = (ours[f"flexible-repayment: welfare_gain_asset_q{q}"] for q in (1, 4))
    assert poorest > richest > 0


def test_relaxed_eligibility_hardly_moves_enrolment(ours):
    assert 0 < ours["relaxed-eligibility: ever_enrolled (change)"] < 0.005


def test_every_miss_has_a_reason(figures):
    assert figures.simulated.notna().all()
    assert list(figures.query("not ok and reason == ''").index) == []


def test_next_to_nobody_enrols_in_the_paper_as_printed(scenario):
    assert scenario.reform("as-printed").simulate(10_000).summary().value["ever_enrolled"] < 0.002


def test_with_tastes_a_scholarship_of_tuition_is_enough(scenario):
    variant = scenario.reform("small-scholarship")
    run = variant.simulate(30_000, histories=False)
    people, ours = run.people.to_pandas(), run.summary().value
    assert people.total_grants.max() == 4 * variant.get("college.tuition")
    assert ours["ever_enrolled"] == pytest.approx(0.189, abs=0.01)
    assert ours["college_premium"] == pytest.approx(1.51, abs=0.1)
    students = people[people.ever_enrolled]
    lived = students.realised_utility.mean()
    assert lived == pytest.approx(students.expected_utility.mean(), rel=0.003)


def test_students_foresee_the_end_of_a_grant_that_stops_at_an_age(scenario):
    unaided = scenario.reform("small-scholarship").set({"government.subsidy.kind": "targeted"})

    def lives(limit):
        grant = unaided.set({"government.subsidy": {"amount": 4_000, **limit}})
        return grant.simulate(2_000, histories=False).people

    assert lives({"highest_age": 21}).equals(lives({"highest_year": 2}))


@pytest.mark.slow
def test_doubling_the_grids_changes_little(scenario):
    solver = [row for row in scenario.describe() if row.path.startswith("solver.")]
    doubled = scenario.set({row.path: 2 * row.value for row in solver})
    change = abm.compare(scenario, doubled, 30_000).summary().difference
    assert 0 < abs(change["ever_enrolled"]) < 0.005
    assert abs(change["two_year_default"]) < 0.02


def test_the_subsidy_is_the_debt_less_discounted_payments(run, flexible_run):
    for simulated, plans in ((run, {"variable", "default"}), (flexible_run, {"income_contingent"})):
        people = simulated.people.to_pandas().set_index("person")
        people = people[people.final_plan.isin(plans)]
        assert set(people.final_plan) == plans
        rows = simulated.histories.to_pandas().query("period >= 4")
        rates, paid = (
            rows.pivot(index="person", columns="period", values=name).loc[people.index]
            for name in ("loan_rate", "repaid")
        )
        worth = (paid * (1 + rates) / (1 + rates).cumprod(axis=1)).sum(axis=1)
        pd.testing.assert_series_equal(
            people.loan_subsidy, people.debt_at_exit - worth, check_names=False, atol=1e-6
        )


def test_only_consolidation_costs_the_government(run, flexible_run):
    by_plan = run.people.to_pandas().groupby("final_plan", observed=True).loan_subsidy
    assert by_plan.get_group("variable").abs().max() < 1e-6
    assert by_plan.get_group("default").max() < 0
    people = flexible_run.people.to_pandas()
    locked = people.query("final_plan == 'locked'")
    rows = flexible_run.histories.to_pandas().query("plan == 'locked'").groupby("person").loan_rate
    assert (rows.nunique() == 1).all()
    at_low = locked.person.map(rows.first()) == 0.038
    assert locked.loan_subsidy[at_low].min() > -1e-6
    assert locked.loan_subsidy[at_low].mean() > 100
