"""The Student Aid Index of a dependent student, and the Pell grant that follows from it."""

import abm
from institutions.schedules import marginal_schedule
from institutions.statutes.finances import Finances
from institutions.statutes.money import PovertyGuideline, poverty_guideline, whole
from institutions.statutes.tables import table

_INCOME_LAG_YEARS = 2


@abm.value
class SaiHousehold:
    """The number in college is absent because the index gives no discount for siblings."""

    size: int = 2
    single_parent: bool = False
    must_file: bool = True
    files_jointly: bool = False
    files_separately: bool = False  # Though married.
    assets_exempt: bool = False  # By a means-tested benefit, or a low income and a simple return.
    foreign_income: float = 0.0  # The parents' foreign income exclusion.
    counted_share: float = 1.0  # After an aid officer's professional judgment.


@abm.value
class Eligibility:
    index: float
    for_maximum: bool = False  # The family's income alone earns the maximum Pell grant.
    for_minimum: bool = False


@abm.rule
class PellSchedule:
    maximum: float
    minimum: float
    award_step: float
    lifetime_awards: int
    guideline: PovertyGuideline
    maximum_multiple: float
    single_maximum_multiple: float
    minimum_multiple: float
    single_minimum_multiple: float
    has_cut_off: bool
    cut_off_multiple: float
    counts_foreign_income: bool
    yields_to_other_grants: bool

    def income_tests(self, household: SaiHousehold, income: float) -> tuple[bool, bool]:
        """Say whether the parents' adjusted gross income earns the maximum, and the minimum."""
        tested = income + household.foreign_income * self.counts_foreign_income
        line, single = self.guideline.of(household.size), household.single_parent
        for_maximum = line * (self.single_maximum_multiple if single else self.maximum_multiple)
        for_minimum = line * (self.single_minimum_multiple if single else self.minimum_multiple)
        return not household.must_file or 0.0 < tested <= for_maximum, tested <= for_minimum

    def full_time(self, eligibility: Eligibility, cost: float) -> float:
        """Return a year's award. The first test that applies decides it."""
        if self.has_cut_off and eligibility.index >= self.cut_off_multiple * self.maximum:
            return 0.0
        left = self.maximum - eligibility.index
        if eligibility.for_maximum:
            award = self.maximum
        elif left >= self.minimum:
            award = min(self.award_step * whole(left / self.award_step), self.maximum)
        else:
            award = self.minimum if eligibility.for_minimum else 0.0
        return min(award, cost)

    def award(
        self,
        eligibility: Eligibility,
        cost: float,
        intensity: float,
        other_grants: float,
        awards_used: float,
    ) -> float:
        """`intensity` is the share of full-time credits, and `other_grants` are not federal."""
        if self.yields_to_other_grants and other_grants >= cost:
            return 0.0
        share = max(min(intensity, 1.0, self.lifetime_awards - awards_used), 0.0)
        return share * self.full_time(eligibility, cost)


@abm.rule
class SaiFormula:
    """One award year's formula A. Every line is rounded to the dollar."""

    pell: PellSchedule
    medicare_rate: float
    medicare_surtax: float
    surtax_edge: float
    joint_surtax_edge: float
    separate_surtax_edge: float
    social_security_rate: float
    wage_base: float
    income_protection: tuple[float, ...]
    further_member: float
    employment_rate: float
    employment_cap: float
    assets_ignored_below: float
    business_edges: tuple[float, ...]
    business_rates: tuple[float, ...]
    asset_rate: float
    edges: tuple[float, ...]
    rates: tuple[float, ...]
    parent_floor: float
    student_protection: float
    student_income_rate: float
    student_floor: float
    student_asset_rate: float
    lowest: float

    def assess(self, household: SaiHousehold, parents: Finances, student: Finances) -> Eligibility:
        for_maximum, for_minimum = self.pell.income_tests(household, parents.adjusted_gross_income)
        if not household.must_file:
            return Eligibility(self.lowest, for_maximum, for_minimum)
        available, from_student_assets = self._available_income(household, parents), 0.0
        if not (for_maximum or household.assets_exempt):
            available += whole(self.asset_rate * self._net_worth(parents))
            from_student_assets = whole(self.student_asset_rate * self._net_worth(student))
        available = whole(household.counted_share * available)
        assessed = whole(marginal_schedule(available, self.edges, self.rates))
        spare = self._after_taxes(student, self.surtax_edge, 1) - self.student_protection
        from_student = whole(self.student_income_rate * (spare - max(-available, 0.0)))
        total = max(assessed, self.parent_floor) + max(from_student, self.student_floor)
        index = max(total + from_student_assets, self.lowest)
        return Eligibility(min(index, 0.0) if for_maximum else index, for_maximum, for_minimum)

    def _available_income(self, household: SaiHousehold, parents: Finances) -> float:
        edge = self.separate_surtax_edge if household.files_separately else self.surtax_edge
        if household.files_jointly:
            edge = self.joint_surtax_edge
        income = self._after_taxes(parents, edge, 2 if household.files_jointly else 1)
        size = min(household.size, len(self.income_protection) + 1)
        protected = self.income_protection[size - 2] + self.further_member * (household.size - size)
        expense = whole(min(self.employment_rate * max(parents.earnings, 0.0), self.employment_cap))
        return income + whole(household.foreign_income) - protected - expense

    def _after_taxes(self, finances: Finances, surtax_edge: float, filers: int) -> float:
        pay = max(finances.earnings, 0.0)
        medicare = self.medicare_rate * pay + self.medicare_surtax * max(pay - surtax_edge, 0.0)
        social_security = self.social_security_rate * min(pay, filers * self.wage_base)
        payroll = whole(medicare) + whole(social_security)
        return finances.total_income - whole(finances.income_tax) - payroll

    def _net_worth(self, finances: Finances) -> float:
        business = max(finances.business_worth, 0.0)
        counted = whole(marginal_schedule(business, self.business_edges, self.business_rates))
        return max(finances.assets, 0.0) + counted


def pell_maximum(year: int) -> float:
    return float(table("pell-maximum").at(year)["amount"])


def pell_schedule(year: int) -> PellSchedule:
    row = table("pell").at(year)
    guideline = poverty_guideline(year - _INCOME_LAG_YEARS)
    return row.fill(PellSchedule, maximum=pell_maximum(year), guideline=guideline)


def sai_formula(year: int) -> SaiFormula:
    return table("sai").at(year).fill(SaiFormula, pell=pell_schedule(year))


def student_aid_index(
    year: int, household: SaiHousehold, parents: Finances, student: Finances
) -> Eligibility:
    """Assess one family, with a warning if the result rests on an unverified value."""
    found = sai_formula(year).assess(household, parents, student)
    # The edges rise with prices, so the first year's lowest is inside every year's first band.
    verified_worth = table("sai").rows[0]["business_edges"][0]
    assets_count = not (found.for_maximum or household.assets_exempt)
    if assets_count and max(parents.business_worth, student.business_worth) > verified_worth:
        table("sai").at(year).warn_of("business_edges")
    return found
