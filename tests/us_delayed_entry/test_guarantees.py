import json

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import abm
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 60


def test_a_change_that_binds_nobody_changes_nothing_at_fixed_prices(scenario):
    same = scenario.set({"solver.max_iterations": 99})
    table = abm.compare(scenario, same, 3_000, fixed_prices=True).summary()
    assert (table.difference == 0).all()


def test_an_explanation_gives_each_rules_inputs_and_result(scenario, run):
    people = run.people.to_pandas()
    person = people.query("entry_age == 18 and 0 < efc < 5000").iloc[0]
    calls = {call.rule: call for call in run.life(int(person.person)).explain(18).rules}
    assert calls["government.efc"].inputs["income"] == person.parent_income
    assert calls["government.grant"].inputs["efc"] == person.efc
    assert calls["government.grant"].result[""] == pytest.approx(5645 - person.efc)


def test_missing_traits_are_drawn_given_the_supplied_ones(scenario):
    cohort = pd.DataFrame({"parent_income": [30_000, 250_000] * 500})
    means = scenario.simulate(cohort=cohort).people.to_pandas().groupby("parent_income").mean()
    poor, rich = means.iloc[0], means.iloc[1]
    assert rich.parent_assets > 3 * poor.parent_assets
    assert rich.parent_transfer > 3 * poor.parent_transfer
    assert rich.efc > 10 * poor.efc


def test_weights_and_own_columns_reach_every_statistic(scenario):
    cohort = pd.DataFrame({"skill": [1, 3] * 400, "weight": [3.0, 1.0] * 400})
    cohort["school"] = ["east", "west"] * 400
    run = scenario.simulate(cohort=cohort)
    people = run.people.to_pandas()
    expected = (people.graduated * people.weight).sum() / people.weight.sum()
    assert run.summary().value["graduated"] == pytest.approx(expected)
    by_school = abm.compare(scenario, scenario, cohort=cohort, by="school").summary().baseline
    assert by_school["all", "graduated"] == pytest.approx(expected)
    assert by_school["west", "graduated"] == pytest.approx(people.graduated[1::2].mean())


def test_fifths_of_a_sorted_cohort_are_fifths_of_its_weight(scenario):
    incomes = range(1, 20_001)
    cohort = pd.DataFrame({"parent_income": incomes, "weight": [n > 10_000 for n in incomes]})
    table = abm.compare(
        scenario, scenario, cohort=cohort.astype(float), by="parent_income"
    ).summary()
    assert {"up to 12,000", "over 18,000"} <= set(table.index.get_level_values("group"))


def test_people_respond_to_a_users_own_grant(scenario):
    flat = scenario.set({"government.grant": guarantees.FlatGrant(9_000)})
    run = flat.simulate(5_000, fixed_prices=True)
    rows = run.histories.to_pandas()
    assert (rows.pell[rows.enrolled] == 9_000).all()
    guarantees.assert_ledger_balances(run)
    baseline = scenario.simulate(5_000).summary().value["immediate_enrolment"]
    assert run.summary().value["immediate_enrolment"] > baseline + 0.08


def test_check_also_audits_simulated_lives(scenario):
    findings = abm.check(scenario, examples=2)
    assert findings
    assert {"the assets identity", "the debt identity"} <= {found.law for found in findings.laws}


@pytest.mark.slow
def test_a_tuition_subsidy_can_be_paid_for_out_of_pell(scenario):
    subsidy, pell = scenario.reform("tuition-subsidy-1000"), "government.grant.maximum"
    swept = abm.sweep(scenario, {}, 5_000, reform=subsidy, balance=pell, fixed_prices=True)
    (maximum,) = set(swept.table[pell].to_pylist())
    assert 2_000 < maximum < 5_000
    paid_for = abm.compare(scenario, subsidy.set({pell: maximum}), 5_000, fixed_prices=True)
    assert abs(paid_for.summary().difference["public_cost_per_person"]) < 20


def test_a_warm_start_reaches_the_same_equilibrium(coarse):
    swept = abm.sweep(coarse, {"lender.limit": [26_939, 50_000, 54_000]}, 5_000).table.to_pandas()
    assert (swept.query("point == 0").difference == 0).all()
    cold = abm.compare(coarse, coarse.set({"lender.limit": 54_000}), 5_000).summary().reform
    warm = swept.query("point == 2").set_index("moment").reform
    assert warm["immediate_enrolment"] == pytest.approx(cold["immediate_enrolment"], abs=0.005)


def test_adults_start_at_their_own_age_and_debt(scenario):
    own = {"age": [24, 30, 48, 60], "debt": [20e3, 5e3, 0, 9e3], "degree": [1, 0, 1, 0]}
    cohort = pa.table({name: values * 200 for name, values in own.items()})
    run = scenario.simulate(cohort=cohort)
    first = guarantees.ordered(run.histories).to_pandas().groupby("person").first()
    assert first.age.tolist() == cohort["age"].to_pylist()
    assert not pc.any(run.histories["enrolled"]).as_py()
    before = first.eval("debt + repaid + forgiven - debt_interest - debt_fees")
    assert before.tolist() == pytest.approx(cohort["debt"].to_pylist(), abs=1e-6)
    gap = run.summary().loc["utility_gap"]
    assert abs(gap.value) < 5_000 + 3 * gap.standard_error
    guarantees.assert_same_row(scenario.life(0, cohort=cohort).traits, run.people.to_pylist()[0])


@pytest.mark.filterwarnings("ignore:.*years")
def test_an_earlier_runs_own_column_of_ages_stays_its_own(scenario, tmp_path):
    cohort = pa.table({"skill": [1, 3], "years": [40, 90]})
    run = scenario.simulate(cohort=cohort, out=tmp_path, report=False)
    stored = pq.read_table(tmp_path / "cohort.parquet").rename_columns(["skill", "age"])
    pq.write_table(stored, tmp_path / "cohort.parquet")
    manifest = {key: held for key, held in run.metadata.items() if key != "arrival"}
    (tmp_path / "run.json").write_text(json.dumps(manifest))
    life = abm.read(tmp_path).life(0)
    assert (life.history["age"][0].as_py(), life.traits["age"]) == (18, 40)
