"""Cell lists: which disks lie in each square of a grid on the torus."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcmclib._compile.states import Floats
from mcmclib.extend import jitable

NOBODY = -1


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
