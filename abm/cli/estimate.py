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

    asked = [
        *("abm", "estimate", Path(name).name, "--panel", panel.name),
        *(["--types", str(types)] if types else []),
        *(word for reform in reforms or () for word in ("--reform", reform)),
        *(word for setting in settings or () for word in ("--set", setting)),
    ]
    out = out or new_folder(context, f"estimation-{Path(name).stem}")
    result = estimation.estimate(
        changed(load(name), reforms, settings),
        panel,
        types=types,
        max_rounds=max_rounds,
        out=out,
        overwrite=overwrite,
        source=shlex.join(asked),
    )
    if as_json:
        print_json({"path": str(out), **result._document()})
    else:
        print(f"{result}\n\nWrote {out}")
