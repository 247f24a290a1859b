"""Right and wrong steps for `verify.sampler`, written as students write them.

A wrong step lists the causes that are true of it. If it lists none, none may be named.
"""

import math
import random
from typing import NamedTuple

import numpy as np

import mcmclib as mc


class Case(NamedTuple):
    step: object
    log_density: object
    x0: object
    causes: tuple = ()

    def verdict(self, rng, effort=1):
        return mc.verify.sampler(self.step, self.log_density, self.x0, rng, effort=effort)


JACOBIAN, POWER, HASTINGS = ("jacobian",), ("power",), ("hastings",)
REPEATS, BOUNDARY = ("repeats",), ("boundary",)


def normal(x):
    return -x * x / 2


def normals(x):
    return -x @ x / 2


def gamma(x):
    return 2.5 * math.log(x) - 1.3 * x if x > 0 else -math.inf


def gamma_or_nan(x):
    return 2.5 * np.log(x) - 1.3 * x


def gammas(x):
    return np.sum(2 * np.log(x) - x) if x.min() > 0 else -np.inf


def exponential(x):
    return -x if x >= 0 else -math.inf


def spike(x):
    """Gamma(0.3), which raises outside its support and is infinite at the edge."""
    return -0.7 * math.log(x) - x


def beta(x):
    return math.log(x) + 4 * math.log(1 - x) if 0 < x < 1 else -math.inf


def arcsine(x):
    return -0.5 * math.log(x * (1 - x)) if 0 < x < 1 else -math.inf


def cauchy(x):
    return -math.log1p(x * x)


def student(x):
    return -2.5 * math.log1p(x * x / 4)


def well(x):
    return x**2 / 2 - x**4 / 4


def two_modes(x):
    return np.logaddexp(-((x + 4) ** 2) / 2, -2 * (x - 5) ** 2)


def banana(x):
    return -(x[0] ** 2) / 8 - (x[1] - x[0] ** 2 / 2) ** 2 / 2


def funnel(x):
    return -(x[0] ** 2) / 4.5 - 2 * x[0] - x[1:] @ x[1:] / 2 * np.exp(-x[0])


def correlated(x):
    return -(x[0] ** 2 - 1.6 * x[0] * x[1] + x[1] ** 2) / 0.72


def disk(x):
    return 0.0 if x @ x < 1 else -math.inf


SCALES = np.array([1e-4, 1.0, 1e4])
ROOT = np.linalg.cholesky(0.95 ** np.abs(np.subtract.outer(range(10), range(10))))
PRECISION = np.linalg.inv(ROOT @ ROOT.T)
DATA = [4.1, 5.3, 3.2, 6.8, 5.0, 4.4, 7.1, 5.6]
N, MEAN, SQUARES = len(DATA), np.mean(DATA), len(DATA) * np.var(DATA)
WEIGHTS = [3, 1, 4, 1, 5, 9, 2, 6]
NEIGHBORS = [[1], [0, 2, 3], [1, 3], [1, 2, 4, 5], [3], [3, 6, 7], [5], [5]]


def scaled(x):
    return normals(x / SCALES - 3)


def ridge(x):
    return -x @ PRECISION @ x / 2


def posterior(x):
    """Of a normal mean and standard deviation, under flat priors."""
    mu, sd = x
    if sd <= 0:
        return -math.inf
    return -N * math.log(sd) - (SQUARES + N * (mu - MEAN) ** 2) / (2 * sd * sd)


def poisson(k):
    return k * math.log(3) - math.lgamma(k + 1) if k >= 0 else -math.inf


def listed(k):
    return math.log(WEIGHTS[k])


def spins(s):
    return 0.4 * (s[:-1] @ s[1:]) + 0.1 * s[0]


def labeled(x):
    return (0.0, 0.7)[int(x[0])] - (x[1] - 2 * x[0]) ** 2 / 2 if x[0] in (0, 1) else -math.inf


def accept(log_r, rng):
    return math.log(rng.random()) < log_r


def metropolis(log_density, propose, log_ratio=lambda x, y: 0.0, power=1.0):
    def step(x, rng):
        y = propose(x, rng)
        log_p = log_density(y)
        if log_p == -math.inf:
            return x
        return y if accept(power * (log_p - log_density(x)) + log_ratio(x, y), rng) else x

    return step


def walk(log_density, scale, power=1.0, drift=0.0):
    def propose(x, rng):
        return x + drift + scale * rng.standard_normal(getattr(x, "shape", None))

    return metropolis(log_density, propose, power=power)


def multiplicative(log_density, scale, jacobian):
    def propose(x, rng):
        return x * np.exp(scale * rng.standard_normal(getattr(x, "shape", None)))

    def log_ratio(x, y):
        return jacobian * (np.log(y / x).sum() if np.ndim(x) else math.log(y / x))

    return metropolis(log_density, propose, log_ratio)


def logit_walk(log_density, jacobian):
    def propose(x, rng):
        return 1 / (1 + (1 - x) / x * math.exp(1.5 * rng.normal()))

    return metropolis(
        log_density, propose, lambda x, y: jacobian * math.log(y * (1 - y) / (x * (1 - x)))
    )


def mean_and_sd(jacobian):
    def propose(x, rng):
        return np.array([x[0] + 0.6 * rng.normal(), x[1] * math.exp(0.4 * rng.normal())])

    return metropolis(posterior, propose, lambda x, y: jacobian * math.log(y[1] / x[1]))


def independence(log_density, mean, sd, sign):
    def log_ratio(x, y):
        return sign * (normal((x - mean) / sd) - normal((y - mean) / sd))

    return metropolis(log_density, lambda x, rng: rng.normal(mean, sd), log_ratio)


def langevin(log_density, gradient, h, rule="right"):
    def propose(x, rng):
        return x + h / 2 * gradient(x) + h**0.5 * rng.standard_normal(getattr(x, "shape", None))

    def log_ratio(x, y):
        there, back = y - x - h / 2 * gradient(x), x - y - h / 2 * gradient(y)
        return (np.dot(there, there) - np.dot(back, back)) / (2 * h)

    if rule == "unadjusted":
        return propose
    return metropolis(log_density, propose, log_ratio if rule == "right" else lambda x, y: 0.0)


def hmc(log_density, gradient, eps, steps, last_kick=0.5, sign=1):
    def step(x, rng):
        v = rng.standard_normal(len(x))
        y, w = x, v + eps / 2 * gradient(x)
        for i in range(steps):
            y = y + eps * w
            w = w + eps * gradient(y) * (1 if i < steps - 1 else last_kick)
        log_r = log_density(y) - w @ w / 2 - log_density(x) + v @ v / 2
        return y if accept(sign * log_r, rng) else x

    return step


def slice_step(log_density, width, centered=False, drop=lambda rng: rng.exponential(), out=True):
    def step(x, rng):
        level = log_density(x) - drop(rng)
        left = x - width * (0.5 if centered else rng.random())
        right = left + width
        while out and log_density(left) > level:
            left -= width
        while out and log_density(right) > level:
            right += width
        while True:
            y = left + (right - left) * rng.random()
            if log_density(y) > level:
                return y
            left, right = (y, right) if y < x else (left, y)

    return step


def gibbs(sd=0.6, relax=0.0, stale=False):
    def step(x, rng):
        old = x.copy() if stale else x
        for j in 0, 1:
            center = 0.8 * old[1 - j]
            x[j] = center + relax * (x[j] - center) + sd * (1 - relax**2) ** 0.5 * rng.normal()
        return x

    return step


def posterior_gibbs(shape):
    def step(x, rng):
        mu = rng.normal(MEAN, x[1] / N**0.5)
        return [mu, math.sqrt((SQUARES + N * (mu - MEAN) ** 2) / 2 / rng.gamma(shape))]

    return step


def sweep(log_density, scale, power=1.0, skip=0):
    def step(x, rng):
        for j in range(len(x) - skip):
            y = x.copy()
            y[j] += scale * rng.normal()
            if accept(power * (log_density(y) - log_density(x)), rng):
                x = y
        return x

    return step


def retrying(step):
    def until_it_moves(x, rng):
        while np.all((y := step(x, rng)) == x) if hasattr(x, "shape") else (y := step(x, rng)) == x:
            pass
        return y

    return until_it_moves


def redrawing(log_density, propose):
    def inside(x, rng):
        while log_density(y := propose(x, rng)) == -math.inf:
            pass
        return y

    return metropolis(log_density, inside)


def jitter(scale):
    return lambda x, rng: x + scale * rng.standard_normal(getattr(x, "shape", None))


def plus_minus(k, rng, up=0.5):
    return k + 1 if rng.random() < up else k - 1


def list_walk(power=1):
    def step(k, rng):
        j = plus_minus(k, rng)
        return j if 0 <= j < 8 and rng.random() < (WEIGHTS[j] / WEIGHTS[k]) ** power else k

    return step


def graph_walk(corrected):
    return metropolis(
        listed,
        lambda k, rng: NEIGHBORS[k][rng.integers(len(NEIGHBORS[k]))],
        lambda k, j: corrected * math.log(len(NEIGHBORS[k]) / len(NEIGHBORS[j])),
    )


def flip(s, rng):
    s = s.copy()
    s[rng.integers(len(s))] *= -1
    return s


def labeled_gibbs(x, rng):
    x[0] = rng.random() < 1 / (1 + math.exp(1.3 - 2 * x[1]))
    x[1] = rng.normal(2 * x[0])
    return x


def lifted(x, rng):
    """Keeps its direction, x[1], until a rejection turns it round."""
    y = x[0] + x[1] * abs(rng.normal())
    return [y, x[1]] if accept(normal(y) - normal(x[0]), rng) else [x[0], -x[1]]


def with_numpys_globals(power):
    def step(x):
        y = x + np.random.uniform(-3, 3)  # noqa: NPY002
        return y if np.random.rand() < np.exp(power * (well(y) - well(x))) else x  # noqa: NPY002

    return step


def with_random_module(x, scale=2.0):
    y = random.gauss(x, scale)
    return y if random.random() < math.exp(min(student(y) - student(x), 0)) else x


def whole_chain(x, n, rng, refresh=True):
    chain, log_p = [x], normal(x)
    for _ in range(n):
        y = x + 2.4 * rng.normal()
        if accept(normal(y) - log_p, rng):
            x, log_p = y, normal(y) if refresh else log_p
        chain.append(x)
    return chain


def varying_scale(log_density, scale, corrected):
    def log_q(y, x):
        return normal((y - x) / scale(x)) - math.log(scale(x))

    return metropolis(
        log_density,
        lambda x, rng: rng.normal(x, scale(x)),
        lambda x, y: corrected * (log_q(x, y) - log_q(y, x)),
    )


def with_rule(log_density, scale, rule):
    def step(x, rng):
        y = x + scale * rng.normal()
        return y if rule(log_density(y), log_density(x), rng.random()) else x

    return step


def well_slope(x):
    return x - x**3


def banana_slope(x):
    bend = x[1] - x[0] ** 2 / 2
    return np.array([x[0] * (bend - 0.25), -bend])


def ridge_walk(power):
    return metropolis(ridge, lambda x, rng: x + 0.7 * ROOT @ rng.normal(size=10), power=power)


RIGHT = {
    "walk": Case(walk(normal, 2.4), normal, 0),
    "walk, small steps": Case(walk(normal, 0.1), normal, 0.0),
    "walk, huge steps": Case(walk(gamma, 30), gamma, 1.0),
    "walk, far start": Case(walk(normal, 1), normal, 1e4),
    "walk, Cauchy": Case(walk(cauchy, 3), cauchy, 0.0),
    "walk, two modes": Case(walk(two_modes, 2), two_modes, -4.0),
    "walk, infinite edges": Case(walk(arcsine, 0.3), arcsine, 0.5),
    "walk, NaN outside": Case(walk(gamma_or_nan, 2), gamma_or_nan, 1.0),
    "walk, mixed scales": Case(walk(scaled, SCALES), scaled, [0, 0, 0]),
    "walk, banana": Case(walk(banana, 1.5), banana, [0, 0]),
    "walk, funnel": Case(walk(funnel, 0.7), funnel, np.ones(5)),
    "walk, ridge in 10 dimensions": Case(ridge_walk(1), ridge, np.arange(10)),
    "walk, disk": Case(walk(disk, 0.6), disk, [0, 0]),
    "reflecting walk": Case(
        metropolis(exponential, lambda x, rng: abs(x + rng.normal())), exponential, 0
    ),
    "Barker": Case(with_rule(well, 2, lambda a, b, u: math.log(u / (1 - u)) < a - b), well, 0.0),
    "multiplicative, infinite edge": Case(multiplicative(spike, 3, 1), spike, 1.0),
    "multiplicative, 10 dimensions": Case(multiplicative(gammas, 0.4, 1), gammas, np.ones(10)),
    "logit walk": Case(logit_walk(beta, 1), beta, 0.5),
    "mean and sd": Case(mean_and_sd(1), posterior, [0, 1]),
    "independence": Case(independence(well, 0.5, 2, 1), well, 0.0),
    "varying scale": Case(varying_scale(well, lambda x: 0.3 + abs(x), 1), well, 0.0),
    "MALA": Case(langevin(well, well_slope, 0.5), well, 0.0),
    "HMC": Case(hmc(banana, banana_slope, 0.3, 6), banana, [0, 0]),
    "slice": Case(slice_step(gamma, 2), gamma, 1.0),
    "Gibbs": Case(gibbs(), correlated, [0, 0]),
    "over-relaxed Gibbs": Case(gibbs(relax=-0.9), correlated, [0, 0]),
    "Gibbs, mean and sd": Case(posterior_gibbs((N - 1) / 2), posterior, [0, 1]),
    "Metropolis sweep": Case(sweep(banana, 2), banana, [0, 0]),
    "lifted walk": Case(lifted, lambda x: normal(x[0]), [0, 1]),
    "rotation": Case(
        lambda x, rng: (x + 0.1 * rng.random()) % 1, lambda x: 0.0 if 0 <= x < 1 else -np.inf, 0.5
    ),
    "Poisson walk": Case(metropolis(poisson, plus_minus), poisson, 40),
    "list walk": Case(list_walk(), listed, 0),
    "graph walk": Case(graph_walk(1), listed, 0),
    "spin flips": Case(metropolis(spins, flip), spins, np.ones(8, dtype=int)),
    "a label and a number": Case(labeled_gibbs, labeled, [0, 0]),
    "np.random": Case(with_numpys_globals(1), well, 0),
    "random": Case(with_random_module, student, 0),
    "a whole chain": Case(lambda x, rng: whole_chain(x, 3, rng)[-1], normal, 0.0),
    "library Metropolis": Case(
        mc.metropolis_hastings(correlated, mc.proposals.gaussian(1.0)), correlated, [0, 0]
    ),
    "library slice": Case(mc.slice_sampler(two_modes), two_modes, 0.0),
}

WRONG = {
    "no Jacobian": Case(multiplicative(gamma, 0.8, 0), gamma, 1.0, JACOBIAN),
    "no Jacobian, small steps": Case(multiplicative(gamma, 0.05, 0), gamma, 1.0, JACOBIAN),
    "no Jacobian, no law at all": Case(
        multiplicative(exponential, 1, 0), exponential, 1.0, JACOBIAN
    ),
    "no Jacobian, 10 dimensions": Case(
        multiplicative(gammas, 0.4, 0), gammas, np.ones(10), JACOBIAN
    ),
    "no Jacobian, logit": Case(logit_walk(beta, 0), beta, 0.5, JACOBIAN),
    "no Jacobian, mean and sd": Case(mean_and_sd(0), posterior, [0, 1], JACOBIAN),
    "Jacobian upside down": Case(multiplicative(gamma, 0.5, -1), gamma, 1.0, JACOBIAN),
    "Jacobian twice": Case(multiplicative(spike, 2, 2), spike, 1.0, JACOBIAN),
    "Gibbs, shape off by 1/2": Case(posterior_gibbs(N / 2), posterior, [0, 1], JACOBIAN),
    "lost 1/2": Case(walk(normal, 2, power=2), normal, 0, POWER),
    "lost 1/2, small steps": Case(walk(normal, 0.05, power=2), normal, 0, POWER),
    "lost 1/2, np.random": Case(with_numpys_globals(2), well, 0, POWER),
    "lost 1/2, slice": Case(slice_step(lambda x: 2 * well(x), 2), well, 0.0, POWER),
    "lost 1/2, sweep": Case(sweep(correlated, 1, power=2), correlated, [0, 0], POWER),
    "lost 2, spins": Case(metropolis(spins, flip, power=0.5), spins, np.ones(8, int), POWER),
    "log10 of u": Case(with_rule(gamma, 2, lambda a, b, u: math.log10(u) < a - b), gamma, 1, POWER),
    "temperature 1.2, 10 dimensions": Case(ridge_walk(1 / 1.2), ridge, np.zeros(10), POWER),
    "temperature 1.5, heavy tails": Case(walk(student, 2, power=1 / 1.5), student, 0, POWER),
    "squared ratio, list": Case(list_walk(2), listed, 0, POWER),
    "independence without q": Case(independence(normal, 0, 2, 0), normal, 0.0, HASTINGS),
    "independence without q, gamma": Case(independence(gamma, 2, 3, 0), gamma, 1.0, HASTINGS),
    "independence, q upside down": Case(independence(well, 0.5, 2, -1), well, 0.0, HASTINGS),
    "drift": Case(walk(gamma, 2, drift=0.4), gamma, 1.0, HASTINGS),
    "drift, small steps": Case(walk(normal, 0.1, drift=0.01), normal, 0.0, HASTINGS),
    "lopsided uniform": Case(
        metropolis(well, lambda x, rng: x + rng.uniform(-1, 1.5)), well, 0.0, HASTINGS
    ),
    "lopsided coin": Case(
        metropolis(poisson, lambda k, rng: plus_minus(k, rng, 0.6)), poisson, 3, HASTINGS
    ),
    "varying scale": Case(varying_scale(well, lambda x: 0.3 + abs(x), 0), well, 0.0, HASTINGS),
    "scale in proportion to x": Case(
        varying_scale(gamma, lambda x: 0.5 * x, 0), gamma, 1.0, HASTINGS
    ),
    "MALA without q": Case(langevin(well, well_slope, 0.5, "plain"), well, 0.0, HASTINGS),
    "MALA without q, small steps": Case(
        langevin(normals, np.negative, 0.02, "plain"), normals, np.zeros(3), HASTINGS
    ),
    "graph walk without degrees": Case(graph_walk(0), listed, 0, HASTINGS),
    "retries": Case(retrying(walk(normal, 2.4)), normal, 0.0, REPEATS),
    "retries, small steps": Case(retrying(walk(normal, 0.3)), normal, 0.0, REPEATS),
    "retries, gamma": Case(retrying(walk(gamma, 1.5)), gamma, 1.0, REPEATS),
    "retries, 2 dimensions": Case(retrying(walk(correlated, 1)), correlated, [0, 0], REPEATS),
    "retries, Poisson": Case(retrying(metropolis(poisson, plus_minus)), poisson, 3, REPEATS),
    "redraws": Case(redrawing(exponential, jitter(1)), exponential, 1.0, BOUNDARY),
    "redraws, small steps": Case(redrawing(exponential, jitter(0.1)), exponential, 1.0, BOUNDARY),
    "redraws, gamma": Case(redrawing(gamma, jitter(3)), gamma, 1.0, BOUNDARY),
    "redraws, beta": Case(redrawing(beta, jitter(0.3)), beta, 0.5, BOUNDARY),
    "redraws, disk": Case(redrawing(disk, jitter(0.4)), disk, [0, 0], BOUNDARY + REPEATS),
    "redraws, Poisson": Case(redrawing(poisson, plus_minus), poisson, 3, BOUNDARY),
    "clips": Case(
        metropolis(exponential, lambda x, rng: max(x + rng.normal(), 0)), exponential, 1, BOUNDARY
    ),
    "clips, Poisson": Case(
        metropolis(poisson, lambda k, rng: max(k + rng.integers(-3, 4), 0)), poisson, 3, BOUNDARY
    ),
    "accepts NaN": Case(
        with_rule(gamma_or_nan, 2, lambda a, b, u: not math.log(u) > a - b), gamma_or_nan, 1.0
    ),
    "u against the log ratio": Case(with_rule(normal, 1, lambda a, b, u: u < a - b), normal, 0.0),
    "ratio of the logs": Case(with_rule(normal, 1, lambda a, b, u: u * b > a), normal, 1.0),
    "comparison flipped": Case(
        with_rule(normal, 1, lambda a, b, u: math.log(u) > a - b), normal, 0.0
    ),
    "stale log density": Case(lambda x, rng: whole_chain(x, 5, rng, False)[-1], normal, 0.0),
    "wrong mean": Case(walk(lambda x: normal(x - 0.2), 2), normal, 0.0),
    "wrong weight of a mode": Case(walk(lambda x: two_modes(x) + 0.5 * (x > 1), 6), two_modes, 0.0),
    "unadjusted Langevin": Case(langevin(well, well_slope, 0.2, "unadjusted"), well, 0.0),
    "unadjusted Langevin, small steps": Case(
        langevin(normal, lambda x: -x, 0.1, "unadjusted"), normal, 0.0, POWER
    ),
    "HMC, full last kick": Case(hmc(banana, banana_slope, 0.4, 4, last_kick=1), banana, [0, 0]),
    "HMC, energy negated": Case(hmc(normals, np.negative, 0.8, 3, sign=-1), normals, [0, 0]),
    "slice, centered": Case(slice_step(normal, 3, centered=True, out=False), normal, 0.0),
    "slice, uniform drop": Case(slice_step(gamma, 2, drop=lambda rng: rng.random()), gamma, 1.0),
    "Gibbs, all at once": Case(gibbs(stale=True), correlated, [0, 0]),
    "Gibbs, variance for sd": Case(gibbs(sd=0.36), correlated, [0, 0], POWER),
    "never moves": Case(lambda x, rng: x, normal, 0),
    "sweep stops short": Case(sweep(normals, 2, skip=1), normals, np.zeros(3)),
    "one noise for all": Case(
        metropolis(normals, lambda x, rng: x + rng.normal()), normals, np.zeros(2)
    ),
    "writes into the state it rejects": Case(
        metropolis(normals, lambda x, rng: np.add(x, rng.normal(size=2), out=x)), normals, [0, 0]
    ),
    "truncates to integers": Case(lambda x, rng: np.trunc(walk(normal, 2)(x, rng)), normal, 0.0),
}
