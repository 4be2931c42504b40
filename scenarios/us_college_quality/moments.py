"""The statistics of the paper's tables, from simulated people.

A person belongs to the tier that they chose, whether or not they ever attend. A degree "by" an age
is held on entering that year, as in section 3.7.
"""

import itertools
import weakref
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from abm.arrays import Floats, Ints
from abm.formatting import SHARE
from abm.moments import Formula, Mean, Moment, Rank, Rows, Sample
from agents.moments import HEADLINE, SHARED_CONTRASTS, SHARED_MOMENTS, equals
from institutions.admissions import ELITE_PUBLIC
from institutions.tiers import TIERS
from scenarios.us_college_quality import margins
from scenarios.us_college_quality.parameters import FIRST_AGE, NO_TIER, Parameters
from scenarios.us_college_quality.solver import Solution

CONTRASTS = (*margins.MARGINS, *SHARED_CONTRASTS)
_CHOICES = tuple(enumerate(("none", *TIERS)))
_AGES = range(FIRST_AGE, 31)
_EARNINGS_AGES = (18, 20, 26, 29)
_WORK = {"part_time": 0.5, "full_time": 1.0}
_ROWS: weakref.WeakKeyDictionary[Rows, dict[int | None, Ints]] = weakref.WeakKeyDictionary()


@attrs.frozen
class YearMean(Moment):
    """A mean over the years lived at one age or, with no age, over the years at college.

    Some two hundred moments look at the same few rows, so each chunk's are found once.
    """

    of: Formula
    among: Formula | None = None
    age: int | None = attrs.field(default=None, kw_only=True)
    tier: int | None = attrs.field(default=None, kw_only=True)

    def tally(self, sample: Sample) -> Floats:
        histories = sample.histories
        known = _ROWS.setdefault(histories, {})
        if self.age not in known:
            wanted = histories.enrolled if self.age is None else histories.age == self.age
            known[self.age] = np.flatnonzero(wanted)
        chosen = known[self.age]
        if self.tier is not None:
            chosen = chosen[sample.people.college[sample.owner[chosen]] == self.tier]
        rows = histories.take(chosen)
        among = None if self.among is None else self.among(rows)
        return np.hstack([rows.total(self.of(rows), among), rows.total(1.0, among)])

    def estimate(self, sums: Floats, earlier: Any) -> Floats:
        return sums[:, 0] / sums[:, 1]


def moments(parameters: Parameters, solved: Solution) -> list[Moment]:
    return [
        *SHARED_MOMENTS,
        *_margins_in_levels(),
        *itertools.chain(*(_by_choice(*choice) for choice in _CHOICES)),
        *itertools.chain(*(_by_tier(*choice) for choice in _CHOICES if choice[0] != NO_TIER)),
        *itertools.chain(*map(_by_age, _AGES)),
        *margins.ingredients(),
    ]


def _entrant(person: Any) -> Any:
    return person.ever_enrolled


def _enrolled(row: Any) -> Any:
    return row.enrolled


def _background(score: bool, income: bool) -> Formula:
    return lambda person: (person.high_test_score == score) & (person.high_parent_income == income)


def _margins_in_levels() -> list[Moment]:
    return [
        Mean(
            "elite_among_entrants",
            SHARE,
            lambda person: person.college >= ELITE_PUBLIC,
            _entrant,
            rank=HEADLINE,
        ),
        Mean("dropout_rate", SHARE, lambda person: ~person.graduated, _entrant, rank=HEADLINE),
        YearMean("hours_while_enrolled", "of full time", lambda row: row.hours, rank=HEADLINE),
    ]


def _by_choice(tier: int, name: str) -> Iterator[Moment]:
    yield Mean(f"chose_{name}", SHARE, equals("college", tier))
    for income, score in itertools.product((False, True), repeat=2):
        group = f"{'high' if score else 'low'}_score_{'high' if income else 'low'}_income"
        yield Mean(f"{group}_{name}", SHARE, equals("college", tier), _background(score, income))
    for age in _EARNINGS_AGES:
        yield YearMean(
            f"earnings_at_{age}_{name}", "money", lambda row: row.earnings, age=age, tier=tier
        )


def _by_tier(tier: int, name: str) -> Iterator[Moment]:
    yield YearMean(f"degree_by_26_{name}", SHARE, lambda row: row.graduated, age=25, tier=tier)
    yield YearMean(f"borrowers_{name}", SHARE, lambda row: row.borrowed > 0, tier=tier)
    yield YearMean(
        f"yearly_loan_{name}",
        "money",
        lambda row: row.borrowed,
        lambda row: row.borrowed > 0,
        tier=tier,
    )
    yield YearMean(f"yearly_grant_{name}", "money", lambda row: row.grants, tier=tier)
    for work, hours in _WORK.items():
        yield YearMean(f"{work}_at_{name}", SHARE, equals("hours", hours), tier=tier)


def _by_age(age: int) -> Iterator[Moment]:
    rank = HEADLINE if age == FIRST_AGE else Rank.DETAIL
    yield YearMean(f"enrolled_at_{age}", SHARE, _enrolled, age=age, rank=rank)
    if age >= 22:
        rank = HEADLINE if age == 26 else Rank.DETAIL
        yield YearMean(f"degree_by_{age}", SHARE, lambda row: row.graduated, age=age - 1, rank=rank)
    if age <= 22:
        yield YearMean(f"grant_at_{age}", "money", lambda row: row.grants, _enrolled, age=age)
    for work, hours in _WORK.items():
        works = equals("hours", hours)
        if age < _AGES[-1]:  # The paper has everyone an adult by then.
            yield YearMean(f"{work}_enrolled_at_{age}", SHARE, works, _enrolled, age=age)
        yield YearMean(f"{work}_away_at_{age}", SHARE, works, equals("enrolled", False), age=age)
