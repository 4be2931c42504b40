"""The US repayment plans, against figures worked out from the rules and a ledger in fractions."""

import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.economy import Setting
from institutions import Borrower, Loan, LoanStatus, statutes
from institutions.repay import Defaults, named_plans, one_borrower, repay
from institutions.statutes.cases import work_out

KINDS = ("standard", "extended", "tiered-standard", "old-ibr", "ibr", "repaye", "save", "rap")


def outcome(kind, income, changes=None, **loan):
    plans = named_plans([kind], {f"{kind}.{name}": held for name, held in (changes or {}).items()})
    return repay(one_borrower(income, Defaults(**loan)), plans).summary().loc[kind]


@pytest.mark.parametrize(
    ("rule", "inputs", "expected"),
    [
        ("standard", {"balance": 12_000, "annual_rate": 0}, 100),
        ("standard", {"balance": 100_000, "annual_rate": 0.05}, 1060.66),
        ("standard", {"balance": 2_000, "annual_rate": 0.05}, 50),
        ("standard", {"balance": 20, "annual_rate": 0.06}, 20.10),
        ("standard", {"balance": 0, "annual_rate": 0.06}, 0),
        ("extended", {"balance": 30_000, "annual_rate": 0}, 250),
        ("extended", {"balance": 30_003, "annual_rate": 0}, 100.01),
        ("tiered_standard", {"balance": 49_999, "annual_rate": 0}, 277.77),
        ("tiered_standard", {"balance": 50_000, "annual_rate": 0}, 208.33),
        ("tiered_standard", {"balance": 100_000, "annual_rate": 0}, 333.33),
        # One person's protected income is 1.5 × 15,960 = 23,940, and three people's 40,980.
        ("paye", {"agi": 24_539, "family_size": 1}, 0),
        ("paye", {"agi": 24_540, "family_size": 1}, 10),
        ("paye", {"agi": 25_143, "family_size": 1}, 10.03),  # 10.025 rounds up.
        ("paye", {"agi": 90_000, "family_size": 1, "balance": 1_200}, 50),
        ("ibr", {"agi": 52_980, "family_size": 3, "new_borrower": True}, 100),
        ("ibr", {"agi": 52_980, "family_size": 3, "new_borrower": False}, 150),
        ("repaye", {"agi": 143_940, "family_size": 1, "balance": 12_000}, 1000),
        ("save", {"agi": 47_910, "family_size": 1}, 50),
        ("save", {"agi": 47_910, "family_size": 1, "graduate_share": 0.4}, 70),
        ("rap", {"agi": 0, "dependents": 3}, 10),
        ("rap", {"agi": 30_000}, 50),
        ("rap", {"agi": 30_001}, 75),
        ("rap", {"agi": 30_002}, 75.01),  # 75.005 rounds up.
        ("rap", {"agi": 100_000}, 750),
        ("rap", {"agi": 100_001, "dependents": 1}, 783.34),
        ("rap", {"agi": 600_000}, 5_000),
    ],
)
def test_first_payments(rule, inputs, expected):
    assert work_out(f"{rule}_payment", 2026, inputs) == expected


def test_save_took_a_tenth_of_income_until_2024():
    assert work_out("save_payment", 2023, {"agi": 32_805 + 12_000, "family_size": 1}) == 100


@pytest.mark.parametrize(
    ("agi", "expected"),
    [
        (5_000, (10, 90, 10, 19_990)),  # Interest is 100 a month.
        (36_000, (90, 10, 50, 19_950)),
        (39_999, (100, 0, 50, 19_950)),
        (40_500, (135, 0, 15, 19_950)),
        (60_000, (250, 0, 0, 19_850)),
    ],
)
def test_rap_waives_interest_and_matches_principal(agi, expected):
    month = work_out("rap_month", 2026, {"agi": agi, "principal": 20_000, "annual_rate": 0.06})
    assert tuple(month.values()) == expected


def test_rap_splits_a_couples_payment_and_forgives_after_thirty_years():
    assert outcome("rap", 60_000, {"balance_share": 0.4}, balance=9_000).first_payment == 100
    poor = outcome("rap", 0, balance=20_000, rate=0.06)
    assert (poor.years, poor.total_paid) == (30, 3_600)
    assert poor.principal_match + poor.forgiven == pytest.approx(20_000)


def test_a_match_that_ends_a_loan_is_not_forgiveness():
    bill = statutes.RepaymentAssistancePlan().bill(Loan(110, 0.2), Borrower())
    assert (bill.repaid, bill.forgiven, bill.loan.status) == (120, 12, LoanStatus.PAID)


@pytest.mark.parametrize(
    ("kind", "subsidised", "years", "charged_months"),
    [
        ("ibr", 0, 20, 240),  # Interest is simple: 100 a month, however much is set aside.
        ("ibr", 20_000, 20, 204),
        ("old-ibr", 5_000, 25, 291),
        ("repaye", 0, 20, 120),
        ("repaye", 20_000, 20, 102),
        ("save", 0, 18, 0),
    ],
)
def test_uncovered_interest(kind, subsidised, years, charged_months):
    found = outcome(kind, 0, balance=20_000, subsidised=subsidised, rate=0.06)
    assert (found.years, found.total_paid) == (years, 0)
    assert found.forgiven == pytest.approx(20_000 + 100 * charged_months)
    assert found.interest_waived == pytest.approx(100 * (12 * years - charged_months))


@pytest.mark.parametrize(
    ("balance", "graduate_debt", "years"),
    [(12_000, 0, 10), (12_001, 0, 11), (13_000, 0, 11), (90_000, 0, 20), (90_000, 0.1, 25)],
)
def test_save_forgives_small_debts_sooner(balance, graduate_debt, years):
    assert outcome("save", 0, {"graduate_debt": graduate_debt}, balance=balance).years == years


def test_the_guideline_follows_the_region_and_can_rise():
    assert outcome("ibr", 1.5 * 19_950 + 12_000, {"region": 1}, balance=9e4).first_payment == 100
    rising = statutes.IncomeBasedPlan(guideline_growth=0.1)
    assert rising.monthly_payment(23_940 * 1.21 + 12_000, 1, 2) == 100


def to_cent(amount):
    return Fraction(math.floor(100 * amount + Fraction(1, 2)), 100)


def exact_ibr(debt, rate, incomes):
    """Return what is paid and forgiven, keeping principal and accrued interest apart."""
    cap = max(to_cent(debt * rate / (1 - (1 + rate) ** -120)), 50)
    principal, accrued, paid = Fraction(debt), 0, 0
    for month in range(240):
        due = Fraction(max(incomes[month // 12] - 23_940, 0), 120)
        due = 0 if due < 5 else max(to_cent(due), 10)
        if due >= cap:
            due, principal, accrued = cap, principal + accrued, 0
        accrued += to_cent(principal * rate)
        due = min(due, principal + accrued)
        principal, accrued = principal - max(due - accrued, 0), max(accrued - due, 0)
        paid += due
    return paid, principal + accrued


@settings(max_examples=40)
@given(
    st.integers(500, 120_000),
    st.integers(1, 900),
    st.lists(st.integers(0, 130_000), min_size=20, max_size=20),
)
def test_ibr_matches_a_ledger_in_fractions(debt, basis_points, incomes):
    plan = statutes.IncomeBasedPlan().in_setting(Setting("dollars", 2026, 1 / 12))
    loan, paid, forgiven = Loan(debt, basis_points / 120_000, principal=debt), 0.0, 0.0
    while loan.balance > 0:
        bill = plan.bill(loan, Borrower(income=incomes[loan.periods // 12] / 12))
        loan = abm.evolve(bill.loan, periods=loan.periods + 1)
        paid, forgiven = paid + bill.repaid, forgiven + bill.forgiven
    expected = exact_ibr(debt, Fraction(basis_points, 120_000), incomes)
    assert (paid, forgiven) == pytest.approx(tuple(map(float, expected)), abs=1e-5)


@given(
    st.sampled_from(KINDS),
    st.floats(0.01, 3e5),
    st.sampled_from([0, 1e-13, 0.03, 0.12]),
    st.floats(0, 2e5),
)
def test_yearly_loans_balance_and_end(kind, debt, rate, income):
    plan = named_plans([kind])[kind].in_setting(Setting("dollars", 2013))
    loan = Loan(debt, rate, debt / 2, debt)
    while loan.balance > 0:
        bill = plan.bill(loan, Borrower(income=income))
        left = loan.balance + bill.interest - bill.repaid - bill.forgiven
        assert bill.loan.balance == pytest.approx(left, abs=1e-6)
        assert min(bill.repaid, bill.interest, bill.forgiven, bill.loan.balance) >= 0
        loan = abm.evolve(bill.loan, periods=loan.periods + 1)
    assert loan.periods <= 30


def test_a_year_in_2013_dollars_is_twelve_converted_months():
    dollar, setting = 232.957 / 321.943, Setting("dollars", 2013)
    plan = statutes.IncomeBasedPlan(year=2025).in_setting(setting)
    bill = plan.bill(Loan(50_000, 0.05), Borrower(income=(1.5 * 15_650 + 12_000) * dollar))
    assert bill.repaid == pytest.approx(1_200 * dollar)
    assert plan.in_setting(setting) == plan


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        (Setting("kronor", 2000), "No exchange rate"),
        (Setting("dollars", 2003, 4), "a period here is 4 years"),
        (Setting("dollars", 1950), "no table of the US consumer price index"),
    ],
)
def test_pairings_that_cannot_work_are_refused(setting, reason):
    with pytest.raises(abm.InputError, match=reason):
        statutes.RepaymentAssistancePlan().in_setting(setting)


def test_a_variant_is_its_base_with_other_defaults():
    old = statutes.OldIncomeBasedPlan(2025, 0.2)
    assert (old.year, old.income_share, old.forgiveness_years) == (2025, 0.2, 25)
    assert pickle.loads(pickle.dumps(old)) == old
    with pytest.raises(abm.InputError, match="income_share must be at most 1"):
        statutes.SavePlan(income_share=5)


@pytest.mark.parametrize(("pay", "taken"), [(200, 0), (230, 12.5), (255, 37.5), (1000.1, 150.02)])
def test_garnishment(pay, taken):
    assert work_out("wage_garnishment", 2026, {"weekly_disposable_pay": pay}) == taken


def test_only_those_who_skip_are_garnished():
    rule, loan = statutes.WageGarnishment(), Loan(30_000, 0.05)
    borrower = Borrower(earnings=60_000, income_tax=8_000)
    assert rule.collect(loan, loan.pay(1.0), borrower).repaid == 1
    taken = rule.collect(loan, loan.pay(1.0), abm.evolve(borrower, skips_payment=True))
    assert (taken.repaid, taken.loan.status) == (7_800, LoanStatus.DELINQUENT)
