"""The checkerboard sweep, tuned so that the processor handles dozens of spins per instruction.

It is Metropolis on all the sites of one color and then on all of the other. To vectorize, the long
loops run over the lattice as one flat array of bytes, with no branch, look-up or call to `rng`.

A spin flips if its random byte is below a limit. That alone would round every probability down to
a multiple of 1/256. So a few sites, picked at random, are decided by a random float instead, with
the probability that makes the overall chance of a flip exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mcmclib._compile.states import Floats
from mcmclib.acceptance import metropolis
from mcmclib.extend import State, jitable, part
from mcmclib.models.ising.lattice import Spins, as_spins, colors
from mcmclib.models.ising.words import random_key, random_word

# Plain Metropolis is certain to flip a spin whose flip costs nothing, and in a fixed order of sites
# that traps some states, such as stripes, forever. Scaling every acceptance probability keeps
# detailed balance, and lets a sweep lead from any state to any other.
MOST_ACCEPTED = 0.99

PICKED = 1 / 256  # the share of sites that are decided by a float
GAP = -1 / math.log1p(-PICKED)  # the gaps between them are exponential with this mean, rounded down
NEVER = 255  # a byte that is below no limit


@part
class IsingCheckerboard(NamedTuple):
    size: int
    limits: NDArray[np.uint8]  # [spin, z], for spin = -1, 1 and z = -4, -2, 0, 2, 4
    leftovers: Floats  # [spin, z]: the chance of a flip at a picked site
    site_colors: Spins
    z: Spins  # scratch: the sum of each site's neighbors
    words: NDArray[np.uint32]  # scratch: a random byte for each site, and then 1 if it flipped

    def step(self, x: Spins, log_p: float, rng: Generator) -> tuple[Spins, float, float]:
        spins, z, site_colors, words = x.ravel(), self.z, self.site_colors, self.words
        key, noise, t = random_key(rng), words.view(np.uint8), self.limits
        down = t[0, 0], t[0, 1], t[0, 2], t[0, 3], t[0, 4]
        up = t[1, 0], t[1, 1], t[1, 2], t[1, 3], t[1, 4]
        for i in range(len(words)):
            words[i] = random_word(i, key)
        picked_flips = 0
        for color in (np.int8(1), np.int8(-1)):
            sum_neighbors(spins, self.size, z)
            j = int(GAP * rng.standard_exponential())
            while j < len(spins):
                if site_colors[j] == color:
                    noise[j] = NEVER
                    if rng.random() < self.leftovers[(spins[j] + 1) // 2, (z[j] + 4) // 2]:
                        spins[j] = -spins[j]
                        picked_flips += 1
                j += 1 + int(GAP * rng.standard_exponential())
            for k in range(len(spins)):
                spin, byte, due = spins[k], noise[k], site_colors[k] == color
                if_down, if_up = limit_for(z[k], down), limit_for(z[k], up)
                flip = byte < (if_up if spin > 0 else if_down)
                spins[k] = np.int8(-spin) if flip & due else spin
                noise[k] = np.uint8(flip) if due else byte
        flips = np.uint32(0)
        for i in range(len(words)):  # the product gathers the sum of four bytes in the highest
            flips = np.uint32(flips + (np.multiply(words[i], np.uint32(0x01010101)) >> 24))
        return x, log_p, (picked_flips + int(flips)) / x.size

    def check_start(self, x: State) -> Spins:
        return as_spins("The start", x, self.size)


@jitable
def sum_neighbors(spins: Spins, size: int, z: Spins) -> None:
    """Write the sum of each site's four neighbors into `z`."""
    # Indices are unsigned, or else compiled code would test each for counting from the end.
    n, row, one = np.uint64(len(spins)), np.uint64(size), np.uint64(1)
    last_row = n - row
    for j in range(row, last_row):
        z[j] = spins[j - row] + spins[j - one] + spins[j + one] + spins[j + row]
    for j in range(one, row - one):
        k = last_row + j
        z[j] = spins[k] + spins[j - one] + spins[j + one] + spins[j + row]
        z[k] = spins[k - row] + spins[k - one] + spins[k + one] + spins[j]
    above, first = last_row, np.uint64(0)
    for _ in range(size):
        below, end = first + row if first < last_row else np.uint64(0), row - one
        last = first + end
        z[first] = spins[above] + spins[last] + spins[first + one] + spins[below]
        z[last] = spins[above + end] + spins[last - one] + spins[first] + spins[below + end]
        above, first = first, below


@jitable
def limit_for(z: np.int8, limits: tuple[np.uint8, ...]) -> np.uint8:
    """``limits[(z + 4) // 2]``, by comparisons, which vectorize where an index would not."""
    a, b, c, d, e = limits
    limit = a if z < -2 else b
    limit = c if z > -2 else limit
    limit = d if z > 0 else limit
    return e if z > 2 else limit


def checkerboard(size: int, temperature: float, coupling: float, field: float) -> IsingCheckerboard:
    """The part for a lattice of even size."""
    changes = 2 * np.outer([-1, 1], coupling * np.arange(-4, 5, 2) + field)
    chances = MOST_ACCEPTED * np.vectorize(metropolis)(-changes / temperature)
    # chance = (1 - PICKED) * limit / 256 + PICKED * leftover
    limits, remainders = np.divmod(chances, (1 - PICKED) / 256)
    tables = limits.astype(np.uint8), remainders / PICKED, colors(size).ravel()
    for table in tables:
        table.flags.writeable = False
    scratch = np.zeros(size * size, np.int8), np.zeros(size * size // 4, np.uint32)
    return IsingCheckerboard(size, *tables, *scratch)
