"""An economy at particular parameters: all that the engine needs to know of a scenario."""

from collections.abc import Mapping
from typing import Any, Self, TypeVar

import attrs

from abm.columns import unit_in
from abm.economy import Economy
from abm.errors import InputError, unknown
from abm.model.parameters import KIND, build, flattened, in_setting, leaves, rules_in, value_at
from abm.model.reforms import reforms_of
from abm.model.scenario_file import Origin, Source, scenario_toml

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
class Model:
    """It never changes: `set` and `reform` return copies, of the same class."""

    economy: Economy
    parameters: Any  # The tree of rules: `scenario.parameters.lender.limit`.
    _sources: Mapping[str, Source]
    _label: str = ""
    # What this scenario departs from: as it was loaded or, for an unchanged file, what it extends.
    _baseline: "Model | None" = None
    _as_loaded: bool = True
    _reaches_existing_loans: bool = False

    @property
    def name(self) -> str:
        return self._label or self.economy.name

    @property
    def reforms(self) -> dict[str, str]:
        """The name and description of each built-in reform."""
        return {name: reform.description for name, reform in reforms_of(self.economy).items()}

    def get(self, path: str) -> Any:
        return value_at(self.parameters, path)

    def set(self, changes: Mapping[str, Any]) -> Self:
        """Return a scenario with new values, rules or kinds of rule at dotted paths."""
        if not isinstance(changes, Mapping):
            raise InputError(f"set takes a dict, such as {{'lender.limit': 0}}, not {changes!r}.")
        paths = flattened(changes)
        source = Source(Origin.ASSUMED, "Set by the user")
        label = ", ".join(paths) if len(paths) <= 2 else f"{len(paths)} changes"
        return self._changed(paths, dict.fromkeys(paths, source), label)

    def reform(self, name: str) -> Self:
        if name not in self.reforms:
            raise unknown(f"reform of {self.economy.name}", name, self.reforms)
        reform = reforms_of(self.economy)[name]
        changes = reform.changes_to(self.parameters)
        source = Source(Origin.ASSUMED, f"Reform {name}")
        changed = self._changed(changes, dict.fromkeys(changes, source), name)
        reaches = reform.existing_loans or self._reaches_existing_loans
        return attrs.evolve(changed, reaches_existing_loans=reaches)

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
        return scenario_toml(self.economy, values)

    def _changed(
        self, changes: Mapping[str, Any], sources: Mapping[str, Source], label: str = ""
    ) -> Self:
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
        reaches = self._reaches_existing_loans
        return type(self)(self.economy, parameters, kept, name, baseline, False, reaches)

    def _loaded_as(self, name: str, extended: "Model") -> Self:
        return attrs.evolve(self, label=name, baseline=extended, as_loaded=True)

    def _departures(self, shipped: "Model") -> dict[str, tuple[Any, Source]]:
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


AnyModel = TypeVar("AnyModel", bound=Model)  # A study gives back the class that it was given.


def _swapped_slots(before: Any, after: Any) -> tuple[str, ...]:
    """Return the path, with a final dot, of each rule that is of another kind afterwards."""
    old = {path: value for path, value, _ in leaves(before)}
    kinds = [(path, value) for path, value, _ in leaves(after) if path.endswith(f".{KIND}")]
    return tuple(path.removesuffix(KIND) for path, kind in kinds if old.get(path) != kind)


def check_scenario(function: str, scenario: object) -> None:
    if not isinstance(scenario, Model):
        raise InputError(f"{function} takes a scenario from abm.load, not {scenario!r}.")
