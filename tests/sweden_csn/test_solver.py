"""The solver against the paper's equations, typed afresh, and against simulated lives."""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from scenarios.sweden_csn.solver import solve
from scenarios.sweden_csn.states import group_of

HABITS = {
    "tastes.first_year": [0, 0.2, -0.3],
    "tastes.after_no_work": [0.1, 0.3, -0.2],
    "tastes.after_summer_work": [-0.1, 0.4, 0.2],
    "tastes.after_term_work": [-0.3, 0.1, 0.6],
    "tastes.after_half_loan": [0.1, 0.5, 0.2],
    "tastes.after_full_loan": [-0.2, 0.1, 0.7],
}


def table_6_pay(steps, worked, *, hours=1.0, since_leaving=None):
    degree = sum(steps >= needed for needed in (12, 18, 24, 30))
    log = 9.991 + [0, 0.265, 0.852, 0.836, 1.368][degree]
    log += (0.0178 + [0, 0.0025, -0.009, -0.0078, -0.0106][degree]) * steps
    if since_leaving is None:
        return math.exp(log + 0.173 * worked - 0.053 - 0.565 * (hours == 0.5)) if hours else 0.0
    slope = 0.983 + [0, -0.21, -0.448, -0.308, -0.475][degree]
    slope += sum(by for years, by in enumerate((0.148, -0.095, -0.071, -0.1)) if worked > years)
    return math.exp(log + slope * math.log(2.2 + worked + min(since_leaving, 3) + 1))


def by_enumeration(parameters, top, maths):
    """Return an entrant's value over the whole tree, with exact debt and no wage shocks."""
    tastes, preferences, study = parameters.tastes, parameters.preferences, parameters.study
    discount, cuts = preferences.discount_factor, np.cumsum([study.first_cut, *study.cut_gaps])

    after_work = tastes.after_no_work, tastes.after_summer_work, tastes.after_term_work

    def utility(consumption):
        return preferences.consumption_weight * ((consumption / 1e5) ** 0.245 - 1) / 0.245

    @functools.cache
    def leaving(year, steps, worked, debt):
        ratio = (1.025 / 1.02) ** 25
        first = debt * 0.005 * ratio / (ratio - 1)
        return sum(
            discount**since
            * utility(
                table_6_pay(steps, worked, since_leaving=since) - first * 1.02**since * (since < 25)
            )
            for since in range(46 - year)
        )

    @functools.cache
    def value(year, steps, worked, debt, last_work, last_loan):
        if year == parameters.lifespan.study_years:
            return leaving(year, steps, worked, debt)
        options = [leaving(year, steps, worked, debt)] if year else []
        for work, loan in itertools.product(range(3), range(3)):
            pay = table_6_pay(steps, worked, hours=work / 2)
            aid = max(64_232 - 0.5 * max(pay - 54_900, 0), 0) * (year < 2)
            borrowed = loan / 2 * 0.722 * aid
            taste = (
                tastes.constant
                + tastes.credits_to_degree * (next(n for n in (12, 18) if n > steps) - steps)
                + tastes.work[work] + tastes.loan[loan] + tastes.per_year[work] * year
                + tastes.first_year[work] * (year == 0) + tastes.in_debt[loan] * (debt > 0)
                + tastes.top_grades[work] * top + tastes.maths_track[work] * maths
                + after_work[last_work][work]
                + ((0, 0, 0), tastes.after_half_loan, tastes.after_full_loan)[last_loan][loan]
            )  # fmt: skip
            index = 0.242 * top + 0.016 * maths + 0.051 * steps - 0.104 * (steps >= 12)
            index += -0.471 * year - 1.944 * (year == 0) + (0, 0.313, -0.081)[work]
            chances = -np.diff([1, *expit(index - cuts), 0])
            later = [
                value(year + 1, steps + gain, worked + work / 2, debt + borrowed, work, loan)
                for gain in range(8)
            ]
            options.append(
                utility(pay + 0.278 * aid + borrowed) + taste + discount * chances @ later
            )
        return logsumexp(options)

    return value(0, 0, 0.0, 0.0, 0, 0)


@pytest.mark.parametrize(("top", "maths"), [(1, 0), (0, 1)])
def test_the_solver_equals_enumeration(scenario, top, maths):
    certain = {"wages.shock_sd": 0, "lifespan.study_years": 3, "government.need.years": 2}
    fine = {"solver.debt_nodes": 40, "solver.credit_stride": 1}
    parameters = scenario.reform("annuity").set(certain | HABITS | fine).parameters
    solved = solve(parameters).entry_values[group_of(0, top, maths)]
    assert solved == pytest.approx(by_enumeration(parameters, top, maths), abs=2e-3)


def test_simulated_wages_follow_table_6(scenario):
    rows = scenario.set({"wages.shock_sd": 0}).simulate(100).histories.to_pandas()
    for _, life in rows.sort_values("period").groupby("person"):
        worked, years = 0.0, life.enrolled.sum()
        for row in life.itertuples():
            since = None if row.enrolled else row.period - years
            steps = (row.credits - row.credits_earned) / 10
            pay = table_6_pay(steps, worked, hours=row.hours, since_leaving=since)
            assert row.earnings == pytest.approx(pay)
            worked += row.hours * row.enrolled


def test_the_value_of_leaving_is_what_simulated_leavers_get(scenario):
    """This covers the wage paths, the debt grid and the guess at past earnings."""
    parameters = scenario.parameters
    solved, preferences = solve(parameters), parameters.preferences
    run = scenario.simulate(20_000, seed=2, columns=["enrolled", "consumption"])
    people, rows = run.people.to_pandas(), run.histories.to_pandas().query("not enrolled")
    since = rows.period - people.periods_enrolled.to_numpy()[rows.person]
    utility = preferences.consumption_weight * ((rows.consumption / 1e5) ** 0.245 - 1) / 0.245
    lived = (preferences.discount_factor**since * utility).groupby(rows.person).sum()

    def promised(person):
        year, states = person.periods_enrolled, solved.states
        cell = states.cell(year, int(person.credits_at_exit / 10), int(2 * person.study_experience))
        return states.locate(year, person.debt_at_exit).read(solved.leaving[0, cell])

    gaps = lived - [promised(person) for person in people.itertuples()]
    assert abs(gaps.mean()) < 3 * gaps.sem() < 0.1


@pytest.mark.slow
def test_a_finer_solver_changes_little(scenario):
    finer = scenario.set(
        {"solver.debt_nodes": 16, "solver.shock_nodes": 21, "solver.wage_paths": 12}
        | {"solver.credit_stride": 1}
    )
    coarse, fine = (
        s.simulate(20_000, histories=False).summary()["value"] for s in (scenario, finer)
    )
    shares = ["dropout", "summer_work", "term_time_work", "loan_take_up", "left_by_year_5"]
    np.testing.assert_allclose(coarse[shares], fine[shares], atol=0.01)
    assert coarse.debt_at_exit == pytest.approx(fine.debt_at_exit, rel=0.01)
