"""Running a cohort in parts across threads."""

import bisect
import collections
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np

from abm import progress
from abm.arrays import Array, Floats
from abm.columns import Column, arrow_table, unit_in
from abm.economy import Setup, Solution
from abm.errors import InputError
from abm.model.model import Model
from abm.model.tracing import Tracer
from abm.model.welfare import accuracy_moments, warn_if_inaccurate
from abm.moments import (
    Estimates,
    Figure,
    Moment,
    Rank,
    Sample,
    Sums,
    Tallied,
    Watched,
    add_tallies,
    estimate,
    needed_for,
    sample_of,
    standard_error,
    tally,
)
from abm.simulation.plan import PART_SIZE, Plan
from abm.solving.machine import using_threads
from abm.solving.solutions import solved
from abm.stepping import Chunk, Stepper
from abm.stepping.surprise import Surprise

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")

_GENERATION_COLUMNS = (
    Column("generation", "", "index", "Generation, from 0", int),
    Column("parent", "", "id", "The person who is this one's parent", int, missing=-1),
)


@attrs.frozen(eq=False)
class Arrival:
    """When a simulation's own rules arrive, unforeseen, and what people live under until then."""

    period: int
    before: "Simulation"
    on_old_terms: "Simulation | None"  # For loans that the new rules do not reach.


@attrs.frozen(eq=False)
class Simulation:
    model: Model
    plan: Plan
    prices_from: Model | None
    solution: Solution
    setup: Setup[Any]
    arrival: Arrival | None = None

    @classmethod
    def of(cls, model: Model, plan: Plan, prices_from: Model | None) -> "Simulation":
        with using_threads(plan.threads):
            solution = solved(model, prices_from).solution
        setup = model.economy.build(model.parameters, solution)
        if setup.first_periods(plan.given(slice(None))).max() >= setup.periods:
            raise InputError(f"Lives end at {setup.ages[-1]}, and the cohort has someone older.")
        return cls(model, plan, prices_from, solution, setup)

    @property
    def moments(self) -> Sequence[Moment]:
        economy = self.model.economy
        accuracy = [] if self.arrival else accuracy_moments(economy)  # Nobody expects a surprise.
        return [*economy.moments(self.model.parameters, self.solution), *accuracy]

    @functools.cached_property
    def stepper(self) -> Stepper | Surprise:
        return self.stepper_for(self.arrival)

    def stepper_for(self, arrival: Arrival | None) -> Stepper | Surprise:
        if arrival is None:
            return self._own_stepper
        before, kept = arrival.before._own_stepper, arrival.on_old_terms
        worlds = (before, self._own_stepper, kept._own_stepper if kept else None)
        return Surprise(arrival.period, *worlds, self.plan.economy.outlook)

    @functools.cached_property
    def _own_stepper(self) -> Stepper:
        return Stepper(self.setup, self.plan.seed)

    @functools.cached_property
    def tracer(self) -> Tracer:
        return Tracer(self.setup.world, self.model.parameters)

    def compile(self) -> None:
        """Compile on this thread, where an interrupt is heard at once."""
        self.stepper.step(0, 0, {}, (), ())

    def chunks(self, part: int, columns: Sequence[Column]) -> Iterator[Chunk]:
        plan = self.plan
        end = min((part + 1) * PART_SIZE, plan.people)
        size = plan.chunk_size or self.stepper.block_size
        for start in range(part * PART_SIZE, end, size):
            yield from self.families(start, min(size, end - start), columns)

    def families(self, start: int, count: int, columns: Sequence[Column]) -> Iterator[Chunk]:
        """Yield each generation of some consecutive families."""
        plan = self.plan
        given = plan.given(slice(start, start + count))
        for generation in range(plan.generations):
            first = generation * plan.people + start
            try:
                chunk = self.stepper.step(first, count, given, columns, plan.economy.people)
            except Exception as error:
                raise self._blamed(first, count, given) or error from None
            given = plan.inherited(chunk.people)
            yield chunk
            del chunk  # So that its memory can serve the next.

    def _blamed(self, first: int, count: int, given: dict[str, Floats]) -> Exception | None:
        """Return the error of the first person whose life fails, found by halving."""

        def failure(people: int) -> Exception | None:
            try:
                self.stepper.step(first, people, {n: v[:people] for n, v in given.items()}, (), ())
            except Exception as error:
                return error
            return None

        fewest = bisect.bisect_left(range(count + 1), True, key=lambda n: failure(n) is not None)
        error = failure(fewest) if 0 < fewest <= count else None
        if error is not None:
            self.plan.name_in(error, first + fewest - 1)
        return error

    def map_parts(self, work: Callable[[int], T], description: str = "Simulating") -> Iterator[T]:
        """Yield `work(part)` for each part in order, with only a few in hand at a time."""
        plan = self.plan
        self.compile()
        pending: collections.deque[Future[T]] = collections.deque()
        people = plan.people * plan.generations
        with (
            progress.task(f"{description} {people:,} people", len(plan.parts)) as task,
            ThreadPoolExecutor(plan.threads) as pool,
        ):
            try:
                for part in plan.parts:
                    ahead = range(
                        part + len(pending), min(part + 2 * plan.threads, len(plan.parts))
                    )
                    pending.extend(pool.submit(work, later) for later in ahead)
                    yield pending.popleft().result()
                    task.update(part + 1)
            finally:
                pool.shutdown(cancel_futures=True)

    def sample(self, chunk: Chunk) -> Sample:
        cohort, family = self.plan.cohort, chunk.people["person"] % self.plan.people
        weight = None if cohort is None or cohort.weight is None else cohort.weight[family]
        return sample_of(chunk.people, chunk.histories, weight, family)

    def columns_for(self, statistics: Sequence[Tallied]) -> tuple[Column, ...]:
        """Return the histories' columns that statistics read, found by trying them on nobody."""
        histories = Watched(_no_rows(self.plan.economy.histories))
        tally(statistics, sample_of(_no_rows(self.plan.economy.people), histories))
        return self.plan.history_columns(histories.read)

    def moments_for(self, names: Iterable[str]) -> list[Moment]:
        """Return the named moments, with those that they are derived from."""
        economy, moments = self.plan.economy, self.moments
        nobody = sample_of(_no_rows(economy.people), _no_rows(economy.histories))
        return needed_for(names, moments, tally(moments, nobody))

    def tallies(self, statistics: Sequence[Tallied]) -> Sums:
        def of(chunk: Chunk) -> dict[None, Sums]:
            return {None: tally(statistics, self.sample(chunk))}

        return tallied([self], self.columns_for(statistics), of, "Simulating")[None]

    def estimates(self, sums: Sums | None = None) -> Estimates:
        """Without the whole cohort's tallies, step it for them."""
        moments = self.moments
        return estimate(moments, sums or self.tallies(moments), self.plan.people)

    def figures(self, sums: Sums | None = None) -> list[Figure]:
        found = self.estimates(sums)
        warn_if_inaccurate(self.model.name, self.plan.economy, found)
        return [
            Figure(
                moment.name,
                float(found[moment.name][0]),
                standard_error(found[moment.name]),
                unit_in(moment.unit, self.plan.economy.currency),
                moment.rank is Rank.HEADLINE,
            )
            for moment in self.moments
            if moment.rank is not Rank.INGREDIENT
        ]

    def history_table(self, chunk: Chunk, columns: Sequence[Column]) -> "pa.Table":
        return arrow_table(columns, chunk.histories, self.plan.economy.currency)

    def people_table(self, chunk: Chunk) -> "pa.Table":
        plan = self.plan
        columns, arrays, person = plan.economy.people, chunk.people, chunk.people["person"]
        if plan.economy.inheritance:
            columns = (*columns, *_GENERATION_COLUMNS)
            generation = person // plan.people * (plan.generations > 1)
            arrays = arrays | {
                "generation": generation.astype(np.int32),
                "parent": np.where(generation > 0, person - plan.people, -1),
            }
        table = arrow_table(columns, arrays, plan.economy.currency)
        if plan.cohort:
            own = plan.cohort.table.slice(chunk.first_person % plan.people, len(person))
            for name in plan.cohort.own_columns:
                table = table.append_column(own.field(name), own[name])
        return table


def _no_rows(columns: Sequence[Column]) -> dict[str, Array]:
    return {column.name: np.empty(0, column.dtype) for column in columns}


def tallied(
    sides: Sequence[Simulation],
    columns: Sequence[Column],
    of: Callable[..., dict[T, Sums]],
    title: str,
) -> dict[T, Sums]:
    """Step the same people on each side, and add up what `of` makes of their chunks."""

    def added(pieces: Iterator[dict[T, Sums]]) -> dict[T, Sums]:
        total: dict[T, Sums] = {}
        for piece in pieces:
            for key, sums in piece.items():
                add_tallies(total.setdefault(key, {}), sums)
        return total

    def tally_part(part: int) -> dict[T, Sums]:
        return added(map(of, *(side.chunks(part, columns) for side in sides)))

    sides[-1].compile()
    return added(sides[0].map_parts(tally_part, title))
