"""The offline report of a run or a comparison. It knows columns and moments by name, and no paper.

People are streamed into tallies (`survey`), which become plain data (`facts`), from which come
the words (`prose`), the charts (`charts`) and the page (`page`).
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from abm.arrays import Floats
from abm.moments import Tallied
from abm.report.facts import FACTS, PAGE
from abm.simulation import Simulation

if TYPE_CHECKING:
    from abm.run import Figure

__all__ = ["FACTS", "PAGE", "statistics", "write"]


def statistics(simulation: Simulation) -> list[Tallied]:
    """Return what to tally, beside the moments, while a run is written."""
    from abm.report.pilot import Pilot
    from abm.report.survey import Survey

    return Survey.for_simulations([simulation], Pilot.of(simulation)).statistics


def write(
    folder: Path, simulation: Simulation, figures: Sequence["Figure"], sums: dict[str, Floats]
) -> None:
    """Write a run's report from the tallies of `statistics`."""
    from abm.report.gathering import findings_of, simulated_facts
    from abm.report.page import write_report

    rows = [attrs.asdict(figure) for figure in figures]
    write_report(folder, simulated_facts([simulation], rows, findings_of([simulation], [sums])))
