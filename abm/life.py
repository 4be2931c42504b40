"""One person's life, stepped in plain Python by the same methods that the kernel compiles."""

import copy
import functools
import math
import operator
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from abm import life_text
from abm.arrays import Array, Floats
from abm.columns import Column
from abm.draws import Luck, stream_of
from abm.errors import InputError, whole_number
from abm.simulation import MAX_PEOPLE, Plan, Simulation
from abm.stepping import Chunk
from abm.tracing import Option, RuleCall, rule_paths, tracing

if TYPE_CHECKING:
    import pyarrow as pa

    from abm.report.notebook import Charts


def checked_person(person: int, plan: Plan, bounded: bool = True) -> int:
    limited = bounded or plan.generations > 1
    count = plan.people * plan.generations if limited else MAX_PEOPLE
    return whole_number("person", person, 0, count - 1)


def newborn(simulation: Simulation, person: int, given: dict[str, Floats]) -> Any:
    """Return the agent before its life begins. `given` holds one value of each trait supplied."""
    student: Any = copy.deepcopy(simulation.setup.agent)
    student.person = person
    if given:
        traits = {name: float(values[0]) for name, values in given.items()}
        student.given = attrs.evolve(student.given, **traits)
    return student


@attrs.frozen(repr=False)
class Explanation:
    """Why one period went as it did. Printing it gives the story in words."""

    scenario: str
    person: int
    age: int
    options: list[Option]
    rules: list[RuleCall]
    row: dict[str, Any]

    def __repr__(self) -> str:
        return life_text.explanation(self)


class Life:
    """One person's life. Printing it gives a timeline."""

    def __init__(self, simulation: Simulation, person: int, parent: "Life | None") -> None:
        self.person, self.parent = person, parent
        self._simulation = simulation
        plan = simulation.plan
        self._given = (
            plan.inherited(parent._chunk.people)
            if parent
            else plan.given(slice(person, person + 1))
        )
        self.student = self._newborn()  # Ends as the person at the end of their life.
        rows = [_read(self.student, plan.economy.histories) for _ in self._live(self.student)]
        self._chunk: Chunk = Chunk(
            person,
            _arrays(plan.economy.people, [_read(self.student, plan.economy.people)]),
            _arrays(plan.economy.histories, rows),
        )

    @classmethod
    def of(cls, simulation: Simulation, person: int) -> "Life":
        plan = simulation.plan
        has_parent = plan.generations > 1 and person >= plan.people
        return cls(
            simulation, person, cls.of(simulation, person - plan.people) if has_parent else None
        )

    @functools.cached_property
    def history(self) -> "pa.Table":
        """The rows that a run's `histories` has for this person."""
        return self._simulation.history_table(self._chunk, self._simulation.plan.economy.histories)

    @functools.cached_property
    def traits(self) -> dict[str, Any]:
        """The row that a run's `people` has for this person."""
        return dict(self._simulation.people_table(self._chunk).to_pylist()[0])

    def explain(self, age: int) -> Explanation:
        """Return the options weighed at this age, and each rule's inputs and result."""
        ages = self._chunk.histories["age"]
        last = int(ages[-1] + (ages[1] - ages[0] - 1 if len(ages) > 1 else 0))
        try:
            age = whole_number("age", age, int(ages[0]), last)
        except InputError as error:
            raise InputError(
                f"Person {self.person} lives from {ages[0]} to {last}: {error}"
            ) from None
        period = int(np.searchsorted(ages, age, side="right")) - 1
        world, scenario = self._simulation.setup.world, self._simulation.scenario
        living = self._live(self._newborn())
        for _ in range(period):
            next(living)
        with tracing(world, rule_paths(world, scenario.parameters)) as trace:
            next(living)
        row = self.history.to_pylist()[period]
        return Explanation(scenario.name, self.person, row["age"], trace.options, trace.calls, row)

    def charts(self) -> "Charts":
        """Return the life's Altair chart, under the name "life"."""
        from abm.report import notebook

        return notebook.life_charts(self)

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.life_html(self)

    def __repr__(self) -> str:
        return life_text.timeline(self)

    def _newborn(self) -> Any:
        return newborn(self._simulation, self.person, self._given)

    def _live(self, student: Any) -> Iterator[None]:
        setup = self._simulation.setup
        stream = stream_of(self._simulation.plan.seed, self.person)
        student.begin(setup.world, Luck(stream, 0))
        for period in range(setup.periods):
            for stage in (student.observe, student.decide, student.act):
                stage(setup.world, Luck(stream, period))
            yield
            if not student.alive:
                return

    def _warn_unless_as_stored(self, stored: dict[str, Any]) -> None:
        for name, was in stored.items():
            now = self.traits.get(name, was)
            if isinstance(was, float) and not math.isclose(now, was, rel_tol=1e-6, abs_tol=1e-6):
                warnings.warn(
                    f"This release gives person {self.person} a different life from the stored "
                    f"run's ({name} is {now:g}, and was {was:g}). The run's own files are intact.",
                    stacklevel=3,
                )
                return


def _read(student: Any, columns: Sequence[Column]) -> list[Any]:
    return [operator.attrgetter(column.path)(student) for column in columns]


def _arrays(columns: Sequence[Column], rows: list[list[Any]]) -> dict[str, Array]:
    return {
        column.name: np.array(values, dtype=column.dtype)
        for column, values in zip(columns, zip(*rows, strict=True), strict=True)
    }
