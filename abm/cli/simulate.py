"""The commands that simulate people."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

import abm
from abm.cli.options import (
    AsJson,
    CohortFile,
    Everything,
    ExistingLoans,
    FixedPrices,
    Generations,
    Missing,
    Out,
    Overwrite,
    People,
    Reformed,
    Reforms,
    Rules,
    ScenarioName,
    Scheduler,
    Seed,
    Settings,
    Start,
    Threads,
    both_sides,
    changed,
    new_folder,
    print_json,
)

Report = Annotated[bool, Option("--report/--no-report", help="Write report.html.")]


def run(
    context: Context,
    name: ScenarioName,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    fixed_prices: FixedPrices = False,
    people: People = None,
    seed: Seed = 1,
    cohort: CohortFile = None,
    missing: Missing = None,
    generations: Generations = 1,
    threads: Threads = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
    format: Annotated[str, Option(metavar="parquet|arrow", help="Part files' format.")] = "parquet",
    histories: Annotated[
        bool, Option("--histories/--no-histories", help="Write a row per person and period.")
    ] = True,
    report: Report = True,
    everything: Everything = False,
    as_json: AsJson = False,
) -> None:
    """Solve, simulate a cohort, write a run and print its summary."""
    import attrs

    scenario = changed(abm.load(name), reforms, settings)
    out = out or new_folder(context, Path(name).stem, *(reforms or ()))
    written = scenario.simulate(
        people,
        seed,
        histories=histories,
        cohort=cohort,
        missing=missing or None,
        generations=generations,
        fixed_prices=fixed_prices,
        threads=threads,
        out=out,
        format=format,
        overwrite=overwrite,
        report=report,
        scheduler=scheduler,
    )
    if as_json:
        about = {key: written.metadata[key] for key in ("name", "people", "seed", "diagnostics")}
        print_json({"path": str(out), **about, "summary": [*map(attrs.asdict, written._figures)]})
    else:
        print(f"{written._text(everything)}\n\nWrote {out}")


def compare(
    context: Context,
    name: ScenarioName,
    other: Reformed = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    fixed_prices: FixedPrices = False,
    start: Start = None,
    existing_loans: ExistingLoans = None,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Also compare within groups of people.")
    ] = None,
    people: People = None,
    seed: Seed = 1,
    cohort: CohortFile = None,
    missing: Missing = None,
    generations: Generations = 1,
    threads: Threads = None,
    out: Out = None,
    overwrite: Overwrite = False,
    report: Report = True,
    everything: Everything = False,
    as_json: AsJson = False,
) -> None:
    """Compare a reform with its baseline, person for person.

    The reform is SCENARIO with --reform and --set. A scenario file given alone is compared with
    the scenario that it extends.
    """
    from abm.runs.comparison_folder import COLUMNS, COMPARISON_FOLDER

    baseline, reform = both_sides(name, other, reforms, settings)
    out = out or new_folder(context, "compare", Path(name).stem, *(reforms or ()))
    COMPARISON_FOLDER.check_free(out, overwrite)
    compared = abm.compare(
        baseline,
        reform,
        people,
        seed,
        fixed_prices=fixed_prices,
        by=by,
        cohort=cohort,
        missing=missing or None,
        generations=generations,
        threads=threads,
        start=start,
        existing_loans=existing_loans,
        report=report,
    )
    compared.save(out, overwrite=overwrite, report=report)
    if as_json:
        rows = [
            {key: getattr(row, key) for key in COLUMNS}
            | ({"group": row.group or None} if by else {})
            for row in compared._paired.differences
        ]
        print_json(rows)
        print(f"Wrote {out}", file=sys.stderr)
    else:
        print(f"{compared._text(everything)}\n\nWrote {out}")


def validate(
    name: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help="A name or a file.  [default: all]")
    ] = None,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    people: Annotated[int, Option(metavar="N", help="Cohort size.")] = 200_000,
    seed: Seed = 1,
    threads: Threads = None,
    allow_known: Annotated[
        bool, Option("--allow-known", help="Exit 0 if every miss is known and has not grown.")
    ] = False,
    record: Annotated[
        bool, Option("--record", help="Write today's misses into the economy's own data.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Set simulated figures beside published ones; exit 1 on a miss."""
    import attrs

    from abm.economy import economy_names
    from abm.studies.published import published_figures
    from abm.studies.validation import record_misses, verdict_text, verdicts

    if record and (reforms or settings or name not in economy_names()):
        raise abm.InputError("--record takes one economy by name, with no --reform or --set.")
    loaded = [abm.load(each) for each in ([name] if name else economy_names())]
    scenarios = [
        changed(s, reforms, settings) for s in loaded if name or published_figures(s.economy)
    ]
    rows = []
    for scenario in scenarios:
        found = verdicts(scenario, people, seed, threads)
        if record:
            command = f"abm validate {name} --record --people {people} --seed {seed}"
            path = record_misses(scenario.economy, found, command)
            if as_json:
                print_json({"path": str(path)})
            else:
                print(f"Wrote {path}")
            return
        rows += [attrs.asdict(verdict) | {"scenario": scenario.name} for verdict in found]
        if not as_json:
            print(f"{scenario.name}: {people:,} people, seed {seed}\n\n{verdict_text(found)}\n")
            sys.stdout.flush()
    if as_json:
        print_json(rows)
    if not all(row["ok"] or (allow_known and row["reason"]) for row in rows):
        raise Exit(1)
