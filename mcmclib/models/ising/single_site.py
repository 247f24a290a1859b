"""Kernels that update one spin at a time, at random sites. A step is a sweep of N updates."""

import math
from typing import NamedTuple

from numpy.random import Generator

from mcmclib._compile.states import random_index
from mcmclib.acceptance import barker
from mcmclib.extend import State, jitable, part
from mcmclib.models.ising.lattice import Sites, Spins, as_spins


@jitable
def neighbor_sum(spins: Spins, neighbors: Sites, j: int) -> int:
    z = 0
    for side in range(4):
        z += spins[neighbors[j, side]]
    return z


@part
class IsingMetropolis(NamedTuple):
    size: int
    temperature: float
    coupling: float
    field: float
    neighbors: Sites

    def step(self, x: Spins, log_p: float, rng: Generator) -> tuple[Spins, float, float]:
        spins, flips = x.ravel(), 0
        for _ in range(x.size):
            j = random_index(x.size, rng)
            z = neighbor_sum(spins, self.neighbors, j)
            change = 2 * spins[j] * (self.coupling * z + self.field)
            if change <= 0 or rng.random() < math.exp(-change / self.temperature):
                spins[j] = -spins[j]
                flips += 1
        return x, log_p, flips / x.size

    def check_start(self, x: State) -> Spins:
        return as_spins("The start", x, self.size)


@part
class IsingHeatBath(NamedTuple):
    size: int
    temperature: float
    coupling: float
    field: float
    neighbors: Sites

    def step(self, x: Spins, log_p: float, rng: Generator) -> tuple[Spins, float, float]:
        spins, flips = x.ravel(), 0
        for _ in range(x.size):
            j = random_index(x.size, rng)
            z = neighbor_sum(spins, self.neighbors, j)
            log_odds = 2 * (self.coupling * z + self.field) / self.temperature
            new = 1 if rng.random() < barker(log_odds) else -1  # barker is the logistic function
            flips += new != spins[j]
            spins[j] = new
        return x, log_p, flips / x.size

    def check_start(self, x: State) -> Spins:
        return as_spins("The start", x, self.size)
