"""A person's own state, and the market for their human capital."""

import math

import abm
from abm.draws import Luck, purpose
from agents import Choice, Student
from agents.human_capital import BenPorath
from scenarios.us_mobility.parameters import (
    GIFT_PERIOD,
    PERIOD_YEARS,
    Ability,
    CollegeMarket,
    Learning,
    Parameters,
    Work,
)

_WAGE_SHOCK = purpose("wage shock")


@abm.value
class Given:
    """The traits that a user's cohort or an earlier generation may supply."""

    ability: float = math.nan
    parent_ability: float = math.nan
    parent_income: float = math.nan
    parent_earnings: float = math.nan
    initial_assets: float = math.nan


@abm.state
class Career:
    human_capital: float = 0.0
    shock: int = 0
    wage: float = 0.0
    # Kept for `people`.
    ability: int = 0
    parent_ability: int = 0
    parent_earnings: float = 0.0
    sticker_price: float = 0.0
    own_spending: float = 0.0
    instruction: float = 0.0
    subsidised_loan: float = 0.0
    private_loan: float = 0.0
    permanent_income: float = 0.0
    gift: float = 0.0


Person = Student[Career]


def new_student() -> Person:
    return Student(Career(), Given())


@abm.rule
class Labour:
    rental: float  # Pay for a whole period's time, at one unit of human capital.
    work: Work
    ability: Ability
    learning: Learning
    market: CollegeMarket
    at_work: BenPorath
    at_college: BenPorath

    def shock(self, student: Person, luck: Luck) -> None:
        """Everyone starts with the low shock."""
        career = student.career
        if student.period > 0:
            career.shock ^= int(luck.uniform(_WAGE_SHOCK) >= self.work.persistence)
        career.wage = self.wage(career.human_capital, career.shock)

    def earnings(self, student: Person, choice: Choice, luck: Luck) -> float:
        return student.career.wage * choice.hours

    def learn(self, student: Person, choice: Choice, luck: Luck) -> None:
        career, price = student.career, student.aid.tuition
        if student.period == 0:
            career.sticker_price, career.own_spending = price, price - student.aid.grants
            career.instruction = self.market.instruction(price) if choice.enrols else 0.0
            career.subsidised_loan = student.loan.subsidised
            career.private_loan = max(0.0, -student.assets)
        elif student.period == GIFT_PERIOD:
            career.permanent_income = self.permanent_income(career.human_capital)
            career.gift = choice.gift
        aptitude = self.aptitude(student.ability_group, choice.enrols, price)
        technology = self.technology(choice.enrols)
        career.human_capital = technology.next(career.human_capital, aptitude, choice.study)

    def wage(self, human_capital: float, shock: int) -> float:
        return self.rental * human_capital * self.work.shocks[shock]

    def permanent_income(self, human_capital: float) -> float:
        """Return q, as a year's pay at usual hours. It is the income that aid rules see."""
        return self.rental * human_capital * self.work.usual_hours / PERIOD_YEARS

    def technology(self, enrolled: bool) -> BenPorath:
        return self.at_college if enrolled else self.at_work

    def aptitude(self, group: int, enrolled: bool, price: float) -> float:
        """Return ability to learn, times what a college's instruction adds to it."""
        boost = self.learning.boost(self.market.instruction(price)) if enrolled else 1.0
        return self.ability.learning(group) * boost


def labour_market(parameters: Parameters, rental: float) -> Labour:
    learning = parameters.learning
    return Labour(
        rental,
        parameters.work,
        parameters.ability,
        learning,
        parameters.market,
        at_work=BenPorath(learning.depreciation, learning.time_at_work),
        at_college=BenPorath(learning.depreciation, learning.time_at_college),
    )
