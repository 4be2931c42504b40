"""`abm repay`. The plans are aid rules, so the work is done by an `abm.tools` entry point."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli.calculators import LatestLaw, check_destination, money, write_table
from abm.cli.options import (
    AsJson,
    Missing,
    Overwrite,
    Rules,
    Threads,
    by_path,
    load_tool,
    print_json,
)
from abm.errors import InputError


def repay(
    source: Annotated[
        Path | None,
        Argument(metavar="[RUN|TABLE]", help="A run's folder, or a table of earnings paths."),
    ] = None,
    plans: Annotated[
        list[str] | None,
        Option(
            "--plan",
            metavar="NAME",
            help="Repeatable, or a list with commas.  "
            "[default: standard, tiered-standard, old-ibr, ibr, rap]",
        ),
    ] = None,
    balance: Annotated[float | None, money("Debt as repayment starts.")] = None,
    rate: Annotated[
        float | None,
        Option(metavar="R", help="Yearly interest, as 0.065.  [default: the law's for --year]"),
    ] = None,
    income: Annotated[float | None, money("The first year's income.")] = None,
    growth: Annotated[
        float | None,
        Option("--growth", "--income-growth", metavar="R", help="Its yearly rise.  [default: 0]"),
    ] = None,
    family_size: Annotated[
        int | None,
        Option(metavar="N", help="For the poverty line.  [default: those on the return]"),
    ] = None,
    dependents: Annotated[
        int | None, Option(metavar="N", help="For RAP.  [default: the rest of the family]")
    ] = None,
    subsidised: Annotated[
        float | None, money("The subsidised part of the debt.  [default: 0]")
    ] = None,
    unpaid_interest: Annotated[
        float | None, money("The part that is interest, and bears none.  [default: 0]")
    ] = None,
    spouse_income: Annotated[float | None, money("A spouse's, in the first year.")] = None,
    spouse_balance: Annotated[float | None, money("A spouse's own student debt.")] = None,
    filing: Annotated[
        str | None,
        Option(metavar="single|joint|separate", help="Tax return.  [default: joint, if married]"),
    ] = None,
    public_service: Annotated[
        bool, Option("--public-service", "--pslf", help="Works where payments count for PSLF.")
    ] = False,
    assets: Annotated[
        float | None, money("Less other debts, when forgiven. No more is taxed.  [default: ample]")
    ] = None,
    tax_rate: Annotated[float, Option(metavar="R", help="On forgiven debt.")] = 0.22,
    parent_plus: Annotated[
        bool, Option("--parent-plus", help="A parent's loan, with its rate, fee and plans.")
    ] = False,
    origination_fee: Annotated[
        bool, Option("--origination-fee", help="Take the law's fee off the government's cost.")
    ] = False,
    age: Annotated[
        int | None, Option(metavar="A", help="In the first year.  [default: 22]")
    ] = None,
    year: Annotated[
        int | None, Option(metavar="Y", help="The year of the law.  [default: the latest]")
    ] = None,
    latest_law: LatestLaw = False,
    inflation: Annotated[
        float | None,
        Option(
            metavar="R",
            help="Your money is at constant prices, and prices rise so fast.  "
            "[default: 0.02 for a run at the law's rate; otherwise 0]",
        ),
    ] = None,
    currency: Annotated[
        str | None, Option(metavar="dollars|kronor", help="Of your figures.  [default: dollars]")
    ] = None,
    guideline_growth: Annotated[
        float, Option(metavar="R", help="Yearly rise in the poverty guideline.")
    ] = 0.0,
    discount_rate: Annotated[float, Option(metavar="R", help="For present values.")] = 0.03,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="PLAN.FIELD=VALUE", help="Change a plan. Repeatable."),
    ] = None,
    rules: Rules = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="A .csv or .parquet of each borrower, or of one's months."),
    ] = None,
    missing: Missing = None,
    overwrite: Overwrite = False,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Repay loans month by month under several plans, with behaviour held fixed.

    For one borrower give --balance and --income. For many, give a run or a table; the options
    then supply whatever it lacks.
    """
    from abm.model.scenario_file import parse_assignment

    if out is not None:
        check_destination(out, overwrite)
    tool = load_tool("repay")
    given = _stated(
        balance=balance,
        rate=rate,
        growth=growth,
        family_size=family_size,
        dependents=dependents,
        subsidised=subsidised,
        age=age,
        unpaid_interest=unpaid_interest,
        spouse_income=spouse_income,
        spouse_balance=spouse_balance,
        filing=filing,
        public_service=public_service,
        assets=assets,
        parent_plus=parent_plus,
        origination_fee=origination_fee,
        inflation=inflation,
    )
    with tool.law_of(year, latest_law) as year:
        law = _stated(year=year, currency=currency)
        borrowers = _borrowers(tool, source, income, given, law, missing)
        chosen = tool.named_plans(
            [name.strip() for names in plans or () for name in names.split(",")],
            by_path(map(parse_assignment, settings or ())),
            year=year,
            currency=borrowers.currency,
            guideline_growth=guideline_growth,
            parent_plus=parent_plus,
        )
    result = tool.repay(
        borrowers, chosen, discount_rate=discount_rate, threads=threads, tax_rate=tax_rate
    )
    if out is not None:
        write_table(result.by_borrower() if source else result.schedule(), out)
    if as_json:
        print_json(result.document())
    else:
        print(f"{result}\n\nWrote {out}" if out else result)


def _stated(**options: Any) -> dict[str, Any]:
    return {name: held for name, held in options.items() if held is not None}


def _borrowers(
    tool: Any,
    source: Path | None,
    income: float | None,
    given: dict[str, Any],
    law: dict[str, Any],
    missing: list[str] | None,
) -> Any:
    from abm.runs.writing import MANIFEST

    is_table = source is not None and not (source / MANIFEST).exists()
    if missing and not is_table:
        raise InputError("--missing is for the codes in a table of borrowers, so leave it out.")
    if source is None:
        if income is None or "balance" not in given:
            raise InputError(
                "Give --balance and --income for one borrower, or a run's folder or a table for "
                "many. For example: abm repay --balance 30000 --income 45000"
            )
        return tool.one_borrower(income, tool.Defaults(**given), **law)
    if income is not None:
        raise InputError(f"Incomes come from {source}, so leave out --income.")
    if is_table:
        return tool.read_borrowers(source, tool.Defaults(**given), **law, missing=missing)
    if own := sorted((given | law).keys() & {"balance", "growth", "age", "currency"}):
        raise InputError(f"A run has its own {own[0]}, so leave out --{own[0]}.")
    return tool.borrowers_of_run(abm.read(source), tool.Defaults(**given), **law)
