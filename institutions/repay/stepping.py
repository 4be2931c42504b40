"""Stepping loans to their end. The lender and the plans are those that economies use."""

import enum
import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import abm
from abm.arrays import Floats
from abm.compiler.kernel import packed
from abm.errors import RuleError, whole_number
from institutions.answers import JOINT, SINGLE
from institutions.lender import Lender
from institutions.lender.interest import FixedRate
from institutions.lender.lending import NoLending
from institutions.lender.loan import INCOME_LAG_YEARS, Borrower, Loan, LoanStatus
from institutions.repay.borrowers import Borrowers, Loans
from institutions.repay.plans import PacedPlan
from institutions.statutes.money import cents

MOST_YEARS = 80
SCHEDULE = ("income", "payment", "interest", "written_off", "balance")
_WORTH_COMPILING = 4  # Borrowers. Fewer are stepped in plain Python, which starts at once.
_CHUNK = 4096
_UNFINISHED = -1.0


class Outcome(enum.IntEnum):
    FIRST_PAYMENT = 0  # A month, as is the next.
    LARGEST_PAYMENT = enum.auto()
    YEARS = enum.auto()
    TOTAL_PAID = enum.auto()
    INTEREST = enum.auto()
    INTEREST_WAIVED = enum.auto()
    PRINCIPAL_MATCH = enum.auto()
    FORGIVEN = enum.auto()
    LEFT_UNPAID = enum.auto()
    PRESENT_VALUE_PAID = enum.auto()
    TAXABLE = enum.auto()


@abm.rule
class Job:
    lender: Lender
    loans: Loans
    periods_a_year: int
    discount_rate: float
    outcomes: Floats  # By borrower and `Outcome`.
    schedule: Floats  # By period and `SCHEDULE`, for a lone borrower. Otherwise empty.


def step_loans(
    name: str, plan: PacedPlan, who: Borrowers, discount_rate: float, threads: int | None
) -> Job:
    loans, count, periods = who.loans, len(who), plan.periods_a_year
    # Each loan carries its own rate.
    lender = Lender(NoLending(), FixedRate(0.0), plan.plan, 0.0)
    schedule = np.zeros((MOST_YEARS * periods * (count == 1), len(SCHEDULE)))
    job = Job(lender, loans, periods, discount_rate, np.zeros((count, len(Outcome))), schedule)
    workers = os.cpu_count() if threads is None else whole_number("threads", threads, 1, 1024)
    job.outcomes[:, Outcome.YEARS] = _UNFINISHED
    ready = job if count < _WORTH_COMPILING else packed(job)
    if ready is not job:
        _step_borrowers(ready, 0, 0)  # A plan that cannot be compiled is no borrower's fault.
    try:
        _step_everyone(ready, count, workers or 1)
    except Exception as error:
        first = int(np.argmax(job.outcomes[:, Outcome.YEARS] == _UNFINISHED))
        cause = error if isinstance(error, RuleError) else f"{type(error).__name__}: {error}"
        raise RuleError(f"{who.place(first)}, under {name}: {cause}") from error
    if (wrong := ~np.isfinite(job.outcomes).all(axis=1)).any():
        raise RuleError(f"{who.place(int(wrong.argmax()))}: {name} gave NaN or an infinite amount.")
    return job


def _step_everyone(job: Job, count: int, workers: int) -> None:
    if count < _WORTH_COMPILING:
        _step_borrowers.py_func(job, 0, count)
        return
    with ThreadPoolExecutor(workers) as pool:
        starts = range(0, count, _CHUNK)
        list(pool.map(lambda at: _step_borrowers(job, at, min(at + _CHUNK, count)), starts))


@abm.kernel
def _step_borrowers(job: Job, first: int, stop: int) -> None:
    for index in range(first, stop):
        _step_borrower(job, index)


def _step_borrower(job: Job, index: int) -> None:
    """The loan is nominal. `worth` turns its flows into the money that the user gave."""
    loans, periods, totals = job.loans, job.periods_a_year, job.outcomes[index]
    rate, unpaid = loans.rate[index] / periods, loans.unpaid_interest[index]
    loan = Loan(loans.balance[index], rate, loans.subsidised[index], unpaid_interest=unpaid)
    years = MOST_YEARS
    if loans.ends_with_path:
        years = min(loans.starts[index + 1] - loans.starts[index], years)
    discount, each_period = 1.0, 1.0 / (1.0 + job.discount_rate / periods)
    worth, kept = 1.0, (1.0 + loans.inflation) ** (-1.0 / periods)
    for year in range(years):
        borrower = _borrower(loans, index, year, periods, 1.0 / worth)
        income = worth * borrower.income * periods
        for _ in range(periods):
            if not loan.balance > 0.0:
                break
            statement = job.lender.service(loan, borrower, False)
            if statement.repaid < 0.0:
                raise RuleError("A repayment plan gave a negative payment.")
            eroded = worth * (1.0 - kept) * loan.balance
            discount, worth = discount * each_period, worth * kept
            repaid, forgiven = worth * statement.repaid, worth * statement.forgiven
            interest = worth * (statement.interest + statement.fees) - eroded
            monthly = repaid * (periods / 12.0)
            if loan.periods == 0:
                totals[Outcome.FIRST_PAYMENT] = monthly
            totals[Outcome.LARGEST_PAYMENT] = max(totals[Outcome.LARGEST_PAYMENT], monthly)
            totals[Outcome.TOTAL_PAID] += repaid
            totals[Outcome.PRESENT_VALUE_PAID] += discount * repaid
            totals[Outcome.INTEREST] += interest
            if statement.interest < loan.interest - 0.005:  # More than rounding explains.
                totals[Outcome.INTEREST_WAIVED] += worth * (
                    cents(loan.interest) - statement.interest
                )
            if statement.loan.status == LoanStatus.FORGIVEN:
                totals[Outcome.PRINCIPAL_MATCH] += worth * statement.matched
                totals[Outcome.FORGIVEN] = forgiven - worth * statement.matched
                totals[Outcome.TAXABLE] = worth * statement.taxable
            else:
                totals[Outcome.PRINCIPAL_MATCH] += forgiven
            if len(job.schedule):
                row = job.schedule[loan.periods]
                row[0], row[1], row[2], row[3] = income, repaid, interest, forgiven
                row[4] = worth * statement.loan.balance
            loan = statement.loan
        if not loan.balance > 0.0:
            break
    totals[Outcome.YEARS] = loan.periods / periods
    totals[Outcome.LEFT_UNPAID] = worth * loan.balance


def _borrower(loans: Loans, index: int, year: int, periods: int, prices: float) -> Borrower:
    at, grown = _year_at(loans, index, year)
    income, earlier = prices * loans.income[at] * grown / periods, 0.0
    if year >= INCOME_LAG_YEARS:
        then, grown_then = _year_at(loans, index, year - INCOME_LAG_YEARS)
        prices_then = prices / (1.0 + loans.inflation) ** INCOME_LAG_YEARS
        earlier = prices_then * loans.income[then] * grown_then / periods
    solvent = math.isnan(loans.assets[index])
    return Borrower(
        age=loans.age[index] + year,
        earnings=max(income, 0.0),
        income=income,
        earlier_income=earlier,
        savings=0.0 if solvent else prices * loans.assets[index],
        family_size=loans.family_size[at],
        dependents=loans.dependents[at],
        married=loans.filing[at] != SINGLE,
        files_jointly=loans.filing[at] == JOINT,
        spouse_income=prices * loans.spouse_income[at] * grown / periods,
        debt_share=loans.debt_share[index],
        public_service=loans.public_service[at] != 0,
        price_level=prices,
        solvent=solvent,
    )


def _year_at(loans: Loans, index: int, year: int) -> tuple[int, float]:
    """Return the last year given, up to this one, and how far incomes have grown since."""
    at, last = loans.starts[index] + year, loans.starts[index + 1] - 1
    return min(at, last), float((1.0 + loans.growth[index]) ** max(at - last, 0))
