"""The uniform law on A x <= b, and the two chains that move along its chords."""

import math
from typing import NamedTuple

from numpy.random import Generator

from mcmclib._arguments import Floats
from mcmclib._jit import compilable, jitable
from mcmclib._states import State
from mcmclib._targets import real_point
from mcmclib.models.polytope._interior import ROUNDING


@jitable
def chord(slack: Floats, rate: Floats) -> tuple[float, float]:
    """The least and greatest t with t * rate[i] <= slack[i] for every wall i."""
    # The nearest wall is the one whose slack is used up fastest. Comparing those speeds needs
    # no branch on the sign of the rate, which the processor would guess wrong half the time.
    behind, ahead = -1e-300, 1e-300
    for i in range(len(slack)):
        speed = rate[i] / max(slack[i], 1e-300)  # rounding can make a slack negative
        behind, ahead = min(behind, speed), max(ahead, speed)
    return 1 / behind, 1 / ahead


@compilable
class PolytopeLaw(NamedTuple):
    columns: Floats  # the transpose of A, so that a loop over the walls runs along memory
    b: Floats

    def log_density(self, x: Floats) -> float:
        for i in range(len(self.b)):
            slack, size = self.b[i], abs(self.b[i])
            for j in range(len(x)):
                term = self.columns[j, i] * x[j]
                slack, size = slack - term, size + abs(term)
            if not slack / ROUNDING >= -size or size == math.inf:
                return -math.inf
        return 0.0

    def check_start(self, x: State) -> Floats:
        return real_point(x, (len(self.columns),))


@compilable
class PolytopeHitAndRun(NamedTuple):
    law: PolytopeLaw
    frame: Floats  # upper triangular; it has no rows if all directions are equally likely
    scratch: Floats

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        columns, b, frame = self.law.columns, self.law.b, self.frame
        d, m = columns.shape
        u, slack, rate = self.scratch[0, :d], self.scratch[1, :m], self.scratch[2, :m]

        for j in range(d):  # a random direction, whose length does not matter
            u[j] = rng.standard_normal()
        for j in range(len(frame)):  # u = frame u, if the body is to be rounded
            u[j] *= frame[j, j]
            for k in range(j + 1, d):
                u[j] += frame[j, k] * u[k]

        for i in range(m):  # slack = b - A x and rate = A u
            slack[i], rate[i] = b[i], 0.0
        for j in range(d):
            x_j, u_j = x[j], u[j]
            for i in range(m):
                slack[i] -= columns[j, i] * x_j
                rate[i] += columns[j, i] * u_j

        low, high = chord(slack, rate)
        t = low + (high - low) * rng.random()
        for j in range(d):
            x[j] += t * u[j]
        return x, log_p, 1.0 if high - low > 1e-280 else 0.0  # a corner may leave no room

    def log_density(self, x: Floats) -> float:
        return self.law.log_density(x)

    def check_start(self, x: State) -> Floats:
        return self.law.check_start(x)


@compilable
class PolytopeGibbs(NamedTuple):
    law: PolytopeLaw
    seen: Floats
    slack: Floats  # b - A seen, kept so that an update need not multiply by the whole of A

    def step_at(self, j: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        columns, seen, slack = self.law.columns, self.seen, self.slack
        if j == 0:  # start afresh, so that rounding errors cannot build up
            seen[:] = 0.0
            for i in range(len(slack)):
                slack[i] = self.law.b[i]
        for k in range(len(x)):
            if x[k] != seen[k]:
                for i in range(len(slack)):
                    slack[i] -= columns[k, i] * (x[k] - seen[k])
                seen[k] = x[k]

        low, high = chord(slack, columns[j])
        x[j] += low + (high - low) * rng.random()
        return x, log_p, 1.0 if high - low > 1e-280 else 0.0

    def log_density_at(self, j: int, x: State) -> float:
        return self.law.log_density(x)

    def check_start(self, x: State) -> Floats:
        return self.law.check_start(x)
