import pytest

import abm
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 40


def test_the_guarantees_hold_where_default_is_common(strained):
    guarantees.assert_ledger_balances(strained.simulate(3_000))
    guarantees.assert_python_equals_kernel(strained, people=20)


def test_people_respond_to_a_users_own_grant(scenario):
    small, large = (
        scenario.set({"government.grant": guarantees.FlatGrant(amount)}).simulate(3_000)
        for amount in (1_000, 12_000)
    )
    rows = large.histories.to_pandas().query("enrolled")
    assert (rows.grants == rows.tuition.clip(upper=12_000)).all()
    enrolled = [run.people["ever_enrolled"].to_numpy().mean() for run in (small, large)]
    assert enrolled[1] > enrolled[0] + 0.1


def test_first_year_explains_admission_and_the_choice_of_tier(scenario, run):
    people = run.people.to_pandas()
    person = int(
        people.query("admitted_to == 'elite_public' and college == 'private'").person.min()
    )
    life = scenario.life(person, seed=2)
    explained = life.explain(18)
    tiers = {
        option.label: option.chosen for option in explained.options if "Tiers" in option.decision
    }
    assert tiers == {"no college": False, "public": False, "private": True, "elite public": False}
    assert [call.rule for call in explained.rules].count("college.admissions") == 4
    assert not any("Tiers" in option.decision for option in life.explain(19).options)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"college.private.grant.kind": "none"}, "college.private.grant .* all four tiers"),
        ({"college.elite_public.grant.amounts": [1]}, "college.elite_public.grant.amounts must"),
        ({"college.admissions.selective_cutoff": 9}, "must be at least selective_cutoff"),
        ({"lender.repayment.kind": "csn-mixed"}, "counts no spells"),
        ({"preferences.attendance": [0, 0]}, "must have 4 values"),
        ({"savings.amounts": [100, 200, 300]}, "must start at 0"),
        ({"population.ability_levels": [0, 0, 1]}, "must increase"),
        ({"lifespan.adult_age": 35, "lifespan.last_age": 32}, "at least lifespan.adult_age"),
        ({"work.skill_return": 17}, "log points"),
    ],
)
def test_bad_parameters_are_refused_with_the_reason(scenario, changes, message):
    with pytest.raises(abm.InputError, match=message):
        scenario.set(changes).solve()


def test_the_solver_says_when_it_fails(scenario):
    with pytest.raises(abm.SolverError, match="did not converge"):
        scenario.set({"solver.max_iterations": 2}).solve()


@pytest.mark.slow
def test_an_income_driven_plan_is_solved(strained):
    """With low pay, a bill that follows income is one that they can meet."""
    runs = (strained, strained.set({"lender.repayment.kind": "rap"}))
    fixed, insured = (each.simulate(5_000).summary().value for each in runs)
    assert insured["ever_behind_among_borrowers"] < 0.5 * fixed["ever_behind_among_borrowers"]
    assert abs(insured["utility_gap"]) < 5_000
