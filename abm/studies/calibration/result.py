"""A finished calibration, in tables, words and files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import attrs

from abm.formatting import amount, number, paragraph, table, words
from abm.model.model import AnyModel
from abm.runs.folders import write_file
from abm.studies.calibration.search import Descent
from abm.text import csv_text

if TYPE_CHECKING:
    import pandas as pd

SCENARIO, PARAMETERS, FIT, DRAWS = "scenario.toml", "parameters.csv", "fit.csv", "draws.csv"


@attrs.frozen
class Estimate:
    parameter: str
    value: float
    standard_error: float
    low: float
    high: float
    identified: bool | None  # None if standard errors were skipped.
    at_bound: bool


@attrs.frozen
class Fit:
    moment: str
    target: float
    simulated: float
    simulation_error: float
    weight: float
    unit: str


@attrs.frozen(eq=False, repr=False)
class Calibration(Generic[AnyModel]):
    scenario: AnyModel  # At the fitted values.
    distance: float  # The weighted sum of squared gaps.
    converged: bool
    notes: list[str]
    _estimates: list[Estimate]
    _fits: list[Fit]
    _descents: dict[str, list[Descent]]  # By stage.
    _draws: dict[str, list[float]]  # Of the identified parameters, jointly, from their errors.

    @property
    def parameters(self) -> "pd.DataFrame":
        return _frame(self._estimates, "parameter")

    @property
    def fit(self) -> "pd.DataFrame":
        return _frame(self._fits, "moment")

    def __repr__(self) -> str:
        estimates = [
            [
                row.parameter,
                *map(number, (row.value, row.standard_error, row.low, row.high)),
                "not identified" if row.identified is False else "at bound" * row.at_bound,
            ]
            for row in self._estimates
        ]
        fits = [
            [words(row.moment), amount(row.target, row.unit), amount(row.simulated, row.unit)]
            for row in self._fits
        ]
        staged = len(self._descents) > 1
        searches = [
            f"{f'Stage {stage}: distance' if staged else 'Distance'} "
            f"{number(min(d.distance for d in descents))} after "
            f"{sum(d.evaluations for d in descents)} trials. "
            f"By start: {', '.join(number(d.distance) for d in descents)}."
            for stage, descents in self._descents.items()
        ]
        searches += [f"At the final values, the distance is {number(self.distance)}."] * staged
        return "\n\n".join(
            [
                table(["parameter", "fitted", "s.e.", "low", "high", ""], estimates),
                table(["moment", "target", "fitted"], fits),
                "\n".join(map(paragraph, searches)),
                *map(paragraph, self.notes),
            ]
        )

    def _document(self) -> dict[str, Any]:
        return {
            "distance": self.distance,
            "converged": self.converged,
            "notes": self.notes,
            "parameters": [attrs.asdict(row) for row in self._estimates],
            "fit": [attrs.asdict(row) for row in self._fits],
            "starts": [
                attrs.asdict(descent) | {"stage": stage}
                for stage, descents in self._descents.items()
                for descent in descents
            ],
        }

    def _write(self, folder: Path) -> None:
        write_file(folder / PARAMETERS, self.parameters.to_csv())
        write_file(folder / FIT, csv_text(attrs.fields_dict(Fit), map(attrs.astuple, self._fits)))
        if self._draws:
            write_file(
                folder / DRAWS, csv_text(self._draws, zip(*self._draws.values(), strict=True))
            )
        else:
            (folder / DRAWS).unlink(missing_ok=True)  # An earlier optimum's.


def _frame(rows: Sequence[Any], index: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(map(attrs.asdict, rows)).set_index(index)
