"""College, Lender and Government, and the rules that they hold.

Each family of rules is a protocol. A rule of your own needs only its methods and `@abm.rule`.
"""

from institutions import statutes
from institutions.application import Application, Family
from institutions.college import College
from institutions.csn_repayment import CsnAnnuity, CsnIncomePlan, CsnMixedPlan
from institutions.delinquency import DelinquencyRule, Garnishment, NoDelinquency
from institutions.government import Government
from institutions.grants import GrantRule, MeritGrant, NoGrant, PellGrant, TuitionSubsidy
from institutions.interest import (
    DefermentRule,
    FixedRate,
    InterestRebate,
    MarketRatePlusSpread,
    RateRule,
    SubsidisedDeferment,
)
from institutions.lender import Lender
from institutions.lending import LendingRule, LoanRequest, Offer, StaffordLending
from institutions.loan import Borrower, Loan, LoanStatus, Statement
from institutions.need import (
    AvailableIncomeContribution,
    ContributionRule,
    CostLessContribution,
    JudgmentRule,
    NeedRule,
    NoContribution,
    NoJudgment,
    ProfessionalJudgment,
)
from institutions.repayment import PaidByAge, RepaymentRule
from institutions.study import Continuation, StudyRule
from institutions.taxes import (
    IncomeTaxRule,
    NoIncomeTax,
    NoPension,
    PensionRule,
    ProgressiveTax,
    SocialSecurity,
)
from institutions.transcript import Learner, Transcript

__all__ = [
    "Application",
    "AvailableIncomeContribution",
    "Borrower",
    "College",
    "Continuation",
    "ContributionRule",
    "CostLessContribution",
    "CsnAnnuity",
    "CsnIncomePlan",
    "CsnMixedPlan",
    "DefermentRule",
    "DelinquencyRule",
    "Family",
    "FixedRate",
    "Garnishment",
    "Government",
    "GrantRule",
    "IncomeTaxRule",
    "InterestRebate",
    "JudgmentRule",
    "Learner",
    "Lender",
    "LendingRule",
    "Loan",
    "LoanRequest",
    "LoanStatus",
    "MarketRatePlusSpread",
    "MeritGrant",
    "NeedRule",
    "NoContribution",
    "NoDelinquency",
    "NoGrant",
    "NoIncomeTax",
    "NoJudgment",
    "NoPension",
    "Offer",
    "PaidByAge",
    "PellGrant",
    "PensionRule",
    "ProfessionalJudgment",
    "ProgressiveTax",
    "RateRule",
    "RepaymentRule",
    "SocialSecurity",
    "StaffordLending",
    "Statement",
    "StudyRule",
    "SubsidisedDeferment",
    "Transcript",
    "TuitionSubsidy",
    "statutes",
]
