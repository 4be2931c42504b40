"""An economy's named reforms."""

import functools
from typing import Any

import attrs

from abm.economy import Economy
from abm.model.parameters import flattened, value_at
from abm.model.scenario_file import read_toml


@attrs.frozen
class Reform:
    description: str
    set: dict[str, Any] = attrs.Factory(dict)
    multiply: dict[str, float] = attrs.Factory(dict)
    existing_loans: bool = False  # Whether its terms reach loans made before it starts.

    def changes_to(self, parameters: Any) -> dict[str, Any]:
        changes = flattened(self.set)
        for path, factor in flattened(self.multiply).items():
            held = value_at(parameters, path)
            many = isinstance(held, tuple | list)
            changes[path] = [factor * item for item in held] if many else factor * held
        return changes


@functools.cache
def reforms_of(economy: Economy) -> dict[str, Reform]:
    path = economy.data / "reforms.toml"
    tables = read_toml(path) if path.exists() else {}
    return {name: Reform(**table) for name, table in tables.items()}
