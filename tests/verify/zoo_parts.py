"""What the samplers of the zoo are built from."""

import math
from collections.abc import Callable
from typing import NamedTuple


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
