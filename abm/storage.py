"""Writing a run to disk. docs/output.md describes the format."""

import csv
import functools
import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from abm import progress
from abm.cluster import workers_at
from abm.columns import Column
from abm.errors import InputError, unknown
from abm.folders import WRITER, ResultFolder
from abm.moments import Sums, Tallied, add_tallies, estimate, tally
from abm.parameters import leaves, nested
from abm.part_files import FORMATS, PartWriter
from abm.report.facts import FACTS, PAGE
from abm.run import Figure, figures_of
from abm.scenario import Scenario
from abm.simulation import Simulation
from abm.version import __version__

if TYPE_CHECKING:
    from abm.report.run_report import RunReport
    from abm.stored_run import StoredRun

FORMAT_VERSION = 1
MANIFEST, SUMMARY, COHORT = "run.json", "summary.csv", "cohort.parquet"
HISTORIES, PEOPLE = "histories", "people"
RUN_FOLDER = ResultFolder("run", MANIFEST, (SUMMARY, COHORT, HISTORIES, PEOPLE, PAGE, FACTS))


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


@attrs.frozen(eq=False)
class _Shards:
    """What a thread or a cluster's worker needs to write any part of a run."""

    simulation: Simulation
    columns: Sequence[Column]
    folder: Path
    format: str
    for_report: Sequence[Tallied]

    @functools.cached_property
    def statistics(self) -> list[Tallied]:
        return [*self.simulation.moments, *self.for_report]

    @functools.cached_property
    def stepped(self) -> tuple[Column, ...]:
        return tuple(dict.fromkeys([*self.columns, *self.simulation.columns_for(self.statistics)]))

    def write(self, part: int) -> tuple[Sums, int]:
        """Return the part's tallies and its number of history rows."""
        simulation, format = self.simulation, self.format
        sums: Sums = {}
        rows = 0
        with (
            PartWriter(self.folder / PEOPLE, part, format) as people,
            PartWriter(self.folder / HISTORIES, part, format) as histories,
        ):
            for chunk in simulation.chunks(part, self.stepped):
                people.write(simulation.people_table(chunk))
                if self.columns:
                    histories.write(simulation.history_table(chunk, self.columns))
                    rows += len(chunk.histories["person"])
                add_tallies(sums, tally(self.statistics, simulation.sample(chunk)))
                del chunk  # So that its memory can serve the next.
        return sums, rows

    def write_all(self, scheduler: str | None) -> Iterator[tuple[Sums, int]]:
        if scheduler is None:
            yield from self.simulation.map_parts(self.write)
            return
        parts = self.simulation.plan.parts
        with workers_at(scheduler) as workers, progress.task("Simulating", len(parts)) as task:
            for part, written in enumerate(workers.map(_Shards.write, self, zip(parts))):
                task.update(part + 1)
                yield written


def write_run(
    simulation: Simulation,
    columns: Sequence[Column],
    destination: Destination,
    scheduler: str | None = None,
) -> "StoredRun":
    """Step the cohort once, streaming its tables to disk and tallying its summary."""
    from abm.stored_run import read

    plan, moments = simulation.plan, simulation.moments
    with RUN_FOLDER.writing(destination.path, destination.overwrite) as draft:
        report = _report_of(simulation) if destination.report else None
        for_report = report.statistics if report else []
        shards = _Shards(simulation, columns, draft, destination.format, for_report)
        total: Sums = {}
        history_rows = 0
        for sums, rows in shards.write_all(scheduler):
            add_tallies(total, sums)
            history_rows += rows

        figures = figures_of(moments, estimate(moments, total, plan.people), plan.economy.currency)
        _write_summary(draft / SUMMARY, figures)
        if plan.cohort:
            plan.cohort.write(draft / COHORT)
        if report:
            report.write(draft, figures, total)
        manifest = describe_run(simulation) | {"history_rows": history_rows}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    return read(destination.path)


def _report_of(simulation: Simulation) -> "RunReport":
    from abm.report.run_report import RunReport  # Slow to import, and not always wanted.

    return RunReport(simulation)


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
