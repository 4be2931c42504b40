"""calibration.toml: the settings behind an economy's own calibrated values."""

from collections.abc import Iterable
from typing import Any

import attrs

from abm.economy import Economy
from abm.errors import InputError, unknown
from abm.model.scenario_file import read_toml

EVERY_FITTED_FIGURE = {"*": 1.0}
_METHODS = ("dfo-ls", "marquardt")


@attrs.frozen
class Stage:
    """One search. Its `targets` are weights by pattern, and its `evidence` by experiment."""

    name: str = ""
    free: dict[str, Any] = attrs.Factory(dict)
    targets: dict[str, Any] = attrs.Factory(dict)
    evidence: dict[str, Any] = attrs.Factory(dict)
    people: int | None = None
    starts: int | None = None
    max_trials: int | None = None
    first_step: float = 0.1  # As a share of each parameter's bounds.
    set: dict[str, Any] = attrs.Factory(dict)  # Holds during the search alone, as coarse grids.
    rounds: int = 1  # Searches that share the trials, each from where the last one ended.
    method: str = _METHODS[0]


def shipped_stages(economy: Economy) -> list[Stage]:
    """Return the stages in order. A file that lists none is itself the only one."""
    path = economy.data / "calibration.toml"
    whole = read_toml(path) if path.exists() else {}
    tables = whole.pop("stage", [{}])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path}: head each stage with [[stage]], in double brackets.")
    stages, bounds = [], dict[str, Any]()
    for at, table in enumerate([whole, *tables]):
        for key in table.keys() - attrs.fields_dict(Stage):
            raise unknown(f"setting in {path}:", key, attrs.fields_dict(Stage))
        if table.get("method", _METHODS[0]) not in _METHODS:
            raise unknown(f"method in {path}:", str(table["method"]), _METHODS)
        for key, default in (("free", None), ("targets", 1.0), ("evidence", 1.0)):
            if isinstance(table.get(key), list):
                table[key] = dict.fromkeys(table[key], default)
            if not isinstance(table.get(key, {}), dict):
                raise InputError(f"{path}: {key} must be a table or a list, not {table[key]!r}.")
        free = {name: own or bounds.get(name) for name, own in table.get("free", {}).items()}
        bounds |= free
        aims = table if table.keys() & {"targets", "evidence"} else whole
        stated: dict[str, Any] = whole | table | {"free": free or whole.get("free", {})}
        stated["targets"] = aims.get("targets", EVERY_FITTED_FIGURE if aims is whole else {})
        stated["evidence"] = aims.get("evidence", {})
        stated["name"] = str(table.get("name", at))
        stages.append(Stage(**stated))
    if len({stage.name for stage in stages[1:]}) < len(tables):
        raise InputError(f"{path}: two stages have the same name. Give each its own.")
    return stages[1:]


def merged(stages: Iterable[Stage], setting: str) -> dict[str, Any]:
    """Return `free`, `targets` or `evidence` from all stages. The last to name a thing counts."""
    return {n: v for stage in stages for n, v in getattr(stage, setting).items() if v is not None}
