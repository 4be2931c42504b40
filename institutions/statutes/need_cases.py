"""The worked cases of need analysis: the EFC, and the three formulas of the SAI."""

from collections.abc import Callable
from typing import Any

import abm
from abm.errors import InputError
from institutions.statutes import efc, sai
from institutions.statutes.case_inputs import (
    Amount,
    Count,
    Signed,
    Size,
    TaxReturn,
    case_rule,
)
from institutions.statutes.finances import Finances
from institutions.statutes.money import REGION_NAMES, cents, region_named


@case_rule
def efc_formula_a(
    year: int,
    parent_earnings_each: list[Amount],
    parent_agi: Signed,
    older_parent_age: Count,
    family_size: Size,
    number_in_college: Size,
    state: str,
    meets_simplified_filing_test: bool,
    parent_untaxed_income: Amount = 0,
    parent_income_offsets: Amount = 0,
    parent_income_tax: Amount = 0,
    parent_assets: Signed = 0,
    parent_business_net_worth: Signed = 0,
    student_agi: Signed = 0,
    student_earnings: Amount = 0,
    student_untaxed_income: Amount = 0,
    student_income_offsets: Amount = 0,
    student_income_tax: Amount = 0,
    student_assets: Signed = 0,
    student_business_net_worth: Signed = 0,
) -> float:
    formula = efc.efc_formula(year)
    efc.check_family(family_size, number_in_college)
    if len(parent_earnings_each) not in (1, 2):
        raise InputError("parent_earnings_each must have one entry for each of one or two parents.")
    household = efc.EfcHousehold(
        family_size,
        number_in_college,
        len(parent_earnings_each) == 2,
        sum(parent_earnings_each[1:]),
        older_parent_age,
        *efc.state_rates(state, year),
        meets_simplified_filing_test,
    )
    inputs = locals() | {"parent_earnings": sum(parent_earnings_each)}
    return formula.efc(household, _finances("parent", inputs), _finances("student", inputs))


@case_rule
def sai_formula_a(
    year: int,
    family_size: Size | None = None,
    single_parent: bool = False,
    parent_agi: Signed = 0,
    parent_earnings: Signed = 0,
    parents_required_to_file: bool = True,
    parents_file_jointly: bool = False,
    parent_files_separately: bool = False,
    exempt_from_asset_reporting: bool = False,
    parent_untaxed_income: Amount = 0,
    parent_foreign_income_exclusion: Signed = 0,
    parent_income_offsets: Amount = 0,
    parent_income_tax: Amount = 0,
    parent_assets: Signed = 0,
    parent_business_net_worth: Signed = 0,
    student_agi: Signed = 0,
    student_earnings: Signed = 0,
    student_untaxed_income: Amount = 0,
    student_income_offsets: Amount = 0,
    student_income_tax: Amount = 0,
    student_assets: Signed = 0,
    student_business_net_worth: Signed = 0,
    parent_returns: list[TaxReturn] | None = None,
    assets_count_despite_max_pell: bool = False,
    region: str = REGION_NAMES[0],
) -> dict[str, Any]:
    household = sai.SaiHousehold(
        size=2,
        must_file=parents_required_to_file,
        files_jointly=parents_file_jointly,
        files_separately=parent_files_separately,
    )
    return _assessed(household, "parent", locals())


def _independent_formula(name: str, has_dependents: bool) -> Callable[..., dict[str, Any]]:
    def formula(
        year: int,
        family_size: Size | None = None,
        married: bool = False,
        single_parent: bool = False,
        student_agi: Signed = 0,
        student_earnings: Signed = 0,
        student_required_to_file: bool = True,
        student_files_jointly: bool = False,
        student_files_separately: bool = False,
        exempt_from_asset_reporting: bool = False,
        student_untaxed_income: Amount = 0,
        student_foreign_income_exclusion: Signed = 0,
        student_income_offsets: Amount = 0,
        student_income_tax: Amount = 0,
        student_assets: Signed = 0,
        student_business_net_worth: Signed = 0,
        student_returns: list[TaxReturn] | None = None,
        assets_count_despite_max_pell: bool = False,
        region: str = REGION_NAMES[0],
    ) -> dict[str, Any]:
        household = sai.SaiHousehold(
            size=1 + married + has_dependents,
            must_file=student_required_to_file,
            files_jointly=student_files_jointly,
            files_separately=student_files_separately,
            independent=True,
            married=married,
            has_dependents=has_dependents,
        )
        return _assessed(household, "student", locals())

    formula.__name__ = name
    return case_rule(formula)


sai_formula_b = _independent_formula("sai_formula_b", False)
sai_formula_c = _independent_formula("sai_formula_c", True)


def _finances(whose: str, inputs: dict[str, Any]) -> Finances:
    """Gather the inputs that start with `parent` or `student`, in the order of the form."""
    lines = "agi earnings untaxed_income income_offsets income_tax assets business_net_worth"
    return Finances(*(inputs[f"{whose}_{line}"] for line in lines.split()))


def _assessed(smallest: sai.SaiHousehold, whose: str, inputs: dict[str, Any]) -> dict[str, Any]:
    """Complete a household from the inputs that the three formulas share, and assess it."""
    size, heads = inputs["family_size"], _finances(whose, inputs)
    if size is None and smallest.must_file:
        raise InputError("The inputs lack family_size, which only a non-filer may leave out.")
    if size is not None and size < smallest.size:
        raise InputError(f"family_size must be at least {smallest.size} under this formula.")
    household = abm.evolve(
        smallest,
        size=size or smallest.size,
        single_parent=inputs["single_parent"],
        assets_exempt=inputs["exempt_from_asset_reporting"],
        assets_always_count=inputs["assets_count_despite_max_pell"],
        foreign_income=inputs[f"{whose}_foreign_income_exclusion"],
        region=region_named(inputs["region"]),
    )
    if returns := inputs[f"{whose}_returns"]:
        earned = sum(each["earnings"] for each in returns)
        if len(returns) != 2 or cents(earned) != cents(heads.earnings):
            raise InputError(f"{whose}_returns must be two, which add up to {whose}_earnings.")
        first, second = returns
        household = abm.evolve(
            household,
            files_jointly=first["filing"] == "joint",
            files_separately=first["filing"] == "separate",
            second_earnings=second["earnings"],
            second_files_jointly=second["filing"] == "joint",
            second_files_separately=second["filing"] == "separate",
        )
    found = sai.student_aid_index(inputs["year"], household, heads, _finances("student", inputs))
    return {"sai": found.index, "max_pell": found.for_maximum, "min_pell": found.for_minimum}
