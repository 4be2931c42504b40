"""The economy's parameters. Symbols and sections are Barber and Ferrall's (2021)."""

import itertools

import abm
from abm.compiler.fields import FieldError
from abm.model.parameters import check_increasing, check_length
from abm.numerics.chance import logistic
from abm.numerics.elementary import power
from agents import FixedLifespan
from agents.checks import check_absent, check_grants, check_known_rate, check_no_spells
from agents.parent import AllowanceRule
from agents.world import SCHOOL_LEAVING_AGE
from institutions import Government, Lender
from institutions.college.study import CreditsAndSkill
from institutions.college.tiers import TIERS, CollegeTiers

FIRST_AGE = SCHOOL_LEAVING_AGE  # The paper's t = 1.
ABILITIES = 3
NO_TIER = 0
TIER_CHOICES = 1 + len(TIERS)
HOURS = 3  # None, half time and full time.
LEVELS = 3  # Of borrowing while young, and of saving as an adult.
SKILLS = 10
FIRST_SKILLS = 5  # An adult starts at one of the lowest five.
YEARS_AWAY = 2  # So many in a row end youth.


@abm.rule
class Lifespan(FixedLifespan):
    adult_age: int = abm.parameter("years", "Age by which all are adults", at_least=19, at_most=35)
    last_age: int = abm.parameter("years", "Last age simulated", at_least=30, at_most=100)

    def ends_youth(self, age: int, years_away: int) -> bool:
        return years_away >= YEARS_AWAY or age >= self.adult_age


@abm.rule
class Families:
    support: AllowanceRule
    group_sizes: tuple[float, ...] = abm.parameter(
        "weight", "People with neither, a high test score, high parental income, both", above=0
    )
    parent_incomes: tuple[float, ...] = abm.money("Parental income of the lower and higher group")
    parent_tax_rate: float = abm.share("Parents' average income tax, for EFC rules that read it")
    ability_levels: tuple[float, ...] = abm.parameter("ability", "The three values of ability (k)")
    test_score_effect: float = abm.parameter("ability", "Mean ability of high scorers (μ_A)")
    parent_income_effect: float = abm.parameter("ability", "Added by high parental income (μ_I)")
    joint_effect: float = abm.parameter("ability", "Added by having both (μ_x)")

    def mean_ability(self, high_score: bool, high_income: bool) -> float:
        return (
            self.test_score_effect * high_score
            + self.parent_income_effect * high_income
            + self.joint_effect * (high_score and high_income)
        )


@abm.rule
class Preferences:
    """Utility is scaled so that a young person's dollar is worth 1. So tastes are in dollars."""

    curvature: float = abm.parameter("exponent", "Of adults' utility (ρ)", at_least=-5, below=0)
    tangent_consumption: float = abm.parameter(
        "money", "Consumption at which youth's linear utility touches adults'", at_least=1000
    )
    consumption_floor: float = abm.parameter(
        "money", "An adult's utility is never below that of this consumption", at_least=100
    )
    patience: float = abm.parameter("log odds", "Place of δ between 0.90 and 0.99 (d₀)")
    patience_per_ability: float = abm.parameter("log odds", "Effect of ability on it (d₁)")
    application_cost: float = abm.parameter("money", "Utility cost of choosing any tier")
    attendance: tuple[float, ...] = abm.parameter("money", "Taste for a year at each tier (γ_q)")
    work: tuple[float, ...] = abm.parameter("money", "Taste for part- and full-time work")
    work_while_enrolled: tuple[float, ...] = abm.parameter("money", "Added to it while enrolled")
    tier_taste_scale: float = abm.parameter("money", "Scale of tastes for tiers", at_least=1)
    youth_taste_scale: float = abm.parameter("money", "Scale of youth's yearly tastes", at_least=1)
    adult_taste_scale: float = abm.parameter("money", "Scale of adults' yearly tastes", at_least=1)
    # The paper has none of these four.
    youth: float = abm.parameter("money", "Taste for a year of youth", default=0.0)
    attendance_per_ability: float = abm.parameter(
        "money", "Added to the taste for a year at college by a unit of ability", default=0.0
    )
    first_loan_cost: float = abm.parameter("money", "Utility cost of a first loan", default=0.0)
    attendance_taste_scale: float = abm.money(
        "Added to youth's scale of tastes in the choice to attend or stay away", default=0.0
    )

    def discount_factor(self, ability: float) -> float:
        return 0.9 + 0.09 * logistic(self.patience + self.patience_per_ability * ability)

    def adult_utility(self, consumption: float) -> float:
        relative = max(consumption, self.consumption_floor) / self.tangent_consumption
        return self.tangent_consumption * power(relative, self.curvature) / self.curvature

    def youth_utility(self, consumption: float) -> float:
        return self.tangent_consumption / self.curvature + consumption - self.tangent_consumption

    def work_taste(self, hours: int, enrolled: bool) -> float:
        if hours == 0:
            return 0.0
        return self.work[hours - 1] + enrolled * self.work_while_enrolled[hours - 1]


@abm.rule
class Work:
    """Section 3.7."""

    youth_wage: float = abm.parameter("money", "Full-time pay of the young (exp β₀)", above=0)
    adult_wage: float = abm.parameter("money", "That of adults without skill (exp β₁)", above=0)
    ability_return: float = abm.parameter("log points", "Return to a unit of ability (β_k)")
    degree_returns: tuple[float, ...] = abm.parameter("log points", "To each tier's degree (β_q)")
    skill_return: float = abm.parameter("log points", "Return to a level of skill (β_K)")
    skill_squared_return: float = abm.parameter("log points", "Return to its square (β_K2)")
    youth_wage_risk: float = abm.parameter("log points", "S.d. of youth's wage shock", at_least=0)
    adult_wage_risk: float = abm.parameter("log points", "S.d. of adults' wage shock", at_least=0)
    learning: float = abm.parameter("log odds", "Of gaining a level of skill in a year (φ₀)")
    learning_per_ability: float = abm.parameter("log odds", "Effect of a unit of ability (φ_a)")
    learning_per_hours: float = abm.parameter("log odds", "Effect of full-time hours (φ_w)")

    def learning_chance(self, ability: float, hours: float) -> float:
        index = self.learning_per_ability * ability + self.learning_per_hours * hours
        return logistic(self.learning + index) if hours > 0.0 else 0.0


@abm.rule
class Savings:
    amounts: tuple[float, ...] = abm.money("The three amounts that an adult may hold")
    rate: float = abm.parameter("a year", "Return on savings (r₁)", above=-1)
    rate_after_default: float = abm.parameter("a year", "That of a defaulter (r₂)", above=-1)

    def level_of(self, assets: float) -> int:
        return int(assets >= self.amounts[1]) + int(assets >= self.amounts[2])


@abm.rule
class Solver:
    debt_step: float = abm.parameter("money", "Distance between nodes of debt", at_least=100)
    shock_nodes: int = abm.parameter("nodes", "Values of the wage shock", at_least=2, at_most=15)
    tolerance: float = abm.parameter("money", "Largest error in the stationary values", above=0)
    max_iterations: int = abm.parameter(
        "iterations", "Rounds of sweeps allowed for them", at_least=1
    )


@abm.rule
class Parameters:
    college: CollegeTiers
    government: Government
    lender: Lender
    population: Families
    preferences: Preferences
    work: Work
    savings: Savings
    lifespan: Lifespan
    solver: Solver

    def __attrs_post_init__(self) -> None:
        self._check_lists()
        self._check_colleges()
        check_absent("government.pension", self.government.pension, "nobody retires in this model")
        check_absent("government.judgment", self.government.judgment, "aid must follow from income")
        check_known_rate(self.lender)
        check_no_spells(self.lender)
        if self.lifespan.last_age < self.lifespan.adult_age:
            raise FieldError("lifespan.last_age", "must be at least lifespan.adult_age")

    def study_at(self, tier: int) -> CreditsAndSkill:
        return self.college.at(tier).study  # type: ignore[return-value]

    @property
    def most_credits(self) -> int:
        return max(self.study_at(tier).degree_credits for tier in range(1, TIER_CHOICES))

    def _check_lists(self) -> None:
        families, preferences, amounts = self.population, self.preferences, self.savings.amounts
        check_length("population.group_sizes", families.group_sizes, 4)
        check_length("population.parent_incomes", families.parent_incomes, 2)
        check_length("population.ability_levels", families.ability_levels, ABILITIES)
        check_length("preferences.attendance", preferences.attendance, len(TIERS))
        check_length("preferences.work", preferences.work, HOURS - 1)
        check_length("preferences.work_while_enrolled", preferences.work_while_enrolled, HOURS - 1)
        check_length("work.degree_returns", self.work.degree_returns, len(TIERS))
        check_length("savings.amounts", amounts, LEVELS)
        check_increasing("population.parent_incomes", families.parent_incomes)
        check_increasing("population.ability_levels", families.ability_levels)
        check_increasing("savings.amounts", amounts)
        if amounts[0] != 0.0:
            raise FieldError("savings.amounts", "must start at 0")

    def _check_colleges(self) -> None:
        if not isinstance(self.college.public.study, CreditsAndSkill):
            cause = "must be 'credits-and-skill': adults' first skill comes from it"
            raise FieldError("college.public.study", cause)
        for name in TIERS:
            check_grants(getattr(self.college, name), self.government, ABILITIES, f"college.{name}")
        for ability in self.population.ability_levels:
            chances = [self.college.admissions.chance(q, ability) for q in range(1, TIER_CHOICES)]
            if not all(a >= b for a, b in itertools.pairwise([1.0, *chances, 0.0])):
                cause = f"must give chances from 0 to 1 that never rise by tier, not {chances}"
                raise FieldError("college.admissions", cause)
