"""Wrong samplers that people really write, each beside a right twin."""

import bisect
import itertools
import math
from functools import partial

from tests.verify import zoo_conditionals, zoo_dynamics
from tests.verify.zoo_parts import (
    Pair,
    accept,
    draw_exponential,
    draw_gamma,
    draw_normal,
    log_exponential,
    log_gamma,
    log_normal,
    walk,
)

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


def stale_density(x, rng, refreshed):
    """Two steps, of which the second may still use the log density of the start."""
    log_p = log_normal(x)
    for _ in range(2):
        y = x + 2.4 * rng.standard_normal()
        if accept(log_normal(y) - log_p, rng):
            x, log_p = y, log_normal(y) if refreshed else log_p
    return x


def tuned_walk(gain, dies_down):
    """Nudges its scale toward 44% acceptance after every step."""
    scale, n = 1.0, 0

    def step(x, rng):
        nonlocal scale, n
        y = x + scale * rng.standard_normal()
        accepted = accept(log_normal(y) - log_normal(x), rng)
        n += 1
        if not dies_down or n <= 100:
            scale *= math.exp(gain * (accepted - 0.44))
        return y if accepted else x

    return step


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
        "stale log density": Pair(
            partial(stale_density, refreshed=False),
            partial(stale_density, refreshed=True),
            draw_normal,
        ),
        **zoo_conditionals.pairs(),
        **zoo_dynamics.pairs(),
    }


def subtle():
    """Samplers that are wrong by so little that a test may well miss them."""
    return {
        "mild endless adaptation": Pair(tuned_walk(0.1, False), tuned_walk(0.1, True), draw_normal),
        **zoo_dynamics.subtle_pairs(),
    }
