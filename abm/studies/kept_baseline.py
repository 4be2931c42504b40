"""A baseline's people and tallies, kept in the cache for the next reform that it is set against."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from abm import cache
from abm.arrays import Array
from abm.compiler.fingerprint import content_digest
from abm.moments import Sums, Tallied
from abm.simulation.simulation import Simulation
from abm.solving.solutions import package_digest
from abm.stepping import Chunk

MOST_KEPT = 250_000  # Lives. Beyond this, memory stays flat instead.
_SHELF = "baselines"
_ENGINE = cache.digest(np.__version__, cache.source_digest(Path(cache.__file__).parent))


@attrs.define(eq=False)
class KeptBaseline:
    key: str | None = None  # With none, nothing is kept.
    sums: Sums | None = None
    people: dict[int, dict[str, Array]] = attrs.Factory(dict)  # By each chunk's first person.

    @classmethod
    def of(cls, baseline: Simulation, statistics: Sequence[Tallied]) -> "KeptBaseline":
        """The key covers the solved world itself, and all the code that steps and tallies it."""
        plan, economy = baseline.plan, baseline.plan.economy
        if plan.people * plan.generations > MOST_KEPT or baseline.arrival:
            return cls()
        who = (plan.people, plan.generations, plan.seed, plan.chunk_size, plan.cohort_digest)
        columns = (economy.histories, economy.people, economy.inheritance)
        try:
            content = content_digest((baseline.setup, columns, statistics))
        except Exception:  # A user's moments may hold anything, and keeping is only for speed.
            return cls()
        key = cache.digest(_ENGINE, package_digest(economy), who, content)
        return cls(key, *cache.load(_SHELF, key) or ())

    def twins_of(self, reformed: Chunk) -> Chunk:
        """Return the same people as they were in the baseline, with no histories."""
        first = reformed.first_person
        return Chunk(first, self.people[first], {"person": np.empty(0, np.int64)})

    def note(self, chunk: Chunk) -> None:
        if self.key:
            self.people[chunk.first_person] = chunk.people

    def keep(self, sums: Sums) -> None:
        if self.key:
            cache.store(_SHELF, self.key, (sums, self.people))
