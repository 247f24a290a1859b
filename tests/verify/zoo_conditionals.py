"""The zoo's samplers that draw from conditional laws: Gibbs, Ising, slice and hit-and-run."""

import math
from functools import cache

import numpy as np

from tests.verify.zoo_parts import Pair, accept, draw_gamma, draw_normal, log_gamma, log_normal

RHO = 0.7
SD = math.sqrt(1 - RHO**2)


def log_correlated(x):
    return log_normal(x[0]) + log_normal((x[1] - RHO * x[0]) / SD)


def draw_correlated(rng):
    first = rng.standard_normal()
    return np.array([first, RHO * first + SD * rng.standard_normal()])


def simultaneous(x, rng):
    return RHO * x[::-1] + SD * rng.standard_normal(2)


def in_turn(sd):
    def step(x, rng):
        x[0] = RHO * x[1] + sd * rng.standard_normal()
        x[1] = RHO * x[0] + sd * rng.standard_normal()
        return x

    return step


def within_gibbs(sign):
    """x[1] is proposed from N(0, 1). The current value's proposal density belongs on top."""

    def step(x, rng):
        x[0] = RHO * x[1] + SD * rng.standard_normal()
        y = np.array([x[0], rng.standard_normal()])
        log_q_ratio = sign * (log_normal(x[1]) - log_normal(y[1]))
        return y if accept(log_correlated(y) - log_correlated(x) + log_q_ratio, rng) else x

    return step


MASSES = (0.6, 0.3, 0.1)


def draw_three(rng):
    u = rng.random()
    return (u > MASSES[0]) + (u > MASSES[0] + MASSES[1])


def metropolized(right_ratio):
    def step(k, rng):
        j = k
        while j == k:
            j = draw_three(rng)
        ratio = (1 - MASSES[k]) / (1 - MASSES[j]) if right_ratio else MASSES[j] / MASSES[k]
        return j if rng.random() < ratio else k

    return step


TEMPERATURE = 3.0


@cache
def ising_law():
    """Every state of a 4 x 4 torus, and their cumulative weights."""
    spins = (2 * ((np.arange(2**16)[:, None] >> np.arange(16)) & 1) - 1).reshape(-1, 4, 4)
    bonds = (spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))).sum(axis=(1, 2))
    return spins, np.cumsum(np.exp(bonds / TEMPERATURE))


def draw_spins(rng):
    spins, cumulative = ising_law()
    return spins[cumulative.searchsorted(rng.random() * cumulative[-1])]


def site_and_field(x, rng):
    i, j = divmod(int(16 * rng.random()), 4)
    return (i, j), int(x[i - 1, j] + x[i - 3, j] + x[i, j - 1] + x[i, j - 3])


def heat_bath(temperature):
    """Every spin is fair at any heat, so no single coordinate shows a wrong one."""

    def step(x, rng):
        site, field = site_and_field(x, rng)
        x[site] = 1 if rng.random() < 1 / (1 + math.exp(-2 * field / temperature)) else -1
        return x

    return step


def flip(factor):
    def step(x, rng):
        site, field = site_and_field(x, rng)
        if accept(-factor * int(x[site]) * field / TEMPERATURE, rng):
            x[site] *= -1
        return x

    return step


def many_spins(checkerboard):
    """Heat-bath updates of all the sites of one color at once, or of the whole lattice."""
    index = np.arange(4)
    ring = np.isin((index[:, None] - index) % 4, [1, 3]).astype(int)
    color = (index[:, None] + index) % 2

    def step(x, rng):
        up = rng.logistic(size=(4, 4)) < 2 * (ring @ x + x @ ring) / TEMPERATURE
        chosen = color == (rng.random() < 0.5) if checkerboard else True
        return np.where(chosen, 2 * up - 1, x)

    return step


def slice_step(log_density, width, depth=None, centered=False, new_levels=False):
    """Neal's shrinkage, from one interval and with no stepping out."""
    depth = depth or (lambda rng: rng.standard_exponential())

    def step(x, rng):
        level = log_density(x) - depth(rng)
        left = x - width * (0.5 if centered else rng.random())
        right = left + width
        while True:
            y = left + (right - left) * rng.random()
            if log_density(y) >= level:
                return y
            left, right = (y, right) if y < x else (left, y)
            if new_levels:
                level = log_density(x) - depth(rng)

    return step


def draw_triangle(rng):
    u, v = sorted(rng.random(2))
    return np.array([u, v - u])


def hit_and_run(whole_chord=True, angles=2 * math.pi, anchor=None):
    """On the triangle x >= 0, x[0] + x[1] <= 1."""

    def step(x, rng):
        a, b = anchor or x.tolist()
        angle = angles * rng.random()
        c, s = math.cos(angle), math.sin(angle)
        hits = (-a / c, -b / s, (1 - a - b) / (c + s))
        low = max(t for t in hits if t <= 0) if whole_chord else 0.0
        t = low + (min(t for t in hits if t > 0) - low) * rng.random()
        return np.array([a + t * c, b + t * s])

    return step


def pairs():
    return {
        "simultaneous Gibbs": Pair(simultaneous, in_turn(SD), draw_correlated),
        "Gibbs with a variance for an sd": Pair(in_turn(SD**2), in_turn(SD), draw_correlated),
        "Metropolis-within-Gibbs inverts q": Pair(
            within_gibbs(-1), within_gibbs(1), draw_correlated
        ),
        "Metropolized Gibbs with the plain ratio": Pair(
            metropolized(False), metropolized(True), draw_three
        ),
        "Ising at the wrong temperature": Pair(heat_bath(4.0), heat_bath(TEMPERATURE), draw_spins),
        "Ising flip without the factor 2": Pair(flip(1), flip(2), draw_spins),
        "Ising updates all spins at once": Pair(many_spins(False), many_spins(True), draw_spins),
        "slice level without the exponential": Pair(
            slice_step(log_normal, 4, depth=lambda rng: 0.0), slice_step(log_normal, 4), draw_normal
        ),
        "slice level with a uniform for the exponential": Pair(
            slice_step(log_gamma, 6, depth=lambda rng: rng.random()),
            slice_step(log_gamma, 6),
            draw_gamma,
        ),
        "slice level redrawn while shrinking": Pair(
            slice_step(log_normal, 10, new_levels=True), slice_step(log_normal, 10), draw_normal
        ),
        "slice interval centered": Pair(
            slice_step(log_normal, 3, centered=True), slice_step(log_normal, 3), draw_normal
        ),
        "hit-and-run on half the chord": Pair(
            hit_and_run(whole_chord=False), hit_and_run(), draw_triangle
        ),
        "hit-and-run through a fixed center": Pair(
            hit_and_run(anchor=(0.3, 0.3)), hit_and_run(angles=math.pi / 2), draw_triangle
        ),
    }
