"""Streamed profiles over the life cycle: where people are, and their mean money.

Sums are by period, and a period is shown at the mean age of the people in it.
"""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array, Floats, Ints
from abm.formatting import words
from abm.ledger import FLOWS
from abm.moments import Rows, Sample
from abm.report.facts import Row, plain

STAGE, LOAN = "stage", "loan_status"
STAGES = (
    "At college",
    "Graduate",
    "Some college",
    "Enrols later",
    "Never enrols",
    "No degree",  # Stands for the three before it where people have no `entry_age`.
    "Retired",
)
_AT_COLLEGE, _GRADUATE, _LEFT, _LATER, _NEVER, _NO_DEGREE, _RETIRED = range(len(STAGES))
PER_BORROWER = ("debt", "repaid")


@attrs.frozen
class Profile:
    """By period: people, their ages, borrowers, money, stages of life and states of loans."""

    periods: int
    columns: frozenset[str]  # Of histories and of people.
    money: tuple[str, ...]
    loan_states: tuple[str, ...]
    name: str = "report:profile"

    def tally(self, sample: Sample) -> Floats:
        rows = sample.histories
        period = rows.period.astype(np.int64)

        def total(amounts: Any) -> Floats:
            return totals(rows, period, amounts, self.periods)[:, None]

        def count(codes: Any, width: int) -> Floats:
            return totals(rows, period * width + codes, None, self.periods * width).reshape(
                -1, width
            )

        people = total(None)
        borrows = "total_borrowed" in self.columns
        sums = [
            people,
            total(rows.age if "age" in self.columns else period),
            total((sample.people.total_borrowed > 0)[sample.owner]) if borrows else people,
            *(total(getattr(rows, name)) for name in self.money),
        ]
        if "enrolled" in self.columns:
            sums.append(count(self._stages(rows), len(STAGES)))
        if self.loan_states:
            sums.append(count(rows.loan_status, len(self.loan_states)))
        return np.hstack(sums)

    def ages(self, sums: Floats) -> Floats:
        """Return the age in each period that anyone reaches."""
        lived = sums[sums[:, 0] > 0]
        return np.round(lived[:, 1] / lived[:, 0], 2)

    def borrowers(self, sums: Floats) -> Floats:
        return sums[:, 2]

    def rows(self, sums: Floats, period_years: float) -> Iterator[Row]:
        ages = self.ages(sums).tolist()
        people, _, borrowers, *rest = sums[: len(ages)].T
        series = [(name, "") for name in self.money]
        series += [(STAGE, stage) for stage in STAGES if "enrolled" in self.columns]
        series += [(LOAN, words(state).capitalize()) for state in self.loan_states]
        for (measure, name), total in zip(series, rest, strict=True):
            if not total.any() or name == "None":
                continue
            among = borrowers if measure in (*PER_BORROWER, LOAN) else people
            among = np.full_like(among, people[0]) if measure == STAGE else among
            years = period_years if measure in FLOWS else 1.0
            for age, amount, size in zip(ages, total, among, strict=True):
                if size > 0:
                    value = plain(amount / size / years, 5)
                    yield {"measure": measure, "series": name, "age": age, "value": value}

    def _stages(self, rows: Rows) -> Array:
        stages = np.full(len(rows.period), _NO_DEGREE, dtype=np.int8)
        if self.columns >= {"ever_enrolled", "entry_age", "age"}:
            stages[:] = _NEVER
            np.copyto(stages, _LEFT, where=rows.ever_enrolled)
            np.copyto(stages, _LATER, where=rows.ever_enrolled & (rows.entry_age > rows.age))
        if "graduated" in self.columns:
            np.copyto(stages, _GRADUATE, where=rows.graduated)
        if self.columns >= {"earnings", "benefits"}:
            np.copyto(stages, _RETIRED, where=(rows.earnings == 0) & (rows.benefits > 0))
        np.copyto(stages, _AT_COLLEGE, where=rows.enrolled)
        return stages


def totals(rows: Rows, cells: Ints, amounts: Any, size: int) -> Floats:
    if rows.weight is not None:
        amounts = rows.weight if amounts is None else amounts * rows.weight
    return np.bincount(cells, amounts, minlength=size).astype(np.float64, copy=False)
