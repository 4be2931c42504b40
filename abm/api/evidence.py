"""A scenario held against published experiments."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from abm.draws import DEFAULT_SEED
from abm.formatting import paragraph, plain
from abm.model.model import Model, check_scenario
from abm.report.evidence import evidence_text, forest_plot
from abm.runs.folders import WRITER, ResultFolder
from abm.simulation.plan import Plan
from abm.simulation.room import check_time
from abm.studies.evidence.verdicts import Finding, chosen_experiments, findings, inputs_digest
from abm.text import csv_text

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

_TABLE, _PLOT = "evidence.csv", "forest.svg"
_FOLDER = ResultFolder("table of evidence", "evidence.json", (_TABLE, _PLOT))


@attrs.frozen(eq=False, repr=False)
class Evidence:
    _name: str
    _plan: Plan
    _findings: list[Finding]
    _inputs: str

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each experiment, by id, those that the economy cannot express included."""
        import pandas as pd

        return pd.DataFrame(map(attrs.asdict, self._findings)).set_index("id")

    def chart(self) -> "alt.TopLevelMixin":
        """Return the forest plot, an Altair chart: `.save("forest.png")`."""
        return forest_plot(self._findings, self._name).to_altair()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the table and the plot in a folder."""
        import vl_convert

        folder = _FOLDER.check_free(path, overwrite)
        table = csv_text(attrs.fields_dict(Finding), map(attrs.astuple, self._findings))
        about = {"written_by": WRITER, "inputs": self._inputs} | self._document()
        with _FOLDER.writing(folder, overwrite) as draft:
            (draft / _TABLE).write_bytes(table.encode())
            (draft / _PLOT).write_bytes(vl_convert.vegalite_to_svg(self.chart().to_dict()).encode())
            (draft / _FOLDER.manifest).write_text(json.dumps(about, indent=1) + "\n")
        return folder

    def __repr__(self) -> str:
        title = paragraph(f"{self._name}: {self._plan.people:,} people, seed {self._plan.seed}")
        return f"{title}\n\n{evidence_text(self._findings)}"

    def _document(self) -> dict[str, Any]:
        plan, currency = self._plan, self._plan.economy.currency
        rows = [
            {name: plain(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
            for row in map(attrs.asdict, self._findings)
        ]
        about = {"scenario": self._name, "people": plan.people, "seed": plan.seed}
        return about | {"money": currency, "experiments": rows}


def evidence(
    scenario: Model,
    people: int | None = None,
    seed: int = DEFAULT_SEED,
    *,
    experiments: Any = None,
    only: Sequence[str] | None = None,
    cohort: Any = None,
    missing: Any = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Evidence:
    """Rerun published experiments on simulated people, at the scenario's own prices.

    `experiments` is a table of further ones. `only` picks some, by id, pattern or role.
    """
    check_scenario("evidence", scenario)
    chosen = chosen_experiments(experiments, only)
    plan = Plan.checked(scenario, people, seed, cohort, threads=threads, missing=missing)
    check_time(plan)
    if out is not None:
        _FOLDER.check_free(out, overwrite)
    result = Evidence(
        scenario.name, plan, findings(scenario, chosen, plan), inputs_digest(scenario)
    )
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result
