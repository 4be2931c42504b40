"""Stepping people through one world, and then from where they stand through another."""

from collections.abc import Sequence

import attrs
import numpy as np

from abm.arrays import Floats
from abm.columns import Column
from abm.stepping.script import NO_SCRIPT, Script
from abm.stepping.seating import FINISHED
from abm.stepping.stepper import Chunk, Stepper

KEEPS_TERMS = FINISHED  # Whoever can still borrow has all their debt on the new terms.


@attrs.frozen(eq=False)
class Surprise:
    """It steps as a `Stepper` does."""

    period: int
    before: Stepper
    after: Stepper
    on_old_terms: Stepper | None  # `after`, for those whose loans it does not reach.
    outlook: tuple[str, ...]

    @property
    def block_size(self) -> int:
        return self.after.block_size

    def step(
        self,
        first_person: int,
        count: int,
        given: dict[str, Floats],
        history_columns: Sequence[Column],
        people_columns: Sequence[Column],
        script: Script = NO_SCRIPT,
    ) -> Chunk:
        asked = (first_person, count, given, history_columns, people_columns, script)
        whole, pause = self.before.stretch(*asked, until=self.period)
        living = pause.flags("alive")
        groups = [(self.after, living)]
        if self.on_old_terms is not None:
            keep = pause.flags(KEEPS_TERMS)
            groups = [(self.after, living & ~keep), (self.on_old_terms, living & keep)]
        histories = [whole.histories]
        for stepper, members in groups:
            if count and not members.any():  # With nobody at all, the call is to compile.
                continue
            since = attrs.evolve(pause, afresh=self.outlook, going_on=members)
            later, _ = stepper.stretch(*asked, since=since)
            histories.append(later.histories)
            for name, column in whole.people.items():
                np.copyto(column, later.people[name], where=members[:count])
        rows = {name: np.concatenate([part[name] for part in histories]) for name in histories[0]}
        if rows and len(histories) > 2:
            order = np.argsort(rows["period"], kind="stable")
            rows = {name: column.take(order) for name, column in rows.items()}
        return Chunk(first_person, whole.people, rows)
