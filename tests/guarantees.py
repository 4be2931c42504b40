"""What must hold in every economy."""

import numpy as np
import pyarrow.compute as pc
import pyarrow.csv
import pytest

import abm
from abm.api.run import SimulatedRun
from abm.model import ledger
from abm.simulation.cohort import cohort_template
from abm.stepping import stepper
from tests.stories import assert_events_match_rows, assert_explanations_add_up

STATUSES = {"none", "in_school", "repaying", "delinquent", "default", "paid", "forgiven"}
MORE_IS_BETTER = {
    "college.grant.amounts",
    "government.grant.amount",
    "government.grant.award_multiple",
    "government.grant.base",
    "government.grant.maximum",
    "government.grant.share",
    "government.need.full_aid",
    "government.other_grant.amounts",
    "lender.lending.limit_multiple",
    "lender.lending.subsidised_income",
    "lender.lending.subsidised_limit",
    "lender.limit",
}


def ordered(table):
    keys = [(name, "ascending") for name in ("person", "period") if name in table.column_names]
    return table.sort_by(keys).combine_chunks()


def assert_same_row(ours, theirs):
    assert ours == {
        name: pytest.approx(held, rel=1e-12, abs=1e-9) if isinstance(held, float) else held
        for name, held in theirs.items()
    }


def assert_ledger_balances(run):
    """Check both identities with pandas, apart from the product's own arithmetic."""
    rows = ordered(run.histories).to_pandas()
    start = run.people.to_pandas().set_index("person").initial_assets
    before = rows.groupby("person")[["assets", "debt"]].shift()
    before["assets"] = before.assets.fillna(rows.person.map(start))
    inflow = rows.eval("earnings + benefits + asset_income + grants + transfer_in + borrowed")
    outflow = rows.eval("tuition + taxes + repaid + transfer_out + consumption")
    np.testing.assert_allclose(rows.assets + outflow, before.assets + inflow, rtol=1e-9, atol=1e-6)
    owed = before.debt.fillna(0) + rows.eval("borrowed + debt_interest + debt_fees")
    np.testing.assert_allclose(rows.eval("debt + repaid + forgiven"), owed, rtol=1e-9, atol=1e-6)
    assert np.isfinite(rows[list(ledger.FLOWS)]).all(axis=None)
    never_negative = ["debt", "grants", "borrowed", "repaid", "forgiven", "tuition", "earnings"]
    assert (rows[never_negative] >= 0).all(axis=None)
    assert set(rows.loan_status) <= STATUSES
    assert (rows.loan_status.isin(["none", "paid", "forgiven"]) == (rows.debt == 0)).all()
    assert ((rows.college != "none") == rows.enrolled).all()


def assert_python_equals_kernel(scenario, people=60, seed=5):
    run = scenario.simulate(people, seed)
    histories, traits = ordered(run.histories), run.people.to_pylist()
    for person in range(people):
        life = scenario.life(person, seed)
        compiled = histories.filter(pc.field("person") == person)
        assert life.history.schema == compiled.schema
        for ours, theirs in zip(life.history.to_pylist(), compiled.to_pylist(), strict=True):
            assert_same_row(ours, theirs)
        assert_same_row(life.traits, traits[person])


def assert_rows_ignore_scheduling(scenario):
    small = scenario.simulate(150, seed=3, threads=1, chunk_size=7)
    large = scenario.simulate(17_000, seed=3, threads=2)
    for name in ("people", "histories"):
        first = getattr(large, name).filter(pc.field("person") < 150)
        assert ordered(first).equals(ordered(getattr(small, name)))
    assert ordered(large.histories).equals(
        ordered(scenario.simulate(17_000, 3, threads=1).histories)
    )
    assert not small.histories.equals(scenario.simulate(150, seed=4, chunk_size=7).histories)


class EveryEconomy:
    """An economy's tests subclass this, and supply the fixtures `scenario` and `run`."""

    replayed: int  # Lives to step in plain Python.

    def test_ledger_balances(self, run):
        assert_ledger_balances(run)

    def test_lockstep_gives_the_bits_of_stepping_in_turn(self, scenario, monkeypatch):
        monkeypatch.setenv("ABM_LOCKSTEP", "0")
        in_turn = scenario.simulate(5_000)
        monkeypatch.setenv("ABM_LOCKSTEP", "1")
        monkeypatch.setattr(stepper, "_InTurn", stepper._Together)  # So it cannot fall back.
        together = scenario.simulate(5_000)
        assert together.people.equals(in_turn.people)
        assert together.histories.equals(in_turn.histories)

    def test_python_equals_kernel(self, scenario):
        assert_python_equals_kernel(scenario, self.replayed)

    def test_rows_ignore_scheduling(self, scenario):
        assert_rows_ignore_scheduling(scenario)

    def test_null_reform_changes_nothing(self, scenario):
        same = scenario.set({"lender.limit": scenario.get("lender.limit")})
        for fixed_prices in (False, True):
            table = abm.compare(scenario, same, 3_000, fixed_prices=fixed_prices).summary()
            assert len(table) > 5
            assert (table.difference == 0).all()
            assert (table.standard_error.dropna() == 0).all()

    def test_a_reform_can_arrive_mid_life(self, scenario):
        more = next(each.path for each in scenario.describe() if each.path in MORE_IS_BETTER)
        reform = scenario.set({more: (1.3 * np.array(scenario.get(more))).tolist()})
        usual = ordered(scenario.simulate(300).histories)
        start = pc.unique(usual["age"])[1].as_py()
        late = abm.compare(scenario, reform, 300, start=start)._paired.reform
        run = SimulatedRun(late, scenario.economy.histories)
        rows, early = ordered(run.histories), pc.field("age") < start
        assert rows.filter(early).equals(usual.filter(early))
        assert not rows.equals(usual)
        assert_ledger_balances(run)
        for person in run.find("total_borrowed", 3)["person"].to_pylist():
            assert_same_row(run.life(person).traits, run.people.to_pylist()[person])

    def test_people_get_the_utility_that_they_expect(self, scenario, run):
        if "realised_utility" not in run.people.column_names:
            pytest.skip("The economy does not record utility as lived.")
        people = run.people.to_pandas()
        gaps = people.eval("(realised_utility - expected_utility) / marginal_utility")
        reported = run.summary().loc["utility_gap"]
        assert reported.value == pytest.approx(gaps.mean())
        assert reported.standard_error == pytest.approx(gaps.sem(), rel=0.3)
        assert abs(reported.value) < scenario.economy.tolerated_gap

    def test_at_fixed_prices_more_aid_or_credit_harms_nobody(self, scenario):
        present = [each.path for each in scenario.describe() if each.path in MORE_IS_BETTER]
        factors = np.random.default_rng(14).uniform(1.01, 1.5, len(present))
        winners = 0.0
        for path, factor in zip(present, factors, strict=True):
            more = scenario.set({path: (factor * np.array(scenario.get(path))).tolist()})
            change = abm.compare(scenario, more, 10_000, fixed_prices=True).summary().difference
            assert change["worse_off"] == 0, f"{path} times {factor:.2f}"
            winners += change["better_off"]
        assert winners > 0

    def test_explanations_pick_the_best(self, scenario):
        people, weighed = 8, 0
        for person in range(people):
            life = scenario.life(person)
            assert max(map(len, str(life).splitlines())) <= 80
            for age in life.history["age"].to_pylist()[:8]:
                explained = life.explain(age)
                assert max(map(len, str(explained).splitlines())) <= 80
                for decision in {option.decision for option in explained.options}:
                    options = [
                        option for option in explained.options if option.decision == decision
                    ]
                    (chosen,) = (option for option in options if option.chosen)
                    assert chosen.value == pytest.approx(max(option.value for option in options))
                    weighed += len(options) > 1
        assert weighed >= people

    def test_each_event_is_named_where_the_rows_have_it_and_nowhere_else(self, scenario):
        assert assert_events_match_rows(scenario.simulate(400, seed=6)) >= {"enrols", "graduates"}

    def test_explanations_add_up_to_the_ledger(self, scenario):
        run = scenario.simulate(400, seed=6)
        for condition in ("total_borrowed", "ever_behind", "ever_enrolled and not graduated"):
            for person in run.find(condition, 2)["person"].to_pylist():
                tax = scenario.get("government.consumption_tax")
                assert_explanations_add_up(run.life(person), tax)

    def test_own_cohort_is_honoured(self, scenario, tmp_path):
        path = tmp_path / "cohort.csv"
        path.write_text(cohort_template(scenario.economy))
        given = pyarrow.csv.read_csv(path).drop_columns("id")
        run = scenario.simulate(cohort=path)
        assert run.people["id"].to_pylist()[:2] == ["001", "002"]
        for name in given.column_names:
            assert run.people[name].to_pylist() == pytest.approx(given[name].to_pylist())
            if name != "weight":
                alone = scenario.simulate(cohort=given.select([name]))
                assert alone.people[name].to_pylist() == pytest.approx(given[name].to_pylist())
        assert_ledger_balances(run)
        assert_same_row(scenario.life(1, cohort=path).traits, run.people.to_pylist()[1])


@abm.rule
class FlatGrant:
    amount: float

    def award(self, application):
        return min(self.amount, application.cost)
