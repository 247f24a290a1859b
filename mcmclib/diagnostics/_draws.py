"""Reads draws as ``(chains, n, ...)``, and says when they cannot support an estimate."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcmclib._arguments import Floats, as_floats, brief, warn

# With fewer, half a chain has too few lags for Geyer's rule to look at any of them.
FEWEST_DRAWS = 10
# With fewer effective draws, an autocorrelation time is badly underestimated.
FEWEST_EFFECTIVE = 20


def is_trace(draws: Any) -> bool:
    """Whether `draws` is a `Trace`, which lies above this package and cannot be imported."""
    return isinstance(getattr(type(draws), "draws", None), property)


def as_chains(draws: Any) -> Floats:
    """The draws as floats of shape ``(chains, n, ...)``. The result may be the caller's array."""
    x = as_floats("draws", draws.draws if is_trace(draws) else draws)
    if x.ndim == 0 or x.size == 0:
        raise ValueError(
            f"draws must hold a chain, with shape (n,) or (chains, n, ...), not {brief(draws)}."
        )
    if x.ndim == 2 and not is_trace(draws):
        _check_that_rows_are_chains(x, is_table=hasattr(draws, "columns"))
    return np.atleast_2d(x)


def _check_that_rows_are_chains(x: Floats, is_table: bool) -> None:
    rows, columns = x.shape
    if rows <= columns:
        return
    message = (
        f"draws has shape {x.shape}, which is read as {rows} chains of length {columns}. "
        "If it is one chain with a column for each coordinate, pass one column, or "
        "np.asarray(draws)[None] for them all. If each column is a chain, pass draws.T."
    )
    if is_table or (columns < FEWEST_DRAWS and rows >= 2 * FEWEST_DRAWS):
        raise ValueError(message)
    if columns > 1 and rows >= 100:
        # Many short chains are legitimate, but then a draw is nearer to the next in its row
        # than to the one below it, or at least no farther.
        corner = standardized(x[:1000, :100])[0]
        down, along = (np.mean(np.diff(corner, axis=axis) ** 2) for axis in (0, 1))
        if down < along / 2:
            warn(message)


def standardized(x: Floats) -> tuple[Floats, float]:
    """`x` shifted and scaled into [-2, 2], and the scale, so that squares keep their digits."""
    low, high = float(x.min()), float(x.max())
    scale = high / 2 - low / 2 or 1.0
    return (x - (low / 2 + high / 2)) / scale, scale


def halves(x: Floats) -> Floats:
    """Each chain as two. The middle draw of an odd number is left out."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, -half:]])


def never_moved(x: Floats) -> Any:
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


def find_stuck(x: Floats) -> Any:
    """For each quantity, whether some chain never moved. It warns if one did not."""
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
    return stuck.any(axis=0)


def warn_if_few_effective(size: Any) -> None:
    """Warn if an effective sample size is too small for an error bar. NaN passes in silence."""
    if np.any(size < FEWEST_EFFECTIVE):
        warn(
            f"The draws are worth fewer than {FEWEST_EFFECTIVE} independent ones, which is too "
            "short a run to estimate its own error: the truth may be much worse. Run for longer, "
            "or use a sampler that mixes faster."
        )


def each_quantity(estimate: Callable[[Floats], float], x: Floats, skip: Any) -> Any:
    """`estimate` of each quantity's ``(chains, n)`` draws, with NaN where `skip` is true."""
    values = np.full(x.shape[2:], math.nan)
    skip = np.broadcast_to(skip, values.shape)
    for index in np.ndindex(values.shape):
        if not skip[index]:
            values[index] = estimate(np.ascontiguousarray(x[:, :, *index]))
    return plain(values)


def plain(values: Any) -> Any:
    """A Python float for one number, and the array for more."""
    return values if np.ndim(values) else float(values)
