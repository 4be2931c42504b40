"""The command that estimates parameters from a panel."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from abm.cli.options import (
    AsJson,
    Overwrite,
    Reforms,
    ScenarioName,
    Settings,
    as_typed,
    changed,
    new_folder,
    print_json,
)


def estimate(
    context: Context,
    name: ScenarioName,
    panel: Annotated[
        Path, Option(metavar="FILE", help="A row for each person and year, or a run's folder.")
    ],
    types: Annotated[
        int | None, Option(metavar="M", help="Unobserved types.  [default: the scenario's]")
    ] = None,
    reforms: Reforms = None,
    settings: Settings = None,
    max_rounds: Annotated[int, Option(metavar="N", help="Rounds before giving up.")] = 40,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write.  [default: a folder in runs/]")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Estimate parameters from a panel of people who lived under the scenario's rules."""
    from abm import estimation
    from abm.loading import load

    asked = as_typed(panel=panel.name, types=types, reform=reforms, set=settings)
    out = out or new_folder(context, f"estimation-{Path(name).stem}")
    result = estimation.estimate(
        changed(load(name), reforms, settings),
        panel,
        types=types,
        max_rounds=max_rounds,
        out=out,
        overwrite=overwrite,
        source=shlex.join(["abm", "estimate", Path(name).name, *asked]),
    )
    if as_json:
        print_json({"path": str(out), **result._document()})
    else:
        print(f"{result}\n\nWrote {out}")
