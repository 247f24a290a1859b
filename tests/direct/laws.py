"""Tests of fit for independent draws. A right sampler fails one once in 100,000 runs."""

import numpy as np
from scipy import stats

LEVEL = 1e-5
N = 100_000


def fits(draws, law):
    return stats.ks_1samp(draws, law.cdf, method="asymp").pvalue > LEVEL


def counts_fit(draws, weights):
    p = np.asarray(weights) / np.sum(weights)
    counts = np.bincount(draws, minlength=len(p))
    if counts[p == 0].any():
        return False
    return stats.chisquare(counts[p > 0], len(draws) * p[p > 0]).pvalue > LEVEL


class Constant(np.random.Generator):
    """A generator whose every uniform is `u`."""

    def __init__(self, u):
        super().__init__(np.random.PCG64(0))
        self.u = u

    def random(self, size=None):
        return np.full(size, self.u)
