"""The commands that describe scenarios without solving them."""

import warnings
from typing import Annotated

from typer import Option

import abm
from abm.cli.options import (
    AsJson,
    Reforms,
    Rules,
    ScenarioName,
    Settings,
    changed,
    print_json,
    warn_of_unused,
)
from abm.formatting import number, paragraph, table

_MOST_ITEMS = 12


def list_scenarios(as_json: AsJson = False) -> None:
    """List the scenarios and their reforms."""
    from abm.economy import economy_names, find_economy
    from abm.model.reforms import reforms_of

    economies = [find_economy(name) for name in economy_names()]
    reforms = {e: {name: r.description for name, r in reforms_of(e).items()} for e in economies}
    if as_json:
        about = ("name", "title", "paper", "currency")
        print_json([{n: getattr(e, n) for n in about} | {"reforms": reforms[e]} for e in economies])
        return
    for economy in economies:
        print(economy.name)
        print(paragraph(f"{economy.title}. {economy.paper}. Money in {economy.currency}.", 2))
        print(table(["reform", ""], list(reforms[economy].items()), left=(0, 1)), end="\n\n")


def show(
    name: ScenarioName,
    reforms: Reforms = None,
    settings: Settings = None,
    rules: Rules = None,
    toml: Annotated[bool, Option("--toml", help="Print a scenario file to edit.")] = False,
    cohort: Annotated[bool, Option("--cohort", help="Print a CSV cohort to edit.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show every parameter with its unit, origin and source."""
    import attrs

    from abm.errors import InputError
    from abm.simulation.cohort import cohort_template

    if toml + cohort + as_json > 1:
        raise InputError("Choose one of --toml, --cohort and --json.")
    scenario = changed(abm.load(name), reforms, settings)
    if cohort:
        warn_of_unused(
            "A cohort's template is the same under any policy", reform=reforms, set=settings
        )
    if toml and scenario._reaches_existing_loans:
        advice = "A scenario file reaches existing loans only if you add --existing-loans."
        warnings.warn(advice, stacklevel=1)
    if toml or cohort:
        print(scenario.to_toml() if toml else cohort_template(scenario.economy), end="")
        return
    if as_json:
        print_json([attrs.asdict(parameter) for parameter in scenario.describe()])
        return
    print(paragraph(f"{scenario.name}: {scenario.economy.title}. {scenario.economy.paper}."))
    section = ""
    for parameter in scenario.describe():
        if section != (section := parameter.path.partition(".")[0]):
            print()
        unit = f"  ({parameter.unit})" if parameter.unit else ""
        print(paragraph(f"{parameter.path} = {_written(parameter.value)}{unit}", 0, 8))
        if parameter.value != "none":
            meaning = f"{parameter.description.rstrip('.')}. " if parameter.description else ""
            print(paragraph(f"{meaning}[{parameter.origin}] {parameter.source}", 4))


def _written(value: object) -> str:
    if isinstance(value, tuple):
        more = f", ... ({len(value)} in all)" if len(value) > _MOST_ITEMS else ""
        return f"[{', '.join(map(_written, value[:_MOST_ITEMS]))}{more}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, int | float) else number(value)
