"""Streamed profiles over the life cycle: where people are, and their mean money.

Sums are by period, and a period is shown at the mean age of the people in it.
"""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from abm.arrays import Array, Floats
from abm.formatting import plain, words
from abm.model.ledger import FLOWS
from abm.moments import Rows, Sample
from abm.report.facts import Row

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
PENSION_AGE = 65  # Before it, benefits are relief.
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
        summed = ("age" if "age" in self.columns else "period", *self.money)
        age, *money = self._totals(rows, summed)

        # One count by period, stage, state of loan and borrowing gives the others as its margins.
        shape = (self.periods, len(STAGES), len(self.loan_states) or 1, 2)
        cells = rows.period * shape[1] + (self._stages(rows) if "enrolled" in self.columns else 0)
        cells = cells * shape[2] + (rows.loan_status if self.loan_states else 0)
        borrows = "total_borrowed" not in self.columns or rows.total_borrowed > 0
        counts = rows.total_in(cells * 2 + borrows, math.prod(shape)).reshape(shape)

        sums = [counts.sum(axis=(1, 2, 3)), age, counts[..., 1].sum(axis=(1, 2)), *money]
        if "enrolled" in self.columns:
            sums.append(counts.sum(axis=(2, 3)))
        if self.loan_states:
            sums.append(counts.sum(axis=(1, 3)))
        return np.column_stack(sums)

    def ages(self, sums: Floats) -> Floats:
        """Here and below, `sums` has only the periods that someone lives."""
        return np.round(sums[:, 1] / sums[:, 0], 2)

    def borrowers(self, sums: Floats) -> Floats:
        return sums[:, 2]

    def rows(self, sums: Floats, period_years: float) -> Iterator[Row]:
        ages = self.ages(sums).tolist()
        people, _, borrowers, *rest = sums.T
        series = [(name, "") for name in self.money]
        series += [(STAGE, stage) for stage in STAGES if "enrolled" in self.columns]
        series += [(LOAN, words(state).capitalize()) for state in self.loan_states]
        for (measure, name), total in zip(series, rest, strict=True):
            if not total.any() or name == "None":
                continue
            among = borrowers if measure in (*PER_BORROWER, LOAN) else people
            among = np.maximum.accumulate(people) if measure == STAGE else among
            years = period_years if measure in FLOWS else 1.0
            for age, amount, size in zip(ages, total, among, strict=True):
                if size > 0:
                    value = plain(amount / size / years, 5)
                    yield {"measure": measure, "series": name, "age": age, "value": value}

    def _totals(self, rows: Rows, names: Sequence[str]) -> Iterator[Floats]:
        """Yield columns' sums by period. Rows come in long runs of one period, which sum fast."""
        period, weight = rows.period, rows.weight
        starts = np.flatnonzero(np.diff(period, prepend=np.int32(-1)) != 0)
        for name in names:
            amounts = getattr(rows, name) if weight is None else getattr(rows, name) * weight
            runs = np.add.reduceat(amounts, starts, dtype=np.float64)
            yield np.bincount(period[starts], runs, self.periods).astype(np.float64)

    def _stages(self, rows: Rows) -> Array:
        """Return each row's stage: the last of those that apply."""
        applies: dict[int, Array] = {}
        stages = np.full(len(rows.period), _NO_DEGREE, dtype=np.int8)
        if self.columns >= {"ever_enrolled", "entry_age", "age"}:
            stages[:] = _NEVER
            applies[_LEFT] = rows.ever_enrolled
            applies[_LATER] = rows.ever_enrolled & (rows.entry_age > rows.age)
        if "graduated" in self.columns:
            applies[_GRADUATE] = rows.graduated
        if self.columns >= {"earnings", "benefits", "age"}:
            old = rows.age >= PENSION_AGE
            applies[_RETIRED] = old & (rows.earnings == 0) & (rows.benefits > 0)
        applies[_AT_COLLEGE] = rows.enrolled
        for stage, flags in applies.items():
            stages += (stage - stages) * flags  # Many times faster than assigning through a mask.
        return stages
