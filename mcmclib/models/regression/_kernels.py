"""Three Gibbs samplers. The state holds the coefficients, and then sigma if it is unknown."""

import math
from typing import NamedTuple

from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib.extend import jitable, part
from mcmclib.models.regression._posterior import RegressionPosterior, flat_marginal, log_marginal

MARGINAL_STEPS = 12  # enough to forget the last sigma, and cheap beside a draw of beta


@part
class RegressionSweep(NamedTuple):
    posterior: RegressionPosterior
    moves: Floats  # row j is the change in beta when coefficient j, centered or not, rises by 1
    shifts: Floats  # the same changes in u

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        u, precision = self.posterior.standardized(x), precision_of(self.posterior, x)
        for j in range(len(u)):
            change = draw_along(self.posterior, u, self.shifts[j], precision, rng)
            for k in range(len(u)):
                x[k] += change * self.moves[j, k]
                u[k] += change * self.shifts[j, k]
        draw_sigma_given_beta(self.posterior, x, rng)
        return x, log_p, 1.0


@part
class RegressionGrouped(NamedTuple):
    posterior: RegressionPosterior

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        draw_sigma_given_beta(self.posterior, x, rng)
        draw_beta_given_sigma(self.posterior, x, rng)
        return x, log_p, 1.0


@part
class RegressionCollapsed(NamedTuple):
    posterior: RegressionPosterior

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        draw_sigma_without_beta(self.posterior, x, rng)
        draw_beta_given_sigma(self.posterior, x, rng)  # last, so that it fits the new sigma
        return x, log_p, 1.0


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
        squares = posterior.squared_residuals(posterior.standardized(x))
        gamma = rng.standard_gamma(posterior.gamma_shape + posterior.rows / 2)
        x[-1] = math.sqrt((posterior.gamma_rate + squares / 2) / gamma)


@jitable
def draw_along(
    posterior: RegressionPosterior, u: Floats, shift: Floats, precision: float, rng: Generator
) -> float:
    """A draw of t from the posterior on the line u + t * shift, which is normal."""
    slope, curvature = 0.0, 0.0
    for k in range(len(u)):
        weight = precision * posterior.gain[k] ** 2 + posterior.prior
        slope += shift[k] * (precision * posterior.gain[k] * posterior.signal[k] - weight * u[k])
        curvature += weight * shift[k] ** 2
    return slope / curvature + rng.standard_normal() / math.sqrt(curvature)


@jitable
def draw_sigma_without_beta(posterior: RegressionPosterior, x: Floats, rng: Generator) -> None:
    """Update sigma under its marginal posterior."""
    if posterior.known_sigma > 0:
        return
    shape, rate = flat_marginal(posterior)
    if posterior.prior == 0:
        x[-1] = math.sqrt(rate / rng.standard_gamma(shape))
        return
    # Under a normal prior the marginal is no standard law, so walk on the log precision.
    t, scale = -2 * math.log(x[-1]), 2.4 / math.sqrt(max(shape, 1.0))
    log_p = log_marginal(posterior, t)
    for _ in range(MARGINAL_STEPS):
        proposed = t + scale * rng.standard_normal()
        log_proposed = log_marginal(posterior, proposed)
        if log_proposed > log_p - rng.standard_exponential():
            t, log_p = proposed, log_proposed
    x[-1] = math.exp(-t / 2)
