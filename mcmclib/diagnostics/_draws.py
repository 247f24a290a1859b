"""Reads draws as ``(chains, n, ...)``, and says when they cannot support an estimate."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import as_floats, brief, warn
from mcmclib.diagnostics._axes import (
    Draws,
    check_axes,
    check_not_interleaved,
    is_trace,
    known_chains,
)

# With fewer, half a chain has too few lags for Geyer's rule to look at any of them.
FEWEST_DRAWS = 10
# With fewer effective draws, an autocorrelation time is badly underestimated.
FEWEST_EFFECTIVE = 20


def as_chains(draws: Draws, *, in_sequence: bool = True) -> Floats:
    """The draws as floats of shape ``(chains, n, ...)``. The result may be the caller's array.

    `in_sequence` says whether the order of the draws within a chain matters to the caller.
    """
    known = known_chains(draws)
    x = as_floats("draws", draws if known is None else known)
    if x.ndim == 0 or x.size == 0:
        raise ValueError(
            f"draws must hold a chain, with shape (n,) or (chains, n, ...), not {brief(draws)}."
        )
    x = np.atleast_2d(x)
    if known is None:
        check_axes(x, is_table=hasattr(draws, "columns"))
    if in_sequence and not is_trace(draws):
        check_not_interleaved(x)
    return x


def as_vector_chains(draws: Draws, *, in_sequence: bool = True) -> Floats:
    """The draws as floats, with a matrix read as one chain of vectors. The shape is kept."""
    known = known_chains(draws)
    x = as_floats("draws", draws if known is None else known)
    if x.size and known is None and x.ndim in (2, 3):
        chains = x.reshape(-1, *x.shape[-2:])
        if x.shape[-2] > x.shape[-1] or len(chains) > x.shape[-1]:
            as_chains(chains, in_sequence=in_sequence)
    return x


def standardized(x: Floats) -> tuple[Floats, float]:
    """`x` shifted and scaled into [-2, 2], and the scale, so that squares keep their digits."""
    low, high = float(x.min()), float(x.max())
    scale = high / 2 - low / 2 or 1.0
    return (x - (low / 2 + high / 2)) / scale, scale


def halves(x: Floats) -> Floats:
    """Each chain as two. The middle draw of an odd number is left out."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, -half:]])


def normal_scores(x: Floats) -> Floats:
    """Each draw replaced by the normal quantile of its rank. Ties share their average rank."""
    _, which, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    scores = scipy.special.ndtri((ranks - 3 / 8) / (x.size + 1 / 4))  # Blom's offsets
    return scores[which].reshape(x.shape)


def never_moved(x: Floats) -> Array:
    """For each chain and quantity, whether all its draws are equal."""
    return (x == x[:, :1]).all(axis=1)


def is_long_enough(x: Floats, fewest: int = FEWEST_DRAWS) -> bool:
    """Whether each chain has `fewest` draws. It warns if not."""
    if x.shape[1] < fewest:
        warn(
            f"A chain of length {x.shape[1]} is too short for this estimate, so the result is "
            f"NaN. It needs at least {fewest} draws, and many more to be trusted."
        )
    return x.shape[1] >= fewest


def find_stuck(x: Floats) -> Array:
    """For each quantity, whether some chain never moved. It warns of the first such chain."""
    stuck = never_moved(x)
    if stuck.any():
        chain, *index = np.argwhere(stuck)[0].tolist()
        who = f"Chain {chain}" if len(x) > 1 else "The chain"
        where = f" in coordinate {index}" if stuck[0].size > 1 else ""
        warn(
            f"{who} never moved{where}: every draw is {x[(chain, 0, *index)]:.6g}. Its error "
            "cannot be estimated. Look at the acceptance rate, and try smaller steps or, for a "
            "rare event, a longer run."
        )
    return np.asarray(stuck.any(axis=0))


def warn_if_few_effective(size: float | Floats) -> None:
    """Warn if an effective sample size is too small for an error bar. NaN gives no warning."""
    if np.any(size < FEWEST_EFFECTIVE):
        warn(
            f"The draws are worth fewer than {FEWEST_EFFECTIVE} independent ones, which is too "
            "short a run to estimate its own error: the truth may be much worse. Run for longer, "
            "or use a sampler that mixes faster."
        )


def each_quantity(
    estimate: Callable[[Floats], float], x: Floats, skip: ArrayLike | None = None
) -> Any:
    """`estimate` of each quantity's ``(chains, n)`` draws, with NaN where `skip` is true.

    By default it skips, with a warning, chains that are too short or never moved.
    """
    values = np.full(x.shape[2:], math.nan)
    skip = (not is_long_enough(x) or find_stuck(x)) if skip is None else skip
    skip = np.broadcast_to(skip, values.shape)
    for index in np.ndindex(values.shape):
        if not skip[index]:
            values[index] = estimate(np.ascontiguousarray(x[:, :, *index]))
    return plain(values)


def plain(values: float | Floats) -> Any:
    """A Python float for one number, and the array for more."""
    return values if np.ndim(values) else float(values)
