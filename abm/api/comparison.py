"""A comparison, to print, chart and save."""

import functools
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from abm.api.life import Life, Twins
from abm.api.searching import Searchable
from abm.draws import DEFAULT_SEED
from abm.errors import InputError
from abm.model.model import Model
from abm.runs.comparison_folder import COMPARISON_FOLDER, read_comparison, write_comparison
from abm.simulation.plan import Plan
from abm.simulation.room import check_time
from abm.studies.comparing import Difference, Paired, sides_of
from abm.studies.records import Records

if TYPE_CHECKING:
    import pandas as pd

    from abm.report.facts import Facts, Findings
    from abm.report.notebook import Charts


@attrs.frozen(eq=False, repr=False)
class Comparison(Searchable):
    """Paired differences. A moment that is undefined on either side is left out."""

    _paired: Paired
    _findings: "Findings | None" = None

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Comparison":
        """Open a comparison's folder. It keeps no people, so both sides are solved again."""
        stored, baseline, reform = read_comparison(Path(path))
        gone = (np.empty(0), np.empty(0))
        differences = [Difference(**row, replicates=gone) for row in stored["differences"]]
        differences = [
            attrs.evolve(row, standard_error=math.nan) if row.standard_error is None else row
            for row in differences
        ]
        return cls(Paired(baseline, reform, stored["by"], differences))

    def life(self, person: int) -> Twins:
        """Return one person's life in the baseline, and under the reform."""
        baseline, reform = self._paired.baseline, self._paired.reform
        person = baseline.plan.checked_person(person)
        return Twins(Life.of(baseline, person), Life.of(reform, person))

    def summary(self) -> "pd.DataFrame":
        """Return baseline, reform, difference and standard error by moment (and by group)."""
        import pandas as pd

        frame = pd.DataFrame(self._paired.rows).drop(columns=["headline", "is_contrast"])
        if self._paired.by is None:
            return frame.drop(columns="group").set_index("moment")
        return frame.assign(group=frame["group"].replace("", "all")).set_index(["group", "moment"])

    def charts(self) -> "Charts":
        """Return the report's charts by name. Each is an Altair chart: `.save("debt.png")`."""
        from abm.report import notebook

        return notebook.charts(self._facts)

    def save(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, report: bool = True
    ) -> None:
        """Write the table and the report to a new folder. It appears whole or not at all."""
        from abm.report.page import write_report

        paired, folder = self._paired, COMPARISON_FOLDER.check_free(path, overwrite)
        with COMPARISON_FOLDER.writing(folder, overwrite) as draft:
            write_comparison(draft, paired.baseline, paired.reform, paired.by, paired.rows)
            if report:
                write_report(draft, self._facts)

    @property
    def _records(self) -> Records:
        sides = [self._paired.baseline, self._paired.reform]
        return Records.stepped(sides, sides[0].plan.economy.histories)

    @functools.cached_property
    def _facts(self) -> "Facts":
        from abm.report.gathering import simulated_facts

        paired, sides = self._paired, [self._paired.baseline, self._paired.reform]
        return simulated_facts(sides, paired.rows, self._findings, paired.by)

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.comparison_html(self._paired)

    def __repr__(self) -> str:
        return self._text(everything=False)

    def _text(self, everything: bool) -> str:
        from abm.report.terminal import comparison_text

        return comparison_text(self._paired, everything)


def compare(
    baseline: Model,
    reform: Model,
    people: int | None = None,
    seed: int = DEFAULT_SEED,
    *,
    fixed_prices: bool = False,
    by: str | None = None,
    cohort: Any = None,
    missing: Any = None,
    generations: int = 1,
    threads: int | None = None,
    start: int | None = None,
    existing_loans: bool | None = None,
    report: bool = False,
) -> Comparison:
    """Simulate the same people under two scenarios of one economy.

    `fixed_prices` keeps the baseline's prices and starting population under the reform. `by`
    also compares within groups of a column of the baseline's `people`. With `start`, an age or a
    year, the reform arrives then as a surprise, and `existing_loans` overrules what it says of
    loans already made. With `report`, what `save` and `charts` need is gathered at once, which
    spares stepping everyone again.
    """
    if not (isinstance(baseline, Model) and isinstance(reform, Model)):
        raise InputError("compare takes two scenarios, such as base and base.reform('NAME').")
    plan = Plan.checked(
        baseline, people, seed, cohort, generations, threads, missing=missing, by=by
    )
    check_time(plan)
    if by is not None:
        plan.check_people_column(by)
    sides = sides_of(baseline, reform, plan, fixed_prices, start, existing_loans)
    if not report:
        return Comparison(Paired.between(*sides, by, keep_baseline=True))
    from abm.report.gathering import Gathering

    gathering = Gathering(sides)
    paired = Paired.between(*sides, by, gathering.survey, keep_baseline=True)
    return Comparison(paired, gathering.findings(paired.surveyed))
