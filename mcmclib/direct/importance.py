"""Importance sampling: from a given proposal, or from a normal law tilted toward its tail."""

import math
from typing import SupportsFloat

import scipy

from mcmclib._inputs.arguments import Seed, as_count, as_number, as_positive, as_rng
from mcmclib._inputs.scipy_laws import Distribution
from mcmclib._inputs.targets import BuiltInTarget, LogDensity
from mcmclib.direct._batches import BatchProposal, BatchTarget, require_cover
from mcmclib.direct._uniforms import as_size
from mcmclib.direct.weighted import WeightedDraws

# The draws that count lie within 1 / distance of a threshold, and rounding would blur that.
FARTHEST = 1e6  # standard deviations
TOO_FAR = "Floats cannot resolve a tail so many standard deviations out. Check the units."


def importance_sample(
    log_density: LogDensity, proposal: Distribution | BuiltInTarget, size: int, rng: Seed = None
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


def tilted_normal(
    tilt: SupportsFloat, size: int, rng: Seed = None, *, mean: float = 0.0, sd: float = 1.0
) -> WeightedDraws:
    """Draw from a normal density times exp(tilt x), with the weights that undo the tilt.

    The tilted law is normal with mean ``mean + tilt * sd**2`` and the same `sd`. The weights are
    normalized, so use the result's `integral`: self-normalizing ruins the estimate of a tail.

    Parameters
    ----------
    tilt : float
        Positive for the upper tail, negative for the lower. See `best_tilt`.
    mean, sd : float
        Of the normal law before tilting.

    Examples
    --------
    >>> sample = tilted_normal(best_tilt(37), 1_000_000, rng=1)
    >>> print(f"{sample.integral(lambda x: x > 37).value:.0e}")  # exactly 5.7e-300
    6e-300
    """
    tilt, mean, sd = as_number("tilt", tilt), as_number("mean", mean), as_positive("sd", sd)
    shift = as_number("tilt * sd", tilt * sd, most=FARTHEST, remedy=TOO_FAR)
    z = as_rng(rng).standard_normal(as_size(as_count("size", size, 2)))
    # This is -tilt (x - mean - tilt sd²/2), without subtracting a large mean from a large x.
    log_weights = -shift * (z + shift / 2)
    return WeightedDraws(mean + sd * (shift + z), log_weights)


def best_tilt(threshold: float, *, mean: float = 0.0, sd: float = 1.0) -> float:
    """The tilt that estimates Pr(X > threshold) with the least variance, for a normal X.

    Far out, it moves the mean to just beyond the threshold. For Pr(X < threshold), use
    ``-best_tilt(-threshold, mean=-mean, sd=sd)``.

    Parameters
    ----------
    threshold : float
    mean, sd : float
        Of the normal law before tilting.

    Examples
    --------
    >>> print(f"{best_tilt(4):.4f}")
    4.1197
    """
    threshold = as_number("threshold", threshold)
    mean, sd = as_number("mean", mean), as_positive("sd", sd)
    c = as_number("(threshold - mean) / sd", (threshold - mean) / sd, most=FARTHEST, remedy=TOO_FAR)
    # The second moment exp(t²) Pr(Z > c + t) is least where 2t is the normal hazard at c + t.
    # The hazard's slope is below 1, so each round at least halves the error.
    t = max(c, 0.0)
    for _ in range(60):
        t = 1 / (math.sqrt(2 * math.pi) * float(scipy.special.erfcx((c + t) / math.sqrt(2))))
    return t / sd
