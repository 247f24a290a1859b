"""The Ising kernels against the Rust package mcising, on 100 x 100 spins at T = 2.269.

Both sides start in equilibrium, and record the energy and magnetization after every step. A second
row for each kernel lets mcising record nothing.
"""

import contextlib
import io

import numpy as np

import mcmclib as mc
from tests.benchmarks.timing import Row, cpu_seconds, peer

SIZE, TEMPERATURE = 100, 2.269
MODEL = mc.models.Ising(SIZE, TEMPERATURE)
UNIT = "million spins/s"

# Our kernel, their algorithm, our steps, their steps, and the bar.
CONTESTS = [
    ("checkerboard", "metropolis", 100_000, 10_000, 6),
    ("wolff", "wolff", 6000, 6000, 1),
    ("swendsen_wang", "swendsen_wang", 3000, 3000, 1),
]


def run():
    mcising = peer("mcising")
    start = mc.sample(MODEL.swendsen_wang(), 1, burn_in=500, record=np.copy, rng=1).draws[0, 0]
    for name, algorithm, our_steps, their_steps, bar in CONTESTS:
        ours = our_speed(name, our_steps, start)
        simulation = mcising._core.IsingSimulation(SIZE, 1.0, 0.0, 0.0, 0.0, 1, algorithm)
        simulation.set_spins(start)
        recording, bare = their_speeds(simulation, their_steps)
        yield Row(name, UNIT, ours, f"mcising {algorithm}", recording, bar)
        yield Row(name, UNIT, ours, "the same, recording nothing", bare)
        if name == "checkerboard":
            seconds = 10_000_000 * SIZE**2 / (1e6 * ours)
            yield Row(f"ten million sweeps (scaled from {our_steps:,})", "s", seconds)


def our_speed(name, steps, start):
    kernel, kept = getattr(MODEL, name)(), {}

    def sample():
        kept["trace"] = mc.sample(kernel, steps, x0=start, rng=2, progress=False)

    seconds = cpu_seconds(sample)
    require_exact_energy(kept["trace"]["energy"])
    share = kept["trace"].acceptance_rate[0] if name == "wolff" else 1  # a cluster is not a sweep
    return steps * share * SIZE**2 / seconds / 1e6


def their_speeds(simulation, steps):
    """With and without recording. Every run starts from one state, so all do the same work."""
    spins, rng_state, kept = simulation.get_spins(), simulation.get_rng_state(), {}

    def rewind():
        simulation.set_spins(spins)
        simulation.set_rng_state(rng_state)

    def recording():
        rewind()
        kept.update(
            simulation.production_sweeps(steps, 1, temperature=TEMPERATURE, store_configs=False)
        )

    def bare():
        rewind()
        kept["updates"] = simulation.sweep(steps, temperature=TEMPERATURE)[1]

    seconds = cpu_seconds(recording), cpu_seconds(bare)
    require_exact_energy(kept["energies"])
    return [kept["updates"] / taken / 1e6 for taken in seconds]


def require_exact_energy(energies):
    with contextlib.redirect_stdout(io.StringIO()):
        mc.verify.agree_mean(energies, MODEL.exact_energy())
