"""The options that commands share, and turning them into a scenario."""

import json
import sys
import warnings
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from abm.errors import InputError
from abm.formatting import without_nan

if TYPE_CHECKING:
    from abm.model.model import AnyModel, Model
    from abm.model.rule_files import RuleFile

RUNS = Path("runs")


def _load_rules(context: Context, paths: list[Path] | None) -> list[Path]:
    if paths:
        from abm.model.rule_files import LOADED, load_rules

        files = [LOADED[load_rules(path).__name__] for path in paths]
        context.call_on_close(lambda: _warn_of_idle(files))
    return paths or []  # Older releases of typer cannot take None back.


def _warn_of_idle(files: list["RuleFile"]) -> None:
    for file in files:
        if not file.is_used and sys.exception() is None:
            warnings.warn(
                f"No rule of {file.path} was used. Put one in place with --set "
                f"PATH={file.classes[0].__name__}, or for `abm repay` with --plan.",
                stacklevel=1,
            )


ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A name from `abm list`, or a TOML scenario file.")
]
Reformed = Annotated[
    str | None, Argument(metavar="[REFORMED]", help="A scenario file to use as the reform.")
]
Reforms = Annotated[
    list[str] | None, Option("--reform", metavar="NAME", help="Apply a reform from `abm list`.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a parameter, after any reform. Repeatable."),
]
# The files are loaded before the command starts, so it need only declare `rules: Rules = None`.
Rules = Annotated[
    list[Path] | None,
    Option(
        "--rules",
        metavar="FILE.py",
        callback=_load_rules,
        help="Run a file of your own rules, so that their classes can be named. Repeatable.",
    ),
]
FixedPrices = Annotated[
    bool, Option("--fixed-prices", help="Keep the baseline's prices and starting population.")
]
Start = Annotated[
    int | None, Option(metavar="AGE|YEAR", help="The reform arrives then, as a surprise.")
]
ExistingLoans = Annotated[
    bool | None,
    Option(
        "--existing-loans/--new-loans-only",
        help="Whether its terms reach loans already made.  [default: as the reform says]",
    ),
]
People = Annotated[int | None, Option(metavar="N", help="Cohort size.  [default: 100000]")]
Seed = Annotated[int, Option(metavar="K", help="Decides every draw.")]
Threads = Annotated[int | None, Option(metavar="T", help="Threads to use.  [default: all cores]")]
CohortFile = Annotated[
    Path | None,
    Option("--cohort", metavar="FILE", help="Start from your own people: see `abm show --cohort`."),
]
Missing = Annotated[
    list[str] | None,
    Option(
        "--missing",
        metavar="[COLUMN=]CODES",
        help="Values in your table that mean missing, as in -1,-4,9999999. Repeatable.",
    ),
]
ExperimentsFile = Annotated[
    Path | None, Option("--experiments", metavar="FILE", help="A table of your own experiments.")
]
Generations = Annotated[
    int, Option(metavar="G", help="Follow families for this many generations, where they link.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler that you trust, or `local`.")
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where to write.  [default: a new folder in runs/]")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace an earlier result at --out.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Everything = Annotated[bool, Option("--all", help="Print every moment, not only the main ones.")]


def changed(
    scenario: "AnyModel", reforms: list[str] | None, settings: list[str] | None
) -> "AnyModel":
    from abm.model.scenario_file import parse_assignment

    for name in reforms or ():
        scenario = scenario.reform(name)
    return scenario.set(by_path(map(parse_assignment, settings))) if settings else scenario


def both_sides(
    name: str, other: str | None, reforms: list[str] | None, settings: list[str] | None
) -> tuple["Model", "Model"]:
    """Return a baseline and its reform. A file given alone reforms the scenario that it extends."""
    from abm.model.loading import load_model
    from abm.model.rule_files import loaded_classes

    baseline = load_model(name)
    reform = changed(baseline if other is None else load_model(other), reforms, settings)
    if reform is not baseline:
        return baseline, reform
    if baseline._baseline is None:
        value = next((cls.__name__ for cls in loaded_classes()), "VALUE")
        raise InputError(
            f"Nothing to compare {name} with. Add --set PATH={value}, or --reform with one of: "
            f"{', '.join(baseline.reforms)}."
        )
    return baseline._baseline, reform


def by_path(given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for path, value in given:
        if path in values and values[path] != value:
            warnings.warn(f"{path} is given more than once. Only the last counts.", stacklevel=1)
        values[path] = value
    return values


def warn_of_unused(reason: str, **given: object) -> None:
    """Name the options that were given, if any, and why they change nothing."""
    if flags := [f"--{name.replace('_', '-')}" for name, value in given.items() if value]:
        warnings.warn(f"{reason}, so it does not use {' or '.join(flags)}.", stacklevel=1)


def as_typed(**options: Any) -> list[str]:
    """Return the words of the options that were given. A list repeats its option."""
    return [
        word
        for name, given in options.items()
        for value in (given if isinstance(given, list) else [given])
        if value is not None
        for word in (f"--{name.replace('_', '-')}", str(value))
    ]


def load_tool(name: str) -> Any:
    """Return a command's working part that knows aid rules, and so lives outside `abm`."""
    from importlib import metadata

    for entry in metadata.entry_points(group="abm.tools", name=name):
        return entry.load()
    raise InputError(f"The {name} tool is not installed. Install student-aid-abm again.")


def new_folder(context: Context, *words: str) -> Path:
    """Claim a default folder for as long as the command runs."""
    from abm.runs.folders import unused_folder

    return context.with_resource(unused_folder(RUNS, "-".join(words)))


def folder_for(job: str, name: str, asked: list[str]) -> Path:
    """Return a default folder that the same command finds again, so that it can resume."""
    return RUNS / f"{job}-{Path(name).stem}-{zlib.crc32(repr([name, *asked]).encode()):08x}"


def print_json(document: Any) -> None:
    print(json_text(document))


def json_text(document: Any) -> str:
    return json.dumps(without_nan(document), indent=1, allow_nan=False, default=str)
