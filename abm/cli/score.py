"""The command that scores a reform."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import abm
from abm.cli.options import (
    AsJson,
    ExistingLoans,
    Out,
    Overwrite,
    People,
    Reformed,
    Reforms,
    Rules,
    ScenarioName,
    Seed,
    Settings,
    Threads,
    both_sides,
    new_folder,
    print_json,
)


def score(
    context: Context,
    name: ScenarioName,
    other: Reformed = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    start: Annotated[
        int | None, Option(metavar="YEAR", help="When it starts.  [default: the economy's next]")
    ] = None,
    existing_loans: ExistingLoans = None,
    align: Annotated[
        bool, Option("--align/--no-align", help="Scale each programme to its official total.")
    ] = True,
    parameter_ranges: Annotated[
        bool, Option("--parameter-ranges", help="Solve again at draws of the fitted values. Slow.")
    ] = False,
    people: People = None,
    seed: Seed = 1,
    threads: Threads = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Score a reform: its ten-year national cost, who gains, and what that is worth.

    The reform is given as it is to `abm compare`.
    """
    from abm.runs.score_folder import SCORE_FOLDER

    sides = both_sides(name, other, reforms, settings)
    out = out or new_folder(context, "score", Path(name).stem, *(reforms or ()))
    SCORE_FOLDER.check_free(out, overwrite)
    scored = abm.score(
        *sides,
        people,
        seed,
        start=start,
        existing_loans=existing_loans,
        align=align,
        parameter_ranges=parameter_ranges,
        threads=threads,
    )
    scored.save(out, overwrite=overwrite)
    if as_json:
        print_json(scored._document)
        print(f"Wrote {out}", file=sys.stderr)
    else:
        print(f"{scored}\n\nWrote {out}")
