"""The zoo's Langevin, Hamiltonian and tempering samplers. The target is N(0, 1)."""

import math

import numpy as np

from tests.verify.zoo_parts import Pair, accept, draw_normal, log_normal, walk


def langevin(h, q_factor=True, adjusted=True):
    def log_q(y, x):
        return log_normal((y - x + h * x / 2) / math.sqrt(h))

    def step(x, rng):
        y = x - h * x / 2 + math.sqrt(h) * rng.standard_normal()
        log_r = log_normal(y) - log_normal(x) + q_factor * (log_q(x, y) - log_q(y, x))
        return y if not adjusted or accept(log_r, rng) else x

    return step


def hamiltonian(size, last_kick=0.5, sign=1, slope=1.0):
    """Two leapfrog steps. A wrong `slope` for the gradient costs speed, but is not a fault."""

    def step(x, rng):
        y, start = x, rng.standard_normal()
        p = start - size / 2 * slope * y
        for kick in (1.0, last_kick):
            y += size * p
            p -= kick * size * slope * y
        log_r = log_normal(y) + log_normal(p) - log_normal(x) - log_normal(start)
        return y if accept(sign * log_r, rng) else x

    return step


HOT = 4.0


def log_ladder(x):
    return log_normal(x[0]) + log_normal(x[1]) / HOT


def draw_ladder(rng):
    return rng.standard_normal(2) * [1, math.sqrt(HOT)]


def tempering(log_swap):
    """A cold and a hot walk. `log_swap` is given the log density of each one's state."""
    cold_walk, hot_walk = walk(log_normal, 2.4), walk(lambda x: log_normal(x) / HOT, 4.8)

    def step(x, rng):
        cold, hot = cold_walk(float(x[0]), rng), hot_walk(float(x[1]), rng)
        swapped = accept(log_swap(log_normal(cold), log_normal(hot)), rng)
        return np.array([hot, cold] if swapped else [cold, hot])

    return step


def pairs():
    swaps = tempering(lambda cold, hot: (1 - 1 / HOT) * (hot - cold))
    return {
        "Langevin never rejects": Pair(langevin(1, adjusted=False), langevin(1), draw_normal),
        "Langevin omits q": Pair(langevin(0.5, q_factor=False), langevin(0.5), draw_normal),
        "leapfrog ends with a full kick": Pair(
            hamiltonian(0.8, last_kick=1.0), hamiltonian(0.8), draw_normal
        ),
        "Hamiltonian energy change negated": Pair(
            hamiltonian(1.1, sign=-1), hamiltonian(1.1, slope=0.7), draw_normal
        ),
        "tempering swap negated": Pair(
            tempering(lambda cold, hot: (1 - 1 / HOT) * (cold - hot)), swaps, draw_ladder
        ),
        "tempering swap ignores the hot chain": Pair(
            tempering(lambda cold, hot: hot - cold), swaps, draw_ladder
        ),
    }


def subtle_pairs():
    return {
        "Langevin never rejects, small steps": Pair(
            langevin(0.05, adjusted=False), langevin(0.05), draw_normal
        ),
        "energy change negated, small steps": Pair(
            hamiltonian(0.2, sign=-1), hamiltonian(0.2), draw_normal
        ),
    }
