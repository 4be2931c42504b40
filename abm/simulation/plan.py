"""Who is to be simulated, and how."""

import warnings
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from abm.arrays import Array, Floats
from abm.columns import KEYS, Column
from abm.compiler.fingerprint import content_digest
from abm.draws import MAX_SEED
from abm.economy import Economy
from abm.errors import AbmError, InputError, unknown, whole_number
from abm.model.loading import baseline_of
from abm.model.model import Model
from abm.model.parameters import leaves
from abm.simulation.cohort import Cohort, read_cohort
from abm.solving import machine

DEFAULT_PEOPLE = 100_000
MAX_PEOPLE = 10**12
PART_SIZE = 16_384  # Families to a part file, and to a thread's turn of work.


@attrs.frozen(eq=False)
class Plan:
    """Person `g * people + i` is generation g of family i."""

    economy: Economy
    people: int
    seed: int
    cohort: Cohort | None
    generations: int
    threads: int
    chunk_size: int | None  # None leaves it to the stepper.

    @classmethod
    def checked(
        cls,
        model: Model,
        people: int | None,
        seed: int,
        cohort: Any = None,
        generations: int = 1,
        threads: int | None = None,
        chunk_size: int | None = None,
        *,
        missing: Any = None,
        by: str | None = None,
    ) -> "Plan":
        economy = model.economy
        if cohort is None and missing is not None:
            raise InputError(
                "Missing codes describe a cohort's table. Give one, or leave them out."
            )
        own = None if cohort is None else read_cohort(cohort, economy, missing, by)
        if people is None:
            people = len(own) if own else DEFAULT_PEOPLE
        people = whole_number("people", people, 1, MAX_PEOPLE)
        if own and people != len(own):
            raise InputError(
                f"The cohort has {len(own):,} people, not {people:,}. Leave people out."
            )
        generations = whole_number("generations", generations, 1, 100)
        if generations > 1 and not economy.inheritance:
            raise InputError(f"{economy.name} does not link generations, so generations must be 1.")
        plan = cls(
            economy,
            people,
            whole_number("seed", seed, 0, MAX_SEED),
            own,
            generations,
            machine.threads() if threads is None else whole_number("threads", threads, 1, 1024),
            None if chunk_size is None else whole_number("chunk_size", chunk_size, 1, 10**6),
        )
        plan.warn_of_overridden(model)
        return plan

    @property
    def parts(self) -> range:
        return range(-(-self.people // PART_SIZE))

    @property
    def cohort_digest(self) -> str | None:
        """Cover what a user's cohort gives the model, and none of their other columns."""
        cohort = self.cohort
        return None if cohort is None else content_digest((*cohort.traits.items(), cohort.weight))

    def warn_of_overridden(
        self, model: Model, since: Model | None = None, varied: Sequence[str] = ()
    ) -> None:
        """Warn if the cohort supplies what a changed rule would decide.

        Changes are those from `since`, or else from the economy as it ships, and the `varied`.
        """
        if self.cohort is None:
            return
        old, new = (
            {path: value for path, value, _ in leaves(side.parameters)}
            for side in (since or baseline_of(self.economy), model)
        )
        changed = [f"{path}." for path in old | new if old.get(path) != new.get(path)]
        changed += [f"{path.partition('[')[0]}." for path in varied]
        for trait in self.economy.traits:
            supplied = np.isfinite(self.cohort.traits.get(trait.name, ())).sum()
            for rule in trait.overrides if supplied else ():
                if any(path.startswith(f"{rule}.") for path in changed):
                    warnings.warn(
                        f"The cohort's column {trait.name!r} takes the place of {rule} for "
                        f"{supplied:,} of its {self.people:,} people, so the change to {rule} does "
                        f"not reach their {trait.name}. Delete the column to let the model decide.",
                        stacklevel=1,  # One place, so that a sweep's points warn once in all.
                    )

    def history_columns(self, names: Sequence[str] | None) -> tuple[Column, ...]:
        if names is None:
            return self.economy.histories
        known = {column.name: column for column in self.economy.histories}
        wanted = [names] if isinstance(names, str) else list(names)
        for name in wanted:
            if name not in known:
                raise unknown("column", name, known)
        return tuple(known[name] for name in dict.fromkeys([*KEYS, *wanted]))

    def check_people_column(self, name: str) -> None:
        known = [column.name for column in self.economy.people]
        known += ["generation"] * bool(self.economy.inheritance)
        known += self.cohort.own_columns if self.cohort else ()
        if name not in known:
            raise unknown("column of people", name, known)

    def checked_person(self, person: int, bounded: bool = True) -> int:
        count = self.people * self.generations if bounded or self.generations > 1 else MAX_PEOPLE
        return whole_number("person", person, 0, count - 1)

    def name_in(self, error: Exception, person: int) -> None:
        """Make an error that was met in a life say whose it was."""
        who = f"Person {person}"
        if self.cohort:
            descent = "descended from: " * (person >= self.people)
            who += f" ({descent}{self.cohort.place(person % self.people)})"
        if isinstance(error, AbmError) and len(error.args) == 1:
            error.args = (f"{who}: {error}",)
        else:  # Its type and arguments are the rule's own, and its author may catch it by them.
            error.add_note(f"{who} met this error. `abm life` steps them in plain Python.")

    def given(self, families: slice) -> dict[str, Floats]:
        traits = self.cohort.traits if self.cohort else {}
        return {name: values[families] for name, values in traits.items()}

    def inherited(self, parents: dict[str, Array]) -> dict[str, Floats]:
        return {trait: parents[column] for trait, column in self.economy.inheritance.items()}
