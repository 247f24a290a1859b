"""Mixtures of binomial laws."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale
from mcmclib._inputs.arguments import warn
from mcmclib.extend import jitable, part
from mcmclib.models._columns import as_array
from mcmclib.models.mixtures._allocation import Pair, positive_gamma
from mcmclib.models.mixtures._rows import MixtureRows, per_component, read_rows, sorted_groups
from mcmclib.models.mixtures.base import Mixture

#: The largest float below 1. A probability of exactly 1 would give failures no log.
NEARLY_ONE = 1 - 2.0**-53


@jitable
def draw_beta(a: float, b: float, rng: Generator) -> float:
    first = positive_gamma(a, rng)
    return min(first / (first + positive_gamma(b, rng)), NEARLY_ONE)


@part
class BinomialComponents(NamedTuple):
    prior_a: Floats
    prior_b: Floats

    def component_terms(self, x: Floats, j: int) -> tuple[Scale, ...]:
        return np.log(x[1, j]), np.log1p(-x[1, j])

    def component_log_density(self, terms: tuple[Scale, ...], y: Scale, trials: Scale) -> Scale:
        log_success, log_failure = terms
        return y * log_success + (trials - y) * log_failure

    def component_statistics(self, x: Floats, j: int, y: float, trials: float) -> Pair:
        return y, trials - y

    def update_component(self, x: Floats, j: int, totals: Floats, rng: Generator) -> None:
        successes, failures = totals[1], totals[2]
        x[1, j] = draw_beta(self.prior_a[j] + successes, self.prior_b[j] + failures, rng)

    def component_log_prior(self, x: Floats, j: int) -> Scale:
        a, b = self.prior_a[j], self.prior_b[j]
        log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
        return (a - 1) * np.log(x[1, j]) + (b - 1) * np.log1p(-x[1, j]) - log_beta

    def component_from_reals(self, u: Floats, x: Floats, j: int) -> Scale:
        x[1, j] = np.minimum(1 / (1 + np.exp(-u[1, j])), NEARLY_ONE)
        return -np.logaddexp(0, u[1, j]) - np.logaddexp(0, -u[1, j])

    def to_reals(self, x: Floats) -> list[Floats]:
        return [np.log(x[1]) - np.log1p(-x[1])]

    def log_constants(self, rows: MixtureRows) -> Floats:
        gammaln = scipy.special.gammaln
        return gammaln(rows.trials + 1) - gammaln(rows.y + 1) - gammaln(rows.trials - rows.y + 1)

    def fit_groups(self, table: MixtureRows) -> list[Floats]:
        (y, trials, frequencies), (a, b) = table, self
        groups = sorted_groups(y / np.maximum(trials, 1), frequencies, len(a))
        return [np.minimum((a + groups @ y) / (a + b + groups @ trials), NEARLY_ONE)]

    def draw_prior(self, rng: Generator) -> list[Floats]:
        return [np.array([draw_beta(a, b, rng) for a, b in zip(*self, strict=True)])]


class BinomialMixture(Mixture):
    """A mixture of k binomial laws, with unknown ``"weights"`` and ``"probabilities"``.

    The priors are independent: Dirichlet(concentration) for the weights, and Beta(a, b) for each
    probability. The methods are those of `GaussianMixture`. If the rows differ in their trials,
    a method's `at` must list pairs (successes, trials).

    Parameters
    ----------
    y : array_like
        The numbers of successes, as one column.
    trials : int or array_like
        The number of trials: one for all rows, or one for each.
    k : int
        The number of components. It takes 2k - 1 trials in a row to tell k of them apart.
    frequencies : array_like, optional
        How often each row was observed, if the data are a frequency table.
    concentration, a, b : float or array_like
        One number, or one for each component.

    Examples
    --------
    >>> import mcmclib as mc
    >>> table = mc.datasets.saxony()
    >>> model = BinomialMixture(table["boys"], trials=12, k=2, frequencies=table["families"])
    >>> trace = mc.sample(model.gibbs(), 20_000, burn_in=1000, rng=1)
    >>> print(model.density(trace, at=6).mean().round(2))  # the chance of six boys
    0.21
    """

    _names = ("weights", "probabilities")
    _discrete = True

    def __init__(
        self,
        y: ArrayLike,
        trials: ArrayLike,
        k: int,
        *,
        frequencies: ArrayLike | None = None,
        concentration: ArrayLike = 1.0,
        a: ArrayLike = 1.0,
        b: ArrayLike = 1.0,
    ) -> None:
        rows = _within_trials("y", read_rows(y, frequencies, whole=True, trials=trials))
        super().__init__(rows, k, concentration)
        a, b = per_component("a", a, self.k), per_component("b", b, self.k)
        self._family = BinomialComponents(a, b)
        if (most := self._table.trials.max()) < 2 * self.k - 1:
            warn(
                f"It takes {2 * self.k - 1} trials in a row to tell k = {self.k} binomials apart, "
                f"and no row has more than {most:.0f}. However many rows there are, the "
                "components will depend on the prior. Use a smaller k."
            )

    def _points(self, at: ArrayLike) -> MixtureRows:
        given = as_array("at", at)
        if given.ndim == 2 and given.shape[1] == 2:
            cells = getattr(given, "iloc", given)
            points, trials = super()._points(cells[:, 0]), super()._points(cells[:, 1]).y
        elif np.ptp(self._table.trials) == 0:
            points = super()._points(at)
            trials = np.full(len(points.y), self._table.trials[0])
        else:
            raise ValueError(
                "The rows differ in their trials, so at must list pairs (successes, trials), as "
                "in at=[(0, 10), (1, 10)]."
            )
        return _within_trials("at", points._replace(trials=trials))


def _within_trials(name: str, rows: MixtureRows) -> MixtureRows:
    if (over := rows.y > rows.trials).any():
        i = int(over.argmax())
        raise ValueError(
            f"{name} has {rows.y[i]:.0f} successes in row {i}, out of {rows.trials[i]:.0f} trials. "
            "There cannot be more successes than trials, and the successes come first."
        )
    return rows
