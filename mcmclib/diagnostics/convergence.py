"""R-hat: whether chains agree with each other."""

import math
from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_option
from mcmclib.diagnostics._axes import Draws
from mcmclib.diagnostics._draws import (
    as_chains,
    each_quantity,
    find_stuck,
    halves,
    is_long_enough,
    never_moved,
    normal_scores,
    standardized,
)


def rhat(draws: Draws, method: str = "rank") -> Any:
    """The spread of all the draws over the spread within a chain. It is near 1 if they agree.

    A value above about 1.01 shows that the chains have not converged. No value shows that they
    have.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)
        A single chain is split in half, whatever the method.
    method : {"rank", "split", "classic"}
        "classic" is Gelman and Rubin's (1992) sqrt(((n - 1) W + B) / (n W)), where W is the mean
        of the chains' variances and B is n times the variance of their means. "split" halves
        each chain first, and so sees a drift that they share. "rank" (Vehtari et al. 2021) is the
        larger of the split values for the ranks of the draws and of their distances from the
        median. It also sees unequal spreads, and needs no finite variance.

    Returns
    -------
    float or ndarray
        There is a warning if a chain never moved. If none did, the result is infinite when they
        are stuck at different values, and NaN when at the same. It is also NaN, with a warning,
        for chains of fewer than 4 draws.

    Notes
    -----
    The rank value is ArviZ's, to 1e-8. As there, rounding decides the tie between two draws that
    are equally far from the median, so a change of units can move it: by about 2e-5 on thousands
    of draws, and by up to 0.01 on a hundred.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=(4, 1000))
    >>> round(rhat(draws), 2)
    1.0
    >>> draws[0] += 2
    >>> round(rhat(draws), 1)
    1.3
    """
    methods = {"rank": _rank, "split": _split, "classic": _classic}
    estimate = methods[as_option("method", method, methods)]
    x = as_chains(draws)
    if long_enough := is_long_enough(x, 4):
        find_stuck(x)
    return each_quantity(estimate, x, skip=not long_enough)


def _classic(x: Floats) -> float:
    if len(x) == 1:
        return _split(x)
    if never_moved(x).all():  # tested exactly, since a computed variance may be 1e-33 and not 0
        return math.nan if x.min() == x.max() else math.inf
    x = standardized(x)[0]
    n = x.shape[1]
    within = float(x.var(axis=1, ddof=1).mean())
    between = n * float(x.mean(axis=1).var(ddof=1))
    return math.sqrt(((n - 1) * within + between) / (n * within)) if within else math.inf


def _split(x: Floats) -> float:
    return _classic(halves(x))


def _rank(x: Floats) -> float:
    x = halves(x)
    location = _classic(normal_scores(x))
    spread = _classic(normal_scores(np.abs(x - np.median(x))))
    return float(np.fmax(location, spread))  # two values can be equally far from their median
