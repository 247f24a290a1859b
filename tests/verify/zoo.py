"""Wrong samplers that people really write, each beside a right twin."""

import bisect
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Pair(NamedTuple):
    wrong: Callable
    right: Callable
    draw_exact: Callable


def accept(log_r, rng):
    return rng.random() < math.exp(min(log_r, 0.0))


def log_normal(x):
    return -x * x / 2


def draw_normal(rng):
    return rng.standard_normal()


def log_exponential(x):
    return -x if x >= 0 else -math.inf


def draw_exponential(rng):
    return rng.standard_exponential()


def log_gamma(x):
    return 2 * math.log(x) - x if x > 0 else -math.inf


def draw_gamma(rng):
    return rng.standard_gamma(3)


def walk(log_density, scale=1.0):
    def step(x, rng):
        y = x + scale * rng.standard_normal()
        return y if accept(log_density(y) - log_density(x), rng) else x

    return step


normal_walk = walk(log_normal, 2.4)
exponential_walk = walk(log_exponential)


def drops_repeats(x, rng):
    """The next entry of a chain that records accepted moves only."""
    y = x
    while y == x:
        y = normal_walk(x, rng)
    return y


def retries_until_accepted(x, rng):
    while True:
        y = x + rng.uniform(-1, 1)
        if accept(log_gamma(y) - log_gamma(x), rng):
            return y


def tries_once(x, rng):
    y = x + rng.uniform(-1, 1)
    return y if accept(log_gamma(y) - log_gamma(x), rng) else x


def retries_until_in_support(x, rng):
    y = -1.0
    while y < 0:
        y = x + rng.standard_normal()
    return y if accept(x - y, rng) else x


def clips(x, rng):
    y = max(x + rng.standard_normal(), 0.0)
    return y if accept(x - y, rng) else x


def reflects(x, rng):
    y = abs(x + rng.standard_normal())
    return y if accept(x - y, rng) else x


def barker(log_r, rng):
    return rng.random() < (1 + math.tanh(log_r / 2)) / 2


def independence(power, rule=accept):
    """N(0, 1) from N(0, 2^2), with the q factors to a power: 1 is right."""

    def step(x, rng):
        y = 2 * rng.standard_normal()
        log_q_ratio = log_normal(x / 2) - log_normal(y / 2)
        return y if rule(log_normal(y) - log_normal(x) + power * log_q_ratio, rng) else x

    return step


def multiplicative(jacobian):
    def step(x, rng):
        y = x * math.exp(0.5 * rng.standard_normal())
        return y if accept(log_gamma(y) - log_gamma(x) + jacobian * math.log(y / x), rng) else x

    return step


def log_gamma_or_nan(x):
    """What 2 * np.log(x) - x gives."""
    return log_gamma(x) if x > 0 else math.nan


def accepts_nan(x, rng):
    y = x + rng.standard_normal()
    if -rng.standard_exponential() > log_gamma_or_nan(y) - log_gamma_or_nan(x):
        return x
    return y


def rejects_nan(x, rng):
    """Right, if only by luck: the NaN stands for a density of 0, and is rejected."""
    y = x + rng.standard_normal()
    return y if -rng.standard_exponential() < log_gamma_or_nan(y) - log_gamma_or_nan(x) else x


def careless(log_density, nan_accepts):
    def step(x, rng):
        y = x + rng.standard_normal()
        log_u, log_r = -rng.standard_exponential(), log_density(y) - log_density(x)
        if nan_accepts:
            return x if log_u > log_r else y
        return y if log_u < log_r else x

    return step


def spoiled_by_missing_value(x):
    return log_normal(x) + math.nan


BOTTLENECK = (0.2, 0.02, 0.39, 0.39)


def draw_bottleneck(rng):
    return bisect.bisect(list(itertools.accumulate(BOTTLENECK[:-1])), rng.random())


def adaptive(dies_down):
    """Reaches 2 states after an acceptance and 1 after a rejection, so it gets stuck at 0."""
    reach, n = 1, 0

    def step(k, rng):
        nonlocal reach, n
        j = k + (-1, 1, -2, 2)[int(2 * reach * rng.random())]
        accepted = 0 <= j < 4 and rng.random() < BOTTLENECK[j] / BOTTLENECK[k]
        n += 1
        if not dies_down or rng.random() < 1 / n:
            reach = 2 if accepted else 1
        return j if accepted else k

    return step


def state_dependent_scale(corrected):
    def log_q(y, x):
        scale = 0.5 + abs(x)
        return log_normal((y - x) / scale) - math.log(scale)

    def step(x, rng):
        y = x + (0.5 + abs(x)) * rng.standard_normal()
        log_r = log_normal(y) - log_normal(x) + corrected * (log_q(x, y) - log_q(y, x))
        return y if accept(log_r, rng) else x

    return step


def log_poisson(k):
    return k * math.log(3) - math.lgamma(k + 1) if k >= 0 else -math.inf


def draw_poisson(rng):
    return rng.poisson(3)


def poisson_walk(bounces):
    """One that bounces always proposes 1 from 0, and takes that for symmetric."""

    def step(k, rng):
        j = k + 1 if (bounces and k == 0) or rng.random() < 0.5 else k - 1
        return j if accept(log_poisson(j) - log_poisson(k), rng) else k

    return step


def gibbs_pair(rho):
    sd = math.sqrt(1 - rho**2)

    def simultaneous(x, rng):
        return rho * x[::-1] + sd * rng.standard_normal(2)

    def in_turn(x, rng):
        x[0] = rho * x[1] + sd * rng.standard_normal()
        x[1] = rho * x[0] + sd * rng.standard_normal()
        return x

    def draw(rng):
        first = rng.standard_normal()
        return np.array([first, rho * first + sd * rng.standard_normal()])

    return Pair(simultaneous, in_turn, draw)


def ising_pair(temperature, wrong_temperature):
    """Heat-bath updates of a random site of a 4 x 4 torus. Every spin is fair at any heat."""
    spins = (2 * ((np.arange(2**16)[:, None] >> np.arange(16)) & 1) - 1).reshape(-1, 4, 4)
    bonds = (spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))).sum(axis=(1, 2))
    cumulative = np.cumsum(np.exp(bonds / temperature))

    def heat_bath(t):
        def step(x, rng):
            i, j = divmod(int(16 * rng.random()), 4)
            field = x[i - 1, j] + x[i - 3, j] + x[i, j - 1] + x[i, j - 3]
            x[i, j] = 1 if rng.random() < 1 / (1 + math.exp(-2 * field / t)) else -1
            return x

        return step

    def draw(rng):
        return spins[cumulative.searchsorted(rng.random() * cumulative[-1])]

    return Pair(heat_bath(wrong_temperature), heat_bath(temperature), draw)


def zoo():
    """A fresh set of pairs by name. Some of the samplers remember their past."""
    return {
        "drops repeats": Pair(drops_repeats, normal_walk, draw_normal),
        "retries until accepted": Pair(retries_until_accepted, tries_once, draw_gamma),
        "retries until in support": Pair(
            retries_until_in_support, exponential_walk, draw_exponential
        ),
        "clips to support": Pair(clips, reflects, draw_exponential),
        "omits q": Pair(independence(0), independence(1), draw_normal),
        "inverts q": Pair(independence(-1), independence(1), draw_normal),
        "Barker without q": Pair(independence(0, barker), independence(1, barker), draw_normal),
        "no Jacobian": Pair(multiplicative(0), multiplicative(1), draw_gamma),
        "NaN accepted outside support": Pair(accepts_nan, rejects_nan, draw_gamma),
        "NaN accepts everything": Pair(
            careless(spoiled_by_missing_value, True), careless(log_normal, True), draw_normal
        ),
        "NaN rejects everything": Pair(
            careless(spoiled_by_missing_value, False), careless(log_normal, False), draw_normal
        ),
        "endless adaptation": Pair(adaptive(False), adaptive(True), draw_bottleneck),
        "state-dependent scale": Pair(
            state_dependent_scale(False), state_dependent_scale(True), draw_normal
        ),
        "bounces off zero": Pair(poisson_walk(True), poisson_walk(False), draw_poisson),
        "simultaneous Gibbs": gibbs_pair(0.7),
        "Ising at the wrong temperature": ising_pair(3.0, 4.0),
    }
