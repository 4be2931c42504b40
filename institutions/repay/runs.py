"""The borrowers of a simulated run."""

import attrs
import numpy as np
import pyarrow.compute as pc

from abm import Run
from abm.arrays import Array
from abm.economy import find_economy
from abm.errors import InputError
from abm.simulation.cohort import ID, WEIGHT
from institutions.repay.borrowers import Borrowers, loans_of
from institutions.repay.defaults import Defaults
from institutions.statutes.tables import LATEST_YEAR

_INFLATION = 0.02  # The target of both the Federal Reserve and the Riksbank.
_INCOMES = ("earnings", "benefits", "asset_income")
_COLUMNS = ("person", "period", "age", "enrolled", "loan_status", "debt", *_INCOMES)


def borrowers_of_run(
    run: Run, defaults: Defaults | None = None, *, year: int = LATEST_YEAR
) -> Borrowers:
    """Return everyone who leaves education in debt, with their income for the rest of life.

    Unless `defaults` gives a rate, it is the law's on loans made in `year`. That rate is nominal
    and the run's money is not, so prices rise by 2% a year unless `defaults` says otherwise. A rate
    that is given without an inflation is a real one.
    """
    defaults, rows = defaults or Defaults(), run.histories
    if own := sorted(defaults.stated() & {"balance", "growth", "age"}):
        raise InputError(f"A run has its own {own[0]}, so leave out --{own[0]}.")
    if absent := [name for name in _COLUMNS if name not in rows.column_names]:
        raise InputError(f"The run's histories lack {', '.join(absent)}. Simulate all columns.")
    setting = find_economy(run.metadata["scenario"]["extends"]).setting
    people = run.people

    def column(name: str) -> Array:
        return np.asarray(rows[name].to_numpy())

    person, period = column("person"), column("period")
    studying = pc.or_(rows["enrolled"], pc.equal(rows["loan_status"], "in_school")).to_numpy()
    left_after = np.full(len(people), int(period.max()))
    np.minimum.at(left_after, person, period.astype(np.int64) - 1)  # Some may start late.
    np.maximum.at(left_after, person[studying], period[studying].astype(np.int64))
    since = period - left_after[person] - 1  # Periods of repayment before this one.
    balance, age = np.zeros(len(people)), np.zeros(len(people), dtype=np.int64)
    if "initial_debt" in people.column_names:
        balance[:] = people["initial_debt"].to_numpy()
    balance[person[since == -1]] = column("debt")[since == -1]
    age[person[since == 0]] = column("age")[since == 0]

    repaying = np.flatnonzero((since >= 0) & (balance[person] > 0))
    periods = np.bincount(person[repaying], minlength=len(people))
    ids = np.flatnonzero(periods)
    if not len(ids):
        raise InputError(
            "Nobody in the run leaves education in debt, so there is nothing to repay."
        )
    income = np.empty(len(repaying))
    place = (np.cumsum(periods) - periods)[person[repaying]] + since[repaying]
    income[place] = np.sum([column(name)[repaying] for name in _INCOMES], axis=0)
    years = round(setting.period_years)
    income = np.repeat(income / years, years)

    def whose(borrower: int) -> str:
        named = f", id {people[ID][ids[borrower]].as_py()!r}" if ID in people.column_names else ""
        return f"Person {ids[borrower]} of the run{named}"

    def refuse(wrong: Array, column: str, cause: str) -> InputError:
        return InputError(f"{whose(int(wrong.argmax()))}, {column}: {cause}")

    supplied, currency = frozenset(defaults.stated()), setting.currency
    if defaults.rate is None and defaults.inflation is None:
        defaults = attrs.evolve(defaults, inflation=_INFLATION)
    defaults, counts = attrs.evolve(defaults, rate=defaults.rate_in(currency, year)), periods[ids]
    known = {
        "balance": balance[ids],
        "subsidised": np.minimum(balance[ids], defaults.subsidised),
        "age": np.repeat(age[ids], counts * years).astype(float),
        "income": income,
    }
    starts = np.concatenate([[0], np.cumsum(counts * years)])
    loans = loans_of(known, starts, defaults, refuse, ends_with_path=True)
    weights = people[WEIGHT].to_numpy() if WEIGHT in people.column_names else np.ones(len(people))
    if not weights[ids].any():
        raise InputError("Every borrower in the run has a weight of zero.")
    earnings = people["lifetime_earnings"].to_numpy()[ids]
    return Borrowers(
        loans,
        ids,
        weights[ids],
        earnings,
        currency,
        setting.price_year,
        parent_plus=defaults.parent_plus,
        fee=defaults.fee_in(currency, year),
        supplied=supplied,
        place=whose,
    )
