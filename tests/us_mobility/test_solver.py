"""The solved policy, against the model's equations as the paper writes them."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

import abm
from abm.errors import GridError
from abm.solving.solutions import solved
from scenarios.us_mobility.tables import Start
from tests.guarantees import ordered

NO_TASTES = {"college_taste": 1, "entry_taste": 0, "college_cost": 0, "college_cost_per_ability": 0}


def utility(parameters, consumption, leisure):
    preferences = parameters.preferences
    share = preferences.consumption_share
    sigma = 1 + 1 / (preferences.substitution * share) - 1 / share
    bundle = (consumption / preferences.money_unit) ** share * leisure ** (1 - share)
    return bundle ** (1 - sigma) / (1 - sigma)


def labour_tax(pay):
    y = np.clip(pay / 150_392, 0.09, 8.27)
    return pay * (1.2088 - 0.00942 * y - 0.94261 * y**-0.10259)


GROSS_RETURN = 1 + 0.0406 * (1 - 0.232)


@pytest.fixture(scope="module")
def rows(scenario, run):
    rows = ordered(run.histories).to_pandas()
    rows["leisure"] = 1 - rows.hours - rows.study
    rows["utility"] = utility(scenario.parameters, rows.consumption, rows.leisure)
    return rows


def test_taxes_follow_the_papers_formulas(rows):
    due = labour_tax(rows.earnings) + 0.232 * rows.asset_income + 0.075 * rows.consumption
    np.testing.assert_allclose(rows.taxes, due, rtol=1e-9)


def test_consumption_follows_the_euler_equation(rows):
    margins = (-rows.utility / rows.consumption).to_numpy().reshape(-1, 12)
    growth = 0.949 * GROSS_RETURN * (margins[:, 2:] / margins[:, 1:-1]).mean(axis=0)
    np.testing.assert_allclose(growth, 1, atol=0.01)


def test_leisure_is_worth_the_marginal_net_wage(scenario, rows):
    share = scenario.get("preferences.consumption_share")
    working = rows[rows.hours > 0.15]
    kept = 1 - (labour_tax(working.earnings + 1) - labour_tax(working.earnings))
    worth = (1 - share) / share * 1.075 * working.consumption / working.leisure
    assert np.quantile(abs(worth / (working.wage * kept) - 1), 0.99) < 0.02


def test_expected_utility_is_what_dynasties_get(scenario):
    """Tastes are switched off, since histories do not record them."""
    plain = scenario.set({"preferences": NO_TASTES, "solver.families": 20_000})
    run = plain.simulate(30_000, generations=2)
    rows = ordered(run.histories).to_pandas()
    flows = utility(plain.parameters, rows.consumption, 1 - rows.hours - rows.study)
    own = flows.to_numpy().reshape(2, -1, 12)[0] @ 0.949 ** np.arange(12)
    expected = ordered(run.people)["expected_utility"].to_numpy().reshape(2, -1)
    realised = own + plain.get("preferences.altruism") * 0.949**6 * expected[1]
    assert (realised / expected[0]).mean() == pytest.approx(1, abs=0.005)


def test_people_choose_colleges_by_a_nested_logit(coarse):
    tables, tastes = solved(coarse).solution.tables, coarse.parameters.preferences
    family = {
        "parent_income": tables.incomes.nodes[1],
        "initial_assets": tables.transfers.nodes[12],
    }
    cohort = pd.DataFrame([family | {"ability": 4}] * 40_000)
    people = coarse.simulate(cohort=cohort, histories=False).people.to_pandas()

    dollar = tables.taste_scales[3] / tastes.college_taste
    working, *colleges = tables.starts[3, 1, 12, Start.VALUE :: len(Start)] / dollar
    colleges = np.array(colleges) / tastes.college_taste
    cost = tastes.college_cost + 0.53 * tastes.college_cost_per_ability
    scale = tastes.college_taste + tastes.entry_taste
    sides = np.array([working, tastes.college_taste * logsumexp(colleges) - cost]) / scale
    works, enrols = softmax(sides)
    prices = [0, *(16_000 + markup for markup in coarse.get("market.markups"))]
    shares = [(people.sticker_price == price).mean() for price in prices]
    assert shares == pytest.approx([works, *(enrols * softmax(colleges))], abs=0.008)
    assert people.expected_utility.mean() == pytest.approx(dollar * scale * logsumexp(sides))
    assert people.realised_utility.mean() == pytest.approx(people.expected_utility.mean(), rel=0.01)


def test_the_transfer_equates_marginal_utilities(scenario):
    run = scenario.simulate(40_000, generations=2)
    rows = ordered(run.histories).to_pandas()
    flows = utility(scenario.parameters, rows.consumption, 1 - rows.hours - rows.study)
    parent, child = (-flows / rows.consumption).to_numpy().reshape(2, -1, 12)
    gave = rows.transfer_out.to_numpy().reshape(2, -1, 12)[0, :, 6]
    ratio = scenario.get("preferences.altruism") * GROSS_RETURN * child[:, 0] / parent[:, 6]
    assert ratio[gave > 15_000].mean() == pytest.approx(1, abs=0.03)
    assert ratio[gave == 0].mean() < 1


@pytest.mark.parametrize(("ability", "transfer"), [(1, 0), (5, 0), (4, 150_000)])
def test_a_life_without_risk_is_the_one_that_direct_search_finds(scenario, ability, transfer):
    """With no shock, child or loan, a life is one smooth problem in 35 unknowns."""
    changes = {"work.shocks": [1, 1], "preferences.altruism": 0, "lender.limit": 0}
    solver = {"families": 1_000, "capital_nodes": 48}
    plain = scenario.set(changes | {"private_loans.limit": 0, "solver": solver})
    cohort = pd.DataFrame(
        {"ability": [ability], "initial_assets": [transfer], "parent_income": [40_000]}
    )
    life, p = plain.life(0, cohort=cohort), plain.parameters
    lived, score, learning = life.history.to_pandas(), p.ability.scores[ability - 1], p.learning
    enrolled, price = lived.enrolled[0], life.traits["sticker_price"]
    boost = ((14_412 + 0.27 * price) / learning.instruction_unit) ** learning.money_at_college

    def value(plan):
        hours, study, assets = plan[:12], plan[12:24], np.append(plan[24:], 0) * 1e6
        capital = [1 + p.ability.initial_spread * score]
        for period in range(11):
            at_college = enrolled and period == 0
            power = learning.time_at_college if at_college else learning.time_at_work
            gain = p.ability.mean * (1 + p.ability.spread * score) * (boost if at_college else 1)
            kept = (1 - learning.depreciation) * capital[-1]
            capital.append(kept + gain * (study[period] * capital[-1]) ** power)
        pay = p.firm.wage * np.array(capital) * hours
        spent = pay - labour_tax(pay) + GROSS_RETURN * np.append(transfer, assets[:-1]) - assets
        spent[0] -= life.traits["own_spending"]
        flows = utility(p, np.maximum(spent, 100) / 1.075, np.maximum(1 - hours - study, 0.01))
        return flows @ 0.949 ** np.arange(12)

    least_study = [(learning.least_study if enrolled else 1e-6, 0.5)] + [(1e-6, 0.5)] * 11
    bounds = [(0.01, 0.8)] * 12 + least_study + [(0, 1)] + [(-1, 1)] * 10
    start = np.array([0.4] * 12 + [0.15] * 12 + [0.0] * 11)
    scale = abs(value(start))
    best = minimize(lambda x: -value(x) / scale, start, bounds=bounds, method="SLSQP", tol=1e-11).x
    ours = np.concatenate([lived.hours, lived.study, lived.assets[:-1] / 1e6])
    assert value(ours) == pytest.approx(value(best), rel=1e-4)
    np.testing.assert_allclose(ours, best, atol=0.005)
    (chosen,) = (option for option in life.explain(18).options if option.chosen)
    no_taste = plain.set({"preferences": NO_TASTES}).life(0, cohort=cohort).explain(18)
    valued = {option.label: option.value for option in no_taste.options}
    assert valued[chosen.label] == pytest.approx(value(best), rel=2e-3)


@pytest.mark.parametrize("substitution", [0.15, 0.5, 0.9])
def test_other_curvatures_keep_the_euler_equation(scenario, substitution):
    preferences = {"substitution": substitution, **NO_TASTES}
    changed = scenario.set({"preferences": preferences, "solver.families": 4_000})
    rows = ordered(changed.simulate(10_000).histories).to_pandas()
    flows = utility(changed.parameters, rows.consumption, 1 - rows.hours - rows.study)
    margins = (-flows / rows.consumption).to_numpy().reshape(-1, 12)
    growth = 0.949 * GROSS_RETURN * (margins[:, 2:] / margins[:, 1:-1]).mean()
    assert growth == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_finer_grids_change_little(scenario):
    base = scenario.set({"solver.families": 30_000})
    nodes = ("capital_nodes", "wealth_nodes", "transfer_nodes")
    fine = base.set({f"solver.{name}": 2 * base.get(f"solver.{name}") for name in nodes})
    change = abm.compare(base, fine, 30_000).summary().difference
    assert abs(change["ever_enrolled"]) < 0.01
    assert abs(change["rank_rank_slope"]) < 0.005
    assert abs(change["parent_transfer"]) < 1_000


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"solver.max_growth": 1.2}, GridError, "outside the solver's grid"),
        ({"solver.max_transfer": 60_000}, GridError, "solver.max_transfer"),
        ({"solver.generations": 2}, abm.SolverError, "solver.generations"),
        ({"preferences.substitution": 0.15}, abm.SolverError, "college_taste"),
        ({"solver.max_iterations": 2}, abm.SolverError, "did not converge"),
    ],
)
def test_a_solver_that_falls_short_says_so(coarse, changes, error, words):
    with pytest.raises(error, match=words):
        coarse.set(changes).solve()
