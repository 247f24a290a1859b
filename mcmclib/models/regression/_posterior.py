"""The posterior of a linear regression, reduced to a size that does not depend on the rows.

The coefficients are written as beta = origin + basis @ u, in a basis where the entries of u are
independent given the precision 1 / sigma². Each has the prior precision `prior`, which is 0 or 1,
and the sum of squared residuals is ``least + sum((signal - gain * u)**2)``.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib.extend import jitable, part
from mcmclib.models._data import ROUNDING, Data
from mcmclib.models._shared import read_only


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
def standardized(posterior: RegressionPosterior, x: Floats) -> Floats:
    """The u of a state's coefficients."""
    u = np.zeros(len(posterior.origin))
    for k in range(len(u)):
        for j in range(len(u)):
            u[k] += posterior.inverse[k, j] * (x[j] - posterior.origin[j])
    return u


@jitable
def precision_of(posterior: RegressionPosterior, x: Floats) -> float:
    sigma = posterior.known_sigma if posterior.known_sigma > 0 else x[-1]
    return 1 / sigma**2


@jitable
def draw_beta_given_sigma(posterior: RegressionPosterior, x: Floats, rng: Generator) -> None:
    """Replace all the coefficients with one draw from their joint normal conditional."""
    p, precision = len(posterior.origin), precision_of(posterior, x)
    for j in range(p):
        x[j] = posterior.origin[j]
    for k in range(p):
        weight = precision * posterior.gain[k] ** 2 + posterior.prior
        u = precision * posterior.gain[k] * posterior.signal[k] / weight
        u += rng.standard_normal() / math.sqrt(weight)
        for j in range(p):
            x[j] += posterior.basis[j, k] * u


@jitable
def draw_sigma_given_beta(posterior: RegressionPosterior, x: Floats, rng: Generator) -> None:
    """The precision is Gamma(shape + n / 2, rate + squared residuals / 2)."""
    if posterior.known_sigma == 0:
        u, squares = standardized(posterior, x), posterior.least
        for k in range(len(u)):
            squares += (posterior.signal[k] - posterior.gain[k] * u[k]) ** 2
        gamma = rng.standard_gamma(posterior.gamma_shape + posterior.rows / 2)
        x[-1] = math.sqrt((posterior.gamma_rate + squares / 2) / gamma)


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
