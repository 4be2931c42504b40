"""What each plan asks of the borrowers and costs the government."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from abm.arrays import Array, Floats, Ints
from abm.errors import InputError
from institutions.repay import text
from institutions.repay.borrowers import Borrowers
from institutions.repay.plans import named_plans, paced
from institutions.repay.stepping import SCHEDULE, Job, Outcome, step_loans

_DECILES = 10


def repay(
    borrowers: Borrowers,
    plans: Mapping[str, Any] | None = None,
    *,
    discount_rate: float = 0.03,
    threads: int | None = None,
) -> "Repayments":
    """Step every loan to its end under each plan. Nobody's borrowing or income responds.

    The discount rate compounds as the loans' rate does, so a loan that is repaid in full at that
    rate costs nothing.
    """
    if not (isinstance(discount_rate, int | float) and -0.5 <= discount_rate <= 0.5):
        raise InputError(
            f"The discount rate must be from -0.5 to 0.5, not {discount_rate}. Write 3% as 0.03."
        )
    if plans is None:
        plans = named_plans(currency=borrowers.currency)
    if not isinstance(plans, Mapping) or not plans:
        raise InputError("plans must be a dict of names and rules, such as named_plans() returns.")
    ready = {name: paced(name, plan, borrowers) for name, plan in plans.items()}
    jobs = {
        name: step_loans(name, plan, borrowers.loans, discount_rate, threads)
        for name, plan in ready.items()
    }
    return Repayments(borrowers, jobs, discount_rate)


@attrs.frozen(eq=False, repr=False)
class Repayments:
    borrowers: Borrowers
    _jobs: Mapping[str, Job]
    discount_rate: float

    def by_borrower(self) -> pd.DataFrame:
        """Return a row for each plan and borrower. Someone who is not counted has decile 0."""
        who = self.borrowers
        about = {"id": who.ids, "weight": who.weights, "decile": self._deciles}
        frames = (
            pd.DataFrame({"plan": name, **about, **self._columns(name)}) for name in self._jobs
        )
        return pd.concat(frames, ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """Return each plan's means over borrowers."""
        everyone = np.zeros(len(self.borrowers), dtype=np.int64)
        return self._means(everyone).droplevel("decile")

    def by_decile(self) -> pd.DataFrame:
        """Return each plan's means within tenths of the borrowers, by lifetime earnings."""
        return self._means(self._deciles)

    def schedule(self) -> pd.DataFrame:
        """Return a lone borrower's statements: a row for each plan and payment."""
        if len(self.borrowers) != 1:
            raise InputError("A schedule is kept only for one borrower.")
        frames = []
        for name, job in self._jobs.items():
            periods = round(job.outcomes[0, Outcome.YEARS] * job.periods_a_year)
            months = np.arange(1, periods + 1) * 12 // job.periods_a_year
            columns = dict(zip(SCHEDULE, job.schedule[:periods].T, strict=True))
            frames.append(pd.DataFrame({"plan": name, "month": months, **columns}))
        return pd.concat(frames, ignore_index=True)

    def notes(self) -> list[str]:
        """Return what a reader must know of how the figures were made."""
        return text.notes(self.borrowers, self._jobs, self.discount_rate)

    def document(self) -> dict[str, Any]:
        """Return everything that is printed, as plain data."""
        who = self.borrowers
        detail = ("schedule", self.schedule) if len(who) == 1 else ("deciles", self.by_decile)
        return {
            "borrowers": int(np.count_nonzero(who.weights)),
            "currency": f"{who.price_year} {who.currency}",
            "discount_rate": self.discount_rate,
            "notes": self.notes(),
            "plans": self.summary().reset_index().to_dict("records"),
            detail[0]: detail[1]().reset_index(drop=len(who) == 1).to_dict("records"),
        }

    def __repr__(self) -> str:
        deciles = self.by_decile() if len(self.borrowers) > 1 else None
        return text.report(self.borrowers, self.summary(), deciles, self.notes())

    @functools.cached_property
    def _deciles(self) -> Ints:
        weights = self.borrowers.weights
        order = np.argsort(self.borrowers.lifetime_earnings, kind="stable")
        middle = np.empty(len(order))
        middle[order] = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
        deciles = np.minimum((middle * _DECILES).astype(np.int64), _DECILES - 1) + 1
        return np.asarray(deciles * (weights > 0))

    def _columns(self, name: str) -> dict[str, Floats]:
        outcomes, balance = self._jobs[name].outcomes, self.borrowers.loans.balance
        return {
            "lifetime_earnings": self.borrowers.lifetime_earnings,
            "balance": balance,
            **{outcome.name.lower(): outcomes[:, outcome] for outcome in Outcome},
            "cost": balance - outcomes[:, Outcome.PRESENT_VALUE_PAID],
        }

    def _means(self, groups: Ints) -> pd.DataFrame:
        totals = np.bincount(groups, self.borrowers.weights)
        present = np.flatnonzero(totals)

        def mean(values: Array) -> Array:
            return np.bincount(groups, self.borrowers.weights * values)[present] / totals[present]

        frames = {}
        for name in self._jobs:
            columns = self._columns(name)
            means = {column: mean(values) for column, values in columns.items()}
            means["share_forgiven"] = mean(columns["forgiven"] > 0)
            means["cost_share"] = means["cost"] / means["balance"]
            frames[name] = pd.DataFrame(means, index=present)
        return pd.concat(frames, names=["plan", "decile"])
