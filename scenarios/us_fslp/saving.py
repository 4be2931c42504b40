"""Saving against a future whose value, as steady consumption, is linear between nodes."""

import abm
from abm.arrays import Floats
from abm.numerics.saving import PowerUtility
from scenarios.us_fslp.space import Axis, Line

_FLATTEST = 1e-12


@abm.value
class Saving:
    assets: float
    future: float  # The steady consumption that they lead to.


def best_saving(
    axis: Axis, table: Floats, line: Line, utility: PowerUtility, cash: float, guess: float
) -> Saving:
    """Maximise scale · u(cash − x) + u(future(x)) over x ≥ 0, climbing from `guess`.

    Within a cell the first-order condition makes spending a fixed multiple of the future, so x
    has a closed form. The last cell goes on for ever, as the future ends up linear.
    """
    nodes = axis.nodes
    cell, heading = axis.place(guess).index, 0
    while True:
        start, width = line.at_node(table, cell), nodes[cell + 1] - nodes[cell]
        slope = max((line.at_node(table, cell + 1) - start) * axis.inverse_widths[cell], _FLATTEST)
        multiple = utility.spending_at(slope)
        along = (cash - nodes[cell] - multiple * start) / (1.0 + multiple * slope)
        last = cell == len(nodes) - 2
        if along < 0.0 and cell > 0 and heading <= 0:
            cell, heading = cell - 1, -1
        elif along > width and not last and heading >= 0:
            cell, heading = cell + 1, 1
        else:
            along = max(along if last else min(along, width), 0.0)
            return Saving(nodes[cell] + along, start + slope * along)
