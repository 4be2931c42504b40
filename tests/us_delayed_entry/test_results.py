import pytest

import abm


@pytest.fixture(scope="module")
def figures(scenario):
    return abm.validate(scenario).set_index("moment")


@pytest.mark.parametrize(
    ("moment", "low", "high"),
    [
        ("immediate_enrolment", 0.427, 0.467),
        ("delayed_enrolment", 0.125, 0.165),
        ("ever_enrolled", 0.577, 0.607),
        ("double-loan-limit: immediate_enrolment", 0.570, 0.600),
        ("double-loan-limit: delayed_enrolment", 0.024, 0.054),
        ("double-loan-limit: share_of_rise_from_delay", 0.70, 0.82),
        ("tuition-subsidy-1000: immediate_enrolment (change)", 0.015, 0.035),
        ("graduation_skill_1", 0.501, 0.581),
        ("graduation_skill_2", 0.615, 0.695),
        ("graduation_skill_3", 0.782, 0.862),
        ("capital_output_ratio", 2.95, 3.05),
        ("delinquency_rate", 0.076, 0.116),
    ],
)
def test_headline_figures(figures, moment, low, high):
    assert low <= figures.simulated[moment] <= high


def test_every_miss_has_a_reason(figures):
    assert figures.simulated.notna().all()
    assert list(figures.query("not ok and reason == ''").index) == []


@pytest.mark.parametrize("reform", ["double-pell", "free-tuition"])
def test_more_grants_bring_entry_forward_at_a_cost(scenario, reform):
    change = abm.compare(scenario, scenario.reform(reform), 20_000).summary().difference
    assert change["immediate_enrolment"] > 0.03
    assert change["delayed_enrolment"] < -0.02
    assert change["public_cost_per_person"] > 1_000


def test_long_arrears_stop_growing_and_end_at_retirement(scenario):
    rows = scenario.simulate(20_000).histories.select(["age", "debt", "forgiven"]).to_pandas()
    assert rows.debt.max() == pytest.approx(200_000)
    assert rows.query("age == 65").forgiven.any()
    assert not rows.query("age >= 65").debt.any()


@pytest.mark.slow
def test_a_gift_lowers_graduation_only_because_the_young_enjoy_college(scenario):
    traits = ["skill", "parent_income", "parent_assets", "efc", "initial_assets"]
    people = scenario.simulate(20_000, histories=False).people.select(traits).to_pandas()

    def change_in_graduates(setting):
        poor, given = (
            abm.compare(scenario, setting, cohort=cohort, fixed_prices=True).summary()
            for cohort in (people, people.eval("initial_assets = initial_assets + 10_000"))
        )
        return given.reform["graduated"] - poor.reform["graduated"]

    assert change_in_graduates(scenario.set({"solver.asset_nodes": 120})) < -0.01
    assert change_in_graduates(scenario.set({"preferences.college_value_early": 0})) > 0
