"""More right and wrong steps, written after `verify.sampler` had been tuned on those in `steps`."""

import math
import random

import numpy as np
from scipy import stats

import mcmclib as mc
from tests.verify.steps import BOUNDARY, HASTINGS, JACOBIAN, POWER, REPEATS, Case

# ruff: noqa: NPY002


def weibull(x):
    return np.log(x) * 0.5 - (x / 40) ** 1.5


def laplace(x):
    return -abs(x - 2) / 3


def pareto(x):
    return -3.5 * np.log(x) if x >= 1 else -np.inf


def gumbel(x):
    return -x - np.exp(-x)


def coin(p):
    return 7 * np.log(p) + 2 * np.log(1 - p) if 0 < p < 1 else -np.inf


def truncated(x):
    return -0.5 * (x - 0.3) ** 2 if -1 <= x <= 2 else -np.inf


def binomial(k):
    return math.log(math.comb(12, k)) + k * math.log(0.25) if 0 <= k <= 12 else -math.inf


def zipf(k):
    return -2.5 * math.log(k) if k >= 1 else -math.inf


def triangle(x):
    return np.log(x[0]) + 2 * np.log(1 - x[0] - x[1]) if min(x) > 0 and sum(x) < 1 else -np.inf


def ring(x):
    return -8 * (math.hypot(x[0], x[1]) - 2) ** 2


def islands(x):
    return np.logaddexp(-np.sum((x - 2) ** 2) / 2, np.log(3) - np.sum((x + 2) ** 2))


X = np.column_stack([np.ones(20), np.linspace(1990, 2010, 20) - 1980, np.cos(np.arange(20))])
Y = np.array([0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 1, 1])
LOGIT_ROOT = np.linalg.cholesky(np.linalg.inv(X.T @ X / 5))
EFFECTS, ERRORS = np.array([28, 8, -3, 7, -1, 1, 18, 12]), np.array([15, 10, 16, 11, 9, 11, 10, 18])
COUNTS = np.array([5, 4, 6, 3, 5, 1, 2, 0, 1, 2])


def logistic(b):
    eta = X @ b
    return Y @ eta - np.logaddexp(0, eta).sum() - b @ b / 200


def schools(x):
    mu, tau, theta = x[0], x[1], x[2:]
    if tau <= 0:
        return -np.inf
    z, e = (theta - mu) / tau, (EFFECTS - theta) / ERRORS
    return -(z @ z + e @ e) / 2 - 8 * np.log(tau)


def schools_gibbs(df):
    def step(x, rng):
        precision = 1 / x[1] ** 2 + 1 / ERRORS**2
        x[2:] = rng.normal((x[0] / x[1] ** 2 + EFFECTS / ERRORS**2) / precision, precision**-0.5)
        x[0] = rng.normal(x[2:].mean(), x[1] / 8**0.5)
        x[1] = np.sqrt(((x[2:] - x[0]) ** 2).sum() / rng.chisquare(df))
        return x

    return step


def change_point(x):
    k, a, b = int(x[0]), x[1], x[2]
    if not (1 <= k <= 9 and a > 0 and b > 0):
        return -np.inf
    early, late = COUNTS[:k].sum(), COUNTS[k:].sum()
    return early * np.log(a) - (k + 1) * a + late * np.log(b) - (11 - k) * b


def change_point_step(prior_rate):
    def step(x, rng):
        k = int(x[0])
        a = rng.gamma(1 + COUNTS[:k].sum()) / (k + prior_rate)
        b = rng.gamma(1 + COUNTS[k:].sum()) / (10 - k + prior_rate)
        old, new = np.array([k, a, b]), np.array([k + rng.choice([-1, 1]), a, b])
        return new if np.log(rng.random()) < change_point(new) - change_point(old) else old

    return step


def mh(log_p, propose, correction=None, log=np.log):
    def step(x, rng):
        y = propose(x, rng)
        log_r = log_p(y) - log_p(x) + (correction(x, y) if correction else 0)
        return y if log(rng.random()) < log_r else x

    return step


def uniform(width):
    return lambda x, rng: x + rng.uniform(-width, width, np.shape(x) or None)


def scaling(width):
    return lambda x, rng: x * math.exp(width * (rng.random() - 0.5))


def gamma_proposal(x, rng):
    return rng.gamma(6, x / 6)


def gamma_correction(x, y):
    return 11 * np.log(x / y) + 6 * (y / x - x / y)


def autoregressive(x, rng):
    return 0.7 * x + 1.5 * rng.normal()


def shaped(b, rng):
    return b + 1.3 * LOGIT_ROOT @ rng.normal(size=3)


def one_coordinate(x, rng):
    y = x.copy()
    y[rng.integers(2)] += rng.normal(0, 0.7)
    return y


def until_accepted(log_p, propose):
    def step(x, rng):
        while True:
            y = propose(x, rng)
            if rng.random() < np.exp(log_p(y) - log_p(x)):
                return y

    return step


def until_inside(log_p, propose):
    def inside(x, rng):
        y = propose(x, rng)
        while not np.isfinite(log_p(y)):
            y = propose(x, rng)
        return y

    return mh(log_p, inside)


def old_style(clip):
    def step(p):
        q = p + np.random.normal(0, 0.25)
        q = min(max(q, -1), 2) if clip else q
        return q if np.random.uniform() <= min(1, np.exp(truncated(q) - truncated(p))) else p

    return step


def pure_python(sd):
    def step(x):
        y = x + random.choice([-1, 1]) * random.expovariate(0.2)
        return y if math.log(1 - random.random()) < (abs(x - 2) - abs(y - 2)) / sd else x

    return step


def delayed_rejection(corrected):
    def step(x, rng):
        first = x + 6 * rng.normal()
        refusal = 1 - min(1, np.exp(gumbel(first) - gumbel(x)))
        if rng.random() > refusal:
            return first
        y = x + 1.0 * rng.normal()
        back = 1 - min(1, np.exp(gumbel(first) - gumbel(y)))
        extra = back / refusal * np.exp(((first - x) ** 2 - (first - y) ** 2) / 72)
        return y if rng.random() < np.exp(gumbel(y) - gumbel(x)) * extra**corrected else x

    return step


def best_of_three(x, rng):
    y = max(x + 2 * rng.normal(size=3), key=gumbel)
    return y if np.log(rng.random()) < gumbel(y) - gumbel(x) else x


def gumbel_mala(variance_in_q):
    def step(x, rng):
        y = x + 0.4 * (np.exp(-x) - 1) + 0.8**0.5 * rng.normal()
        there, back = y - x - 0.4 * (np.exp(-x) - 1), x - y - 0.4 * (np.exp(-y) - 1)
        log_r = gumbel(y) - gumbel(x) + (there**2 - back**2) / (2 * variance_in_q)
        return y if np.log(rng.random()) < log_r else x

    return step


def hamiltonian(kinetic):
    def step(x, rng):
        p = start = rng.normal()
        y = x
        for _ in range(5):
            p += 0.15 * (math.exp(min(-y, 50)) - 1)
            y += 0.3 * p
            p += 0.15 * (math.exp(min(-y, 50)) - 1)
        log_r = gumbel(y) - gumbel(x) + kinetic * (start**2 - p**2)
        return y if np.log(rng.random()) < log_r else x

    return step


def hop(k, rng):
    return k + int(rng.choice([-2, -1, 1, 2]))


RIGHT = {
    "Weibull, scaling": Case(mh(weibull, scaling(2), lambda x, y: np.log(y / x)), weibull, 1),
    "Weibull, gamma proposal": Case(mh(weibull, gamma_proposal, gamma_correction), weibull, 500),
    "Pareto": Case(mh(pareto, uniform(1)), pareto, 1),
    "Laplace, pure Python": Case(pure_python(3), laplace, 0),
    "truncated normal, np.random": Case(old_style(False), truncated, 0),
    "coin, uniform proposal": Case(mh(coin, lambda p, rng: rng.random()), coin, 0.01),
    "binomial": Case(mh(binomial, hop), binomial, 12),
    "Zipf": Case(mh(zipf, hop), zipf, 1),
    "triangle": Case(mh(triangle, uniform(0.3)), triangle, [0.3, 0.3]),
    "ring, random scan": Case(mh(ring, one_coordinate), ring, [0, 0]),
    "two islands": Case(mh(islands, uniform(2)), islands, [9, 9, 9]),
    "logistic regression": Case(mh(logistic, shaped), logistic, [0, 0, 0]),
    "eight schools, Gibbs": Case(schools_gibbs(7), schools, np.ones(10)),
    "change point": Case(change_point_step(1), change_point, [5, 1.0, 1.0]),
    "delayed rejection": Case(delayed_rejection(1), gumbel, 0.0),
    "Gumbel, MALA": Case(gumbel_mala(0.8), gumbel, 0.0),
    "Gumbel, HMC": Case(hamiltonian(0.5), gumbel, 0.0),
    "exact draws, SciPy density": Case(lambda x, rng: rng.standard_t(3), stats.t(3), 0.0),
    "golden rotation": Case(
        lambda x, rng: (x + 0.6180339887) % 1, lambda x: 0.0 if 0 <= x < 1 else -np.inf, 0.1
    ),
    "library cycle": Case(
        mc.cycle([mc.slice_sampler(ring), mc.metropolis_hastings(ring, mc.proposals.gaussian(1))]),
        ring,
        [2.0, 0.0],
    ),
}

WRONG = {
    "Weibull, no Jacobian": Case(mh(weibull, scaling(2)), weibull, 1, JACOBIAN),
    "Weibull, no Jacobian, small steps": Case(mh(weibull, scaling(0.3)), weibull, 30, JACOBIAN),
    "Pareto, no Jacobian": Case(mh(pareto, scaling(1)), pareto, 2, JACOBIAN),
    "coin, Jacobian upside down": Case(
        mh(coin, scaling(1), lambda x, y: np.log(x / y)), coin, 0.5, JACOBIAN
    ),
    "eight schools, one degree too many": Case(schools_gibbs(8), schools, np.ones(10), JACOBIAN),
    "Laplace, wrong scale": Case(pure_python(2), laplace, 0, POWER),
    "logistic regression, log10": Case(
        mh(logistic, shaped, log=np.log10), logistic, [0, 0, 0], POWER
    ),
    "binomial, log2": Case(mh(binomial, hop, log=np.log2), binomial, 3, POWER),
    "ring, half the log density": Case(
        mh(lambda x: ring(x) / 2, one_coordinate), ring, [2, 0], POWER
    ),
    "coin, uniform proposal, squared": Case(
        mh(lambda p: 2 * coin(p), lambda p, rng: rng.random()), coin, 0.5, POWER
    ),
    "gamma proposal without q": Case(mh(weibull, gamma_proposal), weibull, 30, HASTINGS),
    "autoregressive proposal without q": Case(mh(gumbel, autoregressive), gumbel, 0.0, HASTINGS),
    "beta proposal without q": Case(mh(coin, lambda p, rng: rng.beta(2, 2)), coin, 0.5, HASTINGS),
    "exponential proposal without q": Case(
        mh(weibull, lambda x, rng: rng.exponential(60)), weibull, 30, HASTINGS
    ),
    "integers(-2, 2) leaves out 2": Case(
        mh(binomial, lambda k, rng: k + int(rng.integers(-2, 2))), binomial, 3, HASTINGS
    ),
    "MALA, sd for variance in q": Case(gumbel_mala(0.8**0.5 * 2), gumbel, 0.0, HASTINGS),
    "best of three proposals": Case(best_of_three, gumbel, 0.0, HASTINGS),
    "Laplace, retries": Case(until_accepted(laplace, uniform(8)), laplace, 0.0, REPEATS),
    "coin, retries": Case(until_accepted(coin, uniform(0.15)), coin, 0.5, REPEATS),
    "binomial, retries": Case(until_accepted(binomial, hop), binomial, 3, REPEATS),
    "Gumbel, retries, small steps": Case(
        until_accepted(gumbel, uniform(0.6)), gumbel, 0.0, REPEATS
    ),
    "Pareto, redraws": Case(until_inside(pareto, uniform(0.5)), pareto, 2.0, BOUNDARY),
    "truncated normal, redraws": Case(until_inside(truncated, uniform(1)), truncated, 0, BOUNDARY),
    "triangle, redraws": Case(until_inside(triangle, uniform(0.2)), triangle, [0.3, 0.3], BOUNDARY),
    "truncated normal, clips": Case(old_style(True), truncated, 0, BOUNDARY),
    "Zipf, redraws": Case(until_inside(zipf, hop), zipf, 1, BOUNDARY),
    "change point, prior left out": Case(change_point_step(0), change_point, [5, 1.0, 1.0]),
    "delayed rejection, plain ratio": Case(delayed_rejection(0), gumbel, 0.0),
    "HMC, kinetic energy without 1/2": Case(hamiltonian(1), gumbel, 0.0),
    "islands, wrong weights": Case(
        mh(lambda x: islands(x) + (x.sum() > 0), uniform(3)), islands, [2, 2]
    ),
    "normal draws for t": Case(lambda x, rng: rng.normal(0, 1.2), stats.t(3), 0.0),
    "never proposes 0": Case(mh(binomial, lambda k, rng: int(rng.integers(1, 13))), binomial, 3),
}
