"""Proposals for a polytope: a simple body around it, and a move that rescales each coordinate."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib._inputs.states import as_real
from mcmclib.direct import uniform_simplex
from mcmclib.extend import State, part


@part
class BoxAround(NamedTuple):
    low: Floats
    high: Floats

    def propose(self, x: Floats, rng: Generator) -> tuple[Floats, float]:
        y = np.empty(len(x))
        for j in range(len(x)):
            y[j] = self.low[j] + (self.high[j] - self.low[j]) * rng.random()
        return y, 0.0

    def draw_many(self, n: int, rng: Generator) -> Floats:
        return rng.uniform(self.low, self.high, (n, len(self.low)))


@part
class SimplexAround(NamedTuple):
    d: int

    def propose(self, x: Floats, rng: Generator) -> tuple[Floats, float]:
        y, total = np.empty(self.d), rng.standard_exponential()
        for j in range(self.d):
            y[j] = rng.standard_exponential()
            total += y[j]
        for j in range(self.d):
            y[j] /= total
        return y, 0.0

    def draw_many(self, n: int, rng: Generator) -> Floats:
        return uniform_simplex(self.d, n, rng)


@part
class RescaledLognormal(NamedTuple):
    """y[j] = x[j] exp(Z[j]) / gamma(x), where Z[j] is normal with variance alpha."""

    outer: Floats  # the walls that face away from the origin, as outer x <= 1
    alpha: float
    beta: float

    def log_gamma(self, x: Floats) -> float:
        largest = 1e-300
        for i in range(len(self.outer)):
            reach = 0.0
            for j in range(len(x)):
                reach += self.outer[i, j] * x[j]
            largest = max(largest, reach)
        return math.log((1 + self.beta) * largest)

    def propose(self, x: Floats, rng: Generator) -> tuple[Floats, float]:
        d, g_x = len(x), self.log_gamma(x)
        y, s = np.empty(d), 0.0
        for j in range(d):
            log_factor = math.sqrt(self.alpha) * rng.standard_normal() - g_x
            y[j] = x[j] * np.exp(log_factor)
            s += log_factor
        g_y = self.log_gamma(y)
        # The leading s is the Jacobian: the step is normal in log x, and the target is flat in x.
        return y, s + (g_x + g_y) * (s + d / 2 * (g_x - g_y)) / self.alpha

    def check_start(self, x: State) -> State:
        if np.any(as_real(x) <= 0):
            raise ValueError(
                f"The start is {brief(x)}, but multiplying cannot move a coordinate off 0 or "
                "change its sign. Start where every coordinate is positive."
            )
        return as_real(x)
