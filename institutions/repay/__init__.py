"""Loans stepped month by month under several plans, with the borrowers' behaviour held fixed."""

from institutions.repay.borrowers import Borrowers, Defaults, one_borrower, read_borrowers
from institutions.repay.plans import named_plans
from institutions.repay.results import Repayments, repay
from institutions.repay.runs import borrowers_of_run

__all__ = [
    "Borrowers",
    "Defaults",
    "Repayments",
    "borrowers_of_run",
    "named_plans",
    "one_borrower",
    "read_borrowers",
    "repay",
]
