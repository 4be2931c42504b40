"""The fit holds for other people than those that it was made on."""

import pytest

import abm

HEADLINES = ["enrolled_at_18", "ever_enrolled", "associate", "bachelor", "student_years_with_loan"]


@pytest.fixture(scope="module")
def verdicts(scenario):
    return abm.validate(scenario, 100_000, seed=7).set_index("moment")


@pytest.fixture(scope="module")
def experiments(scenario):
    return abm.evidence(
        scenario, people=30_000, seed=7, only=["dynarski03-per1000", "nguyen*", "bulman*"]
    ).table


def like(verdicts, start, count):
    chosen = verdicts[verdicts.index.str.match(start)]
    assert len(chosen) == count
    return chosen


def test_entry_completion_aid_and_default_are_within_their_tolerances(verdicts):
    groups = {"enrolled_at_18": 1, "entrants_": 6, "completion_": 6, "default_[pnf]": 6}
    groups |= {"student_years_": 3, "median_debt": 1, "income_driven_share": 1}
    for start, count in groups.items():
        assert like(verdicts, start, count).ok.all(), start


def test_the_tables_are_close_on_average(verdicts):
    entry, prices = like(verdicts, "entry_income_", 20), like(verdicts, "net_price_", 30)
    assert (entry.simulated - entry.published).abs().mean() < 0.05
    assert (prices.simulated / prices.published - 1).abs().mean() < 0.1
    pay = like(verdicts, "earnings_", 72)
    assert pay.ok.all()
    degrees = like(verdicts, "bachelor_income_", 16)
    assert (degrees.simulated - degrees.published).abs().mean() < 0.07


def test_every_miss_has_a_reason(verdicts):
    assert (verdicts.ok | (verdicts.reason != "")).all()


def test_dropouts_and_small_debts_default_more(scenario):
    summary = scenario.simulate(100_000, seed=7, histories=False).summary().value
    assert summary["default_dropouts_over_graduates"] >= 1.5
    assert summary["default_small_debts_over_large_debts"] > 1


def test_people_respond_to_money_as_the_studies_find(experiments):
    ours = experiments.simulated
    assert 2 <= ours["dynarski03-per1000"] <= 5
    assert 1 <= ours["nguyen19-meta"] <= 2.5
    assert 0.3 <= ours["bulman21-wealth"] <= 7


def test_free_public_tuition_adds_a_plausible_number_of_graduates(scenario):
    change = abm.compare(scenario, scenario.reform("free-public-tuition"), 20_000).summary()
    assert 0.02 <= change.difference["graduated"] <= 0.14


@pytest.mark.slow
def test_doubling_the_grids_moves_no_headline_by_a_point(scenario):
    grids = (f"solver.{name}_nodes" for name in ("asset", "debt", "help"))
    finer = scenario.set({path: 2 * scenario.get(path) for path in grids})
    change = abm.compare(scenario, finer, 30_000).summary().difference
    assert change[HEADLINES].abs().max() < 0.01


@pytest.mark.filterwarnings("ignore::institutions.statutes.UnverifiedWarning")
@pytest.mark.parametrize(
    ("reform", "moment", "sign"),
    [
        ("double-pell", "enrolled_at_18", 1),
        ("free-community-college", "entrants_public_2yr", 1),
        ("double-loan-limit", "median_debt_of_graduates", 1),
        ("no-subsidised-loans", "public_cost_per_person", -1),
        ("law-2024", "income_driven_share", 1),
    ],
)
def test_reforms_push_the_right_way(scenario, reform, moment, sign):
    change = abm.compare(scenario, scenario.reform(reform), 20_000).summary().loc[moment]
    assert sign * change.difference > 0
