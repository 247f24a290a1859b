"""Exact answers. Given the precision the coefficients are normal, so one integral is left."""

import math

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib.models.regression._posterior import RegressionPosterior, flat_marginal, log_marginal

NEGLIGIBLE = 50.0  # a fall in log density
POINTS = 4001


def _grid(posterior: RegressionPosterior, power: float = 0.0) -> tuple[Floats, Floats]:
    """Log precisions, and there the log of precision**power times the marginal's weights."""
    shape = posterior.gamma_shape + posterior.rows / 2 + power
    rate = flat_marginal(posterior)[1]
    # The log density rises like shape * t below the first bound, and falls above the second.
    most = rate + (posterior.gain @ posterior.gain + posterior.signal @ posterior.signal) / 2
    reach = 2 * NEGLIGIBLE / shape + 1
    low, high = math.log(shape / most) - reach, math.log(shape / rate) + math.log(2 + 2 * reach)
    for _ in range(3):  # zoom in on the mass
        t = np.linspace(low, high, POINTS)
        heights = log_marginal(posterior, t) + power * t
        inside = np.flatnonzero(heights > heights.max() - NEGLIGIBLE)
        low, high = t[max(inside[0] - 1, 0)], t[min(inside[-1] + 1, POINTS - 1)]
    return t, heights + math.log(t[1] - t[0])


def _given(posterior: RegressionPosterior, precisions: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of each entry of u, with a row for each precision."""
    variances = 1 / (precisions[:, None] * posterior.gain**2 + posterior.prior)
    return precisions[:, None] * posterior.gain * posterior.signal * variances, variances


def beta_moments(posterior: RegressionPosterior) -> tuple[Floats, Floats]:
    """The mean and covariance. They are NaN where a t law has too few degrees of freedom."""
    if posterior.known_sigma:
        precisions, weights = np.array([posterior.known_sigma**-2]), np.ones(1)
    elif posterior.prior:
        t, heights = _grid(posterior)
        precisions, weights = np.exp(t), np.exp(heights - np.logaddexp.reduce(heights))
    else:
        shape, rate = flat_marginal(posterior)
        mean = posterior.origin * (1.0 if shape > 0.5 else math.nan)
        mean_variance = rate / (shape - 1) if shape > 1 else math.nan
        return mean, mean_variance * posterior.basis @ posterior.basis.T
    means, variances = _given(posterior, precisions)
    mean = weights @ means
    covariance = np.diag(weights @ variances) + (means - mean).T * weights @ (means - mean)
    basis = posterior.basis
    return posterior.origin + basis @ mean, basis @ covariance @ basis.T


def mean_sigma(posterior: RegressionPosterior) -> float:
    if posterior.known_sigma:
        return posterior.known_sigma
    if posterior.prior:
        if posterior.gamma_shape + posterior.rows / 2 <= 0.5:
            return math.inf
        above, below = (np.logaddexp.reduce(_grid(posterior, power)[1]) for power in (-0.5, 0))
        return math.exp(above - below)
    shape, rate = flat_marginal(posterior)
    if shape <= 0.5:
        return math.inf
    return math.sqrt(rate) * math.exp(math.lgamma(shape - 0.5) - math.lgamma(shape))


def precision_quantiles(posterior: RegressionPosterior) -> tuple[Floats, Floats]:
    """The marginal CDF of the log precision under a normal prior, and the points it is taken at."""
    t, heights = _grid(posterior)
    density = np.exp(heights - heights.max())
    cdf = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return cdf / cdf[-1], t


def draw_states(posterior: RegressionPosterior, precisions: Floats, rng: Generator) -> Floats:
    """A state for each of these precisions, with the coefficients drawn given it."""
    means, variances = _given(posterior, precisions)
    u = means + np.sqrt(variances) * rng.standard_normal(means.shape)
    beta = posterior.origin + u @ posterior.basis.T
    return beta if posterior.known_sigma else np.column_stack([beta, precisions**-0.5])
