"""Reforms that arrive mid-life, and cohorts that start at their own age."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.model import ledger
from abm.simulation.arrival import reformed
from abm.simulation.plan import Plan
from abm.simulation.simulation import Simulation
from institutions.repay import borrowers_of_run

PEOPLE = 3_000
CHEAPER_RAP = {"lender.repayment.income_driven.share_step": 0.002}


def rows_of(simulation):
    chunks = simulation.chunks(0, simulation.plan.economy.histories)
    rows = pd.concat(pd.DataFrame(chunk.histories) for chunk in chunks)
    return rows.sort_values(["person", "period"], ignore_index=True)


@pytest.fixture(scope="module")
def baseline(scenario):
    return Simulation.of(scenario, Plan.checked(scenario, PEOPLE, 1), None)


@pytest.fixture(scope="module")
def usual(baseline):
    return rows_of(baseline)


@pytest.mark.parametrize("start", [18, 2026])
def test_a_reform_that_starts_at_18_is_one_for_life(scenario, start):
    sides = scenario, scenario.reform("double-pell")
    from_18, for_life = (abm.compare(*sides, PEOPLE, start=at).summary() for at in (start, None))
    pd.testing.assert_frame_equal(from_18, for_life, check_exact=True)


def test_one_that_starts_after_death_is_the_baseline(scenario):
    change = abm.compare(scenario, scenario.reform("double-pell"), PEOPLE, start=90).summary()
    assert not change.difference.any()


def test_a_surprise_that_changes_nothing_leaves_every_row(baseline, usual):
    same = reformed(baseline, baseline.model, False, 21)
    pd.testing.assert_frame_equal(rows_of(same), usual, check_exact=True)


def test_people_are_surprised_and_then_respond(scenario, baseline, usual):
    rows = rows_of(reformed(baseline, scenario.reform("double-pell"), False, 2028))
    pd.testing.assert_frame_equal(rows[rows.age < 20], usual[usual.age < 20], check_exact=True)
    was, now = (side[side.age == 20] for side in (usual, rows))
    assert now.pell.max() == 2 * was.pell.max()
    assert now.enrolled.mean() > was.enrolled.mean()
    columns = {name: rows[name].to_numpy() for name in rows}
    assert all(e.max() < 1 for e in ledger.imbalances(columns, np.zeros(PEOPLE)).values())


def test_new_terms_reach_existing_loans_only_if_the_reform_says_so(scenario, baseline, usual):
    reform, at_22 = scenario.set(CHEAPER_RAP), usual[usual.age == 22].set_index("person")
    repaying = usual.person.isin(at_22.index[at_22.repaid > 0])
    new_only, every = (rows_of(reformed(baseline, reform, False, 23, on)) for on in (None, True))
    pd.testing.assert_frame_equal(new_only[repaying], usual[repaying], check_exact=True)
    assert every.forgiven[repaying].sum() > 1.2 * usual.forgiven[repaying].sum()
    assert new_only.forgiven[~repaying].sum() > 1.2 * usual.forgiven[~repaying].sum()
    assert scenario.reform("save-plan").set({"lender.limit": 5e5})._reaches_existing_loans


def test_a_stored_comparison_replays_its_twins_as_the_kernel_steps_them(scenario, tmp_path):
    reform = scenario.reform("double-pell").set(CHEAPER_RAP)
    compared = abm.compare(scenario, reform, 300, start=21)
    assert "better_off" not in compared.summary().index
    compared.save(tmp_path / "late")
    rows, stored = rows_of(compared._paired.reform), abm.Comparison.read(tmp_path / "late")
    early = rows.query("age == 20 and repaid > 0").person.head(2)
    for person in [*early, *rows.query("age == 21 and pell > 0 and borrowed > 0").person.head(2)]:
        twins = stored.life(person)
        assert "from age 21" in str(twins)
        for name in ("consumption", "debt", "pell"):
            stepped = rows[name][rows.person == person]
            np.testing.assert_allclose(twins.reform.history[name], stepped, rtol=1e-9)


@pytest.mark.parametrize("start", [17, 2025, -1])
def test_a_start_before_the_cohorts_is_refused(scenario, start):
    with pytest.raises(abm.InputError, match="start must"):
        abm.compare(scenario, scenario.reform("double-pell"), 100, start=start)


def test_a_surprise_cannot_change_the_grids(scenario):
    with pytest.raises(abm.InputError, match="cannot change `lifespan` or `solver`"):
        abm.compare(scenario, scenario.set({"solver.help_nodes": 5}), 100, start=20)


def test_late_starters_are_charted_told_and_billed_at_their_own_ages(scenario):
    cohort = pd.DataFrame({"age": [25, 40] * 200, "debt": [30e3, 9e3] * 200, "degree": 2})
    run = scenario.simulate(cohort=cohort)
    rows, ages = run.histories.to_pandas(), pd.DataFrame(run._facts.findings.ages)
    charted = ages.query("measure == 'consumption'").set_index("age").value
    np.testing.assert_allclose(charted, rows.groupby("age").consumption.mean(), rtol=1e-4)
    assert list(charted.index) == list(range(25, 65))
    stages = ages.query("measure == 'stage'").groupby("age").value.sum()
    np.testing.assert_allclose(stages, np.ones(40), atol=1e-4)
    fans = pd.DataFrame(run._facts.findings.fans).set_index(["series", "age"])
    assert fans.p50["Debt", 25] == pytest.approx(rows.debt[rows.age == 25].median(), rel=0.04)

    story = " ".join(str(run.life(0)).split())
    assert "left the model at 64" in story
    assert "never enrolled" not in story
    np.testing.assert_array_equal(borrowers_of_run(run).loans.balance, cohort.debt)


def test_a_cohort_starts_at_its_own_age_and_debt(scenario):
    own = pd.DataFrame({"age": [18, 25, 40, 63], "debt": [0, 30e3, 9e3, 0], "degree": [0, 2, 0, 1]})
    cohort = pd.concat([own] * 500, ignore_index=True)
    run = scenario.simulate(cohort=cohort)
    rows = run.histories.to_pandas().sort_values(["person", "age"])
    first, people = rows.groupby("person").first(), run.people.to_pandas()
    assert (first.age == cohort.age).all()
    assert (rows.groupby("person").size() == 65 - cohort.age).all()
    growth = first.borrowed + first.debt_interest + first.debt_fees - first.repaid - first.forgiven
    np.testing.assert_allclose(first.debt - growth, cohort.debt, atol=1e-6)
    assert (first.repaid[cohort.debt > 0] > 0).mean() > 0.9
    assert set(people.attainment[cohort.age == 40]) == {"some_college"}
    gap = run.summary().loc["utility_gap"]
    assert abs(gap.value) < 5_000 + 3 * gap.standard_error

    life = scenario.life(1, cohort=own)
    np.testing.assert_allclose(life.history["debt"], rows.debt[rows.person == 1], rtol=1e-9)
    assert life.explain(25).opening["debt"] == 30e3
    sides = scenario, scenario.set(CHEAPER_RAP)
    for reaches in (False, True):
        compared = abm.compare(*sides, cohort=cohort[1::4], start=2026, existing_loans=reaches)
        assert (compared.summary().difference["public_loan_cost"] > 0) == reaches
    with pytest.raises(abm.InputError, match="an age and not a year"):
        abm.compare(*sides, cohort=own, start=2030)
    with pytest.raises(abm.InputError, match="Lives end at 60"):
        scenario.set({"lifespan.last_age": 60}).simulate(cohort=own)
