"""The economy's parameters."""

import abm
from abm.compiler.fields import FieldError
from abm.model.parameters import check_increasing, check_length
from agents import FixedLifespan, SavingsAccount
from agents.checks import check_absent, check_grants, check_known_rate, check_no_spells
from agents.parent import AllowanceRule
from agents.world import SCHOOL_LEAVING_AGE
from institutions import IncomeTaxRule, InterestRebate, LendingRule
from institutions.college.sectors import SECTORS, PassRepeatOrFail, Sectors
from institutions.government.federal import GovernmentWithFloor
from institutions.statutes.direct_loans import ParentPlusLending
from institutions.statutes.federal_lender import FederalLender

FIRST_AGE = SCHOOL_LEAVING_AGE
QUARTILES = 4
KEENNESS = 3  # Levels of the permanent taste for college.
UTILITY = "log consumption"


@abm.rule
class Lender(FederalLender):
    parent_lending: LendingRule = ParentPlusLending()
    has_grace_year: bool = abm.derived(default=True)


@abm.rule
class Lifespan(FixedLifespan):
    last_entry_age: int = abm.parameter("years", "Last age of entry", at_least=18, at_most=40)
    last_study_age: int = abm.parameter("years", "Last age at college", at_least=18, at_most=45)

    def __attrs_post_init__(self) -> None:
        if not self.last_entry_age <= self.last_study_age < self.last_age:
            raise FieldError("last_study_age", "must be from last_entry_age to before last_age")


@abm.rule
class Families:
    support: AllowanceRule
    couple_tax: IncomeTaxRule  # Parents' income tax, which aid formulas deduct.
    single_tax: IncomeTaxRule
    rich_from: float = abm.money("Income beyond which parents also pay towards tuition")
    rich_share: float = abm.share(
        "Share of the excess that they pay, up to the college's net price"
    )
    no_loans_from: float = abm.money("Parents' income from which no child borrows")
    windfall: float = abm.money("Added to every parent's assets")
    test_counts: tuple[float, ...] = abm.parameter(
        "people", "In each test quartile, for each quartile of parents' income in turn", above=0
    )
    keenness_per_income: float = abm.parameter(
        "log odds", "Of being keener on college, for a log point of parents' income"
    )
    claiming: float = abm.share("Share who apply for federal aid")
    borrowing: float = abm.share("Share of those who would consider a loan")
    parents_borrowing: float = abm.share("Share of the latter whose parents would take a PLUS loan")
    most_parent_loan: float = abm.money("The most that a parent will borrow, a year")
    public_service: float = abm.share("Share whose careers are in public service, and who claim it")
    late_degrees: tuple[float, ...] = abm.share(
        "No degree, associate, bachelor: for a cohort's adults without a debt, and then with one"
    )

    def __attrs_post_init__(self) -> None:
        check_length("test_counts", self.test_counts, QUARTILES * QUARTILES)
        check_length("late_degrees", self.late_degrees, 6)


@abm.rule
class Preferences:
    """Utility is the logarithm of consumption, so a taste of 0.1 is worth about 10% of a year's."""

    discount_factor: float = abm.parameter("a year", "Discount factor", at_least=0.5, below=1)
    entry: tuple[float, ...] = abm.parameter(UTILITY, "For starting in each sector")
    late_entry: float = abm.parameter(UTILITY, "Cost of starting after 18")
    late_entry_per_year: float = abm.parameter(UTILITY, "Added to it by each year since")
    transfer: float = abm.parameter(UTILITY, "For moving from a community college to a four-year")
    transfer_with_degree: float = abm.parameter(UTILITY, "The same, with an associate degree")
    study: float = abm.parameter(UTILITY, "For a year at a four-year college")
    short_study: float = abm.parameter(UTILITY, "For a year at a two-year or for-profit one")
    study_per_ability: float = abm.parameter(UTILITY, "Added by a unit of ability")
    four_year_per_ability: float = abm.parameter(UTILITY, "And at a four-year college")
    keenness: float = abm.parameter(UTILITY, "Added by each level of keenness", at_least=0)
    long_hours: float = abm.parameter(UTILITY, "For working long hours while at college")
    new_loan: float = abm.parameter(UTILITY, "For borrowing in a year")
    entry_scale: float = abm.parameter(UTILITY, "Of tastes for sectors and for work", above=0)
    staying_scale: float = abm.parameter(UTILITY, "Of tastes for staying and leaving", above=0)
    detail_scale: float = abm.parameter(UTILITY, "Of tastes for hours, loans and plans", above=0)
    plan_inertia: float = abm.parameter(UTILITY, "Cost of changing repayment plan")
    delinquency_stigma: float = abm.parameter(UTILITY, "Cost of a year behind", at_least=0)
    default_stigma: float = abm.parameter(UTILITY, "Cost of a year in default", at_least=0)

    def __attrs_post_init__(self) -> None:
        check_length("entry", self.entry, len(SECTORS), "sector")


@abm.rule
class Attention:
    """The log odds that a borrower lets a whole year go by without paying."""

    lapse: float = abm.parameter("log odds", "After a year in good standing")
    after_delinquency: float = abm.parameter("log odds", "Added by a year behind")
    after_default: float = abm.parameter("log odds", "Added by a year in default")
    per_log_pay: float = abm.parameter("log odds", "Added by a log point of pay")
    per_ability: float = abm.parameter("log odds", "Added by a unit of ability")
    no_degree: float = abm.parameter("log odds", "Added by leaving without a degree")
    short_programme: float = abm.parameter("log odds", "Added by a two-year or for-profit start")


@abm.rule
class Work:
    ages: tuple[float, ...] = abm.parameter("years", "Ages at which median pay is given")
    high_school_pay: tuple[float, ...] = abm.parameter("money", "With no college", above=0)
    bachelor_pay: tuple[float, ...] = abm.parameter("money", "With a bachelor's degree", above=0)
    some_college_gap: float = abm.parameter("log points", "Over no college, with a year's credit")
    associate_gap: float = abm.parameter("log points", "Over no college, with that degree")
    sector_gaps: tuple[float, ...] = abm.parameter("log points", "Of each sector's graduates")
    jobless_shares: tuple[float, ...] = abm.share("Without a bachelor's degree, and with one")
    causal_share: float = abm.share("Share of each gap by attainment that college causes")
    sector_causal_share: float = abm.share("Share of each gap by sector that the sector causes")
    level: float = abm.parameter("log points", "Added to everyone's pay")
    ability_return: float = abm.parameter("log points", "For a unit of ability")
    type_spacing: float = abm.parameter("log points", "Between permanent types", above=0)
    persistence: float = abm.parameter("a year", "Of the shock to pay", at_least=0, below=1)
    downside_risk: float = abm.parameter("log points", "S.d. of that shock, below 0", at_least=0)
    upside_risk: float = abm.parameter("log points", "And above", at_least=0)
    graduate_fanning: float = abm.parameter(
        "log points", "Yearly growth in the size of a bachelor's shock", at_least=-0.1, at_most=0.1
    )
    yearly_risk: float = abm.parameter("log points", "S.d. of passing luck", at_least=0, at_most=1)
    stays_jobless: float = abm.parameter("share", "A year later", at_least=0, below=1)
    student_pay: float = abm.money("A student's pay for a full-time year")
    student_hours: tuple[float, ...] = abm.share("Students' short and long hours, of full time")

    def __attrs_post_init__(self) -> None:
        check_increasing("ages", self.ages)
        check_length("high_school_pay", self.high_school_pay, len(self.ages), "age")
        check_length("bachelor_pay", self.bachelor_pay, len(self.ages), "age")
        check_length("sector_gaps", self.sector_gaps, len(SECTORS), "sector")
        check_length("jobless_shares", self.jobless_shares, 2)
        check_length("student_hours", self.student_hours, 2)
        check_increasing("student_hours", self.student_hours)
        if max(self.jobless_shares) * (2.0 - self.stays_jobless) > 1.0:
            raise FieldError("jobless_shares", "are too high for stays_jobless")


@abm.rule
class Solver:
    asset_nodes: int = abm.parameter("nodes", "Of savings", at_least=4, at_most=200)
    max_assets: float = abm.parameter("money", "The top one", above=0)
    debt_nodes: int = abm.parameter("nodes", "Of debt", at_least=3, at_most=100)
    max_debt: float = abm.parameter("money", "The top one", above=0)
    help_nodes: int = abm.parameter("nodes", "Of a student's net help", at_least=3, at_most=100)


@abm.rule
class Parameters:
    college: Sectors
    government: GovernmentWithFloor
    lender: Lender
    population: Families
    preferences: Preferences
    attention: Attention
    work: Work
    savings: SavingsAccount
    lifespan: Lifespan
    solver: Solver

    def __attrs_post_init__(self) -> None:
        government = self.government
        check_absent("government.pension", government.pension, "lives end before retirement")
        check_absent("government.judgment", government.judgment, "aid must follow from the form")
        check_known_rate(self.lender)
        check_no_spells(self.lender)
        for name in SECTORS:
            check_grants(getattr(self.college, name), government, QUARTILES, f"college.{name}")
        if isinstance(self.lender.deferment, InterestRebate):
            cause = "cannot be 'rebate': the solver takes any benefit at college for relief"
            raise FieldError("lender.deferment", cause)
        if not isinstance(self.college.public_2yr.study, PassRepeatOrFail):
            raise FieldError("college.public_2yr.study", "must be 'pass-repeat-or-fail'")
