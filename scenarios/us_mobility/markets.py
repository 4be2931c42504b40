"""The market for human capital, and how people build theirs."""

import abm
from abm.draws import Luck, purpose
from agents import Choice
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
from scenarios.us_mobility.people import Person

_WAGE_SHOCK = purpose("wage shock")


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
