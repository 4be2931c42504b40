"""The statistics of a cohort, in the terms of the data that they are held against."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

import attrs

from abm.formatting import SHARE
from abm.moments import Derived, Formula, Mean, Moment, Quantile, Rank
from agents.moments import HEADLINE, INGREDIENT, SHARED_MOMENTS, equals
from institutions.college.sectors import PUBLIC_2YR, SECTORS
from scenarios.us_2026.parameters import FIRST_AGE, QUARTILES
from scenarios.us_2026.people import ATTAINMENTS

# The surveys' bands of income, in 2026 dollars.
NET_PRICE_BANDS = (0, 32_700, 52_300, 81_800, 119_900, float("inf"))
ENTRY_BANDS = (0, 54_000, 84_900, 115_700, 177_500, float("inf"))
SMALL_DEBT, LARGE_DEBT = 9_500, 24_000
_EARNERS = {"high_school": (0, 0), "some_college": (1, 2), "bachelor": (3, 3)}
_BACHELOR = ATTAINMENTS.index("bachelor")


@attrs.frozen
class _CoarseQuantile(Quantile):
    _BINS = 150


@functools.cache
def _within(column: str, low: float, high: float) -> Formula:
    """From `low`, up to but not including `high`. The lowest band takes in losses too."""
    return lambda row: (getattr(row, column) < high) & (getattr(row, column) >= (low or -1e18))


def _entrant(person: Any) -> Any:
    return person.ever_enrolled


def _borrower(person: Any) -> Any:
    return person.total_borrowed > 0


def _enrolled(row: Any) -> Any:
    return row.enrolled


def _at_once(person: Any) -> Any:
    return person.entry_age == FIRST_AGE


def _bachelor_in_six_years(person: Any) -> Any:
    return (person.attainment == _BACHELOR) & (person.bachelor_age <= person.entry_age + 6)


def _entry() -> Iterator[Moment]:
    yield Mean("enrolled_at_18", SHARE, _at_once, rank=HEADLINE)
    yield Mean("entered_at_19_or_20", SHARE, _within("entry_age", 19, 21))
    yield Mean("entered_from_23", SHARE, lambda person: person.entry_age >= 23)
    for (band, edges), quartile in itertools.product(
        enumerate(itertools.pairwise(ENTRY_BANDS), 1), range(1, QUARTILES + 1)
    ):
        among = (_within("parent_income", *edges), equals("test_quartile", quartile))
        yield Mean(f"entry_income_{band}_test_{quartile}", SHARE, _at_once, among)
    for quartile in range(1, QUARTILES + 1):
        among = (_within("entry_age", FIRST_AGE, 20), equals("test_quartile", quartile))
        yield Mean(f"four_year_test_{quartile}", SHARE, _within("first_sector", 2, 6), among)


def _sectors() -> Iterator[Moment]:
    for sector, name in enumerate(SECTORS, 1):
        here = equals("first_sector", sector)
        yield Mean(f"entrants_{name}", SHARE, here, _entrant)
        yield Mean(f"completion_{name}", SHARE, lambda person: person.completed, here)
        yield Mean(f"default_{name}", SHARE, lambda person: person.default_3, (here, _borrower))
        for band, edges in enumerate(itertools.pairwise(NET_PRICE_BANDS), 1):
            aided = (
                here,
                _at_once,
                equals("first_federal_aid", True),
                _within("parent_income", *edges),
            )
            yield Mean(f"net_price_{name}_{band}", "money", lambda p: p.first_net_price, aided)
    dropouts = (_within("first_sector", 2, 6), equals("graduated", False))
    yield Mean("failed_among_dropouts", SHARE, lambda person: person.failed_out, dropouts)
    two_year = equals("first_sector", PUBLIC_2YR)
    yield Mean("transfer_out", SHARE, lambda person: person.transferred_early, two_year)
    yield Mean(
        "transfer_with_degree", SHARE, lambda p: p.transferred & ~p.transferred_early, two_year
    )
    yield Mean("bachelor_from_public_2yr", SHARE, _bachelor_in_six_years, two_year)


def _attainment() -> Iterator[Moment]:
    for level, name in enumerate(ATTAINMENTS):
        rank = HEADLINE if level == _BACHELOR else Rank.DETAIL
        yield Mean(name, SHARE, equals("attainment", level), rank=rank)
    for income, test in itertools.product(range(1, QUARTILES + 1), repeat=2):
        among = (equals("income_quartile", income), equals("test_quartile", test))
        name = f"bachelor_income_{income}_test_{test}"
        yield Mean(name, SHARE, equals("attainment", _BACHELOR), among)


def _aid() -> Iterator[Moment]:
    for name, column in ("pell", "pell"), ("loan", "borrowed"), ("parent_loan", "parent_loan"):
        has = _within(column, 1e-9, float("inf"))
        yield Mean(f"student_years_with_{name}", SHARE, has, _enrolled, periods=True)
    graduates = (equals("attainment", _BACHELOR), _borrower)
    yield Quantile(
        "median_debt_of_graduates", "money", lambda p: p.debt_at_exit, graduates, (1e2, 1e6)
    )
    yield Mean("lent", "money", lambda person: person.total_borrowed, rank=INGREDIENT)
    yield Mean(
        "lent_on_rap", "money", lambda p: p.total_borrowed * p.income_driven_3, rank=INGREDIENT
    )
    yield Derived("income_driven_share", SHARE, lambda mean: mean["lent_on_rap"] / mean["lent"])
    groups = {
        "dropouts": equals("graduated", False),
        "graduates": equals("graduated", True),
        "small_debts": _within("total_borrowed", 0, SMALL_DEBT),
        "large_debts": _within("total_borrowed", LARGE_DEBT, float("inf")),
    }
    for name, among in groups.items():
        yield Mean(f"default_{name}", SHARE, lambda person: person.default_3, (_borrower, among))
    for more, less in ("dropouts", "graduates"), ("small_debts", "large_debts"):
        yield Derived(f"default_{more}_over_{less}", "ratio", functools.partial(_ratio, more, less))


def _ratio(more: str, less: str, mean: Any) -> Any:
    return mean[f"default_{more}"] / mean[f"default_{less}"]


def _earnings() -> Iterator[Moment]:
    for (name, (low, high)), age in itertools.product(_EARNERS.items(), range(25, 65, 5)):
        among = (
            _within("age", age, age + 5),
            _within("earnings", 1e-9, float("inf")),
            _within("attainment", low, high + 1),
        )
        for percent in (25, 50, 75):
            about = (f"earnings_{name}_{age}_p{percent}", "money", lambda row: row.earnings, among)
            yield _CoarseQuantile(*about, (5e3, 5e5), percent / 100, periods=True)


@functools.cache
def _all() -> tuple[Moment, ...]:
    return (*SHARED_MOMENTS, *_entry(), *_sectors(), *_attainment(), *_aid(), *_earnings())


def moments(parameters: Any, solution: Any) -> tuple[Moment, ...]:
    return _all()
