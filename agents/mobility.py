"""Intergenerational mobility: how a child's money depends on their parent's.

Ranks need the whole cohort, which is never in memory. So people are counted in a table of parent's
bin by child's bin, and everyone in a bin is treated as tied: they share its middle rank, and a bin
that straddles two quintiles is split between them in proportion. True ties are therefore exact,
and the error for other people is of the order of a bin's share, squared.
"""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from abm.arrays import Floats, Ints
from abm.formatting import SHARE
from abm.moments import Derived, Estimates, Formula, Moment, Rank, Replicates, Sample

_BINS = 32
_QUINTILES = 5
# Beyond this share in an end bin, `typical` is too far from the cohort for ranks to mean much.
_MOST_IN_AN_END_BIN = 0.15
_TABLE = "mobility_table"
_RATES = ("access", "success", "mobility_rate")


def mobility_moments(
    parent: Formula,
    child: Formula,
    *,
    typical: tuple[float, float],
    group: Formula | None = None,
    group_names: Sequence[str] = (),
    rank: Rank = Rank.DETAIL,
) -> list[Moment]:
    """Return the rank-rank slope, the earnings elasticity and the quintile matrix.

    `parent` and `child` are formulas over `people`, and `typical` is a rough median of each: the
    nearer, the finer the bins. `quintile_P_to_C` is the share of children with parents in quintile
    P (1 is the poorest) who reach quintile C. `rank` is that of the slopes and the elasticity.

    `group` gives everyone an index into `group_names`. It adds the slope within groups and, for
    each group, the rates of Chetty, Friedman, Saez, Turner and Yagan (2017).
    """
    if (group is None) != (not group_names):
        raise ValueError("Give `group` and `group_names` together, or neither.")
    if not min(typical) > 0:
        raise ValueError(f"`typical` must be two positive amounts, not {typical}.")
    fifths = range(1, _QUINTILES + 1)
    shares = [f"quintile_{p}_to_{c}" for p, c in itertools.product(fifths, fifths)]
    shares += [f"{rate}_{name}" for rate in _RATES for name in group_names]

    def figure(name: str, unit: str, column: int, rank: Rank = Rank.DETAIL) -> Moment:
        return Derived(name, unit, lambda earlier: earlier[_TABLE][:, column], rank=rank)

    groups = max(len(group_names), 1)
    return [
        _RankTable(_TABLE, "", parent, child, typical, group, groups, rank=Rank.INGREDIENT),
        figure("rank_rank_slope", "slope", 0, rank),
        *([figure("rank_rank_slope_within_groups", "slope", 1, rank)] if group_names else []),
        _Elasticity("earnings_elasticity", "elasticity", parent, child, rank=rank),
        *(figure(name, SHARE, column) for column, name in enumerate(shares, start=2)),
    ]


@attrs.frozen
class _Elasticity(Moment):
    """The slope of the child's log money on the parent's, where both are positive."""

    parent: Formula
    child: Formula

    def tally(self, sample: Sample) -> Floats:
        people = sample.people.satisfying(lambda p: (self.parent(p) > 0) & (self.child(p) > 0))
        x, y = np.log(self.parent(people)), np.log(self.child(people))
        return np.hstack([people.total(term) for term in (1.0, x, y, x * x, x * y)])

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        x, y, squares, products = (sums[:, 1:] / sums[:, :1]).T
        return _slope(products - x * y, squares - x * x)


@attrs.frozen
class _RankTable(Moment):
    """One tally for every figure that needs ranks. Its estimate has a column for each."""

    parent: Formula
    child: Formula
    typical: tuple[float, float]
    group: Formula | None
    groups: int

    def tally(self, sample: Sample) -> Floats:
        people = sample.people
        cell = _bin(self.parent(people), self.typical[0]) * _BINS
        cell += _bin(self.child(people), self.typical[1])
        if self.group is not None:
            group = np.asarray(self.group(people), dtype=np.int64)
            if ((group < 0) | (group >= self.groups)).any():
                raise ValueError(f"`group` must give indices from 0 to {self.groups - 1}.")
            cell += group * _BINS**2
        return people.total(None, cell, self.groups * _BINS**2)

    def estimate(self, sums: Floats, earlier: Estimates) -> Replicates:
        mass = sums / sums.sum(axis=1, keepdims=True)
        mass = mass.reshape(len(sums), self.groups, _BINS, _BINS)
        pooled = mass.sum(axis=1, keepdims=True)
        parents, children = pooled.sum(axis=3), pooled.sum(axis=2)
        ranks = _middle_ranks(parents), _middle_ranks(children)

        fifths = _quintile_shares(parents).swapaxes(2, 3) @ mass @ _quintile_shares(children)
        size, poorest, risen = (
            mass.sum(axis=(2, 3)),
            fifths[:, :, 0].sum(axis=2),
            fifths[..., 0, -1],
        )
        figures = np.column_stack(
            [
                _rank_slope(pooled, *ranks),
                _rank_slope(mass, *ranks),
                _QUINTILES * fifths.sum(axis=1).reshape(len(sums), -1),
                poorest / size,
                risen / poorest,
                risen / size,
            ]
        )
        ends = np.maximum(parents, children)[:, 0, [1, -1]].max(axis=1, keepdims=True)
        return np.where(ends <= _MOST_IN_AN_END_BIN, figures, np.nan)


def _bin(money: Floats, typical: float) -> Ints:
    """Return bins that are finest around `typical`. Bin 0 is for those with nothing."""
    below = 1.0 - 1.0 / (1.0 + np.square(money / typical))
    positive = np.minimum(1.0 + below * (_BINS - 1), _BINS - 1)
    return np.where(money > 0, positive, 0).astype(np.int64)


def _middle_ranks(shares: Floats) -> Floats:
    return np.cumsum(shares, axis=-1) - shares / 2.0


def _quintile_shares(shares: Floats) -> Floats:
    """Return the part of each bin that lies in each quintile, on a new last axis."""
    start = (np.cumsum(shares, axis=-1) - shares)[..., None]
    width = np.where(shares > 0, shares, 1.0)[..., None]
    below_edges = np.clip((np.linspace(0.0, 1.0, _QUINTILES + 1) - start) / width, 0.0, 1.0)
    return np.diff(below_edges, axis=-1)


def _rank_slope(mass: Floats, parent_ranks: Floats, child_ranks: Floats) -> Floats:
    """Return the slope of rank on rank, with an intercept for each group."""
    parents = mass.sum(axis=3)
    size = parents.sum(axis=2, keepdims=True)
    mean = (parents * parent_ranks).sum(axis=2, keepdims=True) / np.where(size > 0, size, 1.0)
    centred = parent_ranks - mean
    covariance = (centred * (mass @ child_ranks[..., None])[..., 0]).sum(axis=(1, 2))
    return _slope(covariance, (parents * centred**2).sum(axis=(1, 2)))


def _slope(covariance: Floats, variance: Floats) -> Floats:
    """Where all parents are alike, the variance is only rounding error and there is no slope."""
    return np.where(variance > 1e-10, covariance / variance, np.nan)
