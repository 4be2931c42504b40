"""A worker's state, as ratios that do not depend on how rich they are.

Double human capital, assets and debt, multiply ability by 2^(1 − α), and every sum in eqs. 3 and
5 doubles. So the state is three ratios: potential, a^(1 / (1 − α)) / h, and assets and debt over
size, which is a year's full-time pay at the first rental rate. Size itself needs nodes only under
a tax or a plan that is not proportional. Where no constraint binds, values and choices are linear
in these ratios, and interpolation is exact.
"""

import math

import numpy as np

import abm
from abm.arrays import Array, Floats
from abm.errors import GridError
from abm.numerics.elementary import power
from abm.numerics.grids import Position
from scenarios.us_fslp.parameters import Parameters

# Half of an axis's nodes lie below the first figure, and the last node is the second.
_ASSETS = (0.6, 1e4)
_DEBT = (0.6, 1e4)
_FINE_DEBT_CELLS = 8  # In each cell of the debt axis.
_MIDDLE_POTENTIAL = 2.0  # Times the median person's.
_TOP_POTENTIAL = 8.0  # Standard deviations above the median person's, in logs.
_SIZES = (0.2, 20.0)  # Times the median person's first.


@abm.rule
class Axis:
    """Nodes from zero that are even in x / (x + middle), or in that of the square root."""

    nodes: Floats
    inverse_widths: Floats
    top: float
    middle: float
    cells_per_unit: float
    rooted: bool

    def place(self, point: float) -> Position:
        nodes = self.nodes
        bent = math.sqrt(point) if self.rooted else point
        cell = min(int(self.cells_per_unit * bent / (bent + self.middle)), len(nodes) - 2)
        return Position(cell, (point - nodes[cell]) * self.inverse_widths[cell])


@abm.value
class Line:
    """A place on every axis but assets. Tables are indexed by sheet, potential and assets."""

    sheet: int
    potential: Position
    debt_weight: float  # Towards the next sheet.
    size_weight: float
    size_stride: int

    def at_node(self, table: Array, node: int) -> float:
        found = self._over_debt(table, self.sheet, node)
        if self.size_weight > 0.0:
            larger = self._over_debt(table, self.sheet + self.size_stride, node)
            found += self.size_weight * (larger - found)
        return found

    def read(self, table: Array, assets: Position) -> float:
        found = self.at_node(table, assets.index)
        if assets.weight > 0.0:
            found += assets.weight * (self.at_node(table, assets.index + 1) - found)
        return found

    def _over_debt(self, table: Array, sheet: int, node: int) -> float:
        found = self._over_potential(table, sheet, node)
        if self.debt_weight > 0.0:
            found += self.debt_weight * (self._over_potential(table, sheet + 1, node) - found)
        return found

    def _over_potential(self, table: Array, sheet: int, node: int) -> float:
        row, weight = self.potential.index, self.potential.weight
        below, above = float(table[sheet, row, node]), float(table[sheet, row + 1, node])
        return (1.0 - weight) * below + weight * above


@abm.rule
class Space:
    potential: Axis
    assets: Axis
    debt: Axis
    fine_debt: Axis  # For tables that `refined` has filled in.
    sizes: Floats  # Even in logs. Beyond either end, rules are taken to be proportional.
    rental_rate: float

    def size_of(self, human_capital: float) -> float:
        return self.rental_rate * human_capital

    def line(self, first_sheet: int, debts: int, size: float, scale: float, debt: float) -> Line:
        """Find a state in the block of sheets, by size and then `debts` nodes, that starts here."""
        sizes = self.sizes
        sheet, size_weight, debt_weight = first_sheet, 0.0, 0.0
        if len(sizes) > 1 and size > sizes[0]:
            steps = min(math.log(size / sizes[0]) / math.log(sizes[1] / sizes[0]), len(sizes) - 1.0)
            sheet, size_weight = sheet + int(steps) * debts, steps - int(steps)
        if debts > 1:
            axis = self.debt if debts == len(self.debt.nodes) else self.fine_debt
            owed = axis.place(debt / size)
            sheet, debt_weight = sheet + owed.index, owed.weight
        potential = self.potential.place(scale * self.rental_rate / size)
        return Line(sheet, potential, debt_weight, size_weight, debts)

    def refined(self, values: Floats) -> Floats:
        """Fill in a block between its debt nodes, with monotone cubics.

        Default turns on a few hundred dollars. Straight lines between the nodes would err the
        same way in every year of a loan, and understate it by several points.
        """
        from scipy.interpolate import PchipInterpolator

        by_debt = values.reshape(len(self.sizes), len(self.debt.nodes), *values.shape[1:])
        fine = PchipInterpolator(self.debt.nodes, by_debt, axis=1)(self.fine_debt.nodes)
        return np.ascontiguousarray(fine.reshape(-1, *values.shape[1:]), dtype=np.float64)

    def check_covers(self, size: float, scale: float, assets: float, debt: float) -> None:
        if not scale * self.rental_rate <= self.potential.top * size:
            raise GridError(
                "Someone's ability is too high for their human capital: it lies outside the "
                "solver's grid, which is built around the medians of `population`."
            )
        if not (0.0 <= assets <= self.assets.top * size and debt <= self.debt.top * size):
            raise GridError(
                "Someone's assets or debt are over 10,000 years of their pay, and outside the "
                "solver's grid. Check work.rental_rate and their human capital."
            )


def steady_scale(ability: float, elasticity: float) -> float:
    return power(ability, 1.0 / (1.0 - elasticity))


def space_for(parameters: Parameters, proportional: bool) -> Space:
    solver, work, endowments = parameters.solver, parameters.work, parameters.population
    human_capital = endowments.human_capital.at(0.0)
    median = steady_scale(endowments.ability.at(0.0), work.elasticity) / human_capital
    first = endowments.ability.log_deviation / (1.0 - work.elasticity)
    second = endowments.human_capital.log_deviation
    spread = math.sqrt(first**2 + second**2 - 2.0 * endowments.log_correlation * first * second)
    # Even identical people need room, as potential rises when human capital wears out.
    top = math.exp(_TOP_POTENTIAL * max(spread, 1.0))
    sizes = np.ones(1) if proportional else np.geomspace(*_SIZES, solver.size_nodes)
    return Space(
        _axis(median * _MIDDLE_POTENTIAL, median * top, solver.potential_nodes, rooted=True),
        _axis(*_ASSETS, solver.asset_nodes, rooted=True),
        _axis(*_DEBT, solver.debt_nodes, rooted=False),
        _axis(*_DEBT, (solver.debt_nodes - 1) * _FINE_DEBT_CELLS + 1, rooted=False),
        sizes * human_capital * work.rental_rate,
        work.rental_rate,
    )


def _axis(middle: float, top: float, count: int, rooted: bool) -> Axis:
    root = 2.0 if rooted else 1.0
    middle, top = middle ** (1.0 / root), top ** (1.0 / root)
    shares = np.linspace(0.0, top / (top + middle), count)
    nodes = (middle * shares / (1.0 - shares)) ** root
    return Axis(nodes, 1.0 / np.diff(nodes), nodes[-1], middle, (count - 1) / shares[-1], rooted)
