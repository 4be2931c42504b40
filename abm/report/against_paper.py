"""The published figures that a run or a comparison has already measured. Nothing is solved."""

from collections.abc import Mapping, Sequence
from typing import Any

from abm.model.model import Model
from abm.model.parameters import flattened, leaves
from abm.report.facts import Row
from abm.studies.published import Measure, PublishedFigure, published_figures

Manifest = Mapping[str, Any]


def values_in(manifest: Manifest) -> dict[str, Any]:
    values = flattened(manifest["scenario"])
    return {path: _as_stored(value) for path, value in values.items() if path != "extends"}


def values_of(model: Model) -> dict[str, Any]:
    return {path: _as_stored(value) for path, value, _ in leaves(model.parameters)}


def against_paper(
    shipped: Model, manifests: Sequence[Manifest], figures: Sequence[Row]
) -> list[Row]:
    """Return a row for each figure. It is `like_for_like` if we ran what the paper ran."""
    published = published_figures(shipped.economy)
    ours = {figure["moment"]: figure for figure in figures if not figure["group"]}
    first, last = manifests[0], manifests[-1]
    as_shipped = values_in(first) == values_of(shipped)
    compares = len(manifests) > 1

    reforms = {figure.quantity.reform for figure in published} - {""}
    reforms = {name for name in reforms if values_of(shipped.reform(name)) == values_in(last)}

    def is_our_reform(figure: PublishedFigure) -> bool:
        asked = figure.quantity
        prices_agree = asked.fixed_prices == bool(last["prices_fixed_at"])
        return (
            asked.reform in reforms
            and not last.get("arrival")
            and (prices_agree or not shipped.economy.solves_prices)
            and (as_shipped if compares else asked.measure is Measure.LEVEL)
        )

    of_reform = [figure for figure in published if is_our_reform(figure)]
    of_baseline = [figure for figure in published if not figure.quantity.reform]
    rows = []
    for figure in [*of_reform, *of_baseline] if compares else of_reform or of_baseline:
        asked, measured = figure.quantity, ours.get(figure.quantity.moment, {})
        value = _read(measured, figure) if compares and measured else measured.get("value")
        if value is None:
            continue
        rows.append(
            {
                "moment": asked.moment,
                "measure": str(asked.measure),
                "unit": "ratio" if asked.measure is Measure.RATIO else measured["unit"],
                "source": figure.source,
                "published": figure.value,
                "ours": value,
                "tolerance": figure.tolerance,
                "fitted": figure.fitted,
                "ok": figure.is_met_by(value),
                "known_miss": figure.known_miss,
                "like_for_like": (as_shipped or bool(asked.reform)) and not first["own_cohort"],
            }
        )
    return rows


def _read(row: Row, figure: PublishedFigure) -> Any:
    if not figure.quantity.reform:
        return row["baseline"]
    if figure.quantity.measure is Measure.RATIO:
        return row["reform"] / row["baseline"] if row["baseline"] else None
    is_level = figure.quantity.measure is Measure.LEVEL and row["reform"] is not None
    return row["reform" if is_level else "value"]


def _as_stored(value: Any) -> Any:
    return [_as_stored(item) for item in value] if isinstance(value, tuple | list) else value
