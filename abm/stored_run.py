"""Reading a run from disk."""

import csv
import functools
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from abm.errors import InputError
from abm.life import Life, checked_person
from abm.loading import load
from abm.part_files import PartWriter, part_paths, read_part
from abm.report.facts import FACTS, PAGE, Facts
from abm.run import Figure, Run
from abm.scenario import Scenario
from abm.scenario_file import Origin, Source
from abm.simulation import PART_SIZE, Plan, Simulation
from abm.storage import (
    COHORT,
    FORMAT_VERSION,
    HISTORIES,
    MANIFEST,
    PEOPLE,
    RUN_FOLDER,
    SUMMARY,
    Destination,
)


def read(path: str | os.PathLike[str]) -> "StoredRun":
    """Open a run's folder. Its tables are read when first used."""
    folder = Path(path)
    if not RUN_FOLDER.holds_one(folder):
        raise InputError(f"{folder} is not a run: it has no readable {MANIFEST}.")
    return StoredRun(folder, read_manifest(folder, MANIFEST))


def read_manifest(folder: Path, name: str) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads((folder / name).read_bytes())
    if manifest.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {manifest.get('format_version')}, and this release reads "
            f"version {FORMAT_VERSION}. Upgrade student-aid-abm."
        )
    return manifest


class StoredRun(Run):
    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self.path, self._manifest = path, manifest

    @property
    def metadata(self) -> dict[str, Any]:
        return self._manifest

    @functools.cached_property
    def people(self) -> pa.Table:
        table = pa.concat_tables(self._parts(PEOPLE))
        return table.sort_by("person") if self.metadata["generations"] > 1 else table

    @functools.cached_property
    def histories(self) -> pa.Table:
        if not self.metadata["history_rows"]:
            raise InputError(f"{self.path} was written without histories, so it has only people.")
        return pa.concat_tables(self._parts(HISTORIES))

    @functools.cached_property
    def _figures(self) -> list[Figure]:
        self._check_not_replaced()
        try:
            with (self.path / SUMMARY).open(newline="", encoding="utf-8") as file:
                return [
                    Figure(
                        row["moment"],
                        float(row["value"] or "nan"),
                        float(row["standard_error"] or "nan"),
                        row["unit"],
                        row["headline"] == "True",
                    )
                    for row in csv.DictReader(file)
                ]
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"{self.path / SUMMARY} is missing or damaged: {error}") from None

    @functools.cached_property
    def _facts(self) -> Facts:
        from abm.report.rebuilding import run_facts

        return Facts.stored_in(self.path) or run_facts(self)

    def life(self, person: int) -> Life:
        scenario, plan, prices_from = self._recipe()
        person = checked_person(person, plan)
        life = Life.of(Simulation.of(scenario, plan, prices_from), person)
        life._warn_unless_as_stored(self._stored_person(person, plan))
        return life

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "parquet",
        overwrite: bool = False,
        report: bool = True,
    ) -> None:
        from abm.report.page import write_report

        destination = Destination.checked(path, format, overwrite, report)
        left_out = (HISTORIES, PEOPLE, PAGE, FACTS)
        with RUN_FOLDER.writing(destination.path, overwrite) as draft:
            for name in {MANIFEST, *RUN_FOLDER.contents}.difference(left_out):
                if (self.path / name).exists():
                    shutil.copyfile(self.path / name, draft / name)
            for name in (HISTORIES, PEOPLE):
                for part, table in enumerate(self._parts(name)):
                    with PartWriter(draft / name, part, format) as writer:
                        writer.write(table)
            if report:
                write_report(draft, self._facts)

    def _recipe(self) -> tuple[Scenario, Plan, Scenario | None]:
        """Return what the run was simulated from."""
        manifest = self.metadata
        try:
            scenario = _rebuilt(manifest["scenario"], manifest["name"], manifest["sources"])
            held = manifest["prices_fixed_at"]
            prices_from = held and _rebuilt(held, held["extends"], {})
        except InputError as error:
            raise InputError(f"The scenario of {self.path} cannot be rebuilt. {error}") from None
        cohort = self.path / COHORT if manifest["own_cohort"] else None
        size, seed = manifest["people"], manifest["seed"]
        plan = Plan.checked(scenario, size, seed, cohort, manifest["generations"])
        return scenario, plan, prices_from

    def _stored_person(self, person: int, plan: Plan) -> dict[str, Any]:
        part = person % plan.people // PART_SIZE
        for path in (self.path / PEOPLE).glob(f"part-{part:05}.*"):
            table = self._part(path)
            for row in table.slice(table["person"].index(person).as_py(), 1).to_pylist():
                return dict(row)
        raise InputError(f"{self.path / PEOPLE} is damaged: it has no row for person {person}.")

    def _parts(self, name: str) -> Iterator[pa.Table]:
        self._check_not_replaced()
        about, found = self.metadata, 0
        rows = about["people"] * about["generations"] if name == PEOPLE else about["history_rows"]
        for path in part_paths(self.path / name):
            table = self._part(path)
            found += table.num_rows
            yield table
        if found != rows:
            raise InputError(f"{self.path / name} is damaged: it has {found:,} of {rows:,} rows.")

    def _check_not_replaced(self) -> None:
        if read(self.path).metadata != self.metadata:
            raise InputError(f"{self.path} now holds another run. Open it again with abm.read.")

    def _part(self, path: Path) -> pa.Table:
        try:
            return read_part(path)
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"{path} is damaged: {error}") from None


def _rebuilt(resolved: dict[str, Any], name: str, sources: dict[str, Any]) -> Scenario:
    values = dict(resolved)
    shipped = load(values.pop("extends"))
    noted = {path: Source(Origin(of["origin"]), of["source"]) for path, of in sources.items()}
    return shipped._changed(values, noted)._loaded_as(name, shipped)
