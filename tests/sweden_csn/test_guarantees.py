import pytest

from abm.errors import InputError, SolverError
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 25


def test_the_ledger_balances_under_the_annuity(scenario):
    guarantees.assert_ledger_balances(scenario.reform("annuity").simulate(2_000))


def test_people_respond_to_a_users_grant_rule(small):
    def run(amount):
        return small.set({"government.grant": guarantees.FlatGrant(amount)}).simulate(5_000)

    mean, generous = run(0), run(40_000)
    students = generous.histories.to_pandas().query("enrolled")
    assert (students.grants == 40_000).all()
    before, after = (side.summary()["value"] for side in (mean, generous))
    assert after.years_enrolled > before.years_enrolled + 0.05
    assert after.full_loan < before.full_loan - 0.05


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"population.type_shares": [0.5, 0.5]}, "wages.type_shifts must have 2 values"),
        ({"population.type_shares": [0.9]}, "must add up to 1"),
        ({"tastes.work": [0, 1]}, "tastes.work must have 3 values"),
        ({"wages.degree": [0, 1]}, "wages.degree must have 4 values"),
        ({"college.study.degree_credits": [120, 120, 240, 300]}, "must increase"),
        ({"lifespan.last_age": 25}, "a year of work"),
        ({"college.study": {"kind": "continuation", "pass_chances": [1], "periods": 4}}, "ordered"),
    ],
)
def test_parameters_that_the_solver_cannot_honour_are_refused(scenario, changes, cause):
    with pytest.raises(InputError, match=cause):
        scenario.set(changes)


def test_tuition_closes_the_options_that_cannot_pay_it(small):
    rows = small.set({"college.tuition": 30_000}).simulate(2_000).histories.to_pandas()
    assert rows.query("enrolled and hours == 0 and borrowed == 0").empty
    with pytest.raises(SolverError, match="afford no way to study"):
        small.set({"college.tuition": 500_000}).solve()
