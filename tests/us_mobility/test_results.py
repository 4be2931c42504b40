"""What the calibrated economy must show."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp

import abm
from abm.studies.published import published_figures
from tests.guarantees import ordered
from tests.responses import points_per_thousand

GROUPS = ("low", "middle", "high")
TIERS = {
    "no_college": [9, 11, 12, 13, 14],
    "low": [5, 7, 10],
    "middle": [3, 6, 8],
    "high": [1, 2, 4],
}
MAIN_TARGETS = {
    "ever_enrolled": 0.46,
    "earnings_36_over_24": 1.48,
    "earnings_44_over_24": 1.57,
    "earnings_60_over_24": 1.32,
    "working_hours": 0.39,
    "parent_transfer": 30_566 * 184.0 / 172.2,
    "earnings_p90_over_p10": 4.71,
}


@pytest.fixture(scope="module")
def line(scenario):
    return scenario.simulate(20_000, seed=3, generations=4, histories=False)


def test_the_main_targets_are_met_within_ten_percent(figures):
    assert figures[list(MAIN_TARGETS)].to_dict() == pytest.approx(MAIN_TARGETS, rel=0.1)


def test_most_targets_are_met_and_no_miss_is_new_or_has_grown(scenario):
    verdicts = abm.validate(scenario, 60_000, seed=2)
    assert verdicts.query("source.str.contains('section 4.2')").ok.sum() >= 10
    assert list(verdicts.moment[~verdicts.ok & (verdicts.reason == "")]) == []


def test_people_respond_to_money_as_in_the_evidence(coarse):
    enrolment, graduates = points_per_thousand(coarse, 20_000)
    assert 1 < enrolment == graduates < 4
    unaided = abm.compare(coarse, coarse.reform("no-grants"), 20_000, fixed_prices=True)
    assert unaided.summary().reform["ever_enrolled"] >= 0.2


def test_rank_follows_parents_less_within_spending_groups(figures):
    assert 0.1 < figures.rank_rank_slope_within_groups < figures.rank_rank_slope - 0.02


def test_a_few_poor_children_reach_dear_colleges(figures):
    assert 0.02 < figures.access_high < 0.06


def test_access_falls_and_success_rises_with_spending(figures):
    assert (np.diff([figures[f"access_{group}"] for group in GROUPS]) < 0).all()
    assert (np.diff([figures[f"success_{group}"] for group in GROUPS]) > 0).all()


def test_reported_slope_is_that_of_the_people(run, figures):
    ranks = run.people.to_pandas()[["parent_earnings", "lifetime_earnings"]].rank()
    assert figures.rank_rank_slope == pytest.approx(ranks.corr().iloc[0, 1], abs=0.005)


def test_the_rates_that_we_compare_with_come_from_the_table_of_tiers(scenario):
    table = pd.read_csv(scenario.economy.data / "college_mobility_by_tier.csv", index_col="tier")
    stated = {f.quantity.name: f.value for f in published_figures(scenario.economy)}
    for group, tiers in TIERS.items():
        children = table.children_per_cohort[tiers]
        poor = children * table.share_parent_q1[tiers]
        risen = poor * table.child_top_quintile_given_parent_q1[tiers]
        assert stated[f"access_{group}"] == pytest.approx(poor.sum() / children.sum(), abs=5e-4)
        assert stated[f"success_{group}"] == pytest.approx(risen.sum() / poor.sum(), abs=5e-4)
    cohort = table.children_per_cohort
    assert stated["share_high"] == pytest.approx(
        cohort[TIERS["high"]].sum() / cohort.sum(), abs=5e-4
    )

    children = table.filter(like="share_parent").mul(table.children_per_cohort, axis=0)
    ranks = table.filter(like="child_rank")
    for name, groups in (("", [table.index]), ("_within_groups", TIERS.values())):
        covariance = variance = 0.0
        for tiers in groups:
            weights, parent = children.loc[tiers].to_numpy(), np.linspace(0.1, 0.9, 5)
            parent -= (weights * parent).sum() / weights.sum()
            covariance += (weights * parent * ranks.loc[tiers].to_numpy()).sum()
            variance += (weights * parent**2).sum()
        assert stated[f"rank_rank_slope{name}"] == pytest.approx(covariance / variance, abs=5e-4)


def test_a_child_starts_with_what_the_parent_passed_on(line):
    people = ordered(line.people).to_pandas()
    children = people[people.generation > 0]
    parents = people.loc[children.parent.astype(int)]
    passed_on = parents[["ability", "permanent_income", "lifetime_earnings", "gift"]]
    received = children[["parent_ability", "parent_income", "parent_earnings", "initial_assets"]]
    np.testing.assert_array_equal(received, passed_on)
    chances = pd.crosstab(children.parent_ability, children.ability, normalize="index")
    np.testing.assert_allclose(chances.loc[5], [0.07, 0.12, 0.18, 0.25, 0.38], atol=0.015)


def test_a_grandchilds_life_is_the_same_in_python(scenario, line):
    life = scenario.life(40_007, seed=3, people=20_000, generations=4)
    assert life.parent.parent.person == 7
    row = ordered(line.people).slice(40_007, 1).to_pylist()[0]
    for name in ("parent", "initial_assets", "lifetime_earnings", "gift"):
        assert life.traits[name] == pytest.approx(row[name])


@pytest.mark.parametrize("generation", [1, 2, 3])
def test_the_distribution_is_the_same_in_every_generation(line, generation):
    people = line.people.to_pandas()
    first, later = people[people.generation == 0], people[people.generation == generation]
    for name in (
        "ability",
        "initial_assets",
        "parent_income",
        "sticker_price",
        "lifetime_earnings",
    ):
        assert ks_2samp(first[name], later[name], method="asymp").pvalue > 0.001, name


def test_nobody_holds_student_debt_and_savings_at_once(run):
    rows = run.histories.to_pandas()
    assert (rows.debt > 0).sum() > 10_000
    assert not ((rows.debt > 0) & (rows.assets > 0)).any()
    assert (rows[rows.period == 11][["assets", "debt"]] == 0).all(axis=None)
    assert (rows.forgiven == 0).all()
    assert (rows.consumption > 0).all()


def test_the_governments_accounts_add_up(run, figures):
    total = run.histories.to_pandas().select_dtypes(float).sum() / run.people.num_rows
    left = total.taxes + total.repaid - total.grants - total.borrowed
    assert figures.government_consumption == pytest.approx(left)
    # What the government consumes is what people leave of their income, if gifts are stationary.
    people = run.people.to_pandas()
    unspent = total.earnings + total.asset_income - total.consumption - total.tuition
    assert abs(unspent - left) < 4 * (people.gift - people.initial_assets).sem()
    assert figures.unsold_goods == pytest.approx(unspent - left)


def changes(coarse, reform):
    return abm.compare(coarse, coarse.reform(reform), 20_000).summary()


def test_taking_aid_away_lowers_enrolment(coarse):
    without_grants, without_loans = changes(coarse, "no-grants"), changes(coarse, "no-loans")
    assert without_grants.reform["grant_spending"] == 0
    assert without_loans.reform["borrowed_among_entrants"] == 0
    assert max(table.difference["ever_enrolled"] for table in (without_grants, without_loans)) < 0


def test_without_a_limit_the_poor_borrow_and_gain(coarse):
    table = changes(coarse, "no-borrowing-limit")
    assert table.reform["private_loans"] > 5 * table.baseline["private_loans"]
    assert table.reform["access_high"] > table.baseline["access_high"]
    assert table.difference["welfare_gain"] > 0


def test_ability_and_money_are_the_links_between_generations(coarse):
    neither = coarse.reform("no-inherited-ability").reform("equal-transfers")
    run = neither.set({"private_loans.limit": 0}).simulate(40_000, histories=False)
    assert set(run.people["initial_assets"].to_pylist()) == {32_661}
    assert abs(run.summary().iloc[:, 0].rank_rank_slope) < 0.03


@pytest.mark.slow
def test_the_three_subsidies_cost_the_same(scenario):
    for group in GROUPS:
        reform = scenario.reform(f"subsidise-{group}-spending")
        run = reform.simulate(60_000, histories=False)
        assert run.people["own_spending"].to_numpy().min() > -1e-6
        aimed_at = run.summary().iloc[:, 0][f"share_{group}"]
        assert aimed_at * reform.get("government.subsidy.amount") == pytest.approx(1_000, rel=0.05)
