"""Findings from a run's part files, one at a time, for a run that cannot be simulated again."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
import pyarrow as pa

from abm.arrays import Array
from abm.cohort import WEIGHT
from abm.columns import Column
from abm.economy import Economy
from abm.errors import InputError
from abm.moments import Sums, add_tallies, sample_of, tally
from abm.part_files import part_paths
from abm.report.explorer import explorer
from abm.report.facts import Findings
from abm.report.pilot import Pilot
from abm.report.survey import Survey
from abm.storage import COHORT, HISTORIES, PEOPLE
from abm.stored_run import StoredRun

_Arrays = dict[str, Array]


def findings_in_tables(run: StoredRun, economy: Economy) -> Findings:
    about = run.metadata
    families, generations = about["people"], about["generations"]
    own = None
    if about["own_cohort"]:
        cohort = run._part(run.path / COHORT)
        own = cohort.drop_columns([t.name for t in economy.traits if t.name in cohort.column_names])
    weights = own[WEIGHT].to_numpy() if own is not None and WEIGHT in own.column_names else None

    pilot = Pilot(*next(_parts(run, economy)), families, own)
    stored = [column for column in economy.histories if column.name in pilot.histories]
    periods = max(
        (int(rows["period"].max()) + 1 for _, rows in _parts(run, economy) if rows), default=0
    )
    survey = Survey.of(economy, stored, periods, pilot)
    sums: Sums = {}
    for people, histories in _parts(run, economy):
        person = people["person"]
        # A sample wants consecutive people, and a part with several generations has gaps.
        owner = np.searchsorted(person, histories.get("person", person[:0]))
        family = person % families
        sample = sample_of(
            people | {"person": np.arange(len(person))},
            histories | {"person": owner},
            None if weights is None else weights[family],
            family,
        )
        add_tallies(sums, tally(survey.statistics, sample))
    found = survey.findings([sums], families, generations, economy.setting.period_years)
    return attrs.evolve(found, explorer=explorer(economy, [pilot]))


def _parts(run: StoredRun, economy: Economy) -> Iterator[tuple[_Arrays, _Arrays]]:
    about, count = run.metadata, 0
    for path in part_paths(run.path / PEOPLE):
        people, histories = run._part(path).sort_by("person"), {}
        if about["history_rows"]:
            histories = _arrays(run._part(run.path / HISTORIES / path.name), economy.histories)
        count += people.num_rows
        yield _arrays(people, economy.people), histories
    if count != (expected := about["people"] * about["generations"]):
        raise InputError(f"{run.path / PEOPLE} is damaged: it has {count:,} of {expected:,} rows.")


def _arrays(table: pa.Table, columns: Sequence[Column]) -> _Arrays:
    """Return the columns as the kernel wrote them."""
    import pyarrow.compute as pc

    arrays = {}
    for column in columns:
        if column.name in table.column_names:
            held = table[column.name]
            if column.labels:
                held = pc.index_in(held.cast(pa.string()), pa.array(column.labels))
            if column.missing is not None:
                held = held.fill_null(column.missing)
            arrays[column.name] = held.to_numpy().astype(column.dtype, copy=False)
    return arrays
