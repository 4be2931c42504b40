"""Writing a run to disk. docs/output.md describes the format."""

import csv
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from abm.arrays import Floats
from abm.columns import Column
from abm.errors import InputError, unknown
from abm.folders import WRITER, ResultFolder
from abm.moments import add_tallies, estimate, tally
from abm.parameters import leaves, nested
from abm.part_files import FORMATS, PartWriter, open_writer
from abm.run import Figure, figures_of
from abm.scenario import Scenario
from abm.simulation import Simulation
from abm.version import __version__

if TYPE_CHECKING:
    from abm.stored_run import StoredRun

FORMAT_VERSION = 1
MANIFEST, SUMMARY, COHORT = "run.json", "summary.csv", "cohort.parquet"
HISTORIES, PEOPLE = "histories", "people"
RUN_FOLDER = ResultFolder("run", MANIFEST, (SUMMARY, COHORT, HISTORIES, PEOPLE, "report.html"))


@attrs.frozen
class Destination:
    path: Path
    format: str
    overwrite: bool
    report: bool

    @classmethod
    def checked(
        cls, path: str | os.PathLike[str], format: str, overwrite: bool, report: bool
    ) -> "Destination":
        if format not in FORMATS:
            raise unknown("format", format, FORMATS)
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f"A run needs the path of a folder, not {path!r}.")
        RUN_FOLDER.check_free(Path(path), overwrite)
        return cls(Path(path), format, overwrite, report)


def write_run(
    simulation: Simulation, columns: Sequence[Column], destination: Destination
) -> "StoredRun":
    """Step the cohort once, streaming its tables to disk and tallying its summary."""
    from abm.stored_run import read

    plan, moments = simulation.plan, simulation.moments
    stepped = tuple(dict.fromkeys([*columns, *simulation.columns_for(moments)]))

    with RUN_FOLDER.writing(destination.path, destination.overwrite) as draft:

        def write_part(part: int) -> tuple[dict[str, Floats], int]:
            sums: dict[str, Floats] = {}
            rows = 0
            with (
                PartWriter(draft / PEOPLE, part, destination.format) as people,
                PartWriter(draft / HISTORIES, part, destination.format) as histories,
            ):
                for chunk in simulation.chunks(part, stepped, reuse=True):
                    people.write(simulation.people_table(chunk))
                    if columns:
                        histories.write(simulation.history_table(chunk, columns))
                        rows += len(chunk.histories["person"])
                    add_tallies(sums, tally(moments, simulation.sample(chunk)))
            return sums, rows

        total: dict[str, Floats] = {}
        history_rows = 0
        for sums, rows in simulation.map_parts(write_part):
            add_tallies(total, sums)
            history_rows += rows

        figures = figures_of(moments, estimate(moments, total, plan.people), plan.economy.currency)
        _write_summary(draft / SUMMARY, figures)
        if plan.cohort:
            with open_writer(draft / COHORT, plan.cohort.table.schema) as writer:
                writer.write_table(plan.cohort.table)
        manifest = describe_run(simulation) | {"history_rows": history_rows}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    return read(destination.path)


def describe_run(simulation: Simulation) -> dict[str, Any]:
    plan, held = simulation.plan, simulation.prices_from
    return {
        "written_by": WRITER,
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "name": simulation.scenario.name,
        "currency": plan.economy.currency,
        "people": plan.people,
        "generations": plan.generations,
        "seed": plan.seed,
        "own_cohort": plan.cohort is not None,
        "scenario": _resolved(simulation.scenario),
        "sources": {
            parameter.path: {"origin": parameter.origin, "source": parameter.source}
            for parameter in simulation.scenario.describe()
        },
        "prices_fixed_at": held and _resolved(held),
        "diagnostics": simulation.solved.solution.diagnostics,
    }


def _resolved(scenario: Scenario) -> dict[str, Any]:
    values = {path: value for path, value, _ in leaves(scenario.parameters)}
    return {"extends": scenario.economy.name, **nested(values)}


def _write_summary(path: Path, figures: list[Figure]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(field.name for field in attrs.fields(Figure))
        for figure in figures:
            writer.writerow("" if cell != cell else cell for cell in attrs.astuple(figure))
