"""What a calibration is asked: the free parameters, the targets and the distance between them."""

import fnmatch
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic

import attrs
import numpy as np

from abm.arrays import Floats
from abm.cache import digest
from abm.economy import Economy
from abm.errors import InputError, unknown
from abm.model.model import AnyModel, Model
from abm.model.reforms import reforms_of
from abm.simulation.plan import Plan
from abm.solving.solutions import model_key, solved
from abm.studies.evidence.design import Design
from abm.studies.evidence.experiments import Experiment, Role, experiments_named, known_experiments
from abm.studies.evidence.vocabulary import InexpressibleError, Vocabulary
from abm.studies.published import Measure, Measurement, Quantity, measure, published_figures
from abm.studies.recipe import EVERY_FITTED_FIGURE, merged, shipped_stages

if TYPE_CHECKING:
    from abm.tables import InputTable

Bounds = tuple[float, float] | None


@attrs.frozen
class Free:
    path: str
    low: float
    high: float
    whole: bool

    def at(self, share: float) -> float:
        value = min(max(self.low + share * (self.high - self.low), self.low), self.high)
        return round(value) if self.whole else float(value)


@attrs.frozen
class Target:
    quantity: Quantity | Experiment
    value: float
    weight: float
    standard_error: float  # Zero if unknown.


@attrs.frozen(eq=False)
class Problem(Generic[AnyModel]):
    """Points are in the unit cube, whose sides are the free parameters' bounds."""

    scenario: AnyModel
    free: tuple[Free, ...]
    targets: tuple[Target, ...]
    plan: Plan

    @property
    def key(self) -> str:
        model, plan = self.scenario, self.plan
        reruns = any(isinstance(target.quantity, Experiment) for target in self.targets)
        words = [Vocabulary.of(model.economy)] if reruns else []
        asked = (self.free, self.targets, plan.people, plan.seed)
        return digest(model_key(model), reforms_of(model.economy), *asked, *words)

    @property
    def first_point(self) -> Floats:
        shares = [(self.scenario.get(f.path) - f.low) / (f.high - f.low) for f in self.free]
        return np.array(shares, dtype=np.float64).clip(0.0, 1.0)

    def values_at(self, point: Floats) -> dict[str, float]:
        return {free.path: free.at(share) for free, share in zip(self.free, point, strict=True)}

    def measure_at(self, point: Floats) -> list[Measurement]:
        trial = self.scenario.set(self.values_at(point))
        return measure(trial, [target.quantity for target in self.targets], self.plan)

    def residuals(self, simulated: Floats) -> Floats:
        gaps = simulated - np.array([target.value for target in self.targets])
        return np.asarray(gaps * np.sqrt([target.weight for target in self.targets]))


AnyProblem = Problem[Any]


def free_parameters(
    scenario: Model, chosen: Mapping[str, Bounds] | Sequence[str] | None
) -> tuple[Free, ...]:
    shipped = merged(shipped_stages(scenario.economy), "free")
    if chosen is None:
        chosen = shipped
    elif not isinstance(chosen, Mapping):
        chosen = dict.fromkeys([chosen] if isinstance(chosen, str) else chosen)
    if not chosen:
        raise InputError("Name the parameters to fit, such as --free lender.limit=10000:60000.")
    free: list[Free] = []
    for path, bounds in chosen.items():
        held = scenario.get(path)
        items = (
            [f"{path}[{at}]" for at in range(len(held))]
            if isinstance(held, tuple | list)
            else [path]
        )
        for item in items:
            known = shipped.get(item, shipped.get(item.partition("[")[0]))
            free.append(_free(scenario, item, bounds or known))
    return tuple(free)


def _free(scenario: Model, path: str, bounds: Sequence[float] | None) -> Free:
    held = scenario.get(path)
    if isinstance(held, bool | str):
        raise InputError(f"{path} is not a number, so it cannot be fitted.")
    if bounds is None:
        raise InputError(
            f"{path} needs bounds, such as --free {path}=LOW:HIGH. It is now {held:g}."
        )
    try:
        low, high = map(float, bounds)
    except (TypeError, ValueError):
        raise InputError(f"The bounds of {path} must be two numbers, not {bounds!r}.") from None
    if not (math.isfinite(low) and math.isfinite(high) and low < high):
        raise InputError(f"The bounds of {path} must be finite and rising, not {low:g}:{high:g}.")
    return Free(path, low, high, isinstance(held, int))


def published_targets(economy: Economy, weights: Mapping[str, float]) -> tuple[Target, ...]:
    """Return the figures marked fitted that match some patterns. A gap counts in tolerances."""
    figures = {f.quantity.name: f for f in published_figures(economy) if f.fitted}
    targets: dict[Quantity, Target] = {}
    for pattern, weight in weights.items():
        matches = [f for name, f in figures.items() if fnmatch.fnmatchcase(name, pattern)]
        if not matches and weights != EVERY_FITTED_FIGURE:
            warnings.warn(f"No figure marked fitted matches the target {pattern!r}.", stacklevel=1)
        targets |= {
            f.quantity: Target(f.quantity, f.value, weight / f.tolerance**2, 0.0) for f in matches
        }
    return tuple(targets.values())


def evidence_targets(scenario: Model, chosen: Any, own: Any) -> tuple[Target, ...]:
    """Return experiments, given by id with a weight, or with a `weight` and a `scale`.

    A gap counts in units of the scale, which by default is the experiment's tolerance.
    """
    if not isinstance(chosen, Mapping):
        chosen = dict.fromkeys([chosen] if isinstance(chosen, str) else chosen, 1.0)
    targets = []
    for one in experiments_named(chosen, known_experiments(own)) if chosen else ():
        if one.role is not Role.FIT:
            raise InputError(
                f"{one.name} is marked {one.role}, so it is kept for judging a fit. "
                "Only an experiment marked fit can be a target."
            )
        try:
            Design.of(one, scenario, Vocabulary.of(scenario.economy))
        except InexpressibleError as error:
            raise InputError(f"{scenario.name} cannot express {one.name}. {error}") from None
        weight = _weight_of(one, chosen[one.name])
        targets.append(Target(one, one.estimate, weight, one.standard_error or 0.0))
    return tuple(targets)


def _weight_of(experiment: Experiment, entry: Any) -> float:
    given = dict(entry) if isinstance(entry, Mapping) else {"weight": entry}
    if "scale" in given and experiment.standard_error:
        raise InputError(f"{experiment.name} has its own standard error, so it takes no scale.")
    weight, scale = given.pop("weight", 1.0), given.pop("scale", experiment.tolerance)
    if given or not all(isinstance(n, int | float) and 0 < n < math.inf for n in (weight, scale)):
        raise InputError(
            f"{experiment.name} takes a weight above zero, or a table of a weight and a scale, "
            f"not {entry!r}."
        )
    return float(weight / scale**2)


def read_targets(source: Any, scenario: Model) -> tuple[Target, ...]:
    """Read a table of targets, or a dict of values by moment."""
    import pyarrow as pa

    from abm.tables import Field, read_table

    if isinstance(source, Mapping):
        source = pa.table({"moment": list(source), "value": list(source.values())})
    optional: dict[str, Any] = {"required": False, "blanks": True}
    fields = [
        Field("moment", str),
        Field("value"),
        Field("standard_error", minimum=0, **optional),
        Field("weight", minimum=0, **optional),
        Field("reform", str, choices=tuple(scenario.reforms), **optional),
        Field("measure", str, choices=tuple(map(str, Measure)), **optional),
    ]
    read = read_table(source, fields, what="table of targets", missing="none")
    read.warn_of_unused(f"Targets are read from {', '.join(field.name for field in fields)}.")
    targets: dict[Quantity, Target] = {}
    for at, row in enumerate(read.table.to_pylist()):
        way = row.get("measure") or Measure.LEVEL
        quantity = Quantity(row["moment"], row.get("reform") or "", way)
        if way != Measure.LEVEL and not quantity.reform:
            raise read.refuse([at], "measure", f"a {way} needs a reform in the column 'reform'")
        if quantity in targets:
            raise read.refuse([at], "moment", f"{quantity.name} is listed twice")
        error, weight = row.get("standard_error") or 0.0, row.get("weight")
        if weight is None:
            weight = (error or abs(row["value"]) or 1.0) ** -2
        targets[quantity] = Target(quantity, row["value"], weight, error)
    _warn_of_mixed_weights(read)
    return tuple(targets.values())


def _warn_of_mixed_weights(read: "InputTable") -> None:
    rows = read.table.to_pylist()
    bare = [row.get("weight") is None and not row.get("standard_error") for row in rows]
    if any(bare) and not all(bare):
        read.warn(bare, "", "no weight or standard error, so the weight is 1 / value².")


def check_moments(scenario: Model, targets: Sequence[Target]) -> None:
    moments = scenario.economy.moments(scenario.parameters, solved(scenario).solution)
    for quantity in (t.quantity for t in targets if isinstance(t.quantity, Quantity)):
        names = [moment.name for moment in moments]
        names += [contrast.name for contrast in scenario.economy.contrasts if quantity.reform]
        if quantity.moment not in names:
            error = unknown("moment", quantity.moment, names, listed=False)
            raise InputError(f"{error} `abm run {scenario.economy.name} --all` lists them.")
