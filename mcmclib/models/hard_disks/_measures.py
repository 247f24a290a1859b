"""What a trace keeps of each arrangement."""

import math
from typing import Any, NamedTuple

from mcmclib._compile.states import Floats
from mcmclib.extend import jitable, part
from mcmclib.models.hard_disks._cells import (
    NOBODY,
    DiskCells,
    cell_of,
    sort_into_cells,
    squared_distance,
    wrapped,
)


@jitable
def contact_weight(distance: Any, diameter: float, window: float) -> Any:
    """What a pair with a gap below `window` adds to 2N (PA / NkT - 1).

    That is the diameter times the density of pairs at contact. The polynomial p has
    ∫ p(s) f(s) ds = f(0) on [0, 1] for every cubic f, so summing it over pairs fits a cubic to
    the radial distribution function and reads it off at contact, with no bins.
    """
    s = (distance - diameter) / window
    return (16 + s * (-120 + s * (240 - 140 * s))) * diameter * diameter / (distance * window)


@part
class DiskMeasures(NamedTuple):
    diameter: float
    window: float  # the diameter plus this is at most the width of a cell
    cells_per_side: int

    def measure(self, x: Floats, out: Floats) -> None:
        side = self.cells_per_side
        cells = sort_into_cells(x, side)
        total, contacts = 0.0, 0.0
        for i in range(len(x)):
            # A disk within `reach` cells' widths has been seen. A farther one may not have been.
            nearest, weight = math.inf, 0.0
            for reach in range(1, side):
                nearest, seen = look_around(cells, x, i, reach, self.diameter, self.window)
                if reach == 1:
                    weight = seen
                if nearest * side <= reach:
                    break
            total += nearest
            contacts += weight / 2  # each pair is seen from both ends
        out[0] = total / (len(x) * self.diameter)
        out[1] = 1 + contacts / (2 * len(x))


@jitable
def look_around(
    cells: DiskCells, x: Floats, i: int, reach: int, diameter: float, window: float
) -> tuple[float, float]:
    """The least distance and the total contact weight, within `reach` cells of disk i."""
    side, u, v = len(cells.first), x[i, 0], x[i, 1]
    row, column = cell_of(u, v, side)
    least, weight, limit = math.inf, 0.0, (diameter + window) * (diameter + window)
    for r in range(row - reach, row + reach + 1):
        for c in range(column - reach, column + reach + 1):
            j = cells.first[wrapped(r, side), wrapped(c, side)]
            while j != NOBODY:
                if j != i:
                    squared = squared_distance(x, j, u, v)
                    least = squared if squared < least else least
                    if squared < limit:
                        weight += contact_weight(math.sqrt(squared), diameter, window)
                j = cells.after[j]
    return math.sqrt(least), weight
