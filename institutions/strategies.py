"""Hypothesis strategies for the inputs of rules, to use in your own tests.

    @given(strategies.applications())
    def test_my_grant(application): ...

Amounts are whole units of money, so that a counterexample shrinks to one a person can read.
"""

from hypothesis import strategies as st

from institutions.application import Application, Family
from institutions.college.transcript import Learner, Transcript
from institutions.lender.lending import LoanRequest
from institutions.lender.loan import Borrower, Loan, LoanStatus

_STEPS = 200


def money(most: int = 400_000, least: int = 0) -> st.SearchStrategy[float]:
    # Hypothesis favours small integers, so round amounts across the range are offered as well.
    steps = st.integers(0, _STEPS).map(lambda step: least + (most - least) * step // _STEPS)
    return st.one_of(st.integers(least, most), steps).map(float)


def increases() -> st.SearchStrategy[float]:
    """Rises in income or means, for laws that compare someone with a richer twin."""
    return money(50_000, least=1)


def shares(most: int = 100) -> st.SearchStrategy[float]:
    """Whole percentages, as fractions."""
    return st.integers(0, most).map(lambda percent: percent / 100)


def draws() -> st.SearchStrategy[float]:
    return st.integers(1, 999).map(lambda thousandths: thousandths / 1000)


def rates() -> st.SearchStrategy[float]:
    """Interest rates from 0 to 12%, in quarter points."""
    return st.integers(0, 48).map(lambda quarters: quarters / 400)


def _seldom() -> st.SearchStrategy[bool]:
    return st.integers(0, 4).map(lambda fifth: fifth == 4)


@st.composite
def families(draw: st.DrawFn) -> Family:
    income = draw(money())
    return Family(income, float(round(income * draw(shares(35)))), draw(money(1_000_000)))


@st.composite
def applications(draw: st.DrawFn) -> Application:
    family, tuition, efc = draw(families()), draw(money(60_000)), draw(money(40_000))
    cost, year = tuition + draw(money(80_000)), draw(st.integers(1, 6))
    return Application(
        cost=cost,
        tuition=tuition,
        efc=efc,
        need=max(cost - efc, 0.0),
        other_aid=min(draw(money(20_000)), cost),
        parent_income=family.income,
        parent_income_tax=family.income_tax,
        parent_assets=family.assets,
        earnings=draw(money(150_000)),
        assets=draw(money(50_000)),
        ability=float(draw(st.integers(-2, 2))),
        ability_group=draw(st.integers(0, 4)),
        year=year,
        credits=(year - 1) * 60.0 * draw(shares()),
        college=draw(st.integers(1, 6)),
        age=draw(st.integers(18, 27)),
        married=draw(_seldom()),
        dependents=int(draw(_seldom())),
    )


@st.composite
def loan_requests(draw: st.DrawFn) -> LoanRequest:
    application, limit = draw(applications()), draw(money(120_000))
    grant = min(draw(money(10_000)), application.need)
    return LoanRequest(application, grant, float(round(limit * draw(shares()))), limit)


@st.composite
def loans(draw: st.DrawFn) -> Loan:
    """Loans with a balance, at any point of repayment."""
    balance, periods = draw(money(200_000, least=1)), draw(st.integers(0, 35))
    return Loan(
        balance=balance,
        rate=draw(rates()),
        subsidised=float(round(balance * draw(shares()))),
        principal=balance + (draw(money(50_000)) if periods else 0.0),
        periods=periods,
        status=LoanStatus.REPAYING,
    )


@st.composite
def borrowers(draw: st.DrawFn) -> Borrower:
    income, dependents = draw(money()), draw(st.integers(0, 4))
    married = draw(st.booleans())
    joint = married and draw(st.booleans())
    return Borrower(
        age=draw(st.integers(22, 70)),
        earnings=income,
        income=income,
        income_tax=float(round(income * draw(shares(35)))),
        earlier_income=draw(money()),
        savings=draw(money(50_000)),
        family_size=1 + joint + dependents,
        dependents=dependents,
        skips_payment=draw(st.booleans()),
        married=married,
        files_jointly=joint,
        spouse_income=draw(money(100_000)) if married else 0.0,
        debt_share=1.0 - draw(shares(99)) if married else 1.0,
        public_service=draw(_seldom()),
    )


@st.composite
def transcripts(draw: st.DrawFn) -> Transcript:
    """Transcripts at the end of a period at college, before any credit or degree."""
    return Transcript(college=1, attending=1, entry_age=18, periods=draw(st.integers(1, 8)))


def learners() -> st.SearchStrategy[Learner]:
    return st.builds(
        Learner,
        ability=st.integers(-2, 2).map(float),
        ability_group=st.integers(0, 4),
        preparation=st.sampled_from([0.0, 1.0]),
        hours=st.sampled_from([0.0, 0.5, 1.0]),
    )
