"""A comparison on disk. docs/guides/report.md describes the folder."""

import json
import warnings
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from abm.errors import InputError
from abm.formatting import plain
from abm.runs.folders import FACTS, PAGE, WRITER, ResultFolder
from abm.runs.reading import read_manifest, simulation_in
from abm.runs.writing import COHORT, FORMAT_VERSION, describe_run, write_cohort
from abm.simulation.arrival import arrival_of
from abm.simulation.simulation import Simulation
from abm.text import csv_text

MANIFEST, TABLE = "comparison.json", "comparison.csv"
COMPARISON_FOLDER = ResultFolder("comparison", MANIFEST, (TABLE, COHORT, PAGE, FACTS))
COLUMNS = ("moment", "baseline", "reform", "difference", "standard_error", "unit")
_WITNESSES = 256


def write_comparison(
    folder: Path,
    baseline: Simulation,
    reform: Simulation,
    by: str | None,
    rows: list[dict[str, Any]],
) -> None:
    rows = [row | {"standard_error": plain(row["standard_error"])} for row in rows]
    manifest = {
        "written_by": WRITER,
        "format_version": FORMAT_VERSION,
        "by": by,
        "baseline": describe_run(baseline),
        "reform": describe_run(reform),
        "differences": rows,
        "first_people": [_first_people(baseline), _first_people(reform)],
    }
    columns = ("group", *COLUMNS) if by else COLUMNS
    table = csv_text(columns, ([row[name] for name in columns] for row in rows))
    # Without the byte-order mark, Excel garbles every label that is not ASCII.
    (folder / TABLE).write_text(table, encoding="utf-8-sig")
    write_cohort(folder, baseline.plan)
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def read_comparison(folder: Path) -> tuple[dict[str, Any], Simulation, Simulation]:
    """Return the manifest and both sides, with a warning if their people are not as they were."""
    if not COMPARISON_FOLDER.holds_one(folder):
        raise InputError(f"{folder} is not a comparison: it has no readable {MANIFEST}.")
    stored = read_manifest(folder, MANIFEST)
    baseline, reform = sides_in(folder, stored)
    for side, was in zip((baseline, reform), stored.get("first_people", ()), strict=False):
        now = _first_people(side)
        if moved := [n for n in was if n in now and not np.isclose(now[n], was[n], rtol=1e-6)]:
            warnings.warn(
                f"Today's code gives other lives than {folder} was written from ({moved[0]} "
                "differs), so they do not add up to its table. Compare again for today's results.",
                stacklevel=1,
            )
            break
    return stored, baseline, reform


def sides_in(folder: Path, stored: dict[str, Any]) -> tuple[Simulation, Simulation]:
    baseline, reform = (simulation_in(folder, stored[side]) for side in ("baseline", "reform"))
    if when := stored["reform"].get("arrival"):
        reform = attrs.evolve(reform, arrival=arrival_of(reform, baseline, **when))
    return baseline, reform


def _first_people(side: Simulation) -> dict[str, float]:
    """Return each column's total over a few people, since the folder keeps nobody's rows."""
    chunk = next(side.families(0, min(side.plan.people, _WITNESSES), ()))
    return {name: float(held[np.isfinite(held)].sum()) for name, held in chunk.people.items()}
