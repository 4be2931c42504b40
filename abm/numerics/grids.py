"""Grids whose cells are found by arithmetic, and interpolation along them."""

import math

import numpy as np

from abm.arrays import Floats, Ints
from abm.compiler.declare import rule, value
from abm.errors import GridError

_BUCKETS_PER_NODE = 16
# A point this near a node is on it, so that it takes no share of an infeasible neighbour.
_ROUNDING = 1e-10


@value
class Position:
    """A point `weight` of the way from node `index` to the next."""

    index: int
    weight: float

    def read(self, line: Floats) -> float:
        return blend(line[self.index], line[self.index + (self.weight > 0.0)], self.weight)

    def spread(self, line: Floats, mass: float) -> None:
        """Add `mass` to the two nodes, in the shares that keep its mean."""
        line[self.index] += mass * (1.0 - self.weight)
        if self.weight > 0.0:
            line[self.index + 1] += mass * self.weight


def blend(first: float, second: float, weight: float) -> float:
    """Return the weighted mean. It is exact at either end, even beside an infinite value."""
    if weight == 0.0 or first == second:
        return first
    if weight == 1.0:
        return second
    return (1.0 - weight) * first + weight * second


@rule
class Grid:
    """Increasing nodes, and a table that leads from any point straight to its cell.

    The table is even in the signed square root, which suits nodes that crowd around zero.
    """

    nodes: Floats
    first_cells: Ints
    origin: float
    buckets_per_unit: float

    def locate(self, point: float) -> Position:
        nodes = self.nodes
        last = len(nodes) - 1
        _check_covered(nodes[0] <= point <= nodes[last])
        if point == nodes[last]:
            return Position(last, 0.0)
        cell = self.first_cells[int((_stretch(point) - self.origin) * self.buckets_per_unit)]
        below, above = nodes[cell], nodes[cell + 1]
        while above <= point:
            cell, below, above = cell + 1, above, nodes[cell + 2]
        return _within(cell, (point - below) / (above - below))


@rule
class EvenGrid:
    """Nodes `step` apart from zero, which need no table."""

    step: float
    count: int

    @property
    def nodes(self) -> Floats:
        return self.step * np.arange(self.count, dtype=np.float64)

    def locate(self, point: float) -> Position:
        place = point / self.step
        _check_covered(0.0 <= place <= self.count - 1 + _ROUNDING / 2)
        return _within(int(place), place - int(place))


def _check_covered(covered: bool) -> None:
    if not covered:
        raise GridError("A state lies outside the solver's grid. Widen it under `solver`.")


def _within(cell: int, weight: float) -> Position:
    if weight > 1.0 - _ROUNDING:
        return Position(cell + 1, 0.0)
    return Position(cell, weight if weight > _ROUNDING else 0.0)


def grid_of(nodes: Floats) -> Grid:
    if len(nodes) < 2 or not np.all(np.diff(nodes) > 0):
        raise GridError("A grid needs at least two nodes, in increasing order.")
    stretched = np.array([_stretch(node) for node in nodes])
    buckets = _BUCKETS_PER_NODE * len(nodes)
    per_unit = buckets / (stretched[-1] - stretched[0])
    # Starting half a bucket early means that rounding can never overshoot the cell.
    starts = stretched[0] + (np.arange(buckets + 1) - 0.5) / per_unit
    first_cells = np.maximum(np.searchsorted(stretched, starts) - 1, 0)
    return Grid(np.asarray(nodes, dtype=np.float64), first_cells, stretched[0], per_unit)


def power_nodes(top: float, count: int, power: float) -> Floats:
    """Return nodes from zero to `top` that crowd towards zero."""
    return top * np.linspace(0.0, 1.0, count) ** power


def _stretch(point: float) -> float:
    return math.copysign(math.sqrt(abs(point)), point)
