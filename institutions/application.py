"""What aid rules are told about a student and their family."""

import abm


@abm.value
class Family:
    """The parents' finances in the year that the student applies."""

    income: float = 0.0
    income_tax: float = 0.0
    assets: float = 0.0
    # Below 1 when an aid officer's professional judgment discounts the family's means.
    counted_share: float = 1.0


@abm.value
class Application:
    """One period's application for aid. Money is per period, in the scenario's currency."""

    cost: float = 0.0  # Cost of attendance: tuition plus living costs.
    tuition: float = 0.0
    efc: float = 0.0  # Expected family contribution.
    need: float = 0.0  # As the government assesses it.
    other_aid: float = 0.0  # Grants awarded before this one.
    parent_income: float = 0.0
    parent_income_tax: float = 0.0
    parent_assets: float = 0.0
    counted_share: float = 1.0  # Of the parents' means: see `Family`.
    earnings: float = 0.0  # The student's own, this period.
    assets: float = 0.0  # The student's own, at the start of the period.
    ability: float = 0.0
    ability_group: int = 0  # From 0, the lowest.
    year: int = 1  # Of study, from 1.
    credits: float = 0.0  # Earned before this period.
    college: int = 1  # Where there are several, the number of the one attended.
