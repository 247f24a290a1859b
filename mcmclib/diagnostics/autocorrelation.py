"""Autocorrelations, and their sum, the autocorrelation time."""

import math
from typing import Any

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_count, warn
from mcmclib.diagnostics._axes import Draws
from mcmclib.diagnostics._draws import (
    as_chains,
    each_quantity,
    find_stuck,
    halves,
    is_long_enough,
    standardized,
    warn_if_few_effective,
)


def acf(draws: Draws, max_lag: int | None = None) -> Floats:
    """The autocorrelations at lags 0, 1, ..., `max_lag`.

    The autocovariance at lag k sums n - k products and divides by n. Several chains give one
    answer: each is centered at its own mean, and their autocovariances are averaged.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)
    max_lag : int, optional
        The last lag. The default is the last there is, n - 1.

    Returns
    -------
    ndarray, shape (max_lag + 1, ...)
        NaN, with a warning, if a chain never moved.

    Examples
    --------
    >>> acf([1, 2, 3, 4, 5], max_lag=2).round(2).tolist()
    [1.0, 0.4, -0.1]
    """
    x = as_chains(draws)
    n = x.shape[1]
    remedy = f"The chains have length {n}. Lower max_lag or run for longer."
    last = n - 1 if max_lag is None else as_count("max_lag", max_lag, 0, most=n - 1, remedy=remedy)
    rho = np.full((last + 1, *x.shape[2:]), math.nan)
    if is_long_enough(x, 2):
        stuck = find_stuck(x)
        for index in np.ndindex(x.shape[2:]):
            if not stuck[index]:
                gamma = autocovariance(standardized(x[:, :, *index])[0])
                rho[:, *index] = gamma[: last + 1] / gamma[0]
    return rho


def autocorrelation_time(draws: Draws) -> Any:
    """The number of steps that are worth one independent draw, for estimating the mean.

    This is tau = 1 + 2 (rho_1 + rho_2 + ...), with the sum cut off by Geyer's (1992) initial
    monotone sequence. Chains are split in half first, and disagreement among the halves counts
    as correlation, so the number of draws divided by tau is ``ess(draws, method="mean")``.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)

    Returns
    -------
    float or ndarray
        NaN, with a warning, if a chain never moved or has fewer than 10 draws. There is also a
        warning if the whole run is shorter than 20 tau, when tau tends to be underestimated,
        and if tau is at its floor of 1 / log10(n), which strongly antithetic chains reach.

    Examples
    --------
    Independent draws, each repeated five times:

    >>> draws = np.random.default_rng(1).normal(size=20_000).repeat(5)
    >>> round(autocorrelation_time(draws))
    5
    """
    x = as_chains(draws)
    tau = each_quantity(split_time, x)
    n = x.shape[0] * x.shape[1]
    warn_if_few_effective(n / tau)
    if n >= 1000 and np.any(tau <= 1.001 / math.log10(n - len(x))):
        warn(
            "The draws alternate so strongly that tau is at the estimator's floor, 1 / log10(n), "
            "and may be far smaller. Use batch_means."
        )
    return tau


def autocovariance(x: Floats) -> Floats:
    """The autocovariance at every lag, averaged over the chains, in O(n log n)."""
    n = x.shape[1]
    size = scipy.fft.next_fast_len(2 * n, real=True)  # padded, or the end would wrap to the start
    spectrum = scipy.fft.rfft(x - x.mean(axis=1, keepdims=True), size)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=0)
    return scipy.fft.irfft(power, size)[:n] / n


def initial_sequence(x: Floats) -> tuple[Floats, float]:
    """The autocorrelations of two or more chains as far as they stand above the noise.

    For a reversible chain the sums rho_0 + rho_1, rho_2 + rho_3, ... are positive and decreasing.
    So the estimates stop before the first pair that is not positive, and a pair that rises is
    lowered. The second result is the autocorrelation that comes next, or 0 if it is noise.
    """
    n = x.shape[1]
    x = standardized(x)[0]
    gamma = autocovariance(x)
    within = gamma[0] * n / (n - 1)
    total = gamma[0] + x.mean(axis=1).var(ddof=1)
    rho = 1 - (within - gamma) / total
    rho[0] = 1

    pairs = rho[: (n - 1) // 2 * 2].reshape(-1, 2)
    sums = pairs.sum(axis=1)
    stop = int(np.argmax(sums <= 0)) if (sums <= 0).any() else len(sums) - 1
    lowered = np.minimum.accumulate(sums[:stop])
    kept = pairs[:stop] - (sums[:stop] - lowered)[:, None] / 2
    following = pairs[stop, 0] if sums[stop] >= 0 else max(pairs[stop, 0], 0)
    return kept.ravel(), float(following)


def geyer_time(x: Floats) -> float:
    """The autocorrelation time of two or more chains, as Vehtari et al. (2021) estimate it."""
    if x.min() == x.max():
        warn("The chain hardly moved, so its error cannot be estimated. Run for longer.")
        return math.nan
    rho, following = initial_sequence(x)
    # Counting the next lag once steadies the estimate when the signs alternate. The floor keeps
    # it positive when they alternate strongly.
    return max(2 * float(rho.sum()) - 1 + following, 1 / math.log10(x.size))


def split_time(x: Floats) -> float:
    """The autocorrelation time of one or more chains, each split in half."""
    return geyer_time(halves(x))
