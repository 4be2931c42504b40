"""A comparison on disk. docs/report.md describes the folder."""

import csv
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from abm.errors import InputError
from abm.folders import WRITER, ResultFolder
from abm.report.facts import FACTS, PAGE, Row, plain
from abm.storage import COHORT, FORMAT_VERSION, describe_run
from abm.text import spreadsheet_safe

if TYPE_CHECKING:
    from abm.comparison import Comparison

MANIFEST, TABLE = "comparison.json", "comparison.csv"
COMPARISON_FOLDER = ResultFolder("comparison", MANIFEST, (TABLE, COHORT, PAGE, FACTS))
_COLUMNS = ("moment", "baseline", "reform", "difference", "standard_error", "unit")


def write_comparison(
    comparison: "Comparison", path: str | os.PathLike[str], overwrite: bool, report: bool
) -> None:
    from abm.report.page import write_report

    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"A comparison needs the path of a folder, not {path!r}.")
    COMPARISON_FOLDER.check_free(Path(path), overwrite)
    rows = [row | {"standard_error": plain(row["standard_error"])} for row in comparison._rows]
    manifest = {
        "written_by": WRITER,
        "format_version": FORMAT_VERSION,
        "by": comparison._by,
        "baseline": describe_run(comparison._baseline),
        "reform": describe_run(comparison._reform),
        "differences": rows,
    }
    with COMPARISON_FOLDER.writing(Path(path), overwrite) as draft:
        _write_table(draft / TABLE, rows, ("group", *_COLUMNS) if comparison._by else _COLUMNS)
        if cohort := comparison._baseline.plan.cohort:
            cohort.write(draft / COHORT)
        if report:
            write_report(draft, comparison._facts)
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _write_table(path: Path, rows: list[Row], columns: Sequence[str]) -> None:
    # Without the byte-order mark, Excel garbles every label that is not ASCII.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([_inert(row[name]) for name in columns] for row in rows)


def _inert(cell: Any) -> Any:
    return spreadsheet_safe(cell) if isinstance(cell, str) else cell
