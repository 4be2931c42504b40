"""Checks that an economy's rules fit its people."""

from abm.compiler.fields import FieldError
from abm.parameters import rules_in
from institutions import (
    College,
    CsnMixedPlan,
    Government,
    GrantRule,
    Lender,
    Loan,
    MarketRatePlusSpread,
    MeritGrant,
)


def grants_by_path(college: College, government: Government) -> dict[str, GrantRule]:
    return {
        "college.grant": college.grant,
        "government.grant": government.grant,
        "government.other_grant": government.other_grant,
        "government.subsidy": government.subsidy,
    }


def check_grants(college: College, government: Government, ability_groups: int) -> None:
    for path, grant in grants_by_path(college, government).items():
        if isinstance(grant, MeritGrant) and len(grant.amounts) != ability_groups:
            cause = f"must have {ability_groups} values, one for each ability group"
            raise FieldError(f"{path}.amounts", cause)


def check_known_rate(lender: Lender, *, has_market_rate: bool = False) -> None:
    if len({lender.reprice(Loan(balance=1.0), draw).rate for draw in (0.001, 0.999)}) > 1:
        raise FieldError("lender.interest", "cannot be random: the solver has no state for it")
    if isinstance(lender.interest, MarketRatePlusSpread) and not has_market_rate:
        raise FieldError("lender.interest", "cannot be a spread here: give a 'fixed' rate")


def check_no_spells(lender: Lender) -> None:
    if any(isinstance(rule, CsnMixedPlan) for _, rule in rules_in(lender)):
        raise FieldError("lender.repayment", "cannot be 'csn-mixed': the solver counts no spells")
