"""A simulated cohort."""

import abc
import functools
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import pyarrow as pa

from abm.api.life import Life
from abm.api.searching import Searchable
from abm.columns import Column
from abm.errors import InputError
from abm.formatting import SHARE, amount, paragraph, table, words
from abm.model.about import About
from abm.model.welfare import GAP, gap_text
from abm.moments import Figure
from abm.runs.folders import FACTS, PAGE
from abm.runs.part_files import PartWriter
from abm.runs.reading import RunFiles, simulation_in
from abm.runs.sizes import check_before_stepping
from abm.runs.writing import (
    HISTORIES,
    MANIFEST,
    PEOPLE,
    RUN_FOLDER,
    Destination,
    describe_run,
    write_run,
)
from abm.simulation.simulation import Simulation
from abm.studies.records import Records

if TYPE_CHECKING:
    import pandas as pd

    from abm.report.facts import Facts
    from abm.report.notebook import Charts


class Run(Searchable):
    """A simulated cohort, in memory or on disk."""

    @property
    @abc.abstractmethod
    def people(self) -> pa.Table:
        """One row a person."""

    @property
    @abc.abstractmethod
    def histories(self) -> pa.Table:
        """One row a person and period, in no promised order."""

    @property
    @abc.abstractmethod
    def metadata(self) -> dict[str, Any]:
        """What run.json holds: the whole scenario, the seed, the size and the diagnostics."""

    @property
    @abc.abstractmethod
    def _figures(self) -> list[Figure]: ...

    @property
    @abc.abstractmethod
    def _facts(self) -> "Facts": ...

    @abc.abstractmethod
    def life(self, person: int) -> Life:
        """Step one of the run's people again in plain Python, to read and explain."""

    @abc.abstractmethod
    def _write(self, destination: Destination) -> None: ...

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "parquet",
        overwrite: bool = False,
        report: bool = True,
    ) -> None:
        """Write the run to a new folder. It appears whole or not at all."""
        self._write(Destination.checked(path, format, overwrite, report))

    def summary(self) -> "pd.DataFrame":
        """Return each moment with its standard error. A moment of nobody is NaN."""
        import pandas as pd

        frame = pd.DataFrame([attrs.asdict(figure) for figure in self._figures])
        return frame.drop(columns="headline").set_index("moment")

    def charts(self) -> "Charts":
        """Return the report's charts by name. Each is an Altair chart: `.save("debt.png")`."""
        from abm.report import notebook

        return notebook.charts(self._facts)

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.run_html(self.metadata, self._figures)

    def __repr__(self) -> str:
        about = self.metadata
        return f"<Run of {about['name']}: {about['people']:,} people, seed {about['seed']}>"

    def _text(self, everything: bool) -> str:
        from abm.report.terminal import notes

        about = self.metadata
        title = f"{about['name']}: {about['people']:,} people"
        title += f" in each of {about['generations']} generations" * (about["generations"] > 1)
        title += f", seed {about['seed']}" + ", at fixed prices" * bool(about["prices_fixed_at"])
        rows = [
            [
                words(figure.moment),
                amount(figure.value, figure.unit),
                amount(figure.standard_error, figure.unit, points=True),
                "" if figure.unit == SHARE else figure.unit,
            ]
            for figure in self._figures
            if everything or figure.headline
        ]
        accuracy = [
            paragraph(f"Accuracy: {gap_text(gap.value, gap.standard_error, gap.unit)}.")
            for gap in self._figures
            if gap.moment == GAP
        ]
        figures = table(["", "value", "s.e.", ""], rows, left=(0, 3))
        main = (figure.moment for figure in self._figures if figure.headline)
        explained = notes(About.named(about["scenario"]["extends"]), main)
        return "\n\n".join(filter(None, [paragraph(title), figures, explained, *accuracy]))


class SimulatedRun(Run):
    def __init__(self, simulation: Simulation, columns: Sequence[Column]) -> None:
        self._simulation, self._columns = simulation, columns
        parts = simulation.map_parts(lambda part: [*simulation.chunks(part, columns)])
        self._chunks = [chunk for part in parts for chunk in part]

    @functools.cached_property
    def people(self) -> pa.Table:
        in_order = sorted(self._chunks, key=lambda chunk: chunk.first_person)
        return pa.concat_tables(map(self._simulation.people_table, in_order))

    @functools.cached_property
    def histories(self) -> pa.Table:
        if not self._columns:
            raise InputError("This run was simulated with histories=False, so it has only people.")
        table_of = self._simulation.history_table
        return pa.concat_tables(table_of(chunk, self._columns) for chunk in self._chunks)

    @property
    def metadata(self) -> dict[str, Any]:
        return describe_run(self._simulation)

    @functools.cached_property
    def _figures(self) -> list[Figure]:
        return self._simulation.figures()  # Stepping again is cheap, and needs no kept column.

    @functools.cached_property
    def _facts(self) -> "Facts":
        from abm.report.gathering import simulated_facts

        return simulated_facts([self._simulation], [*map(attrs.asdict, self._figures)])

    @property
    def _records(self) -> Records:
        return Records.stepped([self._simulation], self._columns)

    def life(self, person: int) -> Life:
        return Life.of(self._simulation, self._simulation.plan.checked_person(person))

    def _write(self, destination: Destination) -> None:
        check_before_stepping(self._simulation, self._columns, destination)
        written(self._simulation, self._columns, destination)


class StoredRun(Run):
    def __init__(self, path: Path) -> None:
        self.path, self._files = path, RunFiles(path)

    @property
    def metadata(self) -> dict[str, Any]:
        return self._files.manifest

    @functools.cached_property
    def people(self) -> pa.Table:
        table = self._files.whole(PEOPLE)
        return table.sort_by("person") if self.metadata["generations"] > 1 else table

    @functools.cached_property
    def histories(self) -> pa.Table:
        return self._files.histories()

    @functools.cached_property
    def _figures(self) -> list[Figure]:
        return self._files.figures()

    @functools.cached_property
    def _facts(self) -> "Facts":
        from abm.report.rebuilding import run_facts

        return run_facts(self._files)

    @property
    def _records(self) -> Records:
        return Records.stored(self._files)

    def life(self, person: int) -> Life:
        simulation = simulation_in(self.path, self.metadata)
        life = Life.of(simulation, simulation.plan.checked_person(person))
        self._files.warn_unless_as_stored(life)
        return life

    def _write(self, destination: Destination) -> None:
        from abm.report.page import write_report

        with RUN_FOLDER.writing(destination.path, destination.overwrite) as draft:
            for name in {MANIFEST, *RUN_FOLDER.contents} - {HISTORIES, PEOPLE, PAGE, FACTS}:
                if (self.path / name).exists():
                    shutil.copyfile(self.path / name, draft / name)
            for name in (HISTORIES, PEOPLE):
                for part, rows in enumerate(self._files.parts(name)):
                    with PartWriter(draft / name, part, destination.format) as writer:
                        writer.write(rows)
            if destination.report:
                write_report(draft, self._facts)


def read(path: str | os.PathLike[str]) -> StoredRun:
    """Open a run's folder. Its tables are read when first used."""
    return StoredRun(Path(path))


def written(
    simulation: Simulation, columns: Sequence[Column], to: Destination, scheduler: str | None = None
) -> StoredRun:
    """Stream a cohort to disk. Its report shares the one pass over its people."""
    with RUN_FOLDER.writing(to.path, to.overwrite) as draft:
        if to.report:
            from abm.report.gathering import Gathering, simulated_facts
            from abm.report.page import write_report

            gathering = Gathering([simulation])
            also = gathering.survey.statistics
            sums = write_run(simulation, columns, draft, to.format, also, scheduler)
            rows = [attrs.asdict(figure) for figure in simulation.figures(sums)]
            write_report(draft, simulated_facts([simulation], rows, gathering.findings([sums])))
        else:
            write_run(simulation, columns, draft, to.format, [], scheduler)
    return StoredRun(to.path)
