"""The sweep of Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953), and its measurer.

Both find a disk's neighbors by cell lists, which say what disks lie in each square of a grid.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mcmclib._compile.states import Floats
from mcmclib.extend import State, jitable, part
from mcmclib.models.hard_disks._geometry import as_arrangements

NOBODY = -1
Distance = TypeVar("Distance", float, Floats)


class DiskCells(NamedTuple):
    """A linked list for each cell, so that a cell can hold any number of disks."""

    first: NDArray[np.int64]  # the first disk of each cell, by row and column
    after: NDArray[np.int64]  # for each disk, the next one in its cell


@jitable
def squared_distance(x: Floats, j: int, u: float, v: float) -> float:
    """From the center of disk j to the point (u, v), the short way around."""
    across, up = x[j, 0] - u, x[j, 1] - v
    across, up = across - np.rint(across), up - np.rint(up)
    return across * across + up * up


@jitable
def wrapped(index: int, side: int) -> int:
    """`index % side` for an index less than one lap out, with no slow division."""
    return index + side * ((index < 0) - (index >= side))


@jitable
def cell_of(u: float, v: float, side: int) -> tuple[int, int]:
    """The row and column of a point. They are on the grid wherever the point is."""
    row, column = int((v - np.floor(v)) * side), int((u - np.floor(u)) * side)
    return row - (row == side), column - (column == side)  # -1e-20 wraps around to 1.0


@jitable
def sort_into_cells(x: Floats, side: int) -> DiskCells:
    first, after = np.empty((side, side), np.int64), np.empty(len(x), np.int64)
    for row in range(side):  # quicker to compile than np.full
        for column in range(side):
            first[row, column] = NOBODY
    for i in range(len(x)):
        cell = cell_of(x[i, 0], x[i, 1], side)
        after[i] = first[cell]
        first[cell] = i
    return DiskCells(first, after)


@jitable
def overlaps(cells: DiskCells, x: Floats, i: int, u: float, v: float, diameter: float) -> bool:
    """Whether disk i, put at (u, v), would overlap another. Cells are at least a diameter wide."""
    side, found = len(cells.first), False
    row, column = cell_of(u, v, side)
    for r in range(row - 1, row + 2):
        for c in range(column - 1, column + 2):
            j = cells.first[wrapped(r, side), wrapped(c, side)]
            while j != NOBODY:
                found |= (j != i) & (squared_distance(x, j, u, v) < diameter * diameter)
                j = cells.after[j]
    return found


@jitable
def move_disk(cells: DiskCells, x: Floats, i: int, u: float, v: float) -> None:
    """Put disk i at (u, v), and in the list of its new cell."""
    first, after = cells
    old, new = cell_of(x[i, 0], x[i, 1], len(first)), cell_of(u, v, len(first))
    x[i, 0], x[i, 1] = u, v
    if new == old:
        return
    if first[old] == i:
        first[old] = after[i]
    else:
        j = first[old]
        while after[j] != i:
            j = after[j]
        after[j] = after[i]
    after[i] = first[new]
    first[new] = i


@part
class DiskSweep(NamedTuple):
    n_disks: int
    diameter: float
    max_step: float
    cells_per_side: int

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        cells = sort_into_cells(x, self.cells_per_side)
        accepted = 0
        for i in range(len(x)):
            u = (x[i, 0] + self.max_step * (2 * rng.random() - 1)) % 1
            v = (x[i, 1] + self.max_step * (2 * rng.random() - 1)) % 1
            if not overlaps(cells, x, i, u, v, self.diameter):
                move_disk(cells, x, i, u, v)
                accepted += 1
        return x, log_p, accepted / len(x)

    def check_start(self, x: State) -> Floats:
        if np.ndim(x) > 2:
            raise ValueError(
                f"The start has shape {np.shape(x)}, but one arrangement has shape "
                f'({self.n_disks}, 2). Pick one, as in trace["x"][0, -1], or give several with '
                "starts=."
            )
        return as_arrangements("The start", x, self.n_disks, self.diameter)


@jitable
def contact_weight(distance: Distance, diameter: float, window: float) -> Distance:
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
