"""Estimating an economy's parameters from a panel of lives, by the economy's own method."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import attrs
import numpy as np

from abm.arrays import Floats
from abm.economy import economy_names, find_economy
from abm.errors import InputError, whole_number
from abm.formatting import number, paragraph, table
from abm.model.loading import baseline_of
from abm.model.model import AnyModel, Model, check_scenario
from abm.model.scenario_file import Origin, Source, annotated_toml
from abm.runs.folders import WRITER, ResultFolder
from abm.runs.reading import RunFiles
from abm.runs.writing import RUN_FOLDER
from abm.tables import Field, InputTable, read_table

if TYPE_CHECKING:
    import pandas as pd

_SCENARIO, _PARAMETERS, _COVARIANCE = "scenario.toml", "parameters.csv", "covariance.csv"
_FOLDER = ResultFolder("set of estimates", "estimation.json", (_SCENARIO, _PARAMETERS, _COVARIANCE))
_MOST_TYPES = 8


@attrs.frozen
class Request:
    """What `Economy.estimator` is given."""

    scenario: Model  # Its rules are taken as known, and its values are where searches start.
    read_panel: Callable[[Sequence[Field]], InputTable]
    types: int | None  # Unobserved types to allow for, if not the scenario's own number.
    max_rounds: int


@attrs.frozen(eq=False)
class Findings:
    """What `Economy.estimator` returns. It raises `ConvergenceError` rather than stop short."""

    changes: dict[str, Any]  # To the scenario, by path.
    estimated: list[str]  # The paths behind the rows of `covariance`.
    covariance: Floats
    held: list[str]  # Parameters that this panel says nothing about.
    log_likelihood: float
    people: int
    rounds: int
    notes: list[str]


@attrs.frozen(eq=False, repr=False)
class Estimation(Generic[AnyModel]):
    scenario: AnyModel  # At the estimates.
    _start: Model
    _findings: Findings

    @property
    def log_likelihood(self) -> float:
        return self._findings.log_likelihood

    @property
    def held(self) -> list[str]:
        """Parameters that the panel cannot identify. They keep the scenario's values."""
        return self._findings.held

    @property
    def parameters(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index("parameter")

    @property
    def covariance(self) -> "pd.DataFrame":
        import pandas as pd

        paths = pd.Index(self._findings.estimated, name="parameter")
        return pd.DataFrame(self._findings.covariance, paths, list(paths))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a scenario file at the estimates, and their table and covariance."""
        economy = self.scenario.economy
        with _FOLDER.writing(_FOLDER.check_free(path, overwrite), overwrite) as draft:
            stated = annotated_toml(economy, self.scenario._departures(baseline_of(economy)))
            (draft / _SCENARIO).write_text(stated, encoding="utf-8")
            self.parameters.to_csv(draft / _PARAMETERS)
            self.covariance.to_csv(draft / _COVARIANCE)
            manifest = {"written_by": WRITER, **self._document()}
            (draft / _FOLDER.manifest).write_text(json.dumps(manifest, indent=1))

    def __repr__(self) -> str:
        found = self._findings
        rows = [
            [
                row["parameter"],
                number(row["value"]),
                f"{row['standard_error']:.2g}",
                number(row["start"]),
            ]
            for row in self._rows()
        ]
        notes = [
            f"Log likelihood {number(found.log_likelihood)} for {found.people:,} people, "
            f"after {found.rounds} rounds.",
            *found.notes,
        ]
        if found.held:
            notes.append(f"Not identified by this panel, so unchanged: {', '.join(found.held)}.")
        header = ["parameter", "estimate", "s.e.", "start"]
        return "\n\n".join([table(header, rows), *map(paragraph, notes)])

    def _rows(self) -> list[dict[str, Any]]:
        errors = np.sqrt(np.diag(self._findings.covariance)).tolist()
        return [
            {
                "parameter": path,
                "value": self.scenario.get(path),
                "standard_error": error,
                "start": _value_if_any(self._start, path),
            }
            for path, error in zip(self._findings.estimated, errors, strict=True)
        ]

    def _document(self) -> dict[str, Any]:
        found = self._findings
        return {
            "log_likelihood": found.log_likelihood,
            "people": found.people,
            "rounds": found.rounds,
            "parameters": self._rows(),
            "held": found.held,
            "notes": found.notes,
        }


def estimate(
    scenario: AnyModel,
    panel: Any,
    *,
    missing: Any = None,
    types: int | None = None,
    max_rounds: int = 40,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    source: str = "abm.estimate",
) -> Estimation[AnyModel]:
    """Estimate from `panel`: a run, a run's folder, or a table with a row a person and period.

    The scenario gives the rules that the panel lived under. `types` is the number of unobserved
    types to allow for. With `out`, results are written there. `source` is recorded with them.
    """
    check_scenario("estimate", scenario)
    estimator = scenario.economy.estimator
    if estimator is None:
        able = [name for name in economy_names() if find_economy(name).estimator]
        raise InputError(
            f"{scenario.economy.name} has no estimator for panels: fit it to moments with "
            f"`abm calibrate`. Economies with one: {', '.join(able) or 'none'}."
        )
    request = Request(
        scenario,
        lambda fields: _read_panel(panel, fields, missing, scenario),
        None if types is None else whole_number("types", types, 1, _MOST_TYPES),
        whole_number("max_rounds", max_rounds, 1, 10_000),
    )
    if out is not None:
        _FOLDER.check_free(out, overwrite)
    findings: Findings = estimator(request)
    sources = dict.fromkeys(findings.changes, Source(Origin.CALIBRATED, source))
    fitted = scenario._changed(findings.changes, sources)
    result = Estimation(
        fitted._loaded_as(f"{scenario.name}, estimated", scenario), scenario, findings
    )
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _read_panel(panel: Any, fields: Sequence[Field], missing: Any, scenario: Model) -> InputTable:
    read = read_table(_table_of(panel), fields, what="panel", missing=missing)
    # A run's own histories make a panel, and nobody expects the rest of them to be read.
    if {column.name for column in scenario.economy.histories} != set(read.table.column_names):
        read.warn_of_unused(f"The estimator reads only {', '.join(f.name for f in fields)}.")
    return read


def _table_of(panel: Any) -> Any:
    if isinstance(panel, str | os.PathLike) and RUN_FOLDER.holds_one(Path(panel)):
        return RunFiles(Path(panel)).histories()
    return panel.histories if hasattr(type(panel), "histories") else panel


def _value_if_any(scenario: Model, path: str) -> Any:
    """A type that estimation adds has no starting value."""
    try:
        return scenario.get(path)
    except InputError:
        return None
