import numpy as np
import pandas as pd
import pytest

import abm
from abm.errors import GridError
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 20


def test_the_guarantees_hold_with_all_four_plans(flexible, flexible_run):
    guarantees.assert_ledger_balances(flexible_run)
    guarantees.assert_python_equals_kernel(flexible, people=20)


def test_a_borrower_weighs_all_four_plans(flexible_run):
    person = flexible_run.people.to_pandas().query("final_plan == 'locked' and switch_year == 1")
    options = flexible_run.life(int(person.person.iloc[0])).explain(24).options
    assert len(options) == 4
    best = max(options, key=lambda option: option.value)
    assert best.chosen
    assert "locked" in best.label


def test_endowments_have_the_published_moments(run):
    people = run.people.to_pandas()
    assert people.ability.mean() == pytest.approx(0.301, rel=0.02)
    assert people.ability.std() == pytest.approx(0.301 * 0.517, rel=0.05)
    assert people.initial_human_capital.mean() == pytest.approx(74.691, rel=0.02)
    assert people.initial_assets.mean() == pytest.approx(23_100, rel=0.06)
    assert people.ability.corr(people.initial_human_capital) == pytest.approx(0.769, abs=0.02)
    for trait in ("ability", "human_capital", "asset"):
        shares = people[f"{trait}_quartile"].value_counts(normalize=True)
        np.testing.assert_allclose(shares, 0.25, atol=0.02)


@pytest.mark.parametrize(
    ("given", "values", "drawn"),
    [
        ("ability", (0.15, 0.6), "initial_human_capital"),
        ("initial_human_capital", (35.0, 150.0), "ability"),
        ("efc", (500.0, 5_000.0), "initial_assets"),
    ],
)
def test_missing_traits_are_drawn_given_the_supplied_ones(scenario, given, values, drawn):
    people = scenario.simulate(cohort=pd.DataFrame({given: values * 200})).people.to_pandas()
    low, high = people.groupby(given)[drawn].mean()
    assert high > 2.5 * low


def test_people_respond_to_a_users_own_grant(scenario, run):
    flat = scenario.set({"government.grant": guarantees.FlatGrant(3_000)})
    before = run.people.to_pandas().head(100)
    after = pd.DataFrame(flat.life(person, seed=2).traits for person in before.person)
    assert (after.public_grant_cost[after.ever_enrolled] > 11_000).all()
    assert (after.ever_enrolled >= before.ever_enrolled).all()
    assert after.ever_enrolled.sum() > before.ever_enrolled.sum()


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("college.study.pass_chances", [0.9, 1, 1, 1], "every entrant graduates"),
        ("college.grant.amounts", [1, 2, 3], "4 values"),
        ("lender.deferment.kind", "rebate", "no rebate"),
        ("lender.interest.high", 0.01, "at least low"),
        ("lifespan.last_age", 23, "a year of work"),
        ("population.correlation", -0.99, "lognormals"),
    ],
)
def test_what_the_solver_cannot_honour_is_refused(scenario, path, value, cause):
    with pytest.raises(abm.InputError, match=cause):
        scenario.set({path: value})


def test_grids_too_large_for_memory_are_refused(flexible):
    with pytest.raises(abm.InputError, match="fewer nodes"):
        flexible.set({"solver.potential_nodes": 2000, "solver.asset_nodes": 1000}).solve()


def test_a_person_beyond_the_grid_is_an_error(scenario):
    with pytest.raises(GridError, match="ability is too high"):
        scenario.simulate(cohort=pd.DataFrame({"ability": [3.0], "initial_human_capital": [5.0]}))
