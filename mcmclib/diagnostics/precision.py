"""How much a run is worth: effective sample size and Monte Carlo standard error."""

from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_option
from mcmclib.diagnostics._axes import Draws
from mcmclib.diagnostics._draws import (
    as_chains,
    each_quantity,
    halves,
    normal_scores,
    plain,
    standardized,
    warn_if_few_effective,
)
from mcmclib.diagnostics.autocorrelation import geyer_time


def ess(draws: Draws, method: str = "bulk") -> Any:
    """The effective sample size: how many independent draws all the chains together are worth.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)
    method : {"bulk", "tail", "mean"}
        The estimate in question. "mean" is for the mean: the number of draws divided by the
        autocorrelation time. "bulk" is the same for the normal scores of the ranks, and needs no
        finite variance. "tail" is the smaller of the sizes for the 5% and 95% quantiles.

    Returns
    -------
    float or ndarray
        NaN, with a warning, if a chain never moved or has fewer than 10 draws.

    Notes
    -----
    The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), which
    ArviZ uses too. Negative autocorrelations can make the result exceed the number of draws.

    Examples
    --------
    Repeating each of 10,000 independent draws five times adds nothing:

    >>> draws = np.random.default_rng(1).normal(size=10_000).repeat(5)
    >>> round(ess(draws), -3)
    10000.0
    """
    methods = {"bulk": _bulk_size, "tail": _tail_size, "mean": _mean_size}
    estimate = methods[as_option("method", method, methods)]
    return each_quantity(estimate, as_chains(draws))


def mcse(draws: Draws) -> Any:
    """The Monte Carlo standard error of the mean of all the draws, sd / sqrt(ESS).

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)

    Returns
    -------
    float or ndarray
        NaN, with a warning, if a chain never moved or has fewer than 10 draws. There is also a
        warning if the effective sample size is under 20, when the error tends to be too small.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=10_000).repeat(5)
    >>> print(f"{mcse(draws):.3f}, not {draws.std() / np.sqrt(draws.size):.3f}")
    0.010, not 0.004
    """
    x = as_chains(draws)
    size = each_quantity(_mean_size, x)
    warn_if_few_effective(size)
    return plain(each_quantity(_standard_deviation, x, np.isnan(size)) / np.sqrt(size))


def _standard_deviation(x: Floats) -> float:
    z, scale = standardized(x)
    return float(z.std(ddof=1)) * scale


def _mean_size(x: Floats) -> float:
    split = halves(x)
    return split.size / geyer_time(split)


def _bulk_size(x: Floats) -> float:
    scores = normal_scores(halves(x))
    return scores.size / geyer_time(scores)


def _tail_size(x: Floats) -> float:
    low, high = np.quantile(x, [0.05, 0.95])
    top = x.max()
    # On a discrete space a quantile can be the top value, and "at or below it" is always true.
    if low == top:
        return _mean_size((x < top).astype(float))
    lower = _mean_size((x <= low).astype(float))
    upper = _mean_size((x <= high).astype(float)) if high < top else halves(x).size
    return float(np.minimum(lower, upper))
