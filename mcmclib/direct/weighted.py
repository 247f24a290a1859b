"""Draws from one law, weighted to stand for another, and the estimates that they give."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import as_floats, brief, warn, warn_if_probabilities
from mcmclib.direct.estimate import Estimate

#: A function that takes all the draws at once, or its values at them.
Integrand: TypeAlias = Callable[[Array], ArrayLike] | ArrayLike

_REMEDY = "Use a proposal that is closer to the target and has heavier tails, or more draws."


class WeightedDraws:
    """Independent draws from a proposal q, with the logs of their weights w = target / q.

    `importance_sample` and `tilted_normal` make one, and so can you. Each estimate warns if a few
    draws dominate it: if the 3 largest terms (fewer, in a sample of 60 or less) make up more
    than half of the sum of squares behind its standard error. No test can see mass that the draws
    missed altogether.

    Parameters
    ----------
    draws : array_like, shape (n,) or (n, ...)
    log_weights : array_like, shape (n,)
        ``-np.inf`` where the target has density 0.

    Attributes
    ----------
    draws, log_weights : ndarray
    weights : ndarray
        The weights, scaled to sum to 1.
    ess : float
        The effective sample size, (sum of w)² / (sum of w²), between 1 and n.

    Examples
    --------
    >>> x = np.random.default_rng(1).random(100_000)
    >>> sample = WeightedDraws(x, 2 * np.log(x))  # a density proportional to x² on (0, 1)
    >>> print(f"{sample.mean().value:.2f} {sample.constant_ratio().value:.2f}")
    0.75 0.33
    """

    def __init__(self, draws: ArrayLike, log_weights: ArrayLike) -> None:
        checked = as_floats("draws", draws)
        whole = np.asarray(draws).dtype.kind in "iu"  # kept whole, so that f may index with them
        self.draws = np.array(draws if whole else checked)
        self.log_weights = as_floats("log_weights", log_weights, allow_infinite=True).copy()
        if self.draws.ndim == 0 or len(self.draws) < 2:
            raise ValueError(f"draws must hold 2 draws or more, but it is {brief(draws)}.")
        if self.log_weights.shape != self.draws.shape[:1]:
            raise ValueError(
                f"log_weights has shape {self.log_weights.shape}, but there are "
                f"{len(self.draws)} draws. Give one log weight for each row of draws."
            )
        if self.log_weights.max() == math.inf:
            raise ValueError(
                f"log_weights is +inf in row {self.log_weights.argmax()}. A log weight is a finite "
                "number, or -np.inf. The proposal's density must be positive at its own draws."
            )
        warn_if_probabilities("log_weights", self.log_weights)

    @property
    def weights(self) -> Floats:
        if (largest := self.log_weights.max()) == -math.inf:
            raise ValueError(
                f"All {len(self.draws):,} weights are 0: no draw fell where the target has mass. "
                f"{_REMEDY}"
            )
        w = np.exp(self.log_weights - largest)
        return w / w.sum()

    @property
    def ess(self) -> float:
        if self.log_weights.max() == -math.inf:
            return 0.0
        return float(1 / np.square(self.weights).sum())

    def mean(self, f: Integrand | None = None) -> Estimate:
        """The self-normalized estimate of the target's mean of f: sum(w f) / sum(w).

        Neither density needs its constant.

        Parameters
        ----------
        f : function or array_like, optional
            A function that takes all n draws at once and returns n values, or those values.
            The default is the draws themselves.
        """
        w = self.weights
        values = self._values(f)
        # Measured from one of the values, a constant f is exactly 0 and a large offset is harmless.
        origin = values[..., [w.argmax()]]
        shifted = values - origin
        shift = (w * shifted).sum(axis=-1, keepdims=True)
        with np.errstate(divide="ignore"):
            terms, log_scale = _scaled_terms(shifted - shift, np.log(w))
        error = np.sqrt(np.square(terms).sum(axis=-1)) * np.exp(log_scale)
        if not _warn_if_dominated(w):
            _warn_if_dominated(terms)
        error = nan_if_all_zero(error, terms, "f has one value at all the draws that count")
        return Estimate((origin + shift)[..., 0], error, np.zeros_like(error))

    def integral(self, f: Integrand | None = None) -> Estimate:
        """The plain, unbiased estimate of the integral of f times the target: sum(w f) / n.

        If both densities are normalized, this is the target's mean of f. If not, it is that mean
        times the ratio of their constants.

        Parameters
        ----------
        f : function or array_like, optional
            As for `mean`.
        """
        terms, log_scale = _scaled_terms(self._values(f), self.log_weights)
        error = terms.std(axis=-1, ddof=1) / math.sqrt(len(self.draws))
        _warn_if_dominated(terms)
        error = nan_if_all_zero(error, terms, "f or the weight is 0 at every draw")
        return Estimate(terms.mean(axis=-1), error, log_scale)

    def constant_ratio(self) -> Estimate:
        """The target's normalizing constant over the proposal's, estimated by the mean weight."""
        return self.integral(np.ones(len(self.draws)))

    def _values(self, f: Integrand | None) -> Floats:
        """The values of f, with the draws along the last axis."""
        if not callable(f):
            given = self.draws if f is None else f
        else:
            try:
                given = f(self.draws.copy())
            except (TypeError, ValueError) as error:
                raise ValueError(
                    f"f is given all the draws at once, in an array of shape {self.draws.shape}, "
                    f"and it raised {type(error).__name__}: {error}\nWrite it with NumPy's array "
                    "operations, or pass its values: [f(x) for x in sample.draws]."
                ) from error
        n = len(self.draws)
        if given is None or np.shape(given)[:1] != (n,):
            what = f"shape {np.shape(given)}" if np.ndim(given) else brief(given)
            raise ValueError(
                f"f must give one value for each of the {n:,} draws, but it gave {what}. It is "
                "given all the draws at once: the first coordinate is x[:, 0], not x[0]."
            )
        values = np.asarray(given)
        if values.dtype.kind == "f" and not np.ma.isMaskedArray(given):
            # Outside the target's support f need not be defined.
            given = np.where(self.log_weights == -math.inf, 0.0, values.T).T
        return np.ascontiguousarray(np.moveaxis(as_floats("f", given), 0, -1))

    def __repr__(self) -> str:
        return f"WeightedDraws({len(self.draws):,} draws, effective sample size {self.ess:,.0f})"


def _scaled_terms(values: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
    """The products of values and weights, divided by the largest of them, and the log of that.

    Dividing by the largest weight would not do: for a rare event, it belongs to a draw with f = 0.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(values)) + log_weights
    log_scale = np.nan_to_num(logs.max(axis=-1), neginf=0.0)
    return np.sign(values) * np.exp(logs - log_scale[..., None]), log_scale


def _warn_if_dominated(terms: Floats) -> bool:
    # Squares, because under an infinite variance a few of them dominate however large n is,
    # while the effective sample size goes on growing.
    n = terms.shape[-1]
    few = min(3, math.ceil(n / 30))
    squares = np.square(terms)
    largest = np.partition(squares, -few, axis=-1)[..., -few:].sum(axis=-1)
    share = np.max(largest / np.maximum(squares.sum(axis=-1), np.finfo(float).tiny))
    if share > 0.5:
        warn(
            f"A few weighted draws dominate: {few} of the {n:,} account for {share:.0%} of the sum "
            f"of squares, so neither the estimate nor its standard error can be trusted. {_REMEDY}"
        )
    return bool(share > 0.5)


def nan_if_all_zero(error: Floats, terms: Floats, reason: str) -> Floats:
    """`error`, with NaN and a warning where every term is 0. An error of 0 would mean exact."""
    all_zero = ~terms.any(axis=-1)
    if all_zero.any():
        warn(
            f"The standard error is unknown (NaN), because {reason}. For a rare event, move the "
            "proposal toward it."
        )
    return np.where(all_zero, np.nan, error)
