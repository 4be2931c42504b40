"""The commands that search over parameters."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Context, Exit, Option

import abm
from abm.cli.options import (
    AsJson,
    CohortFile,
    ExperimentsFile,
    FixedPrices,
    Missing,
    Out,
    Overwrite,
    People,
    Reforms,
    Rules,
    ScenarioName,
    Scheduler,
    Seed,
    Settings,
    Threads,
    as_typed,
    by_path,
    changed,
    folder_for,
    new_folder,
    print_json,
)
from abm.errors import InputError

Resumable = Annotated[
    Path | None,
    Option(metavar="DIR", help="Where to write, and resume from.  [default: a folder in runs/]"),
]


def calibrate(
    name: ScenarioName,
    free: Annotated[
        list[str] | None,
        Option(metavar="PATH=LOW:HIGH", help="A parameter to fit. Repeatable.  [default: shipped]"),
    ] = None,
    targets: Annotated[
        Path | None, Option(metavar="FILE", help="A table of moment and value.  [default: shipped]")
    ] = None,
    evidence: Annotated[
        list[str] | None,
        Option(metavar="ID[=WEIGHT]", help="Aim at an experiment of `abm evidence`. Repeatable."),
    ] = None,
    experiments: ExperimentsFile = None,
    stages: Annotated[
        list[str] | None,
        Option("--stage", metavar="NAME", help="Run only this shipped stage. Repeatable."),
    ] = None,
    skip_errors: Annotated[
        bool, Option("--skip-errors", help="Save the two trials a parameter of standard errors.")
    ] = False,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    from_scratch: Annotated[
        bool, Option("--from-scratch", help="Ignore the calibrated values that ship.")
    ] = False,
    people: Annotated[int | None, Option(metavar="N", help="People in each trial.")] = None,
    seed: Seed = 1,
    starts: Annotated[int | None, Option(metavar="N", help="Points to search from.")] = None,
    max_trials: Annotated[int | None, Option(metavar="N", help="Trials for each start.")] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    out: Resumable = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Fit parameters to moments. The same command resumes after an interruption."""
    from abm.economy import find_economy
    from abm.model.loading import baseline_of, load_model

    start = baseline_of(find_economy(name), calibrated=False) if from_scratch else load_model(name)
    asked = ["--from-scratch"] * from_scratch
    asked += as_typed(free=free, targets=targets and targets.name, reform=reforms, set=settings)
    asked += as_typed(evidence=evidence, experiments=experiments and experiments.name, stage=stages)
    asked += as_typed(rules=[path.name for path in rules or ()])
    asked += as_typed(people=people, seed=None if seed == 1 else seed)
    out = out or folder_for("calibration", name, asked)
    effort = as_typed(starts=starts, max_trials=max_trials)
    result = abm.calibrate(
        changed(start, reforms, settings),
        by_path(map(_free, free)) if free else None,
        targets,
        evidence=by_path(map(_weighted, evidence)) if evidence else None,
        experiments=experiments,
        stages=stages,
        standard_errors=not skip_errors,
        people=people,
        seed=seed,
        starts=starts,
        max_trials=max_trials,
        threads=threads,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        source=shlex.join(["abm", "calibrate", Path(name).name, *asked, *effort]),
    )
    if as_json:
        print_json({"path": str(out), **result._document()})
    else:
        print(f"{result}\n\nWrote {out}")


def estimate(
    context: Context,
    name: ScenarioName,
    panel: Annotated[
        Path, Option(metavar="FILE", help="A row for each person and year, or a run's folder.")
    ],
    missing: Missing = None,
    types: Annotated[
        int | None, Option(metavar="M", help="Unobserved types.  [default: the scenario's]")
    ] = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    max_rounds: Annotated[int, Option(metavar="N", help="Rounds before giving up.")] = 40,
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Estimate parameters from a panel of people who lived under the scenario's rules."""

    asked = as_typed(panel=panel.name, missing=missing, types=types, reform=reforms, set=settings)
    asked += as_typed(rules=[path.name for path in rules or ()])
    out = out or new_folder(context, f"estimation-{Path(name).stem}")
    result = abm.estimate(
        changed(abm.load(name), reforms, settings),
        panel,
        missing=missing,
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


def sweep(
    name: ScenarioName,
    vary: Annotated[
        list[str] | None,
        Option(metavar="PATH=A,B,C", help="Values, or a range FROM:TO:STEP. Repeatable."),
    ] = None,
    balance: Annotated[
        str | None,
        Option(
            metavar="PATH[=LOW:HIGH]", help="Set this so that each point costs the public no more."
        ),
    ] = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    fixed_prices: FixedPrices = False,
    people: People = None,
    seed: Seed = 1,
    cohort: CohortFile = None,
    missing: Missing = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    out: Resumable = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Compare a grid of policies with SCENARIO. The same command resumes.

    Every point starts from --reform and --set.
    """
    from abm.studies.sweeps.grid import parse_axes

    baseline = abm.load(name)
    asked = [repr((vary, balance, reforms, settings, fixed_prices, people, seed, str(cohort)))]
    asked += missing or []
    out = out or folder_for("sweep", name, asked)
    instrument, bounds = _free(balance, "--balance") if balance else (None, None)
    result = abm.sweep(
        baseline,
        parse_axes(vary or []),
        people,
        seed,
        reform=changed(baseline, reforms, settings),
        balance=instrument,
        balance_within=bounds,
        fixed_prices=fixed_prices,
        cohort=cohort,
        missing=missing or None,
        threads=threads,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
    )
    if as_json:
        print_json(result.table.to_pylist())
    else:
        print(f"{result}\n\nWrote {out}")
    if len(result.failures) == len(result._points):
        raise Exit(1)


def _weighted(text: str) -> tuple[str, object]:
    from abm.model.scenario_file import parse_value

    name, _, weight = text.partition("=")
    return name.strip(), parse_value(weight or "1")


def _free(text: str, flag: str = "--free") -> tuple[str, tuple[float, float] | None]:
    path, _, bounds = text.partition("=")
    if not bounds:
        return path.strip(), None
    try:
        low, high = map(float, bounds.split(":"))
    except ValueError:
        raise InputError(
            f"Cannot read {flag} {text}. Write PATH=LOW:HIGH, with no commas."
        ) from None
    return path.strip(), (low, high)
