"""Simulated figures against published ones."""

from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import tomli_w

from abm.draws import DEFAULT_SEED
from abm.economy import Economy
from abm.errors import InputError
from abm.formatting import amount, paragraph, table, words
from abm.model.model import Model, check_scenario
from abm.moments import standard_error
from abm.runs.folders import write_file
from abm.simulation.plan import Plan
from abm.simulation.room import check_time
from abm.studies.published import (
    Measurement,
    PublishedFigure,
    measure,
    misses_path,
    published_figures,
)

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_PEOPLE = 200_000
# A miss has grown if it passes its record by so many standard errors and this much of a tolerance.
_NOISE, _DRIFT = 4.0, 0.05
_BORDERLINE = "This is within sampling error of its tolerance."


@attrs.frozen
class Verdict:
    moment: str
    source: str
    published: float
    simulated: float
    tolerance: float
    fitted: bool
    ok: bool
    unit: str
    reason: str  # For a miss that is understood, and has not grown.
    recorded: float | None = None  # Our value when the miss was recorded.


def validate(
    scenario: Model,
    people: int = DEFAULT_PEOPLE,
    seed: int = DEFAULT_SEED,
    *,
    threads: int | None = None,
) -> "pd.DataFrame":
    """Return every published figure of the scenario's economy beside the simulated one."""
    import pandas as pd

    check_scenario("validate", scenario)
    return pd.DataFrame(map(attrs.asdict, verdicts(scenario, people, seed, threads)))


def verdicts(scenario: Model, people: int, seed: int, threads: int | None) -> list[Verdict]:
    plan = Plan.checked(scenario, people, seed, threads=threads)
    check_time(plan)
    figures = published_figures(scenario.economy)
    if not figures:
        raise InputError(f"{scenario.economy.name} has no published figures to validate against.")
    measured = measure(scenario, [figure.quantity for figure in figures], plan)
    found = []
    for figure, ours in zip(figures, measured, strict=True):
        ok = figure.is_met_by(ours.value)
        found.append(
            Verdict(
                figure.quantity.name,
                figure.source,
                figure.value,
                ours.value,
                figure.tolerance,
                figure.fitted,
                ok,
                ours.unit,
                "" if ok else _reason(figure, ours, misses_path(scenario.economy).exists()),
                figure.recorded,
            )
        )
    return found


def _reason(figure: PublishedFigure, ours: Measurement, has_record: bool) -> str:
    if not has_record:
        return figure.known_miss
    gap, noise = figure.gap(ours.value), _NOISE * standard_error(ours.replicates)
    if figure.recorded is None:
        return _BORDERLINE if abs(gap) <= noise else ""
    was, slack = figure.gap(figure.recorded), noise + _DRIFT * figure.tolerance
    return figure.known_miss if min(was, 0.0) - slack <= gap <= max(was, 0.0) + slack else ""


def record_misses(economy: Economy, found: list[Verdict], command: str) -> Path:
    """Write each miss with our value, against which later validations are held."""
    misses: dict[str, dict[str, float]] = {}
    for verdict in found:
        if not verdict.ok:
            misses.setdefault(verdict.source, {})[verdict.moment] = float(
                f"{verdict.simulated:.5g}"
            )
    heading = f"# Our value of each figure that we miss. Written by `{command}`.\n\n"
    write_file(misses_path(economy), heading + tomli_w.dumps(misses))
    return misses_path(economy)


def verdict_text(found: list[Verdict]) -> str:
    reasons = list(dict.fromkeys(verdict.reason for verdict in found if verdict.reason))

    reforms = {(verdict.source, verdict.moment.rpartition(": ")[0]) for verdict in found}
    # Where a whole table is of one reform, its title says so and the rows need not.
    one_reform = {source: sum(of == source for of, _ in reforms) == 1 for source, _ in reforms}

    def cells(verdict: Verdict) -> list[str]:
        note = f" [{reasons.index(verdict.reason) + 1}]" if verdict.reason else ""
        if verdict.recorded is not None and not verdict.reason:
            note = f", was {amount(verdict.recorded, verdict.unit)}"
        figures = (verdict.published, verdict.simulated, verdict.tolerance)
        return [
            words(
                verdict.moment.rpartition(": ")[2] if one_reform[verdict.source] else verdict.moment
            ),
            *(amount(figure, verdict.unit) for figure in figures),
            "fitted" if verdict.fitted else "",
            "ok" if verdict.ok else f"MISS{note}",
        ]

    parts = [
        paragraph(source)
        + "\n"
        + table(
            ["", "published", "ours", "within", "", ""],
            [cells(verdict) for verdict in found if verdict.source == source],
        )
        for source in dict.fromkeys(verdict.source for verdict in found)
    ]
    parts += [paragraph(f"[{at}] {reason}", 0, 4) for at, reason in enumerate(reasons, start=1)]
    missed = [verdict for verdict in found if not verdict.ok]
    parts.append(
        f"{len(found) - len(missed)} of {len(found)} figures are within tolerance. "
        f"{len(missed)} missed, {sum(not verdict.reason for verdict in missed)} unexplained."
    )
    return "\n\n".join(parts)
