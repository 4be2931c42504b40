"""Today's law in the shared step, for people whose choices are fixed."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.economy import Setup
from abm.model import ledger
from abm.stepping.stepper import Stepper
from agents import Choice, Finance, FixedLifespan, SavingsAccount, Student, World
from agents.columns import history_columns, people_columns
from agents.student import Circumstances
from institutions import (
    Application,
    Borrower,
    College,
    Continuation,
    Family,
    Government,
    Loan,
    statutes,
)

PEOPLE = 8


@abm.state
class Career:
    entry_age: int = 18


@abm.value
class Given:
    nothing: float = 0.0


@abm.rule
class Lives:
    """Person 1 starts at 22, 2 serves the public, and from 3 they are married."""

    def draw(self, student, world, luck):
        person = student.person
        student.career.entry_age = 22 if person == 1 else 18
        student.initial_assets = 5_000.0
        spouse_income = 9_000.0 * person * (person > 2)
        student.circumstances = Circumstances(
            person > 2, 0, person > 3, spouse_income, 0.5, person == 2
        )
        student.parent.file_for_aid(world.government, Family(2e5, 3e4, size=4, parents=2), False)

    def shock(self, student, luck):
        pass

    def earnings(self, student, choice, luck):
        return 0.0 if choice.enrols else 22_000.0

    def learn(self, student, choice, luck):
        pass

    def choose(self, student, world, luck):
        started = student.age >= student.career.entry_age
        return Choice(enrols=started and not student.transcript.finished)

    def finance(self, student, choice, budget):
        return Finance(borrow=1e9, save=5_000.0, parent_borrow=1e9)


@abm.rule
class FlatTax:
    def tax(self, earned, unearned):
        return 0.1 * earned


def lives(inflation):
    lender = statutes.FederalLender(repayment=statutes.IncomeBasedPlan(), inflation=inflation)
    government = Government(
        0.0, statutes.SaiPellGrant(), efc=statutes.StudentAidIndex(), income_tax=FlatTax()
    )
    college, everyone = College(Continuation((1.0,), 4), 20_000, 15_000), Lives()
    own = dict.fromkeys(("population", "labour", "policy"), everyone)
    world = World(
        college, government, lender, wealth=SavingsAccount(0.0), lifespan=FixedLifespan(50), **own
    )
    stepper = Stepper(Setup(world, Student(Career(), Given()), world.lifespan.periods), 1)
    chunk = stepper.step(0, PEOPLE, {}, history_columns(), people_columns())
    assert stepper._manners[0].layout.cls.__name__ == "_Together"
    for errors in ledger.imbalances(chunk.histories, chunk.people["initial_assets"]).values():
        assert errors.max() < 1
    return pd.DataFrame(chunk.histories).set_index(["person", "age"]).sort_index()


@pytest.fixture(scope="module")
def nominal():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ABM_LOCKSTEP", "1")
        return {inflation: lives(inflation) for inflation in (0.0, 0.03)}


@pytest.fixture
def rows(nominal):
    return nominal[0.0]


def test_fees_are_owed_but_not_paid_out_and_interest_is_simple(rows):
    school, limits = rows.loc[0].loc[18:21], np.array([5_500, 6_500, 7_500, 7_500])
    np.testing.assert_allclose(school.debt_fees, 0.01057 * limits)
    np.testing.assert_allclose(school.borrowed + school.debt_fees, limits)
    np.testing.assert_allclose(school.debt_interest, 0.0652 * (limits.cumsum() - limits))
    # Entering repayment capitalises nothing.
    np.testing.assert_allclose(rows.debt_interest[0].loc[22:41], 0.0652 * 27_000)


def test_parents_borrow_to_their_lifetime_cap(rows):
    np.testing.assert_allclose(
        rows.transfer_in[0].loc[18:21] / (1 - 0.04228), [20_000, 20_000, 20_000, 5_000]
    )


def test_a_student_turns_independent_at_24_and_older_loans_keep_their_terms(rows):
    school = rows.loc[1].loc[22:25]
    assert school.grants.tolist() == [0, 0, 7_395, 7_395]
    np.testing.assert_allclose(school.borrowed + school.debt_fees, [5_500, 6_500, 12_500, 12_500])
    assert (school.transfer_in > 0).tolist() == [True, True, False, False]
    assert school.debt_interest[25] == pytest.approx(0.0652 * (12_000 + 12_500 - 5_500))


def test_public_service_is_untaxed_and_other_forgiveness_is_taxed_up_to_net_worth(rows):
    forgiven = rows[rows.forgiven > 0].reset_index().set_index("person")
    assert (forgiven.age[2], forgiven.taxes[2]) == (31, pytest.approx(2_200))
    assert (forgiven.age[0], forgiven.taxes[0]) == (41, pytest.approx(2_700))


def test_only_a_joint_return_counts_a_spouse(rows):
    assert rows.repaid[3, 22] == 0
    assert rows.repaid[4, 22] == pytest.approx(0.5 * 0.1 * (58_000 - 32_460), abs=0.06)


def test_inflation_erodes_debts_and_limits_but_not_the_poverty_guideline(nominal):
    still, eroded = (nominal[inflation].loc[0] for inflation in (0.0, 0.03))
    prices = 1.03 ** (eroded.index - 18)
    for column in ("debt", "borrowed", "forgiven"):
        np.testing.assert_allclose(eroded[column] * prices, still[column], atol=1e-6)
    assert eroded.repaid.sum() == 0


def test_inflation_moves_people_up_raps_brackets_and_shrinks_level_payments():
    def paid(plan, age):
        lender = statutes.FederalLender(repayment=plan, inflation=0.03)
        loan = Loan(20_000, 0.06, principal=20_000, periods=1)
        return lender.service(loan, Borrower(age, income=48_000), False).repaid

    rap = statutes.RepaymentAssistancePlan()
    assert [paid(rap, 18), paid(rap, 20)] == pytest.approx([0.04 * 48_000, 0.05 * 48_000], abs=0.06)
    level = 20_000 * 0.06 / (1 - 1.06**-10)
    assert paid(statutes.StandardPlan(), 20) == pytest.approx(level / 1.03, abs=0.06)


def test_aggregate_limits_count_principal_only():
    """As in the handbook, where a loan of 5,000 with 200 of interest counts as 5,000."""
    owed = Loan(31_200 - 1_000, unpaid_interest=200)
    application = Application(cost=30_000, year=5)
    assert statutes.FederalLender().offer(application, 0, owed.outstanding_principal).amount == 1e3


def test_inflation_is_not_counted_twice():
    with pytest.raises(abm.InputError, match=r"interest\.inflation must be 0"):
        statutes.FederalLender(interest=statutes.DirectLoanRate(inflation=0.02), inflation=0.02)
