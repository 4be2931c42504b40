"""Checks that an economy's rules fit its people."""

from abm.compiler.fields import FieldError
from institutions import College, Government, MeritGrant


def check_grants(college: College, government: Government, ability_groups: int) -> None:
    grants = {
        "college.grant": college.grant,
        "government.grant": government.grant,
        "government.other_grant": government.other_grant,
        "government.subsidy": government.subsidy,
    }
    for path, grant in grants.items():
        if isinstance(grant, MeritGrant) and len(grant.amounts) != ability_groups:
            cause = f"must have {ability_groups} values, one for each ability group"
            raise FieldError(f"{path}.amounts", cause)
