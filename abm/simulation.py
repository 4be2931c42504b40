"""Running a cohort in parts across threads."""

import collections
import functools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np

from abm import progress
from abm.arrays import Array, Floats
from abm.cohort import Cohort, read_cohort
from abm.columns import KEYS, Column, arrow_table
from abm.draws import MAX_SEED
from abm.economy import Economy, Setup
from abm.errors import InputError, unknown, whole_number
from abm.moments import Estimates, Moment, Sample, Tallied, add_tallies, estimate, sample_of, tally
from abm.scenario import Scenario
from abm.solving import Solved
from abm.stepping import Chunk, Stepper

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")

DEFAULT_PEOPLE = 100_000
MAX_PEOPLE = 10**12
PART_SIZE = 16_384  # Families to a part file, and to a thread's turn of work.
_GENERATION_COLUMNS = (
    Column("generation", "", "index", "Generation, from 0", int),
    Column("parent", "", "id", "The person who is this one's parent", int, missing=-1),
)


@attrs.frozen(eq=False)
class Plan:
    """Who is to be simulated, and how. Person `g * people + i` is generation g of family i."""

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
        scenario: Scenario,
        people: int | None,
        seed: int,
        cohort: Any = None,
        generations: int = 1,
        threads: int | None = None,
        chunk_size: int | None = None,
    ) -> "Plan":
        economy = scenario.economy
        own = None if cohort is None else read_cohort(cohort, economy)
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
        return cls(
            economy,
            people,
            whole_number("seed", seed, 0, MAX_SEED),
            own,
            generations,
            _cores() if threads is None else whole_number("threads", threads, 1, 1024),
            None if chunk_size is None else whole_number("chunk_size", chunk_size, 1, 10**6),
        )

    @property
    def parts(self) -> range:
        return range(-(-self.people // PART_SIZE))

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

    def given(self, families: slice) -> dict[str, Floats]:
        traits = self.cohort.traits if self.cohort else {}
        return {name: values[families] for name, values in traits.items()}

    def inherited(self, parents: dict[str, Array]) -> dict[str, Floats]:
        return {trait: parents[column] for trait, column in self.economy.inheritance.items()}


@attrs.frozen(eq=False)
class Simulation:
    scenario: Scenario
    plan: Plan
    prices_from: Scenario | None
    solved: Solved
    setup: Setup

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan, prices_from: Scenario | None) -> "Simulation":
        solved = scenario._solved_at(prices_from)
        setup = scenario.economy.build(scenario.parameters, solved.solution)
        return cls(scenario, plan, prices_from, solved, setup)

    @property
    def moments(self) -> Sequence[Moment]:
        return self.scenario.economy.moments(self.scenario.parameters, self.solved.solution)

    @functools.cached_property
    def stepper(self) -> Stepper:
        return Stepper(self.setup, self.plan.seed)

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
            chunk = self.stepper.step(first, count, given, columns, plan.economy.people)
            given = plan.inherited(chunk.people)
            yield chunk
            del chunk  # So that its memory can serve the next.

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
        economy, used = self.plan.economy, []

        class Watched(dict[str, Array]):
            def __getitem__(self, name: str) -> Array:
                used.append(name)
                return super().__getitem__(name)

        people = {column.name: np.empty(0, column.dtype) for column in economy.people}
        histories = Watched({c.name: np.empty(0, c.dtype) for c in economy.histories})
        tally(statistics, sample_of(people, histories))
        return self.plan.history_columns(used)

    def tallies(self, statistics: Sequence[Tallied]) -> dict[str, Floats]:
        columns = self.columns_for(statistics)

        def tally_part(part: int) -> dict[str, Floats]:
            sums: dict[str, Floats] = {}
            for chunk in self.chunks(part, columns):
                add_tallies(sums, tally(statistics, self.sample(chunk)))
            return sums

        total: dict[str, Floats] = {}
        for sums in self.map_parts(tally_part):
            add_tallies(total, sums)
        return total

    def estimates(self) -> Estimates:
        moments = self.moments
        return estimate(moments, self.tallies(moments), self.plan.people)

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


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
