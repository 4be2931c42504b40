"""A simulated cohort."""

import abc
import functools
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import pyarrow as pa

from abm.columns import Column, unit_in
from abm.errors import InputError
from abm.formatting import SHARE, amount, paragraph, table, words
from abm.moments import Estimates, Moment, Rank, standard_error
from abm.simulation import Simulation

if TYPE_CHECKING:
    import pandas as pd

    from abm.life import Life
    from abm.report.facts import Facts
    from abm.report.notebook import Charts


@attrs.frozen
class Figure:
    moment: str
    value: float
    standard_error: float
    unit: str
    headline: bool


def figures_of(moments: Sequence[Moment], estimates: Estimates, currency: str) -> list[Figure]:
    return [
        Figure(
            moment.name,
            float(estimates[moment.name][0]),
            standard_error(estimates[moment.name]),
            unit_in(moment.unit, currency),
            moment.rank is Rank.HEADLINE,
        )
        for moment in moments
        if moment.rank is not Rank.INGREDIENT
    ]


class Run(abc.ABC):
    """A simulated cohort, in memory or on disk."""

    @property
    @abc.abstractmethod
    def people(self) -> pa.Table:
        """One row a person."""

    @property
    @abc.abstractmethod
    def histories(self) -> pa.Table:
        """One row a person and period, in no promised order."""

    @property
    @abc.abstractmethod
    def metadata(self) -> dict[str, Any]:
        """What run.json holds: the whole scenario, the seed, the size and the diagnostics."""

    @property
    @abc.abstractmethod
    def _figures(self) -> list[Figure]: ...

    @property
    @abc.abstractmethod
    def _facts(self) -> "Facts": ...

    @abc.abstractmethod
    def life(self, person: int) -> "Life":
        """Step one of the run's people again in plain Python, to read and explain."""

    @abc.abstractmethod
    def save(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "parquet",
        overwrite: bool = False,
        report: bool = True,
    ) -> None:
        """Write the run to a new folder. It appears whole or not at all."""

    def summary(self) -> "pd.DataFrame":
        """Return each moment with its standard error. A moment of nobody is NaN."""
        import pandas as pd

        frame = pd.DataFrame([attrs.asdict(figure) for figure in self._figures])
        return frame.drop(columns="headline").set_index("moment")

    def charts(self) -> "Charts":
        """Return the report's charts by name. Each is an Altair chart: `.save("debt.png")`."""
        from abm.report import notebook

        return notebook.charts(self._facts)

    def _repr_html_(self) -> str:
        from abm.report import notebook

        return notebook.run_html(self)

    def __repr__(self) -> str:
        about = self.metadata
        return f"<Run of {about['name']}: {about['people']:,} people, seed {about['seed']}>"

    def _text(self, everything: bool) -> str:
        about = self.metadata
        title = f"{about['name']}: {about['people']:,} people"
        title += f" in each of {about['generations']} generations" * (about["generations"] > 1)
        title += f", seed {about['seed']}" + ", at fixed prices" * bool(about["prices_fixed_at"])
        rows = [
            [
                words(figure.moment),
                amount(figure.value, figure.unit),
                amount(figure.standard_error, figure.unit, points=True),
                "" if figure.unit == SHARE else figure.unit,
            ]
            for figure in self._figures
            if everything or figure.headline
        ]
        return f"{paragraph(title)}\n\n{table(['', 'value', 's.e.', ''], rows, left=(0, 3))}"


class SimulatedRun(Run):
    def __init__(self, simulation: Simulation, columns: Sequence[Column]) -> None:
        self._simulation, self._columns = simulation, columns
        people, histories = [], []
        for part in simulation.map_parts(self._part):
            people += [tables[0] for tables in part]
            histories += [tables[1] for tables in part]
        people.sort(key=lambda table: table["person"][0].as_py())
        self._people = pa.concat_tables(people)
        self._histories = pa.concat_tables(histories)

    def _part(self, part: int) -> list[tuple[pa.Table, pa.Table]]:
        simulation = self._simulation
        return [
            (simulation.people_table(chunk), simulation.history_table(chunk, self._columns))
            for chunk in simulation.chunks(part, self._columns)
        ]

    @property
    def people(self) -> pa.Table:
        return self._people

    @property
    def histories(self) -> pa.Table:
        if not self._columns:
            raise InputError("This run was simulated with histories=False, so it has only people.")
        return self._histories

    @property
    def metadata(self) -> dict[str, Any]:
        from abm.storage import describe_run

        return describe_run(self._simulation)

    @functools.cached_property
    def _figures(self) -> list[Figure]:
        # Stepping again is cheap and exact, and works whichever columns were kept.
        simulation = self._simulation
        currency = simulation.plan.economy.currency
        return figures_of(simulation.moments, simulation.estimates(), currency)

    @functools.cached_property
    def _facts(self) -> "Facts":
        from abm.report.gathering import findings_of, simulated_facts

        simulations, figures = [self._simulation], [*map(attrs.asdict, self._figures)]
        return simulated_facts(simulations, figures, findings_of(simulations))

    def life(self, person: int) -> "Life":
        from abm.life import Life, checked_person

        return Life.of(self._simulation, checked_person(person, self._simulation.plan))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "parquet",
        overwrite: bool = False,
        report: bool = True,
    ) -> None:
        from abm.storage import Destination, write_run

        destination = Destination.checked(path, format, overwrite, report)
        write_run(self._simulation, self._columns, destination)
