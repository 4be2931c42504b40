"""What a check found."""

import itertools
from typing import TYPE_CHECKING

import attrs

from abm.errors import InputError
from abm.formatting import number, paragraph
from abm.model.welfare import Accuracy
from abm.studies.checking.cliffs import ROUNDING, Cliff
from abm.studies.checking.curves import Curve

if TYPE_CHECKING:
    import altair as alt

_MOST_DRAWN = 6


@attrs.frozen
class Finding:
    rule: str
    law: str
    ok: bool
    problem: str = ""
    counterexample: str = ""
    waived: str = ""  # The rule's own reason why the law is not meant for it.


@attrs.frozen
class SlowLine:
    """What keeps a rule from being stepped for many people at once."""

    rule: str
    file: str
    line: int
    source: str

    def __str__(self) -> str:
        return paragraph(
            f"{self.rule} takes the slow path, because of {self.file}, line {self.line} "
            f"(`{self.source}`). That cannot run for many people at once, so it takes one person "
            "at a time, as the whole economy then may. Results are the same. To be fast, keep to "
            "arithmetic, `if`, loops and reading tuples or arrays."
        )


@attrs.frozen(repr=False)
class Findings:
    """True if every law holds. Cliffs and slow lines are listed, and are not failures."""

    laws: list[Finding]
    cliffs: list[Cliff]
    accuracy: Accuracy | None = None  # Of the solution, where the economy measures it.
    slow: list[SlowLine] = attrs.Factory(list)  # Only rules of one's own are searched.
    curves: list[Curve] = attrs.Factory(list)  # Of amounts that vary with income, one's own first.

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.laws if not finding.ok]

    @property
    def ok(self) -> bool:
        return not self.failures

    def chart(self) -> "alt.VConcatChart":
        """Return each award or payment against income, with its cliffs, as an Altair chart."""
        import altair as alt

        if not self.curves:
            raise InputError("No amount here varies with income, so there is nothing to draw.")
        charts = alt.vconcat(*(curve.chart() for curve in self.curves), spacing=30, padding=16)
        styled: alt.VConcatChart = charts.configure(
            view={"stroke": None}, axis={"gridColor": "#e3e7eb"}
        )
        return styled

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = []
        for rule, grouped in itertools.groupby(self.laws, lambda finding: finding.rule):
            findings = list(grouped)
            held = "; ".join(found.law for found in findings if found.ok and not found.waived)
            lines += [rule, *([paragraph(f"holds: {held}", 2, 2)] if held else [])]
            for found in findings:
                if found.waived:
                    lines.append(paragraph(f"waives '{found.law}': {found.waived}", 2, 2))
                elif not found.ok:
                    lines.append(paragraph(f"FAILS '{found.law}': {found.problem}", 2, 2))
                    if found.counterexample:
                        lines.append(paragraph(f"smallest case: {found.counterexample}", 4, 2))
        tried = sum(not finding.waived for finding in self.laws)
        verdict = f"{tried - len(self.failures)} of {tried} laws hold."
        accuracy = [paragraph(f"Accuracy: {self.accuracy}.")] if self.accuracy else []
        parts = [*self._drawings(), self._cliff_text(), *map(str, self.slow), *accuracy, verdict]
        return "\n\n".join(["\n".join(lines), *parts])

    def _drawings(self) -> list[str]:
        drawn = [curve.text() for curve in self.curves[:_MOST_DRAWN]]
        more = len(self.curves) - len(drawn)
        return drawn + [f"--out FILE.svg draws these and {more} more."] * bool(more)

    def _cliff_text(self) -> str:
        if not self.cliffs:
            return "No cliffs."
        lines = ["Cliffs, where one more unit of income costs more than one"]
        by_rule = itertools.groupby(self.cliffs, lambda c: (c.rule, c.income, c.circumstances))
        for (rule, income, circumstances), grouped in by_rule:
            cliffs = list(grouped)
            lines.append(paragraph(f"{rule}, by {income} ({circumstances})", 2, 2))
            large = [cliff for cliff in cliffs if cliff.loss > ROUNDING]
            lines += [f"    passing {number(c.at)} costs {number(round(c.loss))}" for c in large]
            if len(large) < len(cliffs):
                lines.append(f"    rounding steps of at most {ROUNDING:g}")
        return "\n".join(lines)
