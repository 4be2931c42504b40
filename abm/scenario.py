"""A scenario: an economy at particular parameters."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from abm.columns import unit_in
from abm.economy import Economy
from abm.errors import InputError, unknown
from abm.parameters import KIND, build, flattened, in_setting, leaves, rules_in, value_at
from abm.reforms import reforms_of
from abm.scenario_file import Origin, Source, scenario_toml
from abm.solving import Solved, solve

if TYPE_CHECKING:
    from abm.life import Life
    from abm.report.notebook import Charts
    from abm.run import Run

DEFAULT_SEED = 1
_DEFAULT = Source(Origin.ASSUMED, "The rule's default")


@attrs.frozen
class Parameter:
    path: str
    value: Any
    unit: str
    description: str
    origin: str
    source: str


@attrs.frozen(eq=False, repr=False)
class Scenario:
    """An economy at particular parameters. It never changes: `set` and `reform` return copies."""

    economy: Economy
    parameters: Any  # The tree of rules: `scenario.parameters.lender.limit`.
    _sources: Mapping[str, Source]
    _label: str = ""
    # What this scenario departs from: as it was loaded or, for an unchanged file, what it extends.
    _baseline: "Scenario | None" = None
    _as_loaded: bool = True

    @property
    def name(self) -> str:
        return self._label or self.economy.name

    @property
    def reforms(self) -> dict[str, str]:
        """The name and description of each built-in reform."""
        return {name: reform.description for name, reform in reforms_of(self.economy).items()}

    def get(self, path: str) -> Any:
        return value_at(self.parameters, path)

    def set(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a scenario with new values, rules or kinds of rule at dotted paths."""
        if not isinstance(changes, Mapping):
            raise InputError(f"set takes a dict, such as {{'lender.limit': 0}}, not {changes!r}.")
        paths = flattened(changes)
        source = Source(Origin.ASSUMED, "Set by the user")
        label = ", ".join(paths) if len(paths) <= 2 else f"{len(paths)} changes"
        return self._changed(paths, dict.fromkeys(paths, source), label)

    def reform(self, name: str) -> "Scenario":
        if name not in self.reforms:
            raise unknown(f"reform of {self.economy.name}", name, self.reforms)
        changes = reforms_of(self.economy)[name].changes_to(self.parameters)
        source = Source(Origin.ASSUMED, f"Reform {name}")
        return self._changed(changes, dict.fromkeys(changes, source), name)

    def describe(self) -> list[Parameter]:
        """Return every parameter with its unit, origin and source."""
        described = []
        for path, value, spec in leaves(self.parameters):
            source = self._source_of(path)
            unit = unit_in(spec.unit, self.economy.currency)
            described.append(
                Parameter(path, value, unit, spec.description, str(source.origin), source.text)
            )
        return described

    def to_toml(self) -> str:
        """Return a scenario file that states every parameter."""
        values = {path: value for path, value, _ in leaves(self.parameters)}
        return scenario_toml(self.economy.name, values)

    def solve(self, *, fixed_prices: bool = False) -> dict[str, Any]:
        """Solve now, which `simulate` and `life` otherwise do, and return the diagnostics."""
        return self._solved(fixed_prices).solution.diagnostics

    def simulate(
        self,
        people: int | None = None,
        seed: int = DEFAULT_SEED,
        *,
        columns: Sequence[str] | None = None,
        histories: bool = True,
        cohort: Any = None,
        generations: int = 1,
        fixed_prices: bool = False,
        threads: int | None = None,
        chunk_size: int | None = None,
        out: str | os.PathLike[str] | None = None,
        format: str = "parquet",
        overwrite: bool = False,
        report: bool = True,
        scheduler: str | None = None,
    ) -> "Run":
        """Simulate a cohort: 100,000 people, unless `people` or `cohort` says otherwise.

        `columns` picks the histories' columns beside `person` and `period`. With `out`, the run
        streams to that folder and memory stays flat. `fixed_prices` keeps the prices and the
        starting population of the scenario as it was loaded. Results never depend on `threads`,
        `chunk_size` or `scheduler` (a Dask address, or "local").
        """
        from abm.run import SimulatedRun
        from abm.simulation import Plan, Simulation
        from abm.storage import Destination, write_run

        if scheduler is not None and out is None:
            raise InputError("A cluster's workers write the run to disk, so give `out` as well.")
        plan = Plan.checked(self, people, seed, cohort, generations, threads, chunk_size)
        chosen = plan.history_columns(columns) if histories else ()
        destination = None if out is None else Destination.checked(out, format, overwrite, report)
        simulation = Simulation.of(self, plan, self._prices_from(fixed_prices))
        if destination is None:
            return SimulatedRun(simulation, chosen)
        return write_run(simulation, chosen, destination, scheduler)

    def life(
        self,
        person: int,
        seed: int = DEFAULT_SEED,
        *,
        people: int | None = None,
        cohort: Any = None,
        generations: int = 1,
        fixed_prices: bool = False,
    ) -> "Life":
        """Step one person in plain Python, giving the rows that `simulate` gives them.

        `people` matters only with `generations`, where it says how many families there are.
        """
        from abm.life import Life, checked_person
        from abm.simulation import Plan, Simulation

        plan = Plan.checked(self, people, seed, cohort, generations)
        person = checked_person(person, plan, bounded=people is not None or cohort is not None)
        return Life.of(Simulation.of(self, plan, self._prices_from(fixed_prices)), person)

    def charts(self, people: int | None = None, seed: int = DEFAULT_SEED) -> "Charts":
        """Simulate a cohort and return its report's charts, as `Run.charts` does."""
        return self.simulate(people, seed, histories=False).charts()

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.scenario_html(self)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    def _prices_from(self, fixed_prices: bool) -> "Scenario | None":
        return self._baseline if fixed_prices else None

    def _solved(self, fixed_prices: bool = False) -> Solved:
        return self._solved_at(self._prices_from(fixed_prices))

    def _solved_at(self, prices_from: "Scenario | None") -> Solved:
        held = prices_from._solved() if prices_from and self.economy.solves_prices else None
        return solve(self.economy, self.parameters, held)

    def _changed(
        self, changes: Mapping[str, Any], sources: Mapping[str, Source], label: str = ""
    ) -> "Scenario":
        parameters = build(self.economy.parameters, changes, self.parameters)
        parameters = in_setting(parameters, self.economy.setting)
        swapped = _swapped_slots(self.parameters, parameters)
        replaced = (*swapped, *(f"{path}." for path in changes))
        kept = {
            path: source for path, source in self._sources.items() if not path.startswith(replaced)
        }
        # A change to one item of a list speaks for the list.
        kept |= {path.partition("[")[0]: source for path, source in sources.items()}
        name = f"{self.name} + {label}" if label else self._label
        baseline = self if self._as_loaded else self._baseline
        return Scenario(self.economy, parameters, kept, name, baseline, as_loaded=False)

    def _loaded_as(self, name: str, extended: "Scenario") -> "Scenario":
        return attrs.evolve(self, label=name, baseline=extended, as_loaded=True)

    def _departures(self, shipped: "Scenario") -> dict[str, tuple[Any, Source]]:
        """Return the values that a file must state, with their sources: all fitted ones too."""
        before = {path: value for path, value, _ in leaves(shipped.parameters)}
        now = {path: (value, self._source_of(path)) for path, value, _ in leaves(self.parameters)}
        swapped = _swapped_slots(shipped.parameters, self.parameters)
        return {
            path: (value, source)
            for path, (value, source) in now.items()
            if before.get(path) != value
            or path.startswith(swapped)
            or source.origin is Origin.CALIBRATED
        }

    def _source_of(self, path: str) -> Source:
        owner, _, name = path.rpartition(".")
        while path and path not in self._sources:
            path = path.rpartition(".")[0]
        if path:
            return self._sources[path]
        # A statutory rule knows the source of each value that is still the law's own.
        citation = getattr(dict(rules_in(self.parameters))[owner], "citation", None)
        cited = citation and citation(name)
        return Source(Origin.STATUTE, cited) if cited else _DEFAULT


def _swapped_slots(before: Any, after: Any) -> tuple[str, ...]:
    """Return the path, with a final dot, of each rule that is of another kind afterwards."""
    old = {path: value for path, value, _ in leaves(before)}
    kinds = [(path, value) for path, value, _ in leaves(after) if path.endswith(f".{KIND}")]
    return tuple(path.removesuffix(KIND) for path, kind in kinds if old.get(path) != kind)
