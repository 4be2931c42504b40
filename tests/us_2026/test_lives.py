"""No life is absurd. The law's figures here are typed in, and not read from the project's data."""

import numpy as np
import pytest

MOST_PELL, LEAST_PELL, RATE = 7_395, 740, 0.07  # The rate is a ceiling.
TWO_YEAR = ["public_2yr", "for_profit"]


def test_everyone_consumes_something_and_nobody_overdraws(rows):
    assert rows.consumption.min() > 4_000
    assert rows.assets.min() >= 0


def test_loans_keep_within_the_laws_limits(rows):
    students = rows.assign(lent=rows.groupby("person").borrowed.cumsum()).query("borrowed > 0")
    before = (rows.groupby("person").enrolled.cumsum() - 1).clip(upper=3)[students.index]
    independent = students.age >= 24
    yearly = np.where(
        independent,
        np.take([9_500, 10_500, 12_500, 12_500], before),
        np.take([5_500, 6_500, 7_500, 7_500], before),
    )
    assert (students.borrowed <= yearly + 0.01).all()
    assert (students.borrowed > 0.98 * yearly).any()  # All of it, less the fee.
    assert (students.lent <= np.where(independent, 57_500, 31_000) + 0.01).all()
    assert students.enrolled.all()


def test_debt_grows_by_no_more_than_its_interest_and_costs_of_collection(rows):
    before = rows.groupby("person").debt.shift(fill_value=0)
    growth = np.where(rows.loan_status == "default", 1.25, 1.0) * (1 + RATE)
    assert (rows.debt <= (before + rows.borrowed) * growth + 0.01).all()
    assert rows.debt.max() < 120_000


def test_pell_follows_the_aid_index(rows, people):
    entrants = rows.query("age == 18 and enrolled").join(people[["sai", "claims_aid"]], "person")
    assert (entrants.pell[~entrants.claims_aid] == 0).all()
    claimants = entrants.query("claims_aid and college == 'nonprofit' and earnings < 8000")
    between = claimants.query(f"{LEAST_PELL} < pell < {MOST_PELL}")
    assert len(between) > 30
    np.testing.assert_allclose(between.pell, MOST_PELL - between.sai, atol=5)
    assert (claimants.query(f"sai >= {2 * MOST_PELL}").pell == 0).all()


def test_paths_through_college_make_sense(rows, people):
    students = rows.query("enrolled").join(people[["first_sector", "admitted"]], "person")
    college, first = students.college.astype(str), students.first_sector.astype(str)
    moved = college != first
    assert moved.any()
    assert first[moved].isin(TWO_YEAR).all()
    assert (college[moved] == "public_4yr").all()
    assert students.admitted[college.str.endswith("selective")].all()
    assert people.entry_age.max() == 30
    assert (people.query("attainment == 'bachelor'").credits_earned == 4).all()
    assert (people.query("attainment == 'associate'").credits_earned >= 2).all()
    assert ((people.attainment == "high_school") == (people.first_sector == "none")).all()


def test_public_servants_are_forgiven_and_rap_never_lets_a_payers_debt_grow(rows, people):
    forgiven = rows.query("loan_status == 'forgiven'").person.unique()
    borrowers = people.query("total_borrowed > 0")
    share = borrowers.index.to_series().isin(forgiven).groupby(borrowers.public_service).mean()
    assert share[True] > 5 * share[False]
    # The tenth year of payments is the one that is marked forgiven.
    years = rows.query(
        "plan == 'income_driven' and loan_status == 'repaying'"
    ).person.value_counts()
    servants = borrowers.index[borrowers.public_service]
    in_time = years.reindex(servants, fill_value=0).to_numpy() >= 9
    assert servants[in_time].isin(forgiven).mean() > 0.5
    assert not servants[~in_time].isin(forgiven).any()
    change = rows.groupby("person").debt.diff()
    # On lower pay, part of a bill may be in forbearance, which bears interest.
    paying = rows.eval("plan == 'income_driven' and loan_status == 'repaying' and earnings > 30000")
    assert change[paying].max() <= 0.01


def test_a_year_on_relief_is_not_called_retirement(scenario, rows):
    person = int(rows.query("age == 30 and earnings == 0 and benefits > 0").person.iloc[0])
    (line,) = (line for line in str(scenario.life(person, 2)).splitlines() if line[:4] == " 30 ")
    assert "retired" not in line


def test_moments_equal_pandas(run, rows, people):
    summary = run.summary().value
    borrowers = people.query("total_borrowed > 0")
    expected = {
        "enrolled_at_18": rows.query("age == 18").enrolled,
        "student_years_with_pell": rows.query("enrolled").pell > 0,
        "entrants_for_profit": people.query("ever_enrolled").first_sector == "for_profit",
        "default_dropouts": borrowers.query("not graduated").default_3,
        "completion_public_4yr": people.query("first_sector == 'public_4yr'").eval(
            "bachelor_age - entry_age <= 6"
        ),
    }
    for name, values in expected.items():
        assert summary[name] == pytest.approx(values.mean()), name
    pay = rows.query("40 <= age < 45 and earnings > 0").join(people.attainment, "person")
    median = pay.query("attainment == 'bachelor'").earnings.median()
    assert summary["earnings_bachelor_40_p50"] == pytest.approx(median, rel=0.01)


def test_a_parents_loan_leaves_the_student_only_the_cost_that_is_still_unmet(scenario):
    richer = {"population.parents_borrowing": 1, "lender.lending.limit_multiple": 3}
    run = scenario.set(richer).simulate(5_000)
    rows = run.histories.to_pandas().query("parent_loan > 0")
    living = {name: scenario.get(f"college.{name}.living_costs") for name in set(rows.college)}
    unmet = rows.tuition + rows.college.astype(str).map(living) - rows.grants
    room = unmet - rows.parent_loan - rows.borrowed - rows.debt_fees
    assert room.min() == pytest.approx(0, abs=1e-6)
