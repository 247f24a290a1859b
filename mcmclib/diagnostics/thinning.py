"""When it pays to evaluate a costly function at only every k-th state."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, as_number, brief
from mcmclib.diagnostics._axes import Draws
from mcmclib.diagnostics._draws import (
    FEWEST_DRAWS,
    as_chains,
    halves,
    never_moved,
    warn_if_few_effective,
)
from mcmclib.diagnostics.autocorrelation import initial_sequence


class Thinning(NamedTuple):
    """A thinning factor and what it gains, as `best_thinning` returns them.

    Attributes
    ----------
    factor : int
        Keep one state in this many. It is the `thin` of `sample`.
    efficiency : float
        The variance of the mean without thinning over that with it, at equal cost.

    Examples
    --------
    >>> best_thinning(autocorrelations=0.9, cost=0)
    Thinning(factor=1, efficiency=1.00)
    """

    factor: int
    efficiency: float

    def __repr__(self) -> str:
        return f"Thinning(factor={self.factor}, efficiency={self.efficiency:.2f})"


def best_thinning(
    draws: Draws | None = None, *, cost: float, autocorrelations: ArrayLike | None = None
) -> Thinning:
    """The thinning that estimates the mean of f best for a given amount of computing.

    If a step costs 1 and f costs `cost`, a kept draw costs k + cost at thinning k. The kept
    draws have autocorrelation time tau_k = 1 + 2 (rho_k + rho_2k + ...), so the best k is the
    one with the least (k + cost) tau_k (Owen 2017).

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), optional
        The values of f along an unthinned pilot run of a reversible chain.
    cost : float
        The cost of evaluating f once, in steps of the chain.
    autocorrelations : float or array_like, optional
        In place of `draws`: the exact autocorrelations of f at lags 0, 1, 2, ..., until they
        have died away. One number rho stands for 1, rho, rho², ...

    Returns
    -------
    Thinning
        The `factor`, and its `efficiency` against no thinning. The optimum is broad, so a
        factor estimated from draws varies much more than the gain from using it.

    Examples
    --------
    >>> best_thinning(autocorrelations=0.99, cost=1)
    Thinning(factor=39, efficiency=1.93)
    """
    theta = as_number("cost", cost)
    if theta < 0:
        raise ValueError(f"cost must be 0 or more, not {brief(cost)}.")
    if draws is not None and autocorrelations is None:
        rho = _estimated(draws)
    elif draws is None and autocorrelations is not None:
        rho = _given(autocorrelations)
    else:
        raise TypeError("Give either draws or autocorrelations=, and not both.")
    if rho.ndim == 0:
        return _geometric(float(rho), theta)

    tau = _thinned_times(rho)
    if tau.min() <= 1e-9:
        if draws is not None:  # so strongly alternating that noise swamps tau, and thinning hurts
            return Thinning(1, 1.0)
        raise ValueError(
            "autocorrelations sum to an autocorrelation time of 0 or less, as estimates at every "
            "lag do. Pass the draws themselves, and the noisy lags are left out."
        )
    loss = (np.arange(1, len(tau) + 1) + theta) * tau
    return Thinning(int(loss.argmin()) + 1, float(loss[0] / loss.min()))


def _thinned_times(rho: Floats) -> Floats:
    """tau_k for k = 1, ..., len(rho). Beyond that it stays at 1 while the cost goes on rising."""
    size, root = len(rho), math.isqrt(len(rho))
    sums = np.zeros(size + 1)
    # Of k and j in a lag j k, one is at most the root, so two short loops reach every term.
    for k in range(1, root + 1):
        sums[k] = rho[k::k].sum()
    for j in range(1, root + 1):
        terms = rho[j * (root + 1) :: j]
        sums[root + 1 : root + 1 + len(terms)] += terms
    return 1 + 2 * sums[1:]


def _geometric(rho: float, theta: float) -> Thinning:
    if rho <= 0 or theta == 0:
        return Thinning(1, 1.0)
    rate = -math.log(rho)

    def loss(k: int) -> float:
        return (k + theta) / math.tanh(rate * k / 2)  # tau_k = (1 + rho^k) / (1 - rho^k)

    # The loss falls until sinh(rate k) = rate (k + theta), and rises from there on.
    low, high = 1, math.ceil(700 / rate) + 1
    while high - low > 1:
        k = (low + high) // 2
        falling = math.sinh(min(rate * k, 709)) < rate * (k + theta)  # sinh(711) overflows
        low, high = (k, high) if falling else (low, k)
    best = min(low, high, key=loss)
    return Thinning(best, loss(1) / loss(best))


def _given(autocorrelations: ArrayLike) -> Floats:
    rho = as_floats("autocorrelations", autocorrelations)
    if rho.ndim == 0:
        valid = abs(float(rho)) < 1
    else:
        valid = rho.ndim == 1 and rho.size > 0 and np.allclose([rho[0], np.abs(rho).max()], 1)
    if not valid:
        raise ValueError(
            "autocorrelations must be one number between -1 and 1, or a list of such numbers "
            f"that starts with the 1 at lag 0, not {brief(autocorrelations)}."
        )
    if rho.ndim and abs(rho[-1]) > 0.01:
        raise ValueError(
            f"autocorrelations ends at {rho[-1]:.3g}, before they have died away. "
            "Give more lags, or pass the draws."
        )
    return rho


def _estimated(draws: Draws) -> Floats:
    x = as_chains(draws)
    if x[0, 0].size > 1:
        raise ValueError(f"draws has shape {x.shape}. Pass one value of f per step, (chains, n).")
    x = x.reshape(len(x), -1)
    if x.shape[1] < FEWEST_DRAWS or never_moved(x).any() or np.ptp(halves(x)) == 0:
        raise ValueError(
            f"draws holds a chain that never moved or has under {FEWEST_DRAWS} draws, so its "
            "autocorrelations are unknown. Use a longer pilot run."
        )
    rho, following = initial_sequence(halves(x))
    rho = np.append(rho, following) if rho.size else np.ones(1)
    warn_if_few_effective(x.size / max(2 * rho.sum() - 1, 1))
    return rho
