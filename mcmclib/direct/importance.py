"""Importance sampling: draw from a proposal, and weight each draw by target / proposal."""

import math
from typing import Any

from mcmclib._inputs.arguments import Seed, as_count, as_rng
from mcmclib.direct._batches import BatchProposal, BatchTarget, require_cover
from mcmclib.direct._uniforms import as_size
from mcmclib.direct.weighted import WeightedDraws


def importance_sample(
    log_density: Any, proposal: Any, size: int, rng: Seed = None
) -> WeightedDraws:
    """Draw from `proposal`, and weight the draws so that they stand for the target.

    Parameters
    ----------
    log_density : function, frozen SciPy distribution or built-in target
        The target, which needs no constant. A function that takes all the draws at once, one to
        a row, is much faster than one that takes a single point, but either will do.
    proposal : frozen SciPy distribution or built-in target
        It must reach wherever the target has mass, and should have heavier tails. For any other
        proposal, make the draws yourself and pass them to `WeightedDraws`.
    size : int
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    WeightedDraws
        With the estimates ``mean(f)``, ``integral(f)`` and ``constant_ratio()``. The proposal is
        normalized, so the last is the target's own constant.

    Examples
    --------
    >>> from scipy import stats
    >>> sample = importance_sample(lambda x: -x**2 / 2, stats.t(3), 100_000, rng=1)
    >>> print(f"{sample.mean(lambda x: x**2).value:.1f}")
    1.0
    >>> print(f"{sample.constant_ratio().value:.1f}")  # the square root of 2 pi
    2.5
    """
    target, source = BatchTarget(log_density), BatchProposal(proposal)
    require_cover(log_density, proposal)
    n = as_size(as_count("size", size, 2), math.prod(source.shape))
    draws, log_q = source.draw(n, as_rng(rng))
    return WeightedDraws(draws, target.log_density(draws) - log_q)
