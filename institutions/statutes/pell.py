"""The Student Aid Index and its Pell grant, as rules that an economy can hold."""

from typing import Self

import abm
from abm.economy import Setting
from institutions.application import Application, Family
from institutions.statutes.finances import Finances, finances_of
from institutions.statutes.money import Units, dollar_units
from institutions.statutes.sai import Eligibility, SaiFormula, SaiHousehold, sai_formula
from institutions.statutes.statutory import Statutory, law_year
from institutions.statutes.tables import Row, table


@abm.rule
class _SaiRule(Statutory):
    """A modelled family has one tax return, a simple one, and no business."""

    year: int = law_year("First year of the award year")
    family_size: int = abm.parameter(
        "people", "The student and parents included", default=2, at_least=2
    )
    single_parent: bool = abm.parameter("flag", "The family has one parent", default=True)
    formula: SaiFormula = abm.derived(default=None)
    units: Units = abm.derived(default=Units())

    def __attrs_post_init__(self) -> None:
        self.derive(formula=sai_formula(self.year))

    def row(self) -> Row:
        return table("sai").at(self.year)

    def in_setting(self, setting: Setting) -> Self:
        return abm.evolve(self, units=dollar_units(self.year, setting))

    def assess(self, family: Family, student: Finances) -> Eligibility:
        parents = finances_of(family, self.units.dollar)
        household = SaiHousehold(
            size=self.family_size,
            single_parent=self.single_parent,
            must_file=parents.adjusted_gross_income > 0.0,
            files_jointly=not self.single_parent,
            assets_exempt=parents.adjusted_gross_income < self.formula.assets_ignored_below,
            counted_share=family.counted_share,
        )
        return self.formula.assess(household, parents, student)


@abm.rule(kind="sai")
class StudentAidIndex(_SaiRule):
    """The statutory Student Aid Index of a student with no means. Below zero it counts as zero."""

    def contribution(self, family: Family) -> float:
        index = self.assess(family, Finances()).index
        return max(index, 0.0) * self.units.years * self.units.dollar


@abm.rule(kind="sai-pell")
class SaiPellGrant(_SaiRule):
    """The statutory Pell grant. It works out its own Student Aid Index, whatever the EFC rule."""

    counts_student: bool = abm.parameter(
        "flag", "The student's own pay and savings this year raise the index", default=False
    )

    def row(self) -> Row:
        return table("pell").at(self.year)

    def award(self, application: Application) -> float:
        units = self.units
        family = Family(
            application.parent_income,
            application.parent_income_tax,
            application.parent_assets,
            application.counted_share,
        )
        student = Finances()
        if self.counts_student:
            own = Family(application.earnings / units.years, 0.0, application.assets)
            student = finances_of(own, units.dollar)
        scale = units.years * units.dollar
        yearly = self.formula.pell.award(
            self.assess(family, student),
            application.cost / scale,
            1.0,
            application.other_aid / scale,
            (application.year - 1) * units.years,
        )
        return min(yearly * scale, application.cost)
