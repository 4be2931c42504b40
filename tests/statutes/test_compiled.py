"""Rules that no other test compiles give the same in a kernel as in Python."""

import numpy as np
import pytest

import abm
from institutions import Application, Borrower, Family, Loan, LoanRequest, statutes


@abm.rule
class Rules:
    efc: statutes.ExpectedFamilyContribution = statutes.ExpectedFamilyContribution()
    lending: statutes.DirectLending = statutes.DirectLending()
    rate: statutes.DirectLoanRate = statutes.DirectLoanRate()
    garnishment: statutes.WageGarnishment = statutes.WageGarnishment()
    grant: statutes.StatutoryCsnGrant = statutes.StatutoryCsnGrant()


@abm.kernel
def apply(rules, money, results):
    for at in range(len(money)):
        first, second = money[at, 0], money[at, 1]
        application = Application(cost=first / 9, need=second / 20, earnings=first, year=1 + at % 6)
        offer = rules.lending.offer(LoanRequest(application, 500.0, second / 9))
        loan, borrower = Loan(second, 0.05), Borrower(earnings=first, skips_payment=True)
        results[at, 0] = rules.efc.contribution(Family(first / 3, first / 30, second))
        results[at, 1], results[at, 2] = offer.amount, offer.subsidised_balance
        results[at, 3] = rules.rate.reset(loan, 0.5)
        results[at, 4] = rules.garnishment.collect(loan, loan.pay(0.0), borrower).repaid
        results[at, 5] = rules.grant.award(application)


def test_compiled_equals_python():
    money = np.random.default_rng(1).uniform(0, 4e5, (300, 2))
    compiled, plain = np.zeros((2, 300, 6))
    apply(Rules(), money, compiled)
    apply.py_func(Rules(), money, plain)
    assert plain.any(axis=0).all()
    assert compiled == pytest.approx(plain, rel=1e-12)
