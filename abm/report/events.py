"""The turns of a life, read from its rows. Columns are found by name, and any may be absent."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from abm.formatting import words
from abm.report.ages import PENSION_AGE
from abm.report.amounts import spoken_money

COLUMNS = (
    *("person", "period", "age", "enrolled", "college", "credits", "graduated", "degree_level"),
    *("left_education", "loan_status", "plan", "debt", "forgiven"),
    *("earnings", "benefits", "transfer_out"),
)
_SPENDING = ("low", "middle", "high")
BEHIND = ("delinquent", "default")

Row = Mapping[str, Any]


@attrs.frozen
class Event:
    period: int
    age: int  # A degree, a failure and a death come in the last year of a longer period.
    name: str
    told: str  # As a story has it. Empty if it is too slight for one.


@attrs.frozen(eq=False)
class Course:
    """One person's rows of `histories`, in order, and their row of `people`."""

    rows: Sequence[Row]
    traits: Row
    currency: str
    periods: int | None  # The longest life, if known.

    def events(self) -> list[Event]:
        kinds = (self._admission, self._education, self._loan, self._later_life, self._ending)
        return sorted((event for kind in kinds for event in kind()), key=lambda event: event.period)

    def states(self) -> list[str]:
        """Say in a word or two what each period was, where there is college to tell them apart."""
        return [self._state(period) for period in range(len(self.rows))]

    def _state(self, period: int) -> str:
        row = self.rows[period]
        if "enrolled" not in row:
            return ""
        if row["enrolled"]:
            return "studies"
        if row.get("loan_status") in BEHIND:
            return str(row["loan_status"])
        if row.get("earnings"):
            return "works"
        return "retired" if row.get("benefits") and self._age(period) >= PENSION_AGE else "no work"

    def _admission(self) -> Iterator[Event]:
        if self.traits.get("admitted"):
            yield self._event(0, "admitted", "won admission to the selective colleges")
        if tier := self.traits.get("admitted_to"):
            yield self._event(0, "admitted", f"won admission up to the {words(tier)} tier")
        if self.traits.get("can_enrol") is False:
            yield self._event(0, "not admitted", "had no college open to them")

    def _education(self) -> Iterator[Event]:
        attended = [period for period, row in enumerate(self.rows) if row.get("enrolled")]
        for last, period, later in zip(
            [None, *attended], attended, [*attended[1:], None], strict=False
        ):
            row, before = self.rows[period], {} if last is None else self.rows[last]
            college = row.get("college", "college")
            kind = f"{college}-spending" if college in _SPENDING else words(college)
            where = "" if college == "college" else f" ({kind} college)"
            if last is None:
                yield self._event(period, "enrols", f"enrolled at AGE{where}")
            elif college != before.get("college", college):
                yield self._event(period, "transfers", f"transferred at AGE{where}")
            elif period > last + 1:
                yield self._event(period, "returns", "went back at AGE")

            debt = row.get("debt", 0.0) if later is None else 0.0
            owing = f" owing {self._money(debt)}" if debt >= 0.5 else ""
            if _degree(row) > _degree(before):
                verb = "took a higher degree" if _degree(before) else "graduated"
                yield self._event(period, "graduates", f"{verb} at AGE{owing}", at_end=True)
            elif row.get("left_education"):
                yield self._event(period, "fails", f"failed out at AGE{owing}", at_end=True)
            else:
                if "credits" in row and row["credits"] == before.get("credits", 0.0):
                    yield self._event(period, "no credit")
                if later is None and period + 1 < len(self.rows):
                    how = "" if _degree(row) else " with no degree"
                    yield self._event(period + 1, "leaves", f"left at AGE{how}{owing}")
            if later is not None and later > period + 1:
                yield self._event(period + 1, "takes a break", "took a break at AGE")

    def _loan(self) -> Iterator[Event]:
        plan = None
        for period, (before, row) in enumerate(itertools.pairwise([{}, *self.rows])):
            was, now = before.get("loan_status", "none"), row.get("loan_status", "none")
            if row.get("plan", "none") not in ("none", "default"):
                if plan not in (None, row["plan"]):
                    told = f"changed to the {words(row['plan'])} plan at AGE"
                    yield self._event(period, "changes plan", told)
                plan = row["plan"]
            if now == was:
                continue
            if now == "default":
                yield self._event(period, "defaults", "defaulted at AGE")
            elif now == "paid":
                yield self._event(period, "loan paid", "paid off the loan at AGE")
            elif now == "forgiven" and period + 1 < len(self.rows):
                amount = self._money(row["forgiven"]) if "forgiven" in row else "the rest"
                yield self._event(period, "loan forgiven", f"had {amount} forgiven at AGE")
            elif was == "default" and now != "forgiven":
                yield self._event(period, "out of default")
            elif now == "delinquent":
                yield self._event(period, "falls behind", "fell behind on the loan at AGE")
            elif now == "repaying":
                yield self._event(period, "catches up" if was in BEHIND else "loan due")

    def _later_life(self) -> Iterator[Event]:
        for period, row in enumerate(self.rows):
            if (gift := row.get("transfer_out", 0.0)) >= 0.5:
                yield self._event(
                    period, "gift to child", f"gave {self._money(gift)} to a child at AGE"
                )
        rested = itertools.takewhile(lambda state: state == "retired", reversed(self.states()))
        if years := len(list(rested)):
            yield self._event(len(self.rows) - years, "retires")

    def _ending(self) -> Iterator[Event]:
        """Debt that is left is written off in the last row, which is no forgiveness."""
        last, row = len(self.rows) - 1, self.rows[-1]
        left = row.get("forgiven", 0.0) if row.get("loan_status") == "forgiven" else 0.0
        owing = f" still owing {self._money(left)}" if left >= 0.5 else ""
        if self.periods is None:
            yield self._event(last, "last year", f"reached AGE{owing}", at_end=True)
        elif row.get("period", last) + 1 < self.periods:
            yield self._event(last, "dies", f"died at AGE{owing}", at_end=True)
        else:
            told = f"left the model at AGE{owing}"
            yield self._event(last, "model ends", told, at_end=True)

    def _event(self, period: int, name: str, told: str = "", *, at_end: bool = False) -> Event:
        years = self._age(1) - self._age(0) if len(self.rows) > 1 else 1
        age = self._age(period) + (years - 1) * at_end
        return Event(period, age, name, told.replace("AGE", str(age), 1))

    def _age(self, period: int) -> int:
        return int(self.rows[period].get("age", period))

    def _money(self, amount: float) -> str:
        return spoken_money(float(amount), self.currency)


def _degree(row: Row) -> int:
    return int(row.get("degree_level", row.get("graduated", 0)))
