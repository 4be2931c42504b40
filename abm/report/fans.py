"""Streamed percentiles of earnings and of debt, by period."""

from collections.abc import Iterator

import attrs
import numpy as np

from abm.arrays import Floats, Ints
from abm.formatting import plain
from abm.moments import Sample
from abm.report.facts import Row

DEBT = "Debt"
_PERCENTILES = (10, 25, 50, 75, 90)
_FEWEST_EARNERS = 10

# A positive float's leading bits are its exponent and then its first digits, so they number bins
# that are nearly even in logs, and at most 1/32 wide, without taking a logarithm. Bin 0 holds
# amounts that count as nothing, and the last bin has no upper edge.
_SHIFT = 52 - 5
_FIRST_BIN, _LAST_BIN = (np.array([2.0**-10, 2.0**34]).view(np.int64) >> _SHIFT).tolist()
_BINS = _LAST_BIN - _FIRST_BIN + 1
_EDGES = (np.arange(_FIRST_BIN, _LAST_BIN + 1) << _SHIFT).view(np.float64)


@attrs.frozen
class EarningsFan:
    """A histogram by period and degree, among earners who are not at college."""

    periods: int
    columns: frozenset[str]
    name: str = "report:earnings"

    def tally(self, sample: Sample) -> Floats:
        rows = sample.histories
        bins = _bins(rows.earnings)
        if "enrolled" in self.columns:
            bins *= ~rows.enrolled
        bins += (2 * rows.period + ("graduated" in self.columns and rows.graduated)) * _BINS
        return rows.total_in(bins, self.periods * 2 * _BINS).reshape(-1, 2, _BINS)

    def rows(self, sums: Floats, ages: Floats, people: int, period_years: float) -> Iterator[Row]:
        names = ("No degree", "Graduates") if "graduated" in self.columns else ("Everyone",)
        a_person = sums.sum(axis=(1, 2)).max() / people
        for degree, name in enumerate(names):
            for period, age in enumerate(ages.tolist()):
                earners = sums[period, degree, 1:]
                enough = earners.sum() >= _FEWEST_EARNERS * a_person
                if enough and (levels := _percentiles(0.0, earners, period_years)):
                    yield {"series": name, "age": age, **levels}


@attrs.frozen
class DebtFan:
    """A histogram by period of those who owe. A few runaway debts would swamp a mean."""

    periods: int
    name: str = "report:debt"

    def tally(self, sample: Sample) -> Floats:
        rows = sample.histories.satisfying(lambda row: row.debt > 0)
        cells = rows.period * _BINS + _bins(rows.debt)
        return rows.total_in(cells, self.periods * _BINS).reshape(-1, _BINS)

    def rows(self, sums: Floats, ages: Floats, borrowers: Floats) -> Iterator[Row]:
        """Yield percentiles among all borrowers, and the share of them that is `owing`."""
        for age, counts, everyone in zip(ages.tolist(), sums[:, 1:], borrowers, strict=True):
            owing = counts.sum()
            if everyone > 0 and (levels := _percentiles(max(everyone - owing, 0.0), counts)):
                yield {"series": DEBT, "age": age, "owing": plain(owing / everyone, 4), **levels}


def _bins(amounts: Floats) -> Ints:
    bins: Ints = (amounts.view(np.int64) >> _SHIFT) - _FIRST_BIN
    return np.clip(bins, 0, _BINS - 1, out=bins)


def _percentiles(zeros: float, counts: Floats, years: float = 1.0) -> Row:
    """Interpolate in the bins from 1 on. Return nothing if a percentile is beyond their edges."""
    below = np.cumsum(np.append(zeros, counts))
    wanted = below[-1] * np.array(_PERCENTILES) / 100
    if wanted[-1] > below[-2]:
        return {}
    bins = np.searchsorted(below, wanted)
    inside = (wanted - below[bins - 1]) / np.where(bins > 0, counts[bins - 1], np.inf)
    found = np.where(bins > 0, _EDGES[bins] + (_EDGES[bins + 1] - _EDGES[bins]) * inside, 0.0)
    return {f"p{p}": plain(at / years, 4) for p, at in zip(_PERCENTILES, found, strict=True)}
