"""The uniform law on A x <= b, and the two chains that move along its chords."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.parts import inlined
from mcmclib._compile.states import Floats
from mcmclib._inputs.states import real_point
from mcmclib.extend import State, part
from mcmclib.models.polytope._interior import ROUNDING

LAYERS = 256
TAIL = 3.6541528853610088  # where the tail begins if that many layers of equal area are to fit
NO_ROOM = 1e-280  # `chord` gives less than this in a corner that the line only touches


def _half_widths() -> Floats:
    """The half-width of each layer, from the bottom up. The bottom one includes the tail's area."""
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    widths = [area / height, TAIL]
    while len(widths) < LAYERS:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.round([*widths, 0.0], 10)  # so that every machine has the same table


WIDTHS = _half_widths()
HEIGHTS = np.exp(-(WIDTHS**2) / 2)


@inlined
def standard_normal(rng: Generator) -> float:
    """A draw from N(0, 1), by rejection from a stack of rectangles that covers the density.

    This is the ziggurat of Marsaglia and Tsang (2000), as in NumPy, where hit-and-run would spend
    half its time. A signed uniform replaces NumPy's branch on the sign, which is slow.
    """
    while True:
        v = LAYERS * rng.random()
        layer = int(v) & (LAYERS - 1)
        z = (2 * (v - layer) - 1) * WIDTHS[layer]
        if abs(z) < WIDTHS[layer + 1]:  # under the next layer, so under the curve
            return z
        if layer == 0:
            while True:
                beyond = -math.log(1 - rng.random()) / TAIL
                if -2 * math.log(1 - rng.random()) > beyond * beyond:
                    return math.copysign(TAIL + beyond, z)
        low, high = HEIGHTS[layer], HEIGHTS[layer + 1]
        if low + (high - low) * rng.random() < math.exp(-z * z / 2):
            return z


@inlined
def random_direction(frame: Floats, u: Floats, rng: Generator) -> None:
    """Fill u with normals, times an upper triangular frame. One with no rows changes nothing."""
    for j in range(len(u)):
        u[j] = standard_normal(rng)
    for j in range(len(frame)):
        total = 0.0
        for k in range(j, len(frame)):
            total += frame[j, k] * u[k]
        u[j] = total


@inlined
def chord(slack: Floats, rate: Floats) -> tuple[float, float]:
    """The least and greatest t with t * rate[i] <= slack[i] for every wall i."""
    # The nearest wall is the one whose slack is used up fastest. Comparing those speeds needs
    # no branch on the sign of the rate, which the processor would guess wrong half the time.
    behind, ahead = -1e-300, 1e-300
    for i in range(len(slack)):
        speed = rate[i] / max(slack[i], 1e-300)  # rounding can make a slack negative
        behind, ahead = min(behind, speed), max(ahead, speed)
    return 1 / behind, 1 / ahead


@inlined
def multiply(columns: Floats, u: Floats, out: Floats) -> None:
    """out = A u. Taking four columns in each pass saves three in four of the trips to memory."""
    d, m = columns.shape
    for i in range(m):
        out[i] = 0.0
    for k in range(d // 4):
        j = 4 * k
        p, q, r, s = u[j], u[j + 1], u[j + 2], u[j + 3]
        for i in range(m):
            first = columns[j, i] * p + columns[j + 1, i] * q
            out[i] += first + (columns[j + 2, i] * r + columns[j + 3, i] * s)
    if d % 4 >= 2:
        j = d - d % 4
        p, q = u[j], u[j + 1]
        for i in range(m):
            out[i] = out[i] + columns[j, i] * p + columns[j + 1, i] * q
    if d % 2:
        p = u[d - 1]
        for i in range(m):
            out[i] += columns[d - 1, i] * p


@inlined
def update_slack(walk: "PolytopeHitAndRun", x: Floats) -> None:
    """Compute it afresh if another kernel has moved x, or before rounding errors build up."""
    stale = walk.steps_left[0] == 0
    for j in range(len(x)):
        stale |= x[j] != walk.seen[j]
    walk.steps_left[0] -= 1
    if stale:
        walk.steps_left[0] = 100
        multiply(walk.target.columns, x, walk.slack)
        for i in range(len(walk.slack)):
            walk.slack[i] = walk.target.b[i] - walk.slack[i]


@inlined
def hit_and_run_move(walk: "PolytopeHitAndRun", x: Floats, rng: Generator) -> bool:
    """Move x in place, and say whether there was room to."""
    u, slack, rate = walk.u, walk.slack, walk.rate
    update_slack(walk, x)  # slack = b - A x
    random_direction(walk.frame, u, rng)
    multiply(walk.target.columns, u, rate)  # rate = A u
    low, high = chord(slack, rate)
    t = low + (high - low) * rng.random()
    for j in range(len(x)):
        x[j] += t * u[j]
        walk.seen[j] = x[j]
    for i in range(len(slack)):
        slack[i] -= t * rate[i]
    return high - low > NO_ROOM


@part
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


@part
class PolytopeHitAndRun(NamedTuple):
    target: PolytopeLaw
    frame: Floats  # upper triangular; it has no rows if all directions are equally likely
    u: Floats
    seen: Floats
    slack: Floats  # b - A seen
    rate: Floats
    steps_left: Floats

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        return x, log_p, 1.0 * hit_and_run_move(self, x, rng)


@part
class PolytopeGibbs(NamedTuple):
    target: PolytopeLaw
    seen: Floats
    slack: Floats  # b - A seen, kept so that an update need not multiply by the whole of A

    def step_at(self, j: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        columns, seen, slack = self.target.columns, self.seen, self.slack
        if j == 0:  # start afresh, so that rounding errors cannot build up
            seen[:] = 0.0
            for i in range(len(slack)):
                slack[i] = self.target.b[i]
        for k in range(len(x)):
            if x[k] != seen[k]:
                for i in range(len(slack)):
                    slack[i] -= columns[k, i] * (x[k] - seen[k])
                seen[k] = x[k]

        low, high = chord(slack, columns[j])
        x[j] += low + (high - low) * rng.random()
        return x, log_p, 1.0 if high - low > NO_ROOM else 0.0

    def log_density_at(self, j: int, x: State) -> float:
        return self.target.log_density(x)
