"""Linear regression: its priors, its exact posterior and its Gibbs samplers."""

import functools
import math
from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import (
    SQUARABLE,
    Seed,
    as_flag,
    as_floats,
    as_positive,
    as_rng,
    brief,
    seed_first,
)
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.direct._uniforms import as_size
from mcmclib.extend import Axes, Kernel
from mcmclib.models._data import Table, read_data
from mcmclib.models._shared import BuiltInModel, WholeState, read_only, require_moderate
from mcmclib.models.regression import _kernels, _posterior


class LinearRegression(BuiltInTarget, BuiltInModel):
    """The posterior of y = Z beta + noise, where the noise is independent N(0, sigma²).

    Z is `X` with a first column of ones. A trace keeps ``"beta"``, and ``"sigma"`` if that is
    unknown. A state, as `x0` gives it, is the coefficients followed by an unknown sigma. The
    default priors have no scale, so they give the same fit in any units. After the data have been
    read, the cost of a step does not depend on the number of rows.

    The model is also a compiled target for any other sampler: `log_density` takes a state.

    Parameters
    ----------
    X : array or DataFrame, shape (n,) or (n, predictors)
        Column names become the labels in a summary.
    y : array or Series, shape (n,)
    sigma : float, optional
        The standard deviation of the noise, if it is known.
    intercept : bool
        Whether to add the column of ones.
    prior_mean, prior_sd : float or array, optional
        Independent normal priors for the coefficients, intercept first, in the data's units and
        independent of sigma. The mean is 0 by default. Without `prior_sd` the prior is flat.
    precision_prior : (shape, rate), optional
        A Gamma prior for 1 / sigma². The default, (0, 0), is flat in log sigma.

    Attributes
    ----------
    labels : tuple of str
        The names of the coefficients.

    Examples
    --------
    >>> import mcmclib as mc
    >>> cars = mc.datasets.cars()
    >>> model = LinearRegression(cars[["speed"]], cars["dist"])
    >>> print(model.posterior_mean.round(2))
    [-17.58   3.93]
    >>> mc.sample(model.grouped(), 50_000, rng=1).summary()["mean"].round().to_dict()
    {'beta[intercept]': -18.0, 'beta[speed]': 4.0, 'sigma': 16.0}
    """

    measurer = WholeState()

    def __init__(
        self,
        X: Table,
        y: ArrayLike,
        *,
        sigma: float | None = None,
        intercept: bool = True,
        prior_mean: ArrayLike | Mapping[str, float] | None = None,
        prior_sd: ArrayLike | Mapping[str, float] | None = None,
        precision_prior: tuple[float, float] | None = None,
    ) -> None:
        if prior_sd is None and prior_mean is not None:
            raise ValueError("prior_mean needs a prior_sd too. Without one the prior is flat.")
        if sigma is not None and precision_prior is not None:
            raise ValueError("Give sigma if it is known, or precision_prior if not; not both.")
        data = read_data(X, y, intercept, allow_collinear=prior_sd is not None)
        self.labels = data.labels
        mean = self._per_coefficient("prior_mean", 0.0 if prior_mean is None else prior_mean)
        sd = None if prior_sd is None else self._per_coefficient("prior_sd", prior_sd)
        if sd is not None and (sd <= 0).any():
            raise ValueError(f"prior_sd must be greater than 0, not {brief(prior_sd)}.")
        known = 0.0 if sigma is None else as_positive("sigma", sigma)
        require_moderate("sigma", known or 1, SQUARABLE)
        size, scale_free = np.abs(data.y).max() or 1, sigma is None and precision_prior is None
        require_moderate("The size of y", size if scale_free else max(size, 1), SQUARABLE)
        gamma = _gamma_prior(precision_prior)
        self._part = _posterior.reduce(data, mean, sd, known, *gamma)
        self._centering = _posterior.centering(data) if data.intercept else None
        shape, rate = _posterior.flat_marginal(self._part)
        if not known and (rate == 0 or (sd is None and shape <= 0)):
            raise ValueError(
                "The predictors fit y exactly, so the data say nothing about the noise and the "
                "posterior is improper. Check that y is not among the columns of X, or give "
                "sigma, or a proper precision_prior=(shape, rate)."
            )
        beta: dict[str, Axes] = {"beta": (self.labels,)}
        self.quantities = beta if known else beta | {"sigma": ()}

    def __repr__(self) -> str:
        return f"LinearRegression({self._part.rows:,} rows, coefficients {brief(self.labels)})"

    def gibbs(self, centered: bool = False) -> Kernel:
        """The sampler that draws one coefficient at a time, and then sigma.

        It is slow when the coefficients are strongly correlated.

        Parameters
        ----------
        centered : bool
            Whether to work with predictors whose means have been subtracted, so that a slope
            turns the fit about the middle of the data. The posterior is the same, and the draws
            are reported for the predictors as given.
        """
        centered = as_flag("centered", centered)
        moves = self._centering if centered else np.eye(len(self.labels))
        if moves is None:
            raise ValueError(
                "centered=True needs an intercept to take up the predictors' means, and this "
                "model has intercept=False. Use grouped(), which no correlation slows."
            )
        shifts = self._part.inverse @ moves
        part = _kernels.RegressionSweep(self._part, read_only(moves.T), read_only(shifts.T))
        return Kernel(part, model=self)

    def grouped(self) -> Kernel:
        """The sampler that draws sigma given the coefficients, and then all of them at once."""
        return Kernel(_kernels.RegressionGrouped(self._part), model=self)

    def collapsed(self) -> Kernel:
        """The sampler that draws sigma from its marginal law, and then the coefficients.

        Under the flat prior its draws are independent. Under a normal prior sigma's marginal is
        no standard law, and the draw is replaced by a dozen Metropolis steps on that marginal.
        """
        return Kernel(_kernels.RegressionCollapsed(self._part), model=self)

    @property
    def posterior_mean(self) -> Floats:
        """The exact mean of the coefficients. It is NaN if too few rows leave it undefined."""
        return _posterior.beta_moments(self._part)[0]

    @property
    def posterior_covariance(self) -> Floats:
        """The exact covariance of the coefficients, or NaN if too few rows leave it undefined."""
        return _posterior.beta_moments(self._part)[1]

    @property
    def posterior_mean_sigma(self) -> float:
        """The exact mean of sigma. With too few rows it is infinite."""
        return _posterior.mean_sigma(self._part)

    @seed_first
    def draw(self, rng: Seed = None, size: int | None = None) -> Floats:
        """One state drawn from the posterior, or `size` independent ones in rows.

        Under a normal prior, an unknown sigma is drawn by inverting its CDF on a fine grid.
        """
        generator, posterior = as_rng(rng), self._part
        count = 1 if size is None else as_size(size, len(self.labels) + 1)
        if posterior.known_sigma:
            precisions = np.full(count, posterior.known_sigma**-2)
        elif posterior.prior:
            precisions = np.exp(np.interp(generator.random(count), *self._quantiles))
        else:
            shape, rate = _posterior.flat_marginal(posterior)
            precisions = generator.standard_gamma(shape, count) / rate
        states = _posterior.draw_states(posterior, precisions, generator)
        return states[0] if size is None else states

    @functools.cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        return _posterior.precision_quantiles(self._part)

    def _per_coefficient(self, name: str, value: object) -> Floats:
        if hasattr(value, "items"):  # a dict or a Series, whose order may not be ours
            by_label = {str(key): item for key, item in value.items()}
            if set(by_label) == set(self.labels):
                value = [by_label[label] for label in self.labels]
            elif list(by_label) != [str(j) for j in range(len(by_label))]:
                raise ValueError(f"{name} names {brief(list(by_label))}, not {brief(self.labels)}.")
        array = as_floats(name, value)
        if array.shape not in ((), (len(self.labels),)):
            raise ValueError(
                f"{name} must be one number, or one for each of {brief(self.labels)}, "
                f"not {brief(value)}."
            )
        return np.full(len(self.labels), array)

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> Floats:
        posterior, unknown = self._part, not self._part.known_sigma
        size = len(self.labels) + unknown
        if given is None:  # sigma from the residuals, and coefficients drawn given that
            x = np.zeros(size)
            if unknown:
                shape, rate = _posterior.flat_marginal(posterior)
                x[-1] = math.sqrt(rate / max(shape, 0.5))
            _kernels.draw_beta_given_sigma(posterior, x, rng)
            return x
        x = as_floats("The start", given)
        if np.atleast_1d(x).shape != (size,) or (unknown and x[-1] <= 0):
            raise ValueError(
                f"A start must list the coefficients {brief(self.labels)}"
                f"{' and then a sigma above 0' * unknown}, not {brief(given)}. "
                "Leave it out to start near the fit."
            )
        return np.atleast_1d(x)


def _gamma_prior(given: object) -> tuple[float, float]:
    pair = np.zeros(2) if given is None else as_floats("precision_prior", given)
    if pair.shape != (2,) or (pair < 0).any():
        raise ValueError(
            f"precision_prior must be the (shape, rate) of a Gamma law, as in (3, 1), with "
            f"neither below 0, not {brief(given)}."
        )
    return float(pair[0]), float(pair[1])
