"""What every economy guarantees, and what this one must show against the paper."""

import functools

import pytest

import abm
from abm.errors import InputError, SolverError
from abm.published import published_figures
from tests import guarantees

PEOPLE = 30_000
LEFT_BY_YEAR = [0.03, 0.07, 0.10, 0.25, 0.42, 0.61, 0.74, 0.80, 0.84, 0.87]
TOO_RESPONSIVE = pytest.mark.xfail(
    raises=AssertionError,
    strict=True,
    reason="Known miss: fitted to the 2001 fall in take-up, people respond more than the paper's.",
)


@pytest.fixture(scope="module")
def figures(sweden):
    """Every scenario meets the same luck, so differences between these are paired."""

    @functools.cache
    def of(reform=""):
        scenario = sweden.reform(reform) if reform else sweden
        return scenario.simulate(PEOPLE, histories=False).summary()["value"]

    return of


def test_the_ledger_balances(sweden):
    guarantees.assert_ledger_balances(sweden.simulate(2_000))
    guarantees.assert_ledger_balances(sweden.reform("annuity").simulate(2_000))


def test_python_equals_the_kernel(sweden):
    guarantees.assert_python_equals_kernel(sweden, people=25)


def test_rows_ignore_scheduling(small):
    guarantees.assert_rows_ignore_scheduling(small)


def test_a_null_reform_changes_nothing(sweden):
    guarantees.assert_null_reform_changes_nothing(sweden)


def test_explanations_pick_the_best(sweden):
    guarantees.assert_explanations_pick_the_best(sweden)


def test_an_own_cohort_is_honoured(sweden, tmp_path):
    guarantees.assert_own_cohort_is_honoured(sweden, tmp_path)


def test_people_respond_to_a_users_grant_rule(small):
    def run(amount):
        return small.set({"government.grant": guarantees.FlatGrant(amount)}).simulate(5_000)

    mean, generous = run(0), run(40_000)
    students = generous.histories.to_pandas().query("enrolled")
    assert (students.grants == 40_000).all()
    before, after = (side.summary()["value"] for side in (mean, generous))
    assert after.years_enrolled > before.years_enrolled + 0.05
    assert after.full_loan < before.full_loan - 0.05


def test_the_baseline_fits_the_observed_data(figures):
    ours = figures()
    left = [ours[f"left_by_year_{year}"] for year in range(1, 11)]
    assert left == pytest.approx(LEFT_BY_YEAR, abs=0.06)
    assert [ours.summer_work, ours.term_time_work] == pytest.approx([0.49, 0.34], abs=0.05)
    assert ours.credits_a_year == pytest.approx(41.9, abs=4)
    assert ours.debt_at_exit == pytest.approx(140_049, rel=0.1)
    assert ours.dropout == pytest.approx(0.36, abs=0.05)
    mix = ours.filter(regex="^(no|.*_year)_degree$")
    assert (len(mix), mix.sum()) == (5, pytest.approx(1))


def test_longer_aid_lowers_dropout(figures):
    assert figures("five-years").dropout > figures().dropout > figures("seven-years").dropout


def test_a_large_grant_share_lowers_dropout_and_debt(figures):
    assert figures("grant-75").dropout < figures().dropout
    assert figures("grant-75").debt_at_exit < 0.45 * figures().debt_at_exit


@TOO_RESPONSIVE
def test_a_large_grant_share_cuts_debt_as_much_as_in_the_paper(figures):
    assert 0.25 < figures("grant-75").debt_at_exit / figures().debt_at_exit < 0.45


def test_a_small_grant_share_raises_debt(figures):
    assert figures("grant-15").debt_at_exit > figures().debt_at_exit


@TOO_RESPONSIVE
def test_a_small_grant_share_leaves_dropout_as_in_the_paper(figures):
    assert figures("grant-15").dropout == pytest.approx(figures().dropout, abs=0.02)


def test_the_annuity_lowers_debt(figures):
    assert figures("annuity").debt_at_exit < figures().debt_at_exit


def test_every_published_figure_names_a_moment_and_a_reform(sweden, figures):
    quantities = [figure.quantity for figure in published_figures(sweden.economy)]
    assert {quantity.moment for quantity in quantities} <= set(figures().index)
    assert {quantity.reform for quantity in quantities} == {"", *sweden.reforms} - {"merit-test"}
    for name in sweden.reforms:
        assert sweden.reform(name).parameters != sweden.parameters


def test_the_merit_test_withholds_aid_from_slow_students(small):
    rows = small.reform("merit-test").simulate(2_000).histories.to_pandas()
    second_year = rows.query("enrolled and period == 1 and earnings < 150_000")
    behind = second_year.credits - second_year.credits_earned < 22.5
    assert 0 < behind.mean() < 1
    assert ((second_year.grants == 0) == behind).all()


def test_calibration_recovers_planted_values(small):
    planted = {"tastes.work[2]": -1.5, "college.study.first_cut": -3.3}
    observed = small.set(planted).simulate(20_000, seed=9).summary()["value"]
    free = {"tastes.work[2]": (-3, -1), "college.study.first_cut": (-4, -3)}
    targets = observed[["term_time_work", "credits_a_year"]].to_dict()
    fitted = abm.calibrate(small, free, targets, people=10_000).parameters["value"]
    assert fitted.to_dict() == pytest.approx(planted, abs=0.05)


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
def test_parameters_that_the_solver_cannot_honour_are_refused(sweden, changes, cause):
    with pytest.raises(InputError, match=cause):
        sweden.set(changes)


def test_tuition_closes_the_options_that_cannot_pay_it(small):
    rows = small.set({"college.tuition": 30_000}).simulate(2_000).histories.to_pandas()
    assert rows.query("enrolled and hours == 0 and borrowed == 0").empty
    with pytest.raises(SolverError, match="afford no way to study"):
        small.set({"college.tuition": 500_000}).solve()
