import numpy as np
import pytest

import abm
from agents import Choice
from institutions import Application, Borrower, Learner, Loan, LoanStatus, Transcript
from scenarios.us_2026.markets import earnings_of, type_chances
from scenarios.us_2026.people import new_student
from scenarios.us_2026.world import institutions_of, mean_aid


@pytest.fixture(scope="module")
def parameters(scenario):
    return scenario.parameters


@pytest.mark.parametrize(
    ("pay", "due"),
    [
        (10_000, 765),
        (50_000, 1_240 + 0.12 * 21_500 + 3_825),
        (100_000, 1_240 + 4_560 + 0.22 * 33_500 + 7_650),
    ],
)
def test_tax_by_hand(parameters, pay, due):
    assert parameters.government.income_tax.tax(pay, 0.0) == pytest.approx(due)


def test_a_colleges_grant_is_linear_between_its_incomes(parameters):
    grant = parameters.college.nonprofit.grant
    for income in np.linspace(0, 250_000, 41):
        expected = np.interp(income, grant.incomes, grant.amounts)
        assert grant.award(Application(1e5, parent_income=income)) == pytest.approx(expected)
    independent = Application(1e5, parent_income=3e5, age=24)
    assert grant.award(independent) == grant.amounts[0]


def test_free_tuition_adds_what_the_college_leaves_and_only_there(scenario):
    rules = (scenario, scenario.reform("free-community-college"))
    before, after = (each.parameters.government.other_grant for each in rules)
    for college, gain in (1, 3_000), (2, 0):
        form = Application(2e4, 4_000, other_aid=1_000, parent_income=6e4, college=college)
        assert after.award(form) - before.award(form) == pytest.approx(gain)


def test_a_years_study_has_the_stated_chances(parameters):
    study, draws = parameters.college.public_4yr.study, (np.arange(10_000) + 0.5) / 10_000
    ends = [study.advance(Transcript(2), Learner(1.0, hours=0.5), draw) for draw in draws]
    fails = 1 / (1 + np.exp(study.ability_effect - study.failing - study.first_year_effect))
    passes = (1 - fails) * (1 - study.repeating - 0.5 * study.work_effect)
    assert np.mean([end.finished for end in ends]) == pytest.approx(fails, abs=1e-3)
    assert np.mean([end.credits for end in ends]) == pytest.approx(passes, abs=1e-3)


@pytest.mark.parametrize(
    ("borrower", "status", "repaid"),
    [
        (Borrower(income=6e4), LoanStatus.REPAYING, 3_000),
        (Borrower(income=16_960), LoanStatus.DELINQUENT, 240 + 300),
        (Borrower(skips_payment=True), LoanStatus.DEFAULT, 0),
    ],
)
def test_hardship_is_delinquency_and_neglect_is_default(parameters, borrower, status, repaid):
    loan = Loan(20_000, 0.06, principal=20_000, periods=2, status=LoanStatus.REPAYING)
    made = parameters.lender.delinquency.collect(loan, loan.pay(3_000), borrower)
    assert (made.loan.status, made.repaid) == (status, pytest.approx(repaid))


def test_the_causal_share_scales_the_gaps_that_college_causes(scenario):
    def gaps(share):
        parameters = scenario.set({"work.causal_share": share}).parameters
        pay = np.log(earnings_of(parameters).pay[37 - 18, :, :, 3])
        by_schooling = type_chances(parameters)[:, 0, 0] @ pay[0]
        return pay[1, 0] - pay[0, 0], by_schooling[2] - by_schooling[0]

    assert gaps(0.0) == pytest.approx((0, 0))
    assert gaps(1.0) == pytest.approx((np.log(79_400 / 43_400), 0.223))


def test_tuition_rises_only_with_aid_beyond_todays(scenario):
    today = institutions_of(scenario.parameters)
    assert mean_aid(scenario.parameters, today) == pytest.approx(today.college.usual_aid, abs=1)
    passed_on = scenario.set({"college.pass_through": 0.5, "government.subsidy.amount": 1_000})
    rise = institutions_of(passed_on.parameters).college.nonprofit.tuition
    assert rise - today.college.nonprofit.tuition == pytest.approx(500, abs=1)


def test_a_grant_to_one_quartile_is_passed_on_by_its_share(scenario):
    aimed = {"government.subsidy.amount": 2_000, "government.subsidy.lowest_ability_group": 3}
    today, then = (
        institutions_of(side.parameters).college.nonprofit.tuition
        for side in (scenario, scenario.set(aimed | {"college.pass_through": 0.5}))
    )
    assert then - today == pytest.approx(0.5 * 2_000 / 4, abs=1)


def test_the_subsidised_cap_counts_the_dollars_that_were_lent(parameters):
    """34 CFR 685.203(d): $23,000 in all, so $4,000 is left after four years' $19,000."""
    rules, student = institutions_of(parameters), new_student(parameters)
    lent = 19_000 / rules.lender.price_level(21)
    student.age, student.transcript = 22, Transcript(2, periods=4, credits=3.0)
    student.loan = Loan(lent, 0.06, lent, status=LoanStatus.IN_SCHOOL)
    offer = student.budget(rules, Choice(True, 2), student.income(rules, 0.0)).aid.loan
    assert offer.subsidised_amount * rules.lender.price_level(22) == pytest.approx(4_000)


def test_an_independent_students_payroll_tax_is_allowed_for_once(parameters):
    rules, student = institutions_of(parameters), new_student(parameters)
    forms = []

    class Watching:
        def award(self, application):
            forms.append(application)
            return 0.0

    object.__setattr__(government := abm.evolve(rules.government), "subsidy", Watching())
    object.__setattr__(rules, "government", government)
    student.apply_for_aid(rules, Choice(True, 2), 50_000.0, 0.0, 24)
    assert forms[0].income_tax == pytest.approx(1_240 + 0.12 * 21_500)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lender.deferment.kind": "rebate"}, "cannot be 'rebate'"),
        ({"government.subsidy": {"kind": "merit", "amounts": [1, 2, 3]}}, "must have 4 values"),
        ({"government.income_tax.payroll_rates": [0.07]}, "payroll_rates must have 3 values"),
    ],
)
def test_what_it_cannot_model_is_refused(scenario, change, cause):
    with pytest.raises(abm.InputError, match=cause):
        scenario.set(change)
