"""Need analysis and lending in Ionescu's (2008) Federal Student Loan Program."""

import abm
from institutions.application import Family
from institutions.lending import LoanRequest, Offer


@abm.rule(kind="share-of-assets")
class AssetContribution:
    """Shares of the parents' and the student's parts of the assets, spread over the degree.

    Ionescu (2008), section 3.1: x_p + 0.2 x_s. `Family.assets` holds both parts.
    """

    parental_share: float = abm.share("Share of the assets that comes from the parents")
    parental_rate: float = abm.share("Share of the parents' part that is counted")
    student_rate: float = abm.share("Share of the student's own part that is counted")
    years: int = abm.parameter("years", "Years over which the total is spread", at_least=1)

    def contribution(self, family: Family) -> float:
        share = self.parental_share
        rate = share * self.parental_rate + (1.0 - share) * self.student_rate
        return rate * family.counted_share * max(family.assets, 0.0) / self.years


@abm.rule(kind="up-to-need")
class LendingUpToNeed:
    """A subsidised loan of whatever need the government's main grant leaves.

    Ionescu (2008), eq. 4. A college's scholarship does not reduce it.
    """

    def offer(self, request: LoanRequest) -> Offer:
        return Offer(request.unmet_need, request.limit)
