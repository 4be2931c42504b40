"""Putting a report's facts together."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from abm.economy import Economy
from abm.formatting import number, plain
from abm.model.loading import baseline_of
from abm.model.model import Model
from abm.moments import NORMAL_95, Sums
from abm.report.against_paper import Manifest, against_paper, values_in, values_of
from abm.report.explorer import explorer
from abm.report.facts import Facts, Findings, Row
from abm.report.labels import labelled
from abm.report.lives import timeline_columns
from abm.report.pilot import Pilot
from abm.report.survey import Survey
from abm.report.trust import stored_evidence
from abm.runs.writing import describe_run
from abm.simulation.simulation import Simulation

_MOST_ITEMS = 12


class Gathering:
    """The report of a run or a comparison, once its pilots have settled what to tally."""

    def __init__(self, simulations: Sequence[Simulation]) -> None:
        self._plan = simulations[0].plan
        economy = self._plan.economy
        self._pilots = [Pilot.of(each, timeline_columns(economy)) for each in simulations]
        periods = max(simulation.setup.periods for simulation in simulations)
        paired = len(simulations) > 1
        self.survey = Survey.of(economy, economy.histories, periods, self._pilots[0], paired)

    def findings(self, sides: Sequence[Sums]) -> Findings:
        """Take each side's tallies of the `survey`."""
        plan = self._plan
        years = plan.economy.setting.period_years
        found = self.survey.findings(sides, plan.people, plan.generations, years)
        return attrs.evolve(found, explorer=explorer(plan.economy, self._pilots))


def figure_row(fields: Mapping[str, Any]) -> Row:
    """Return a run's `Figure` or a comparison's `Difference`, given as a dict, as a fact."""
    error = fields["standard_error"]
    row = {name: fields[name] for name in ("moment", "unit", "headline")}
    row |= {"group": fields.get("group", ""), "margin": error and plain(NORMAL_95 * error)}
    if "difference" not in fields:
        return row | {"value": plain(fields["value"])}
    levels = {
        side: None if fields["is_contrast"] else fields[side] for side in ("baseline", "reform")
    }
    return row | levels | {"value": fields["difference"]}


def facts_of(
    economy: Economy,
    manifests: Sequence[Manifest],
    figures: Sequence[Mapping[str, Any]],
    findings: Findings,
    model: Model | None,
    by: str | None = None,
) -> Facts:
    """`model` is the last manifest's. Without it, parameters' units are the shipped ones."""
    shipped, last = baseline_of(economy), manifests[-1]
    rows = [row for row in map(figure_row, figures) if row["value"] is not None]
    described = {parameter.path: parameter for parameter in (model or shipped).describe()}
    now = values_in(last)
    before = values_in(manifests[0]) if len(manifests) > 1 else values_of(shipped)
    parameters = [
        {
            "path": path,
            "value": parameter_text(value),
            "unit": described[path].unit if path in described else "",
            "description": described[path].description if path in described else "",
            **last["sources"][path],
        }
        for path, value in now.items()
    ]
    changes = [
        row | {"was": parameter_text(before[row["path"]]) if row["path"] in before else "–"}
        for row in parameters
        if before.get(row["path"]) != now[row["path"]]
    ]
    prices = "held fixed" if last["prices_fixed_at"] else "in equilibrium"
    facts = Facts(
        [manifest["name"] for manifest in manifests],
        economy.title,
        economy.paper,
        **{key: last[key] for key in ("currency", "people", "generations", "seed", "own_cohort")},
        prices=prices if economy.solves_prices else "",
        by=by,
        figures=rows,
        parameters=parameters,
        changes=changes,
        published=against_paper(shipped, manifests, rows),
        findings=findings,
        period_years=economy.setting.period_years,
        least_gain=last.get("least_gain", 0.0),
        evidence=stored_evidence(shipped),
    )
    return labelled(facts, economy)


def simulated_facts(
    simulations: Sequence[Simulation],
    figures: Sequence[Mapping[str, Any]],
    findings: Findings | None = None,
    by: str | None = None,
) -> Facts:
    """With no `findings`, step the people again for them."""
    if findings is None:
        gathering = Gathering(simulations)
        findings = gathering.findings(gathering.survey.tallies(simulations))
    manifests = [describe_run(simulation) for simulation in simulations]
    last = simulations[-1].model
    return facts_of(last.economy, manifests, figures, findings, last, by)


def parameter_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        more = f" … ({len(value)} values)" * (len(value) > _MOST_ITEMS)
        return "; ".join(map(parameter_text, value[:_MOST_ITEMS])) + more
    return f"{value:,.7g}" if isinstance(value, float) and abs(value) < 1e7 else number(value)
