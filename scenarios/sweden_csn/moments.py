"""The economy's statistics, in the terms of Joensen and Mattana's (2015) tables."""

from collections.abc import Iterator
from typing import Any

import attrs

from abm.formatting import SHARE
from abm.moments import Formula, Mean, Moment, Rank
from agents.moments import HEADLINE, SHARED_MOMENTS, equals
from scenarios.sweden_csn.parameters import Parameters

_THREE_YEAR, _FOUR_YEAR = 2, 3
_DEGREES = ("no_degree", *(f"{years}_year_degree" for years in ("two", "three", "four", "five")))
_YEARS_OBSERVED = 10  # Since entry in Table 8, and about as long after leaving in Table 1.
# Everyone enrols, nearly all borrow once, and `graduated` counts two-year degrees.
_DEMOTED = ("ever_enrolled", "graduated", "borrowed_among_entrants")


def moments(parameters: Parameters, solution: object) -> list[Moment]:
    shared = [
        attrs.evolve(moment, rank=Rank.DETAIL) if moment.name in _DEMOTED else moment
        for moment in SHARED_MOMENTS
    ]
    return [*_outcomes(), *_choices(), *_aid(), *shared, *_exits()]


def _yearly(
    name: str, unit: str, of: Formula, among: Formula | None = None, rank: Rank = Rank.DETAIL
) -> Mean:
    """A mean over years of study."""
    return Mean(name, unit, of, (equals("enrolled", True), among), periods=True, rank=rank)


def _outcomes() -> Iterator[Moment]:
    def dropped_out(person: Any) -> Any:
        return person.degree < _THREE_YEAR

    def has_long_degree(person: Any) -> Any:
        return person.degree >= _FOUR_YEAR

    def years(person: Any) -> Any:
        return person.periods_enrolled

    yield Mean("dropout", SHARE, dropped_out, rank=HEADLINE)
    yield Mean("long_degree", SHARE, has_long_degree, rank=HEADLINE)
    yield Mean("years_enrolled", "years", years, rank=HEADLINE)
    yield Mean("years_to_dropout", "years", years, dropped_out)
    yield Mean("years_to_long_degree", "years", years, has_long_degree)
    yield Mean("credits_at_exit", "ECTS", lambda person: person.credits_at_exit)
    for degree, name in enumerate(_DEGREES):
        yield Mean(name, SHARE, equals("degree", degree))
    yield Mean(
        "early_career_earnings",
        "money",
        lambda row: row.earnings,
        lambda row: ~row.enrolled & (row.period < row.periods_enrolled + _YEARS_OBSERVED),
        periods=True,
    )


def _choices() -> Iterator[Mean]:
    in_term = equals("hours", 1.0)
    yield _yearly("credits_a_year", "ECTS", lambda row: row.credits_earned, rank=HEADLINE)
    yield _yearly("summer_work", SHARE, equals("hours", 0.5), rank=HEADLINE)
    yield _yearly("term_time_work", SHARE, in_term, rank=HEADLINE)
    yield _yearly("employed", SHARE, lambda row: row.hours > 0)
    yield _yearly(
        "loan_take_up", SHARE, lambda row: row.borrowed > 0, lambda row: row.grants > 0, HEADLINE
    )
    yield _yearly("full_loan", SHARE, lambda row: (row.loan_share == 1) & (row.borrowed > 0))
    yield _yearly("half_loan", SHARE, lambda row: (row.loan_share < 1) & (row.borrowed > 0))
    for year in range(0, _YEARS_OBSERVED, 2):
        yield _yearly(f"term_time_work_year_{year}", SHARE, in_term, equals("period", year))
    for credits in range(0, 80, 10):
        yield _yearly(f"years_with_{credits}_credits", SHARE, equals("credits_earned", credits))


def _aid() -> Iterator[Mean]:
    def aid(row: Any) -> Any:
        return row.grants + row.borrowed

    def chose(works: bool, share: float) -> Formula:
        return lambda row: ((row.hours > 0) == works) & (row.loan_share == share)

    yield _yearly("loan_a_year", "money", lambda row: row.borrowed)
    yield _yearly("aid_a_year", "money", aid)
    for work, works in (("no_work", False), ("work", True)):
        for loan, share in (("no", 0.0), ("full", 1.0), ("half", 0.5)):
            yield _yearly(f"aid_{work}_{loan}_loan", "money", aid, chose(works, share))


def _exits() -> Iterator[Moment]:
    def left_by(year: int) -> Formula:
        return lambda person: person.periods_enrolled <= year

    for year in range(1, _YEARS_OBSERVED + 1):
        yield Mean(f"left_by_year_{year}", SHARE, left_by(year))
