"""The probit model: its posterior, its kernels and its predictions."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import (
    Seed,
    as_floats,
    as_positive,
    as_rng,
    as_share,
    brief,
    require_memory,
)
from mcmclib._inputs.scipy_laws import Distribution
from mcmclib._inputs.states import as_state
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.diagnostics._axes import known_chains
from mcmclib.direct.truncated import truncated_normal
from mcmclib.extend import Kernel
from mcmclib.kernels.metropolis_hastings import MetropolisHastings
from mcmclib.models._columns import is_frame, is_series
from mcmclib.models._data import Table, read_data
from mcmclib.models._shared import BuiltInModel, WholeState, read_only, triangular_inverse
from mcmclib.models.normals import MultivariateNormal, Normal
from mcmclib.models.probit._gibbs import AlbertChib, coefficients_given_latent
from mcmclib.models.probit._posterior import Peak, ProbitPosterior, peak
from mcmclib.models.probit._priors import read_prior
from mcmclib.models.probit._separation import require_overlap
from mcmclib.proposals._noise import Noise
from mcmclib.proposals.walks import CorrelatedWalk
from mcmclib.trace import Trace

if TYPE_CHECKING:
    import pandas as pd

Prior: TypeAlias = Normal | MultivariateNormal | Distribution
BATCH = 2**20  # how many pairs of a draw and a row are worked on at once


class Probit(BuiltInTarget, BuiltInModel):
    """The posterior of beta in the model Pr(y = 1) = Phi(z·beta), with z a row of predictors.

    Its kernels keep ``trace["beta"]``, and start each chain from its own draw from a normal
    approximation. The model is also a target for any other sampler, which then runs compiled.

    Parameters
    ----------
    X : DataFrame, dict of columns, or array of shape (rows, predictors) or (rows,)
        The predictors. Summaries keep their names.
    y : array of 0 and 1, or of booleans
    intercept : bool
        Whether to put a column of ones before those of `X`.
    prior : normal law or list of normal laws, optional
        The default is flat, which gives the same fit in any units. A `Normal` or a SciPy normal
        applies to each coefficient independently, the intercept included, and SciPy's may have a
        mean and a standard deviation for each. A `MultivariateNormal`, or SciPy's, is their
        joint law. A list is a mixture: one of its laws holds for the whole of beta.
    prior_weights : array, optional
        The weights of that mixture, in proportion. The default makes them equal.

    Attributes
    ----------
    names : tuple of str
        The names of the coefficients, in order.
    Z : array of shape (rows, coefficients)
        The predictors, with the column of ones.
    y : array of 0 and 1

    Raises
    ------
    ValueError
        If the prior is flat and has no posterior: the predictors are collinear, or some
        combination of them separates the ones from the zeros, even with ties.

    Examples
    --------
    >>> import mcmclib as mc
    >>> finney = mc.datasets.finney()
    >>> model = Probit(np.log(finney[["volume", "rate"]]), finney["y"])
    >>> trace = mc.sample(model.gibbs(), 20_000, rng=1)
    >>> trace.summary()["mean"].round().to_dict()
    {'beta[intercept]': -2.0, 'beta[volume]': 3.0, 'beta[rate]': 3.0}
    >>> Probit([1, 2, 3, 4], [0, 0, 1, 1], prior=mc.models.Normal(0, 2))
    Probit(4 rows, ['intercept', 'x0'], normal prior)
    """

    measurer = WholeState()

    def __init__(
        self,
        X: Table,
        y: ArrayLike,
        *,
        intercept: bool = True,
        prior: Prior | Sequence[Prior] | None = None,
        prior_weights: ArrayLike | None = None,
    ) -> None:
        self._flat = prior is None
        self._data = data = read_data(X, y, intercept, binary=True, allow_collinear=not self._flat)
        self._prior = read_prior(prior, prior_weights, data.labels)
        if self._flat:
            require_overlap(data)
        self.names, self.Z, self.y = data.labels, data.Z, data.y
        self._part = ProbitPosterior(read_only((2 * data.y - 1)[:, None] * data.Z), self._prior)
        self.quantities = {"beta": (data.labels,)}

    def __repr__(self) -> str:
        kind = "flat" if self._flat else "normal" if len(self._prior.means) == 1 else "mixture"
        return f"Probit({len(self.y):,} rows, {brief(list(self.names))}, {kind} prior)"

    def gibbs(self) -> Kernel:
        """Albert and Chib's sampler: latent normals given beta, then beta given those.

        It needs no tuning, and a step takes time in proportion to the rows. It is slow to mix if
        one outcome is rare or the data are nearly separated: use `metropolis` then. Under a
        mixture prior the component is drawn along with beta.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = Probit([1, 2, 3, 4], [0, 1, 0, 1])
        >>> mc.sample(model.gibbs(), 1000, chains=4, rng=1)["beta"].shape
        (4, 1000, 2)
        """
        conditional = coefficients_given_latent(self.Z, self._prior)
        return Kernel(AlbertChib(self.Z, self.y, conditional), model=self)

    def metropolis(self, scale: float | None = None) -> Kernel:
        """A random walk whose steps have the shape of the posterior at its mode.

        Under a mixture prior the mode is that of the component with the most posterior mass.

        Parameters
        ----------
        scale : float, optional
            The size of a step, in standard deviations of the normal approximation. The default
            is 2.38 / sqrt(d) for d coefficients.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = Probit([1, 2, 3, 4], [0, 1, 0, 1])
        >>> print(mc.sample(model.metropolis(), 20_000, rng=1).acceptance_rate.round(1))
        [0.4]
        """
        d = len(self.names)
        scale = 2.38 / math.sqrt(d) if scale is None else as_positive("scale", scale)
        factor = scale * max(self._peaks, key=lambda peak: peak.log_mass).factor
        inverse = triangular_inverse(factor).copy()  # writable, as in any other compiled walk
        walk = CorrelatedWalk(Noise(factor, inverse, np.diag(factor).copy(), True))
        return Kernel(MetropolisHastings(self._part, walk, False), self._part, self)

    def log_density(self, x: ArrayLike) -> float:
        """The log likelihood of the coefficients `x` plus their log prior density, 0 if flat.

        Examples
        --------
        >>> print(f"{Probit([1, 2, 3, 4], [0, 1, 0, 1]).log_density([100, 0]):.1f}")
        -10011.0
        """
        with np.errstate(over="ignore", invalid="ignore"):
            return super().log_density(x)

    def gradient(self, x: ArrayLike) -> Floats:
        """The gradient of `log_density`.

        Examples
        --------
        >>> print(Probit([1, 2, 3, 4], [0, 1, 0, 1]).gradient([0, 0]).round(3))
        [0.    1.596]
        """
        return self._part.gradient(self._part.check_start(as_state("x", x)))

    def predict(
        self, trace: Trace | ArrayLike, X: Table | None = None, *, level: float = 0.95
    ) -> "pd.DataFrame":
        """The probability that y = 1 for each row of `X`, with a credible interval.

        Parameters
        ----------
        trace : Trace, or array of shape (chains, n, coefficients) or (n, coefficients)
            Draws from the posterior.
        X : table, optional
            New predictors, in the form that the model was given them. Named columns are matched
            by name. The default is the model's own rows.
        level : float
            The posterior probability of the interval.

        Returns
        -------
        DataFrame
            "probability" is the posterior mean of Phi(z·beta), which is the chance that a new
            case has y = 1. "lower" and "upper" are quantiles of Phi(z·beta), with equal tails.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = Probit({"dose": [1, 2, 3, 4]}, [0, 1, 0, 1])
        >>> trace = mc.sample(model.gibbs(), 50_000, rng=1)
        >>> model.predict(trace, {"dose": [2.5]}, level=0.5).round(1)
           probability  lower  upper
        0          0.5    0.3    0.7
        """
        import pandas as pd

        level = as_share("level", level)
        draws = self._draws(trace).reshape(-1, len(self.names))
        rows = self.Z if X is None else self._data.new_rows(X)
        table, batch = np.empty((len(rows), 3)), max(1, BATCH // len(draws))
        for i in range(0, len(rows), batch):
            chances = scipy.special.ndtr(rows[i : i + batch] @ draws.T)
            ends = np.quantile(chances, [(1 - level) / 2, (1 + level) / 2], axis=1)
            table[i : i + batch] = np.column_stack([chances.mean(axis=1), *ends])
        index = X.index if (is_frame(X) or is_series(X)) and len(X) == len(rows) else None
        return pd.DataFrame(table, index, ["probability", "lower", "upper"])

    def latent(self, trace: Trace | ArrayLike, *, rng: Seed = None) -> Floats:
        """Draw the latent variables w given each draw of beta, which a run does not store.

        Each pair (beta, w) then has the joint posterior law. `trace` is as in `predict`, and the
        last axis of the result has an entry for each row of the data.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = Probit([1, 2, 3, 4], [0, 1, 0, 1])
        >>> w = model.latent(mc.sample(model.gibbs(), 100, rng=1), rng=2)
        >>> print(w.shape, (w > 0).mean(axis=(0, 1)))
        (1, 100, 4) [0. 1. 0. 1.]
        """
        shaped, generator = self._draws(trace), as_rng(rng)
        draws, signs = shaped.reshape(-1, len(self.names)), 2 * self.y - 1
        remedy = 'Pass fewer draws, as in trace["beta"][:, ::100].'
        require_memory("The latent variables", len(draws) * signs.nbytes, remedy)
        w, batch = np.empty((len(draws), len(signs))), max(1, BATCH // len(signs))
        for i in range(0, len(draws), batch):
            margins = draws[i : i + batch] @ self._part.signed_rows.T
            w[i : i + batch] = signs * truncated_normal(0, np.inf, margins, rng=generator)
        return w.reshape(*shaped.shape[:-1], len(signs))

    def draw(self, rng: Seed = None, size: int | None = None) -> NoReturn:
        """Raise an error, since this posterior has no exact draws."""
        raise TypeError(
            "A probit posterior has no exact sampler. Run a chain: mc.sample(model.gibbs(), 5000)."
        )

    def _draws(self, trace: Trace | ArrayLike) -> Floats:
        given = trace
        if isinstance(trace, Trace):
            given = trace["beta"] if "beta" in trace.names else trace.draws
            (labels,) = trace._recorder.quantities.get("beta", (self.names,))
            if labels != self.names:
                raise ValueError(
                    f"trace has the coefficients {brief(labels)}, but this model has "
                    f"{brief(self.names)}. Pass a run of this model."
                )
        elif (known := known_chains(trace)) is not None:
            given = known
        d = len(self.names)
        draws = np.empty(0) if hasattr(given, "columns") else as_floats("trace", given)
        if draws.ndim not in (2, 3) or draws.shape[-1] != d or draws.size == 0:
            raise ValueError(
                f"trace must be a run of this model, or an array of shape (chains, n, {d}) or "
                f"(n, {d}), not {brief(given)}. The draws come before any new predictors. "
                "Transpose an array whose coefficients are not on its last axis."
            )
        return draws

    @functools.cached_property
    def _peaks(self) -> list[Peak]:
        return [peak(self._part, k) for k in range(len(self._prior.means))]

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        if given is not None:
            return given
        log_masses = np.array([peak.log_mass for peak in self._peaks])
        mode, factor, _ = self._peaks[np.argmax(log_masses + rng.gumbel(size=len(log_masses)))]
        return mode + factor @ rng.standard_normal(len(mode))
