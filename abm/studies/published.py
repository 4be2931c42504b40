"""An economy's published figures, and measuring ours in the same terms."""

import enum
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from abm.columns import unit_in
from abm.economy import Economy
from abm.model.model import Model
from abm.model.scenario_file import read_toml
from abm.model.welfare import warn_if_inaccurate
from abm.moments import GROUPS, Estimates, Replicates, estimate
from abm.simulation.plan import Plan
from abm.simulation.simulation import Simulation
from abm.studies.comparing import Paired
from abm.studies.evidence.design import Design
from abm.studies.evidence.experiments import Experiment
from abm.studies.evidence.rerun import Reruns
from abm.studies.evidence.vocabulary import Vocabulary


class Measure(enum.StrEnum):
    LEVEL = "level"
    CHANGE = "change"
    RATIO = "ratio"  # Reform over baseline.


@attrs.frozen
class Quantity:
    """A moment of the baseline, or of a reform, or its change under a reform."""

    moment: str
    reform: str = ""
    measure: Measure = attrs.field(default=Measure.LEVEL, converter=Measure)
    fixed_prices: bool = False

    @property
    def name(self) -> str:
        if not self.reform:
            return self.moment
        suffix = "" if self.measure is Measure.LEVEL else f" ({self.measure})"
        return f"{self.reform}: {self.moment}{suffix}"


@attrs.frozen
class PublishedFigure:
    quantity: Quantity
    value: float
    tolerance: float
    source: str
    fitted: bool = False
    known_miss: str = ""  # Why we miss it, if we do.
    limits: tuple[float, float] = (-math.inf, math.inf)  # Where a band is tighter on one side.
    recorded: float | None = None  # Our value when the miss was recorded.

    def is_met_by(self, ours: float) -> bool:
        return self.gap(ours) == 0.0

    def gap(self, ours: float) -> float:
        """Return how far a value lies above the band, or below it if negative."""
        low = max(self.value - self.tolerance, self.limits[0])
        high = min(self.value + self.tolerance, self.limits[1])
        return ours - min(max(ours, low), high)


@attrs.frozen
class Measurement:
    replicates: Replicates = attrs.field(eq=False)
    unit: str

    @property
    def value(self) -> float:
        return float(self.replicates[0])


def misses_path(economy: Economy) -> Path:
    return economy.data / "misses.toml"


def published_figures(economy: Economy) -> list[PublishedFigure]:
    """Read published.toml, where each table's settings are the defaults of its figures.

    If the economy records its misses, a table's reason covers only the figures in that record.
    """
    path = economy.data / "published.toml"
    record = read_toml(misses_path(economy)) if misses_path(economy).exists() else None
    figures = []
    for table in read_toml(path)["table"] if path.exists() else []:
        for moment, entry in table.pop("figures").items():
            stated: dict[str, Any] = table | (
                entry if isinstance(entry, dict) else {"value": entry}
            )
            relative = stated.pop("relative_tolerance", None)
            if "tolerance" not in stated:
                stated["tolerance"] = relative * abs(stated["value"])
            of_quantity = {n: stated.pop(n) for n in attrs.fields_dict(Quantity) if n in stated}
            quantity = Quantity(moment, **of_quantity)
            if record is not None:
                stated["recorded"] = record.get(stated["source"], {}).get(quantity.name)
                if stated["recorded"] is None:
                    stated["known_miss"] = ""
            figures.append(PublishedFigure(quantity, **stated))
    return figures


def measure(
    scenario: Model, wanted: Sequence[Quantity | Experiment], plan: Plan
) -> list[Measurement]:
    """Simulate the baseline once, and each reform and treatment that is mentioned once."""
    quantities = [one for one in wanted if isinstance(one, Quantity)]
    experiments = [one for one in wanted if isinstance(one, Experiment)]
    vocabulary = Vocabulary.of(scenario.economy)
    reruns = Reruns([Design.of(one, scenario, vocabulary) for one in experiments], plan)
    baseline = Simulation.of(scenario, plan, None)
    has_reforms = any(one.reform for one in quantities)  # A contrast may read any moment.
    own = baseline.moments if has_reforms else baseline.moments_for(q.moment for q in quantities)
    moments = [*own, *reruns.moments]
    before = estimate(moments, baseline.tallies(moments), plan.people)

    found: dict[Quantity | Experiment, Measurement] = {
        Quantity(moment.name): Measurement(before[moment.name], moment.unit) for moment in own
    }
    for reform, fixed in dict.fromkeys((q.reform, q.fixed_prices) for q in quantities if q.reform):
        names = {q.moment for q in quantities if (q.reform, q.fixed_prices) == (reform, fixed)}
        for name, unit, was, now in _both_sides(baseline, before, reform, fixed, names):
            found |= {
                Quantity(name, reform, way, fixed): _read(was, now, unit, way) for way in Measure
            }
    for one, effect in zip(experiments, reruns.effects(baseline, before), strict=True):
        if isinstance(effect, Exception):
            raise effect
        found[one] = Measurement(effect.replicates, one.unit)
    undefined = Measurement(np.full(1 + min(plan.people, GROUPS), np.nan), "")
    return [found.get(one, undefined) for one in wanted]


def _both_sides(
    baseline: Simulation, before: Estimates, reform: str, fixed_prices: bool, names: set[str]
) -> list[tuple[str, str, Replicates, Replicates]]:
    """Return each figure's name, unit and values without the reform and with it."""
    model, plan, economy = baseline.model, baseline.plan, baseline.model.economy
    contrasts = [contrast for contrast in economy.contrasts if contrast.name in names]
    if names - {*before, *(contrast.name for contrast in contrasts)}:
        # Who gains is known only by stepping each person on both sides at once.
        rows = Paired.of(model, model.reform(reform), plan, fixed_prices).differences
        return [(row.moment, row.unit, *row.replicates) for row in rows]
    reformed = Simulation.of(model.reform(reform), plan, model if fixed_prices else None)
    after = reformed.estimates()
    for side, estimates in ((baseline, before), (reformed, after)):
        warn_if_inaccurate(side.model.name, economy, estimates)
    with np.errstate(divide="ignore", invalid="ignore"):
        sides: list[Any] = [(c.name, c.unit, 0.0, c.of(before, after)) for c in contrasts]
    moments = [moment for moment in reformed.moments if moment.name in names & before.keys()]
    sides += [(m.name, m.unit, before[m.name], after[m.name]) for m in moments]
    return [
        (name, unit_in(unit, economy.currency), np.broadcast_to(was, now.shape), now)
        for name, unit, was, now in sides
    ]


def _read(before: Replicates, after: Replicates, unit: str, way: Measure) -> Measurement:
    if way is Measure.RATIO:
        return Measurement(after / np.where(before == 0, np.nan, before), "ratio")
    return Measurement(after if way is Measure.LEVEL else after - before, unit)
