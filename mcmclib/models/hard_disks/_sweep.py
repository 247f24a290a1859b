"""The sweep of Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953)."""

from typing import NamedTuple

from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib.extend import State, part
from mcmclib.models.hard_disks._cells import move_disk, overlaps, sort_into_cells
from mcmclib.models.hard_disks._geometry import as_arrangement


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

    def log_density(self, x: State) -> float:
        return 0.0

    def check_start(self, x: State) -> Floats:
        return as_arrangement(x, self.n_disks, self.diameter)
