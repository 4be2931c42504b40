"""One life as the page and the notebook tell it: a story, a timeline and its turning points."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array
from abm.columns import Column
from abm.economy import Economy
from abm.report.amounts import spoken_money
from abm.report.events import BEHIND, COLUMNS, Course
from abm.report.story import sentence, what_happened

_MONEY = ("earnings", "grants", "tuition", "borrowed", "repaid", "consumption", "assets", "debt")
_MOST_MONEY = 6
_NOTABLE_GROWTH = 1.5
_COLOURED = ("graduates", "fails", "leaves", "loan paid", "loan forgiven", "dies")
ENTRY, TROUBLE = "Enters college", "Falls behind on the loan"


def money_columns(columns: Mapping[str, Column]) -> list[str]:
    """Return the money that a timeline shows."""
    shared = [name for name in _MONEY if name in columns]
    own = [name for name, column in columns.items() if column.unit == "money"]
    return shared if "debt" in shared else list(dict.fromkeys([*shared, *own]))[:_MOST_MONEY]


def timeline_columns(economy: Economy) -> tuple[Column, ...]:
    columns = {column.name: column for column in economy.histories}
    wanted = [*COLUMNS, *economy.timeline, *money_columns(columns)]
    return tuple(columns[name] for name in dict.fromkeys(wanted) if name in columns)


@attrs.frozen(eq=False)
class Timeline:
    columns: Mapping[str, Column]
    rows: Mapping[str, Array]  # One person's, in order.
    currency: str
    periods: int | None  # The longest life, if known.

    @property
    def ages(self) -> list[Any]:
        return list(self.rows["age" if "age" in self.rows else "period"].tolist())

    def values(self, name: str) -> list[Any]:
        """Return a column for display: labels as text, and numbers rounded."""
        column, held = self.columns[name], self.rows[name]
        if column.labels:
            return [column.labels[code] for code in held.tolist()]
        known = np.isfinite(held) & (held != column.missing if column.missing is not None else True)
        if column.kind is float:
            held = np.where(known, held, 0.0)
            large = 100 <= np.abs(held).max() < 1e15
            held = np.round(held).astype(np.int64) if large else np.round(held, 3)
        return list((held if known.all() else np.ma.array(held, mask=~known)).tolist())

    def statuses(self) -> list[str]:
        """Say what each period was, if the economy has education to tell periods apart."""
        if "enrolled" not in self.rows:
            return []
        named = {e.period: e.name for e in self._course.events() if e.name in _COLOURED}
        return [named.get(period, state) for period, state in enumerate(self._course.states())]

    def turning_points(self) -> dict[int, str]:
        points = {0: "At the start"}
        enrolled, behind = self._enrolled(), self._loan_is(*BEHIND)
        if enrolled:
            points[enrolled[0]] = ENTRY
            if enrolled[-1] + 1 < len(self.rows["period"]):
                points[enrolled[-1] + 1] = "After college"
        if behind:
            points[behind[0]] = TROUBLE
        return dict(sorted(points.items()))

    def story(self) -> str:
        told, enrolled = sentence(what_happened(self._course)), self._enrolled()
        if enrolled and "debt" in self.rows:
            debt = self.rows["debt"]
            if debt[peak := int(debt.argmax())] > _NOTABLE_GROWTH * debt[enrolled[-1]]:
                most = spoken_money(float(debt[peak]), self.currency)
                told += f" The debt peaked at {most}, at {self.ages[peak]}."
        return told

    @functools.cached_property
    def _course(self) -> Course:
        names = [name for name in COLUMNS if name in self.rows]
        held = [self.values(n) if self.columns[n].labels else self.rows[n].tolist() for n in names]
        rows = [dict(zip(names, row, strict=True)) for row in zip(*held, strict=True)]
        return Course(rows, {}, self.currency, self.periods)

    def _enrolled(self) -> list[int]:
        return list(np.flatnonzero(self.rows.get("enrolled", ())).tolist())

    def _loan_is(self, *states: str) -> list[int]:
        if "loan_status" not in self.rows:
            return []
        matches = np.array([label in states for label in self.columns["loan_status"].labels])
        return list(np.flatnonzero(matches[self.rows["loan_status"]]).tolist())
