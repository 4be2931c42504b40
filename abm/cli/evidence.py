"""The command that reruns published experiments."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import abm
from abm.cli.options import (
    AsJson,
    CohortFile,
    ExperimentsFile,
    Missing,
    Out,
    Overwrite,
    People,
    Reforms,
    Rules,
    ScenarioName,
    Seed,
    Settings,
    Threads,
    changed,
    new_folder,
    print_json,
)


def evidence(
    context: Context,
    name: ScenarioName,
    experiments: ExperimentsFile = None,
    only: Annotated[
        list[str] | None,
        Option(metavar="ID", help="An id, a pattern such as 'denning*', or a role. Repeatable."),
    ] = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    people: People = None,
    seed: Seed = 1,
    cohort: CohortFile = None,
    missing: Missing = None,
    threads: Threads = None,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Rerun published experiments on simulated people, as a table and a forest plot."""
    scenario = changed(abm.load(name), reforms, settings)
    out = out or new_folder(context, f"evidence-{Path(name).stem}")
    result = abm.evidence(
        scenario,
        people,
        seed,
        experiments=experiments,
        only=only,
        cohort=cohort,
        missing=missing or None,
        threads=threads,
        out=out,
        overwrite=overwrite,
    )
    if as_json:
        print_json({"path": str(out), **result._document()})
    else:
        print(f"{result}\n\nWrote the table and forest.svg in {out}")
