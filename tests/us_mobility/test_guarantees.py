import numpy as np
import pandas as pd
import pytest

import abm
from abm.solving import solutions
from institutions import CsnIncomePlan, ProgressiveTax
from institutions.grants import PriceBandGrant
from tests import guarantees


class TestGuarantees(guarantees.EveryEconomy):
    replayed = 60


def test_missing_traits_are_drawn_given_the_supplied_ones(scenario, run):
    everyone = run.people.to_pandas()
    able = scenario.simulate(cohort=pd.DataFrame({"ability": [5] * 10_000})).people.to_pandas()
    for trait in ("parent_ability", "parent_income", "initial_assets"):
        drawn, expected = able[trait], everyone[trait][everyone.ability == 5]
        assert abs(drawn.mean() - expected.mean()) < 3.5 * np.hypot(drawn.sem(), expected.sem())
    cohort = pd.DataFrame({"parent_income": [20_000, 70_000] * 1_000})
    people = scenario.simulate(cohort=cohort).people.to_pandas()
    poor, rich = people.groupby("parent_income")[["ability", "initial_assets"]].mean().to_numpy()
    assert (rich > poor + np.array([0.5, 20_000])).all()


def test_a_users_grant_is_paid_and_people_respond(coarse):
    small, large = (coarse.set({"government.grant": guarantees.FlatGrant(x)}) for x in (2e3, 16e3))
    rows = large.simulate(2_000).histories.to_pandas()
    assert set(rows.grants[rows.enrolled]) == {16_000}
    enrolment = abm.compare(small, large, 5_000).summary().loc["ever_enrolled"]
    assert enrolment.difference > 10 * enrolment.standard_error > 0


def test_the_solver_finds_each_cliff_in_aid(coarse):
    nodes = solutions.solved(coarse).solution.tables.incomes.nodes
    for path in ("lender.lending.subsidised_income", "private_loans.least_income"):
        assert (abs(nodes - coarse.get(path)) < 0.02).sum() == 2


def test_students_move_into_a_subsidised_band(coarse):
    reform = coarse.set({"government.subsidy": PriceBandGrant(15_000, 90_000, 95_000)})
    before, after = (s.simulate(5_000).people.to_pandas().sticker_price for s in (coarse, reform))
    assert (after == 92_000).mean() > 2 * (before == 92_000).mean()


@abm.rule
class HardshipPlan:
    def bill(self, loan, borrower):
        return loan.pay(12_000.0 if borrower.income > 10_000.0 else 0.0)


@abm.rule
class MeansTestedGrant:
    def award(self, application):
        return max(10_000.0 - 0.5 * application.earnings, 0.0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lender.repayment": CsnIncomePlan()}, "cannot depend on income"),
        ({"lender.repayment": HardshipPlan()}, "cannot depend on income"),
        ({"government.grant": MeansTestedGrant()}, "student's earnings"),
        ({"government.income_tax": ProgressiveTax(0.18, 150_000)}, "one flat rate"),
        ({"college.study.periods": 2}, "one period"),
        ({"ability.spread": 0.8}, "must be below 0.714"),
        ({"market.markups": [0, 0]}, "must increase"),
    ],
)
def test_what_the_solver_cannot_honour_is_refused(scenario, changes, words):
    with pytest.raises(abm.InputError, match=words):
        scenario.set(changes)


def test_a_kept_baseline_is_only_used_for_the_same_families(scenario):
    cohorts = [{"parent_income": [3e4, 9e4], "weight": weight} for weight in ([1, 1], [1, 5])]
    cohorts.append({"parent_income": [3e4, 2e5], "weight": [1, 1]})
    for cohort, generations in [*zip(cohorts, (1, 1, 1), strict=True), (cohorts[0], 2)] * 2:
        own = pd.concat([pd.DataFrame(cohort)] * 50, ignore_index=True)
        null = abm.compare(scenario, scenario, cohort=own, generations=generations)
        assert not null.summary().difference.any()
