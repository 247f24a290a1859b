"""The two moves on a mixture's parameters."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats, Scale, shuffled
from mcmclib._inputs.states import real_point
from mcmclib.extend import State, jitable, part
from mcmclib.models.mixtures._allocation import Family, allocate, positive_gamma
from mcmclib.models.mixtures._rows import MixtureRows


@jitable
def draw_dirichlet(concentration: Floats, sizes: Floats, weights: Floats, rng: Generator) -> None:
    """Fill `weights` with a draw from Dirichlet(concentration + sizes)."""
    total = 0.0
    for j in range(len(weights)):
        weights[j] = positive_gamma(concentration[j] + sizes[j], rng)
        total += weights[j]
    for j in range(len(weights)):
        weights[j] /= total


@jitable
def log_prior_terms(family: Family, concentration: Floats, x: Floats) -> Scale:
    """The log prior density, less the Dirichlet law's constant."""
    total: Scale = 0.0
    for j in range(x.shape[1]):
        total += (concentration[j] - 1) * np.log(x[0, j]) + family.component_log_prior(x, j)
    return total


@part
class StateShape(NamedTuple):
    """Refuses the state of another model, which a mix or a cycle could hand to a kernel."""

    parameters: int
    components: int

    def check_start(self, x: State) -> Floats:
        return real_point(x, tuple(self))


@part
class MixtureGibbs(NamedTuple):
    family: Family
    concentration: Floats
    rows: MixtureRows
    states: StateShape

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        totals = allocate(self.family, self.rows, x, rng)  # each group's size, then two sums
        draw_dirichlet(self.concentration, totals[:, 0], x[0], rng)
        for j in range(len(totals)):
            self.family.update_component(x, j, totals[j], rng)
        return x, log_p, True


@part
class PermuteLabels(NamedTuple):
    family: Family
    concentration: Floats
    states: StateShape

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        order, y = shuffled(np.arange(x.shape[1]), rng), np.empty_like(x)
        for row in range(len(x)):
            for j in range(len(order)):
                y[row, j] = x[row, order[j]]
        # The likelihood cancels. So does the prior, if it treats the components alike.
        log_r = log_prior_terms(self.family, self.concentration, y)
        log_r -= log_prior_terms(self.family, self.concentration, x)
        if rng.random() < math.exp(min(float(log_r), 0.0)):
            return y, log_p, True
        return x, log_p, False
