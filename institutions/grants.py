"""Grants and scholarships. A college or a government can hold any of them."""

from typing import ClassVar, Protocol

import abm
from institutions.application import Application


class GrantRule(Protocol):
    def award(self, application: Application) -> float:
        """Return the grant for one period."""


@abm.rule(kind="none")
class NoGrant:
    def award(self, application: Application) -> float:
        return 0.0


@abm.rule(kind="pell")
class PellGrant:
    """max(min(cost − EFC, maximum − EFC), 0): Moschini and Raveendranathan (2025), eq. 4."""

    maximum: float = abm.money("Largest Pell grant, a year")

    def award(self, application: Application) -> float:
        return max(min(application.cost, self.maximum) - application.efc, 0.0)


@abm.rule(kind="merit")
class MeritGrant:
    amounts: tuple[float, ...] = abm.money("Grant a period, by ability group")

    waives: ClassVar = {"within cost": "a scholarship is paid whatever college costs"}

    def award(self, application: Application) -> float:
        return self.amounts[application.ability_group]


@abm.rule(kind="tuition-subsidy")
class TuitionSubsidy:
    """Pays an amount plus a share of tuition, up to what earlier grants leave to pay."""

    amount: float = abm.money("Flat subsidy, a period", default=0.0)
    share: float = abm.share("Share of tuition paid", default=0.0)

    def award(self, application: Application) -> float:
        unpaid = max(application.tuition - application.other_aid, 0.0)
        return min(self.amount + self.share * application.tuition, unpaid)
