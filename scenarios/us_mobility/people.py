"""What this economy keeps about a person, beside what every `Student` has."""

import math

import abm
from agents import Student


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


@abm.value
class Given:
    ability: float = math.nan
    parent_ability: float = math.nan
    parent_income: float = math.nan
    parent_earnings: float = math.nan
    initial_assets: float = math.nan


Person = Student[Career]


def new_student() -> Person:
    return Student(Career(), Given())
