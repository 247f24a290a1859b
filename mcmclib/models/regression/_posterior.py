"""The posterior of a linear regression, reduced to a size that does not depend on the rows.

The coefficients are written as beta = origin + basis @ u, in a basis where the entries of u are
independent given the precision 1 / sigma². Each has the prior precision `prior`, which is 0 or 1,
and the sum of squared residuals is ``least + sum((signal - gain * u)**2)``. Given the precision
the coefficients are normal, so each exact answer takes one integral at most.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.states import real_point
from mcmclib.extend import State, jitable, part, total
from mcmclib.models._data import ROUNDING, Data
from mcmclib.models._shared import read_only

NEGLIGIBLE = 50.0  # a fall in log density
POINTS = 4001


@part
class RegressionPosterior(NamedTuple):
    origin: Floats
    basis: Floats
    inverse: Floats  # of the basis
    gain: Floats
    signal: Floats
    least: float  # the smallest sum of squared residuals, or 0 if the fit is exact
    prior: float
    rows: int
    known_sigma: float  # 0 if it is unknown
    gamma_shape: float  # of the precision's prior
    gamma_rate: float

    def standardized(self, x: Floats) -> Floats:
        """The u of a state's coefficients."""
        u = np.zeros(len(self.origin))
        for k in range(len(u)):
            for j in range(len(u)):
                u[k] += self.inverse[k, j] * (x[j] - self.origin[j])
        return u

    def squared_residuals(self, u: Floats) -> float:
        squares = self.least
        for k in range(len(u)):
            squares += (self.signal[k] - self.gain[k] * u[k]) ** 2
        return squares

    def log_density(self, x: Floats) -> float:
        u, sigma = self.standardized(x), self.known_sigma if self.known_sigma > 0 else x[-1]
        if sigma <= 0:
            return -math.inf
        # The power of sigma includes the Jacobian from the precision, whose prior is the Gamma law.
        power, rate = 2 * self.gamma_shape + self.rows + 1, self.gamma_rate
        misfit = (rate + self.squared_residuals(u) / 2) / sigma / sigma
        return -power * math.log(sigma) - misfit - self.prior * total(u * u) / 2

    def check_start(self, x: State) -> Floats:
        return real_point(x, (len(self.origin) + (self.known_sigma == 0),))


def centering(data: Data) -> Floats:
    """The matrix C for which Z @ C has centered predictors. It needs an intercept to do so."""
    C = np.eye(data.Z.shape[1])
    if data.intercept:
        C[0, 1:] = -data.Z[:, 1:].mean(axis=0)
    return C


def reduce(
    data: Data, mean: Floats, sd: Floats | None, sigma: float, shape: float, rate: float
) -> RegressionPosterior:
    """The posterior under a normal prior on the coefficients, or a flat one if `sd` is None."""
    rows, p = data.Z.shape
    # Centering first keeps the digits of columns that lie far from 0.
    C, level = centering(data), data.y.mean() * data.intercept
    undo = 2 * np.eye(p) - C
    triangle = np.zeros((p + 1, p + 1))
    triangle[:rows] = np.linalg.qr(np.column_stack([data.Z @ C, data.y - level]), mode="r")
    R, projection, least = triangle[:p, :p], triangle[:p, p], float(triangle[p, p]) ** 2
    projection[0] += R[0, 0] * level
    if sd is None:
        basis, inverse = C @ np.linalg.inv(R), R @ undo
        origin, gain, signal = basis @ projection, np.ones(p), np.zeros(p)
    else:
        U, gain, Vt = np.linalg.svd(R @ undo * sd)
        origin, basis, inverse = mean, sd[:, None] * Vt.T, Vt / sd
        signal = U.T @ (projection - R @ (undo @ mean))
        lengths = np.linalg.norm(R, axis=0)
        rank = np.linalg.matrix_rank(R / np.where(lengths > 0, lengths, 1), tol=ROUNDING * rows)
        least += float(signal[rank:] @ signal[rank:])  # collinear predictors cannot explain these
        gain[rank:] = signal[rank:] = 0
    if least <= rows * (ROUNDING * np.abs(data.y).max()) ** 2:
        least = 0.0
    origin, basis, inverse, gain, signal = map(read_only, (origin, basis, inverse, gain, signal))
    prior = float(sd is not None)
    return RegressionPosterior(
        origin, basis, inverse, gain, signal, least, prior, rows, sigma, shape, rate
    )


@jitable
def log_marginal(posterior: RegressionPosterior, t: Floats | float) -> Floats | float:
    """The log density of t = log precision, with the coefficients integrated out."""
    precision = np.exp(t)
    value = (posterior.gamma_shape + posterior.rows / 2) * t
    value -= (posterior.gamma_rate + posterior.least / 2) * precision
    for k in range(len(posterior.gain)):
        weight = precision * posterior.gain[k] ** 2 + posterior.prior
        value -= (np.log(weight) + precision * posterior.signal[k] ** 2 / weight) / 2
    return value


@jitable
def flat_marginal(posterior: RegressionPosterior) -> tuple[float, float]:
    """The shape and rate of the precision's marginal law, a Gamma under the flat prior."""
    shape = posterior.gamma_shape + (posterior.rows - len(posterior.origin)) / 2
    return shape, posterior.gamma_rate + posterior.least / 2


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
