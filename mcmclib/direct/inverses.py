"""Inversion of a distribution function, and the Gumbel-max trick."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import Seed, as_floats, as_rng, brief, warn_if_probabilities
from mcmclib._inputs.functions import advice_on_function
from mcmclib._inputs.mixups import advice_if_not_called, law_method
from mcmclib._inputs.scipy_laws import Distribution
from mcmclib.direct._uniforms import as_size, blocks, uniforms

FOR_A_LIST = "For a list of probabilities, use discrete_inversion."


def inversion(
    quantile: Callable[[Floats], ArrayLike] | Distribution, size: int, rng: Seed = None
) -> Array:
    """Draw by applying a quantile function to uniforms.

    Parameters
    ----------
    quantile : function or frozen SciPy distribution
        The generalized inverse, ``min{x : F(x) >= u}``. It is given an array of numbers strictly
        between 0 and 1, and returns an array as long.

    Returns
    -------
    ndarray, shape (size,)

    Examples
    --------
    >>> draws = inversion(lambda u: -np.log1p(-u) / 0.5, 100_000, rng=1)  # Exp(0.5)
    >>> print(f"{draws.mean():.1f}")
    2.0
    """
    function: Any = getattr(quantile, "ppf", None) or getattr(quantile, "icdf", quantile)
    remedy = advice_if_not_called(quantile) or advice_on_function(function, 1, lambda: FOR_A_LIST)
    if law_method(quantile) not in ("", "ppf"):
        remedy = "The inverse of the distribution function is what SciPy calls ppf."
    if remedy is not None:
        raise TypeError(
            f"quantile must be a function of u or a frozen SciPy distribution on the line, not "
            f"{brief(quantile)}. {remedy}"
        )
    u = uniforms(as_rng(rng), as_size(size))
    try:
        with np.errstate(all="ignore"):  # a NaN is reported below, with its u
            returned = function(u.copy())
    except (TypeError, ValueError) as error:
        error.add_note(
            "quantile is given all the uniforms in one array. Write it with np.log and np.where "
            "in place of math.log and if, or pass np.vectorize(quantile)."
        )
        raise
    x = np.asarray(returned)
    if x.shape != u.shape or x.dtype.kind not in "biuf":
        raise ValueError(
            f"quantile must return one real number for each of the {len(u):,} uniforms, but it "
            f"returned {brief(returned)}."
        )
    if not (finite := np.isfinite(x)).all():
        i = finite.argmin()
        raise ValueError(
            f"quantile returned {x[i]} at u = {u[i]:.6g}. It must be finite for every u between "
            "0 and 1: check its formula and its parameters."
        )
    return x


def discrete_inversion(weights: ArrayLike, size: int, rng: Seed = None) -> NDArray[np.intp]:
    """Draw indices 0, ..., k - 1 in proportion to their weights, by binary search in the CDF.

    Parameters
    ----------
    weights : array_like, shape (k,)
        Numbers of 0 or more. They need not sum to 1, and a weight of 0 is never drawn.

    Examples
    --------
    >>> draws = discrete_inversion([1, 0, 3], 100_000, rng=1)
    >>> (np.bincount(draws) / 100_000).round(2).tolist()
    [0.25, 0.0, 0.75]
    """
    cdf = np.cumsum(_as_weights(weights))
    u = uniforms(as_rng(rng), as_size(size))
    # The x with F(x - 1) < u <= F(x). Dividing by the last sum makes F end at exactly 1.
    return np.searchsorted(cdf / cdf[-1], u, side="left")


def gumbel_max(log_weights: ArrayLike, size: int, rng: Seed = None) -> NDArray[np.intp]:
    """Draw indices 0, ..., k - 1 from their log weights, which are never exponentiated.

    A draw costs k uniforms, so for many draws from a long list `discrete_inversion` is faster.

    Parameters
    ----------
    log_weights : array_like, shape (k,)
        Any constant may be added to them all. An entry of ``-np.inf`` is never drawn.

    Examples
    --------
    >>> draws = gumbel_max([-5000, -5000 + np.log(3)], 100_000, rng=1)
    >>> print(f"{draws.mean():.2f}")
    0.75
    """
    logs, generator = _as_log_weights(log_weights), as_rng(rng)
    winners = []
    for n in blocks(as_size(size), len(logs)):
        gumbels = -np.log(-np.log(uniforms(generator, (n, len(logs)))))
        winners.append(np.argmax(logs + gumbels, axis=1))
    return np.concatenate(winners)


def _as_vector(name: str, value: ArrayLike, allow_infinite: bool = False) -> Floats:
    vector = as_floats(name, value, allow_infinite=allow_infinite)
    if vector.ndim != 1 or vector.size == 0:
        raise ValueError(f"{name} must be a list with one number per outcome, not {brief(value)}.")
    return vector


def _as_weights(value: ArrayLike) -> Floats:
    weights = _as_vector("weights", value)
    if weights.min() < 0:
        raise ValueError(
            f"weights must be 0 or more, but row {weights.argmin()} is {weights.min():g}. "
            "If these are log weights, use gumbel_max."
        )
    if weights.max() == 0:
        raise ValueError("weights are all 0. If they underflowed, pass their logs to gumbel_max.")
    return weights / weights.max()  # so that the sum cannot overflow


def _as_log_weights(value: ArrayLike) -> Floats:
    logs = _as_vector("log_weights", value, allow_infinite=True)
    if not np.isfinite(logs.max()):
        raise ValueError(
            f"log_weights must have a finite largest entry, but they are {brief(value)}. "
            "Compute them as sums of logs, not as the logs of products."
        )
    warn_if_probabilities("log_weights", logs)
    return logs - logs.max()  # or huge logs would swallow the noise that is added to them
