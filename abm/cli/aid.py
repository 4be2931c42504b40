"""`abm aid`. The formulas are aid rules, so the work is done by an `abm.tools` entry point."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from abm.cli.calculators import LatestLaw, check_destination, csv_of, money, write_table
from abm.cli.options import AsJson, Missing, Overwrite, load_tool, print_json
from abm.formatting import printable

Amount = float | None
_FILINGS = "single|joint|separate"


def _count(help: str) -> Any:
    return Option(metavar="N", help=help)


def _flag(help: str) -> Any:
    return Option(help=help, show_default=False)


def aid(
    context: Context,
    table: Annotated[
        Path | None,
        Argument(metavar="[TABLE]", help="A row for each family, with the options' names."),
    ] = None,
    parent_income: Annotated[Amount, money("Adjusted gross income, two years before.")] = None,
    parent_assets: Annotated[Amount, money("Cash and investments; no home or pension.")] = None,
    family_size: Annotated[
        int | None, _count("The student included.  [default: with two parents, 3]")
    ] = None,
    single_parent: Annotated[
        bool | None, _flag("Unmarried, and the head of a household.  [default: in a family of 2]")
    ] = None,
    student_income: Annotated[Amount, money("As the parents', with any spouse's.")] = None,
    student_assets: Annotated[Amount, money("As the parents', with any spouse's.")] = None,
    age: Annotated[
        int | None, _count("On 31 December. Independent from 24.  [default: 18]")
    ] = None,
    married: Annotated[bool | None, _flag("The student is.")] = None,
    dependents: Annotated[int | None, _count("The student's own, a spouse aside.")] = None,
    independent: Annotated[bool | None, _flag("For another reason: a veteran, an orphan.")] = None,
    cost: Annotated[Amount, money("Cost of attendance.  [default: 30000]")] = None,
    other_aid: Annotated[Amount, money("Grants that are not federal.")] = None,
    level: Annotated[
        str | None, Option(metavar="NAME", help="undergraduate, graduate or professional.")
    ] = None,
    year_of_study: Annotated[int | None, _count("[default: 1]")] = None,
    intensity: Annotated[
        float | None, Option(metavar="R", help="Share of full-time credits.  [default: 1]")
    ] = None,
    region: Annotated[
        str | None, Option(metavar="NAME", help="contiguous, alaska or hawaii.")
    ] = None,
    year: Annotated[
        int | None, Option(metavar="Y", help="First of the award year.  [default: the latest]")
    ] = None,
    latest_law: LatestLaw = False,
    parent_earnings: Annotated[Amount, money("Pay from work.  [default: the income]")] = None,
    parent_income_tax: Annotated[Amount, money("Federal.  [default: an estimate]")] = None,
    parent_untaxed_income: Annotated[Amount, money("Such as retirement deductions.")] = None,
    parent_offsets: Annotated[Amount, money("Taxed grants, education credits, work-study.")] = None,
    parent_business_worth: Annotated[Amount, money("Net, where it must be reported.")] = None,
    student_earnings: Annotated[Amount, money("As the parents'.")] = None,
    student_income_tax: Annotated[Amount, money("As the parents'.")] = None,
    student_untaxed_income: Annotated[Amount, money("As the parents'.")] = None,
    student_offsets: Annotated[Amount, money("As the parents'.")] = None,
    student_business_worth: Annotated[Amount, money("As the parents'.")] = None,
    filing: Annotated[
        str | None, Option(metavar=_FILINGS, help="The tax return.  [default: joint, for a couple]")
    ] = None,
    second_earnings: Annotated[Amount, money("The part of the pay on a second return.")] = None,
    second_filing: Annotated[
        str | None, Option(metavar=_FILINGS, help="That return.  [default: as the first]")
    ] = None,
    foreign_income: Annotated[Amount, money("The foreign income exclusion.")] = None,
    must_file: Annotated[
        bool | None, _flag("A tax return is required.  [default: with any income]")
    ] = None,
    assets_exempt: Annotated[
        bool | None, _flag("As by a means-tested benefit.  [default: below an income of 60000]")
    ] = None,
    pell_used: Annotated[
        float | None, Option(metavar="N", help="Years of full Pell grants so far.")
    ] = None,
    borrowed: Annotated[Amount, money("The student's principal owed, without interest.")] = None,
    subsidised_borrowed: Annotated[Amount, money("The subsidised part of it.")] = None,
    ever_borrowed: Annotated[Amount, money("With what was repaid, for the lifetime cap.")] = None,
    parent_borrowed: Annotated[Amount, money("All Parent PLUS loans for this student.")] = None,
    plus_refused: Annotated[bool | None, _flag("A PLUS loan was refused.")] = None,
    missing: Missing = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A .csv or .parquet with a row for each family.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Work out a family's Student Aid Index, Pell grant and federal loans.

    Give --parent-income or, for an independent student, --student-income. For many families,
    give a table; the options then supply whatever it lacks.
    """
    if out is not None:
        check_destination(out, overwrite)
    tool, own = load_tool("aid"), ("table", "out", "overwrite", "as_json")
    found = tool.aid(
        table, **{name: held for name, held in context.params.items() if name not in own}
    )
    notes, rows = found.attrs["notes"], found if table else found.to_frame().T.infer_objects()
    if out is not None:
        write_table(rows, out)
    if as_json:
        print_json({"notes": notes, "families": rows.to_dict("records")})
        return
    if table is None:
        print(tool.explain(found) + "\n" * bool(out))
    else:
        print(
            *(f"Note: {note}" for note in notes), sep="\n", end="\n" * bool(notes), file=sys.stderr
        )
    if out is not None:
        print(f"Wrote {out}")
    elif table is not None:
        print(printable(csv_of(rows).decode(), keep="\n"), end="")
