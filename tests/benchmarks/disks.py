"""Hard disks: with cell lists, a move among 22,400 disks costs what one among 224 does."""

import numpy as np

import mcmclib as mc
from tests.benchmarks.timing import Row, cpu_seconds

MOVES = 4_480_000  # 20,000 sweeps at k = 2, and 200 at k = 20


def cost_and_acceptance(k, nu, measured):
    """Nanoseconds per move, from an arrangement that has left the lattice, and the share taken."""
    disks = mc.models.HardDisks(k, nu)
    kernel, sweeps = disks.metropolis(), MOVES // disks.n_disks
    start = mc.sample(kernel, 1, burn_in=200, record=np.copy, rng=1, progress=False)["x"][0, 0]
    n, thin = (sweeps, 1) if measured else (1, sweeps)
    traces = []

    def run():
        traces.append(mc.sample(kernel, n, x0=start, thin=thin, rng=2, progress=False))

    return 1e9 * cpu_seconds(run) / MOVES, traces[0].acceptance_rate[0]


def run():
    for nu in (3, 6):
        for measured in (False, True):
            (large, rate), (small, other) = (cost_and_acceptance(k, nu, measured) for k in (20, 2))
            assert abs(rate - other) < 0.01, "The two sizes are not doing the same work."
            name = f"Move at k = 20, nu = {nu}" + ", measuring each sweep" * measured
            yield Row(name, "ns", large, "k = 2", small, bar=2, at_most=True)
