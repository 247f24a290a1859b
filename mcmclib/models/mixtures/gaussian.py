"""Mixtures of normal laws."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale
from mcmclib._inputs.arguments import warn
from mcmclib.extend import part
from mcmclib.models._shared import require_moderate
from mcmclib.models.mixtures._allocation import Pair, positive_gamma
from mcmclib.models.mixtures._rows import MixtureRows, per_component, read_rows, sorted_groups
from mcmclib.models.mixtures.base import Mixture
from mcmclib.models.normals import LOG_ROOT_2PI

#: Spreads must lie between this and its reciprocal, or their squares could overflow.
WIDEST = 1e50
FEWEST_TIED = 5
FEWEST_IN_A_CLUSTER = 10


@part
class GaussianComponents(NamedTuple):
    mu0: Floats
    tau: Floats
    beta: Floats
    sigma0: Floats
    # The origin and unit of the unconstrained coordinates.
    common_mu0: float
    common_tau: float

    def component_terms(self, x: Floats, j: int) -> tuple[Scale, ...]:
        return x[1, j], 1 / x[2, j], np.log(x[2, j])

    def component_log_density(self, terms: tuple[Scale, ...], y: Scale, trials: Scale) -> Scale:
        mean, root_precision, log_sd = terms
        z = (y - mean) * root_precision
        return -log_sd - 0.5 * z * z

    def component_statistics(self, x: Floats, j: int, y: float, trials: float) -> Pair:
        residual = y - x[1, j]  # sums of y and y**2 would cancel for data far from 0
        return residual, residual * residual

    def update_component(self, x: Floats, j: int, totals: Floats, rng: Generator) -> None:
        size, residuals, squares = totals[0], totals[1], totals[2]  # about the current mean
        rate = self.beta[j] * self.sigma0[j] ** 2 + squares / 2
        precision = positive_gamma(self.beta[j] + size / 2, rng) / rate
        variance = 1 / (1 / self.tau[j] ** 2 + size * precision)
        shift = variance * ((self.mu0[j] - x[1, j]) / self.tau[j] ** 2 + precision * residuals)
        x[1, j] += shift + math.sqrt(variance) * rng.standard_normal()
        x[2, j] = 1 / math.sqrt(precision)

    def component_log_prior(self, x: Floats, j: int) -> Scale:
        z, beta = (x[1, j] - self.mu0[j]) / self.tau[j], self.beta[j]
        of_mean = -0.5 * z * z - math.log(self.tau[j]) - LOG_ROOT_2PI
        log_gamma = math.log(beta) + 2 * np.log(self.sigma0[j] / x[2, j])  # rate times precision
        of_log_precision = beta * log_gamma - np.exp(log_gamma) - math.lgamma(beta)
        return of_mean + of_log_precision + np.log(2 / x[2, j])

    def component_from_reals(self, u: Floats, x: Floats, j: int) -> Scale:
        x[1, j] = self.common_mu0 + self.common_tau * u[1, j]
        x[2, j] = self.common_tau * np.exp(u[2, j])
        return 2 * math.log(self.common_tau) + u[2, j]

    def to_reals(self, x: Floats) -> list[Floats]:
        return [(x[1] - self.common_mu0) / self.common_tau, np.log(x[2] / self.common_tau)]

    def log_constants(self, rows: MixtureRows) -> Floats:
        return np.full(len(rows.y), -LOG_ROOT_2PI)

    def fit_groups(self, table: MixtureRows) -> list[Floats]:
        y, groups = table.y, sorted_groups(table.y, table.frequencies, len(self.mu0))
        sizes = groups.sum(axis=1)
        means = y[0] + groups @ (y - y[0]) / sizes
        squares = (groups * (y - means[:, None]) ** 2).sum(axis=1)
        # The prior's share keeps a group of equal values from starting at an sd of 0.
        variances = (2 * self.beta * self.sigma0**2 + squares) / (2 * self.beta + sizes)
        return [means, np.sqrt(variances)]

    def draw_prior(self, rng: Generator) -> list[Floats]:
        gammas = np.array([positive_gamma(beta, rng) for beta in self.beta])
        return [rng.normal(self.mu0, self.tau), self.sigma0 * np.sqrt(self.beta / gammas)]


class GaussianMixture(Mixture):
    """A mixture of k normal laws, with unknown ``"weights"``, ``"means"`` and ``"sds"``.

    The priors are independent. The weights are Dirichlet(concentration), each mean is
    N(mu0, tau²), and each precision 1 / sd² is Gamma with shape beta and rate beta sigma0². The
    defaults follow the data, so the fit is the same in any unit of measurement.

    An empty component draws from its prior, under which an sd has no mean if beta is 1/2 or less.
    So summarize the sds by their quantiles. There is a warning if ties in the data would draw a
    component onto one value, or if the default sigma0 is far wider than a cluster.

    Parameters
    ----------
    y : array_like
        The observations, as one column.
    k : int
        The number of components.
    frequencies : array_like, optional
        How often each row was observed, if the data are a frequency table.
    concentration : float or array_like
        Like each of those below, it is one number, or one for each component.
    mu0, tau : float or array_like, optional
        The defaults are the mean and the standard deviation of the data.
    beta : float or array_like
        The prior on a precision is worth 2 beta observations.
    sigma0 : float or array_like, optional
        A guess at a component's sd. The default is a quarter of the data's standard deviation.

    Notes
    -----
    A state has a row for each parameter and a column for each component. Wherever a method takes
    `draws`, they may be a trace, a dict of the named parameters or an array of states.

    Examples
    --------
    >>> import mcmclib as mc
    >>> model = GaussianMixture(mc.datasets.galaxies()["velocity"] / 1000, k=3)
    >>> trace = mc.sample(model.gibbs(), 5000, burn_in=500, rng=1)
    >>> print(np.median(model.order(trace, by="means")["means"][0], axis=0)[:2].round())
    [10. 21.]
    """

    _names = ("weights", "means", "sds")
    _discrete = False

    def __init__(
        self,
        y: ArrayLike,
        k: int,
        *,
        frequencies: ArrayLike | None = None,
        concentration: ArrayLike = 1.0,
        mu0: ArrayLike | None = None,
        tau: ArrayLike | None = None,
        beta: ArrayLike = 0.1,
        sigma0: ArrayLike | None = None,
    ) -> None:
        super().__init__(read_rows(y, frequencies, whole=False), k, concentration)
        values, _, counts = self._table
        if len(values) == 1 and (tau is None or sigma0 is None):
            raise ValueError(
                f"Every observation in y is {values[0]:g}, so the data give the priors no scale. "
                "Give tau and sigma0, or more data."
            )
        if len(values) > 1:
            require_moderate("The range of y", float(values[-1]) - float(values[0]), WIDEST)
        mean = values[0] + np.average(values - values[0], weights=counts)
        sd = math.sqrt(counts @ (values - mean) ** 2 / max(counts.sum() - 1, 1))
        mu0 = per_component("mu0", mean if mu0 is None else mu0, self.k, positive=False)
        tau = per_component("tau", sd if tau is None else tau, self.k)
        guessed = sigma0 is None
        sigma0 = per_component("sigma0", sd / 4 if sigma0 is None else sigma0, self.k)
        for tau_j, sigma0_j, distance in zip(tau, sigma0, np.abs(mu0 - mean), strict=True):
            require_moderate("tau", tau_j, WIDEST)
            require_moderate("sigma0", sigma0_j, WIDEST)
            require_moderate("The distance from mu0 to the data", max(distance, 1), WIDEST)
        beta = per_component("beta", beta, self.k)
        warn_of_ties(self._table, beta, sigma0)
        if guessed:
            warn_if_sigma0_is_wide(self._table, beta, sigma0)
        common = float(mu0.mean()), float(tau.mean())
        self._family = GaussianComponents(mu0, tau, beta, sigma0, *common)


def warn_of_ties(table: MixtureRows, beta: Floats, sigma0: Floats) -> None:
    """Warn if a component would gain by shrinking onto one repeated value.

    On m equal values only the prior keeps an sd from 0, at sqrt(2 beta sigma0² / (m + 2 beta)).
    Against a smooth density f, such a spike gains about m (log(m / (n f sd sqrt(2 pi))) - 3/2)
    in log posterior, and it pays about log n for its place and weight.
    """
    values, _, counts = table
    tied = np.flatnonzero(counts >= FEWEST_TIED)
    if len(beta) == 1 or len(values) == 1 or len(tied) == 0:
        return
    m, j = counts[tied], np.argmin(beta * sigma0**2)
    sds = sigma0[j] * np.sqrt(2 * beta[j] / (m + 2 * beta[j]))
    # n f is the mean count of the nearest other values, over their spacing.
    low, high = np.maximum(tied - 3, 0), np.minimum(tied + 3, len(values) - 1)
    totals = np.r_[0, counts.cumsum()]
    others = np.maximum(totals[high + 1] - totals[low] - m, 1)
    smooth = others / (values[high] - values[low])
    gains = m * (np.log(m / (smooth * sds * math.sqrt(2 * math.pi))) - 1.5)
    if gains.max() > math.log(totals[-1]):
        i = gains.argmax()
        warn(
            f"y has ties: {m[i]:,.0f} of its {totals[-1]:,.0f} observations equal "
            f"{values[tied[i]]:g}. A component can shrink onto one such value, with an sd near "
            f"{sds[i]:.2g} that comes from the prior alone, and it is then no cluster. If y was "
            "rounded to steps of h, add uniform noise between -h/2 and h/2 to each observation, "
            "which adds about h²/12 to each variance. If the value is a detection limit, a true "
            "zero or a code for no answer, do not: it needs a model of its own. For counts, use "
            "PoissonMixture."
        )


def warn_if_sigma0_is_wide(table: MixtureRows, beta: Floats, sigma0: Floats) -> None:
    """Warn if the default sigma0, which follows the spread of all the data, swamps a cluster's."""
    values, _, counts = table
    cuts = np.sort(np.argsort(-np.diff(values))[: len(beta) - 1]) + 1  # at the widest gaps
    prior_squares = 2 * float(np.min(beta * sigma0**2))
    for y, weights in zip(np.split(values, cuts), np.split(counts, cuts), strict=True):
        mean, size = np.average(y, weights=weights), weights.sum()
        squares = weights @ (y - mean) ** 2
        if len(y) >= FEWEST_IN_A_CLUSTER and squares < prior_squares:
            sd = math.sqrt(squares / size)
            warn(
                f"The {size:,.0f} observations near {mean:.4g} have an sd of {sd:.2g}, but far "
                f"clusters or outliers make the default sigma0 {sigma0[0]:.3g}, which would widen "
                f"their component to about {math.sqrt((squares + prior_squares) / size):.2g}. "
                f"Give a guess at a component's sd, as in sigma0={sd:.2g}."
            )
            return
