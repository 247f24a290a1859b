"""Kernels that flip whole clusters: Swendsen and Wang (1987), and Wolff (1989).

A bond is satisfied if J x_j x_k > 0. Each satisfied bond is locked with probability
1 - exp(-2 |J| / T), and a cluster is a set of sites that locked bonds connect.

Whether a bond is locked is a coin toss that the processor cannot predict, and a wrong guess costs
more than the rest of the work. So the loops here compute with the outcome in place of branching.
"""

from typing import NamedTuple

from numpy.random import Generator

from mcmclib._compile.states import random_index
from mcmclib.extend import State, jitable, part
from mcmclib.models.ising.lattice import Sites, Spins, as_spins
from mcmclib.models.ising.words import random_key, random_word


@part
class IsingWolff(NamedTuple):
    size: int
    sign: int  # of the coupling
    lock_limit: int  # a satisfied bond is locked if its random word is below this
    neighbors: Sites
    cluster: Sites  # scratch, with one entry to spare

    def step(self, x: Spins, log_p: float, rng: Generator) -> tuple[Spins, float, float]:
        spins, cluster, neighbors = x.ravel(), self.cluster, self.neighbors
        key = random_key(rng)
        cluster[0] = random_index(x.size, rng)
        spins[cluster[0]] *= -1  # a spin is flipped as it joins, so it cannot join twice
        visited, members = 0, 1
        while visited < members:
            j = cluster[visited]
            satisfying = -self.sign * spins[j]  # what j asked of its neighbors before it flipped
            for side in range(4):
                k = neighbors[j, side]
                lucky = random_word(4 * visited + side, key) < self.lock_limit
                joins = int((spins[k] == satisfying) & lucky)
                spins[k] -= 2 * joins * satisfying
                cluster[members] = k  # overwritten unless it joins
                members += joins
            visited += 1
        return x, log_p, members / x.size

    def check_start(self, x: State) -> Spins:
        return as_spins("The start", x, self.size)


@jitable
def root_of(parent: Sites, j: int) -> int:
    """The site that stands for the cluster of j. The way there is shortened for the next call."""
    root = parent[parent[parent[j]]]  # nearly always far enough, so the test below is predictable
    while parent[root] != root:
        parent[root] = parent[parent[root]]
        root = parent[root]
    parent[parent[j]] = root
    return root


@part
class IsingSwendsenWang(NamedTuple):
    size: int
    sign: int  # of the coupling
    lock_limit: int  # a satisfied bond is locked if its random word is below this
    neighbors: Sites
    parent: Sites  # scratch: an earlier site of the same cluster, or the site itself if none
    links: Sites  # scratch: the two ends of each locked bond that is still to be followed
    factor: Spins  # scratch: -1 for the sites that flip

    def step(self, x: Spins, log_p: float, rng: Generator) -> tuple[Spins, float, float]:
        spins, neighbors, key = x.ravel(), self.neighbors, random_key(rng)
        parent, links, factor = self.parent, self.links, self.factor
        first, count = 0, 0
        for j in range(x.size):
            parent[j] = first  # of the run of locked bonds, along the row, that j is in
            for side in range(2):  # right and down, which is each bond once
                k = neighbors[j, side]
                lucky = random_word(2 * j + side, key) < self.lock_limit
                locked = int((spins[k] == self.sign * spins[j]) & lucky)
                if side == 0:
                    run_goes_on = locked * int(k == j + 1)
                    first += (1 - run_goes_on) * (j + 1 - first)
                    locked -= run_goes_on
                links[count, 0], links[count, 1] = j, k  # overwritten unless it is locked
                count += locked
        for i in range(count):
            a, b = root_of(parent, links[i, 0]), root_of(parent, links[i, 1])
            parent[max(a, b)] = min(a, b)
        flips = 0
        for j in range(x.size):  # every site tosses a coin, and then defers to its parent
            factor[j] = 1 if random_word(2 * x.size + j, key) & 1 else -1
        for j in range(x.size):
            factor[j] = factor[parent[j]]
            spins[j] *= factor[j]
            flips += int(factor[j] < 0)
        return x, log_p, flips / x.size

    def check_start(self, x: State) -> Spins:
        return as_spins("The start", x, self.size)
