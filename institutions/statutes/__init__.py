"""Real aid law, as rules like any other, with their values in dated and cited tables."""

from institutions.statutes.csn import StatutoryCsnGrant
from institutions.statutes.direct_loans import DirectLending, DirectLoanRate
from institutions.statutes.efc import ExpectedFamilyContribution
from institutions.statutes.garnishment import WageGarnishment
from institutions.statutes.income_driven import (
    FirstSavePlan,
    IncomeBasedPlan,
    OldIncomeBasedPlan,
    PayAsYouEarn,
    RevisedPayAsYouEarn,
    SavePlan,
)
from institutions.statutes.level_plans import ExtendedPlan, StandardPlan, TieredStandardPlan
from institutions.statutes.pell import SaiPellGrant, StudentAidIndex
from institutions.statutes.rap import RepaymentAssistancePlan
from institutions.statutes.tables import NoTableError, UnverifiedWarning, table

__all__ = [
    "DirectLending",
    "DirectLoanRate",
    "ExpectedFamilyContribution",
    "ExtendedPlan",
    "FirstSavePlan",
    "IncomeBasedPlan",
    "NoTableError",
    "OldIncomeBasedPlan",
    "PayAsYouEarn",
    "RepaymentAssistancePlan",
    "RevisedPayAsYouEarn",
    "SaiPellGrant",
    "SavePlan",
    "StandardPlan",
    "StatutoryCsnGrant",
    "StudentAidIndex",
    "TieredStandardPlan",
    "UnverifiedWarning",
    "WageGarnishment",
    "table",
]
