"""Mixtures of Poisson laws."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale
from mcmclib.extend import part
from mcmclib.models.mixtures._allocation import Pair, positive_gamma
from mcmclib.models.mixtures._rows import MixtureRows, per_component, read_rows, sorted_groups
from mcmclib.models.mixtures.base import Mixture


@part
class PoissonComponents(NamedTuple):
    prior_shape: Floats
    prior_rate: Floats

    def component_terms(self, x: Floats, j: int) -> tuple[Scale, ...]:
        return x[1, j], np.log(x[1, j])

    def component_log_density(self, terms: tuple[Scale, ...], y: Scale, trials: Scale) -> Scale:
        rate, log_rate = terms
        return y * log_rate - rate

    def component_statistics(self, x: Floats, j: int, y: float, trials: float) -> Pair:
        return y, 0.0

    def update_component(self, x: Floats, j: int, totals: Floats, rng: Generator) -> None:
        size, events = totals[0], totals[1]
        x[1, j] = positive_gamma(self.prior_shape[j] + events, rng) / (self.prior_rate[j] + size)

    def component_log_prior(self, x: Floats, j: int) -> Scale:
        a, b = self.prior_shape[j], self.prior_rate[j]
        return a * math.log(b) - math.lgamma(a) + (a - 1) * np.log(x[1, j]) - b * x[1, j]

    def component_from_reals(self, u: Floats, x: Floats, j: int) -> Scale:
        x[1, j] = np.exp(u[1, j])
        return u[1, j]

    def to_reals(self, x: Floats) -> list[Floats]:
        return [np.log(x[1])]

    def log_constants(self, rows: MixtureRows) -> Floats:
        return -scipy.special.gammaln(rows.y + 1)

    def fit_groups(self, table: MixtureRows) -> list[Floats]:
        groups = sorted_groups(table.y, table.frequencies, len(self.prior_shape))
        return [(self.prior_shape + groups @ table.y) / (self.prior_rate + groups.sum(axis=1))]

    def draw_prior(self, rng: Generator) -> list[Floats]:
        return [np.array([positive_gamma(a, rng) for a in self.prior_shape]) / self.prior_rate]


class PoissonMixture(Mixture):
    """A mixture of k Poisson laws, with unknown ``"weights"`` and ``"rates"``.

    The priors are independent: Dirichlet(concentration) for the weights, and Gamma(shape, rate)
    for each rate. The methods are those of `GaussianMixture`.

    Parameters
    ----------
    y : array_like
        The counts, as one column.
    k : int
        The number of components.
    frequencies : array_like, optional
        How often each row was observed, if the data are a frequency table.
    concentration, shape, rate : float or array_like
        One number, or one for each component. The default `rate` makes the prior's mean,
        shape / rate, that of the data.

    Examples
    --------
    >>> import mcmclib as mc
    >>> table = mc.datasets.death_notices()
    >>> model = PoissonMixture(table["notices"], k=2, frequencies=table["days"])
    >>> trace = mc.sample(model.gibbs(), 20_000, burn_in=1000, rng=1)
    >>> print(model.density(trace, at=0).mean().round(2))  # the chance of a day with none
    0.15
    """

    _names = ("weights", "rates")
    _discrete = True

    def __init__(
        self,
        y: ArrayLike,
        k: int,
        *,
        frequencies: ArrayLike | None = None,
        concentration: ArrayLike = 1.0,
        shape: ArrayLike = 1.0,
        rate: ArrayLike | None = None,
    ) -> None:
        super().__init__(read_rows(y, frequencies, whole=True), k, concentration)
        shape = per_component("shape", shape, self.k)
        if rate is None:
            mean = np.average(self._table.y, weights=self._table.frequencies)
            if mean == 0:
                raise ValueError(
                    "Every count in y is 0, so the data give the prior no scale. Give its rate, "
                    "as in rate=1."
                )
            rate = shape / mean
        self._family = PoissonComponents(shape, per_component("rate", rate, self.k))
