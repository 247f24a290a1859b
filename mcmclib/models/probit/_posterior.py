"""The posterior as a target, and the normal laws that approximate it."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats, times
from mcmclib._inputs.states import real_point
from mcmclib.extend import State, jitable, part
from mcmclib.models.probit._priors import CoefficientPrior

FAR = -30.0  # Phi underflows near -38. Below here a series is exact to rounding.
ROOT_HALF = math.sqrt(0.5)
ROOT_2PI = math.sqrt(2 * math.pi)


@jitable
def log_normal_cdf(t: float) -> float:
    """log Phi(t), to full precision in both tails."""
    if t > 0:
        return math.log1p(-math.erfc(t * ROOT_HALF) / 2)
    if t > FAR:
        return math.log(math.erfc(-t * ROOT_HALF) / 2)
    return -t * t / 2 - math.log(ROOT_2PI * log_normal_cdf_slope(t))


@jitable
def log_normal_cdf_slope(t: float) -> float:
    """phi(t) / Phi(t), even where both underflow."""
    if t > FAR:
        return 2 * math.exp(-t * t / 2) / (ROOT_2PI * math.erfc(-t * ROOT_HALF))
    slope = -t
    for k in range(8, 0, -1):  # Laplace's continued fraction
        slope = -t + k / slope
    return slope


@part
class ProbitPosterior(NamedTuple):
    signed_rows: Floats  # those of Z, negated where y is 0
    coefficient_prior: CoefficientPrior

    def log_density(self, x: Floats) -> float:
        total = self.coefficient_prior.log_density(x)
        previous, term = math.inf, 0.0
        for margin in times(self.signed_rows, x):
            if margin != previous:  # grouped data repeat their rows, and the logarithm is dear
                previous, term = margin, log_normal_cdf(margin)
            total += term
        return total if total < math.inf else -math.inf  # NaN, if x is so large that it overflows

    def gradient(self, x: Floats) -> Floats:
        slopes = times(self.signed_rows, x)
        for i in range(len(slopes)):
            slopes[i] = log_normal_cdf_slope(slopes[i])
        total, from_prior = times(self.signed_rows.T, slopes), self.coefficient_prior.gradient(x)
        for j in range(len(x)):
            total[j] += from_prior[j]
        return total

    def check_start(self, x: State) -> Floats:
        return real_point(x, self.signed_rows.shape[1:])


class Peak(NamedTuple):
    """The normal approximation to the posterior under one component of the prior."""

    mode: Floats
    factor: Floats  # lower triangular; times its transpose, it is the covariance
    log_mass: float


def _root(rows: Floats) -> Floats:
    """The upper triangular R with R'R = rows' rows, and a positive diagonal."""
    R = np.asarray(np.linalg.qr(rows, mode="r"))
    return R * np.sign(np.diag(R))[:, None]


def inverse_root(rows: Floats) -> Floats:
    """The upper triangular U with U U' the inverse of rows' rows, and a positive diagonal.

    Forming rows' rows would lose twice as many digits to a predictor that is far from 0.
    """
    return scipy.linalg.solve_triangular(_root(rows), np.eye(rows.shape[1]))


def peak(posterior: ProbitPosterior, k: int) -> Peak:
    """The peak under component k, by Newton's method, which works alike in any units."""
    rows, prior = posterior
    mean, root = prior.means[k], prior.roots[k]

    def height(beta: Floats) -> float:
        return scipy.special.log_ndtr(rows @ beta).sum() + prior.log_component(k, beta)

    beta = max(np.zeros(len(mean)), mean, key=height)
    for _ in range(200):
        margins = rows @ beta
        slopes = 2 / (ROOT_2PI * scipy.special.erfcx(-margins * ROOT_HALF))
        bends = np.where(margins > -1e4, slopes * (slopes + margins), 1).clip(1e-300, 1)
        U = inverse_root(np.vstack([np.sqrt(bends)[:, None] * rows, root]))
        pull = U.T @ (slopes @ rows - root.T @ (root @ (beta - mean)))
        step, here = U @ pull, height(beta)
        trials = (beta + step / 2**halvings for halvings in range(30))
        higher = next((trial for trial in trials if height(trial) > here), None)
        if higher is None or pull @ pull < 1e-14:
            break
        beta = higher
    factor = np.ascontiguousarray(_root(U.T).T)
    return Peak(beta, factor, height(beta) + np.log(np.diag(U)).sum())
