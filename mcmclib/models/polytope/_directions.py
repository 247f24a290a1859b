"""Normal vectors for hit-and-run, which would otherwise spend half its time in drawing them.

This is the ziggurat of Marsaglia and Tsang (2000), as in NumPy. But a signed uniform takes the
place of a branch on the sign, which the processor guesses wrong half the time.
"""

import math

import numpy as np
from numpy.random import Generator

from mcmclib._compile.parts import inlined
from mcmclib._compile.states import Floats

LAYERS = 256
TAIL = 3.6541528853610088  # where the tail begins if that many layers of equal area are to fit


def _half_widths() -> Floats:
    """From the bottom layer, which is widened to stand for the tail as well, to 0 at the top."""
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
    """A draw from N(0, 1), by rejection from a stack of rectangles that covers the density."""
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
