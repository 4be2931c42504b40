"""One person's life, stepped in plain Python by the same methods that the kernel compiles."""

import contextlib
import copy
import functools
import itertools
import operator
from collections.abc import Collection, Container, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np

from abm.arrays import Array, Floats
from abm.columns import Column
from abm.draws import Luck, stream_of
from abm.economy import live_period
from abm.model.tracing import Trace
from abm.simulation.simulation import Simulation
from abm.stepping import Chunk, Stepper
from abm.stepping.surprise import KEEPS_TERMS

if TYPE_CHECKING:
    import pyarrow as pa


def periods_of(
    simulation: Simulation,
    person: int,
    given: dict[str, Floats],
    traced: Container[int] = (),
    rules: Container[int] | None = None,
) -> Iterator[tuple[Any, Trace]]:
    """Yield the agent after each period, with that period's trace if it is among `traced`.

    `given` holds one value of each trait that a cohort or a parent supplies. Tracing is slow, so
    `rules` can name the only periods whose rules are wanted, and then birth is not traced. Both
    count from the person's own first period.
    """
    stream, arrival = stream_of(simulation.plan.seed, person), simulation.arrival
    now = arrival.before if arrival else simulation
    agent = _unborn(now, person, given)
    first = int(now.setup.first_periods(given)[0])
    untraced: contextlib.AbstractContextManager[Trace] = contextlib.nullcontext(Trace())
    is_born = rules is not None or arrival is not None
    if is_born:
        agent.begin(now.setup.world, Luck(stream, 0))
    for row, period in enumerate(range(first, now.setup.periods)):
        if arrival and now is arrival.before and period >= arrival.period:
            keeps = arrival.on_old_terms is not None and operator.attrgetter(KEEPS_TERMS)(agent)
            now = (keeps and arrival.on_old_terms) or simulation
            _look_again(agent, _unborn(now, person, given), now, Luck(stream, 0))
        world, watching = now.setup.world, untraced
        if row in traced:
            world = now.tracer.world
            watching = now.tracer.following(agent, rules=rules is None or row in rules)
        with watching as trace:
            if row == 0 and not is_born:
                agent.begin(world, Luck(stream, 0))
            live_period(agent, world, Luck(stream, period))
        yield agent, trace
        if not agent.alive:
            return


@attrs.frozen
class Wanted:
    """The periods of a life whose options to trace, and those of them whose rules are wanted."""

    person: int
    given: dict[str, Floats]
    weighed: Collection[int]
    explained: Collection[int]


def traces_of(simulation: Simulation, lives: Sequence[Wanted]) -> Iterator[tuple[int, int, Trace]]:
    """Yield people, periods and traces. The kernel lives the years between, as it is faster."""
    stepper = simulation.stepper
    if not isinstance(stepper, Stepper):  # A reform arrives mid-life.
        for life in lives:
            periods = periods_of(simulation, life.person, life.given, life.weighed, life.explained)
            for row, (_, trace) in enumerate(itertools.islice(periods, max(life.weighed) + 1)):
                if row in life.weighed:
                    yield life.person, row, trace
        return
    lives, setup = sorted(lives, key=lambda life: life.person), simulation.setup
    given = _traits_of(lives, setup.agent)
    firsts = np.broadcast_to(setup.first_periods(given), len(lives)).tolist()
    last = max(first + max(life.weighed) for first, life in zip(firsts, lives, strict=True))
    pauses = stepper.pauses(np.array([life.person for life in lives]), given)
    for pause in itertools.islice(pauses, last + 1):
        for index, life in enumerate(lives):
            if (row := pause.period - firsts[index]) in life.weighed:
                agent = pause.agent(index, setup.agent)
                yield (
                    life.person,
                    row,
                    _trace(simulation, agent, pause.period, row in life.explained),
                )


def _traits_of(lives: Sequence[Wanted], unborn: Any) -> dict[str, Floats]:
    """Only later generations inherit traits, and the others keep what everyone starts with."""
    names = dict.fromkeys(name for life in lives for name in life.given)
    return {
        name: np.concatenate(
            [life.given.get(name, [getattr(unborn.given, name)]) for life in lives]
        )
        for name in names
    }


def _trace(simulation: Simulation, agent: Any, period: int, with_rules: bool) -> Trace:
    tracer, luck = simulation.tracer, Luck(stream_of(simulation.plan.seed, agent.person), period)
    try:
        with tracer.following(agent, rules=with_rules, glance=True) as trace:
            live_period(agent, tracer.world, luck)
    except Exception as error:
        simulation.plan.name_in(error, agent.person)
        raise
    return trace


def _unborn(simulation: Simulation, person: int, given: dict[str, Floats]) -> Any:
    agent: Any = copy.deepcopy(simulation.setup.agent)
    agent.person = person
    if given:
        agent.given = attrs.evolve(agent.given, **{n: float(held[0]) for n, held in given.items()})
    return agent


def _look_again(agent: Any, twin: Any, simulation: Simulation, luck: Luck) -> None:
    """Give an agent the outlook of a twin who is born under the new rules."""
    twin.begin(simulation.setup.world, luck)
    for path in simulation.plan.economy.outlook:
        *owners, name = path.split(".")
        if hasattr(twin, path.partition(".")[0]):
            own, twins = (functools.reduce(getattr, owners, one) for one in (agent, twin))
            setattr(own, name, getattr(twins, name))


class Replay:
    def __init__(self, simulation: Simulation, person: int, parent: Self | None) -> None:
        self.person, self.parent, self._simulation = person, parent, simulation
        plan = simulation.plan
        own = slice(person, person + 1)
        self._given = plan.inherited(parent._chunk.people) if parent else plan.given(own)
        rows = []
        try:
            for student, _ in periods_of(simulation, person, self._given):
                rows.append(_read(student, plan.economy.histories))
        except Exception as error:
            plan.name_in(error, person)
            raise
        self.student = student  # As they are at the end of their life.
        self._chunk: Chunk = Chunk(
            person,
            _arrays(plan.economy.people, [_read(student, plan.economy.people)]),
            _arrays(plan.economy.histories, rows),
        )

    @classmethod
    def of(cls, simulation: Simulation, person: int) -> Self:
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


def _read(student: Any, columns: Sequence[Column]) -> list[Any]:
    return [operator.attrgetter(column.path)(student) for column in columns]


def _arrays(columns: Sequence[Column], rows: list[list[Any]]) -> dict[str, Array]:
    return {
        column.name: np.array(values, dtype=column.dtype)
        for column, values in zip(columns, zip(*rows, strict=True), strict=True)
    }
