"""College, Lender and Government, and the rules that they hold.

Each family of rules is a protocol. A rule of your own needs only its methods and `@abm.rule`.
"""

from institutions import statutes
from institutions.application import Application, Family
from institutions.college import College
from institutions.college.admissions import AdmissionRule, OrderedProbit
from institutions.college.credits import OrderedLogitCredits
from institutions.college.sectors import PassRepeatOrFail
from institutions.college.study import Continuation, CreditsAndSkill, StudyRule
from institutions.college.tiers import CollegeTiers
from institutions.college.transcript import Learner, Transcript
from institutions.government import Government
from institutions.government.csn_aid import CsnEntitlement, CsnGrant
from institutions.government.federal import FederalTax
from institutions.government.need import (
    AssetContribution,
    AvailableIncomeContribution,
    ContributionRule,
    CostLessContribution,
    JudgmentRule,
    NeedRule,
    NoContribution,
    NoJudgment,
    ProfessionalJudgment,
)
from institutions.government.taxes import (
    AverageRateTax,
    IncomeTaxRule,
    NoIncomeTax,
    NoPension,
    PensionRule,
    ProgressiveTax,
    SocialSecurity,
)
from institutions.grants import (
    GrantRule,
    LinearAid,
    MeritGrant,
    NoGrant,
    ParentIncomeGrant,
    PellGrant,
    PriceBandGrant,
    TargetedGrant,
    TuitionByCollege,
    TuitionSubsidy,
)
from institutions.income_grants import IncomeGrant, StateGrant
from institutions.lender import Lender
from institutions.lender.csn_repayment import CsnAnnuity, CsnIncomePlan, CsnMixedPlan
from institutions.lender.delinquency import (
    CsnArrears,
    DelinquencyRule,
    Garnishment,
    NoDelinquency,
    PermanentDefault,
)
from institutions.lender.federal import HardshipAndDefault, PlanChoice
from institutions.lender.fslp_repayment import (
    DefaultTerms,
    LockedPayments,
    RepaymentMenu,
    RepaymentPlan,
    ShareOfEarnings,
    VariablePayments,
)
from institutions.lender.interest import (
    BlendedRate,
    DefermentRule,
    FixedRate,
    InterestFreeDeferment,
    InterestRebate,
    MarketRatePlusSpread,
    RateRule,
    SimpleInterestDeferment,
    SubsidisedDeferment,
    TwoStateRate,
)
from institutions.lender.lending import (
    CsnLending,
    IncomeBandLending,
    LendingRule,
    LendingUpToNeed,
    LoanRequest,
    Offer,
    PrivateLoans,
    StaffordLending,
    YearlyLimit,
)
from institutions.lender.loan import Borrower, Loan, LoanStatus, Statement
from institutions.lender.repayment import (
    EqualInstalments,
    PaidByAge,
    RepaymentRule,
    TwoRateSchedule,
)

__all__ = [
    "AdmissionRule",
    "Application",
    "AssetContribution",
    "AvailableIncomeContribution",
    "AverageRateTax",
    "BlendedRate",
    "Borrower",
    "College",
    "CollegeTiers",
    "Continuation",
    "ContributionRule",
    "CostLessContribution",
    "CreditsAndSkill",
    "CsnAnnuity",
    "CsnArrears",
    "CsnEntitlement",
    "CsnGrant",
    "CsnIncomePlan",
    "CsnLending",
    "CsnMixedPlan",
    "DefaultTerms",
    "DefermentRule",
    "DelinquencyRule",
    "EqualInstalments",
    "Family",
    "FederalTax",
    "FixedRate",
    "Garnishment",
    "Government",
    "GrantRule",
    "HardshipAndDefault",
    "IncomeBandLending",
    "IncomeGrant",
    "IncomeTaxRule",
    "InterestFreeDeferment",
    "InterestRebate",
    "JudgmentRule",
    "Learner",
    "Lender",
    "LendingRule",
    "LendingUpToNeed",
    "LinearAid",
    "Loan",
    "LoanRequest",
    "LoanStatus",
    "LockedPayments",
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
    "OrderedLogitCredits",
    "OrderedProbit",
    "PaidByAge",
    "ParentIncomeGrant",
    "PassRepeatOrFail",
    "PellGrant",
    "PensionRule",
    "PermanentDefault",
    "PlanChoice",
    "PriceBandGrant",
    "PrivateLoans",
    "ProfessionalJudgment",
    "ProgressiveTax",
    "RateRule",
    "RepaymentMenu",
    "RepaymentPlan",
    "RepaymentRule",
    "ShareOfEarnings",
    "SimpleInterestDeferment",
    "SocialSecurity",
    "StaffordLending",
    "StateGrant",
    "Statement",
    "StudyRule",
    "SubsidisedDeferment",
    "TargetedGrant",
    "Transcript",
    "TuitionByCollege",
    "TuitionSubsidy",
    "TwoRateSchedule",
    "TwoStateRate",
    "VariablePayments",
    "YearlyLimit",
    "statutes",
]
