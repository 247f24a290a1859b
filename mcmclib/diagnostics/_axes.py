"""Tells which axis of some draws holds the steps, from the axes' names or from the numbers.

The package wants ``(chains, n, ...)``. emcee and BlackJAX put the steps first, and others last.
Read in the wrong order, a sticky chain looks like independent draws.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import warn
from mcmclib._inputs.mixups import is_a

CHAIN_NAMES = ("chain", "chains", "walker", "walkers")
STEP_NAMES = ("draw", "draws", "step", "steps", "iteration", "iterations", "sample", "samples")

FEWEST_INTERLEAVED = 4  # a right sampler may alternate, as tempering's swaps do
SHORT = 10  # a chain with fewer draws supports no estimate
MOST_ERRORS = 4.5  # by chance, a von Neumann ratio is this far from 1 less than once in 100,000


class HasDraws(Protocol):
    """A `Trace`, which this package may not import."""

    @property
    def draws(self) -> Array: ...


#: An array of shape (n,) or (chains, n, ...), or a `Trace` of one quantity.
Draws: TypeAlias = ArrayLike | HasDraws


@dataclass(frozen=True)
class Chains:
    """An array that is known to have the axes ``(chains, n, ...)``, as a trace's arrays do."""

    draws: Array


def is_trace(draws: object) -> bool:
    """Whether `draws` is `Chains` or a `Trace`."""
    return isinstance(draws, Chains) or is_a(draws, "Trace")


def known_chains(draws: Any) -> Array | None:
    """The array ``(chains, n, ...)`` of a trace, or of xarray or pandas data whose axes are named.

    It is None if the axes are not known.
    """
    if is_trace(draws):
        return draws.draws
    if hasattr(draws, "dims") and hasattr(draws, "transpose") and hasattr(draws, "shape"):
        chain, step = _place(draws.dims, CHAIN_NAMES), _place(draws.dims, STEP_NAMES)
        if step is None and chain is not None and len(draws.dims) == 2:
            step = 1 - chain
        if step is not None and chain is not None:
            return np.moveaxis(np.asarray(draws), (chain, step), (0, 1))
        # With no axis called "chain", a short one may still hold chains, so only the names that
        # ArviZ gives to coordinates are trusted.
        if step is not None and sum("_dim_" in str(d) for d in draws.dims) == len(draws.dims) - 1:
            return np.moveaxis(np.asarray(draws), step, 0)[None]
    if hasattr(draws, "iloc") and draws.index.nlevels == 2:
        names = draws.index.names
        chain, step = _place(names, CHAIN_NAMES), _place(names, STEP_NAMES)
        if step is not None and chain is not None:
            sizes = draws.groupby(level=chain, observed=True).size()
            if sizes.nunique() == 1:
                rows = draws.sort_index(level=[chain, step]).to_numpy()
                return rows.reshape(len(sizes), -1, *rows.shape[1:])
    return None


def _place(names: Iterable[object], wanted: tuple[str, ...]) -> int | None:
    return next((i for i, name in enumerate(names) if str(name).lower() in wanted), None)


def check_axes(x: Floats, name: str = "draws", is_table: bool = False) -> None:
    """Warn if `x` does not look like ``(chains, n, ...)``. Refuse a matrix that cannot be that."""
    chains, n = x.shape[:2]
    reading = f"{name} has shape {x.shape}, which is read as {chains} chains of length {n}"
    narrow = n < SHORT and chains >= 2 * SHORT and (x.ndim == 2 or not _rows_are_chains(x))
    refused = x.ndim == 2 and (narrow or (is_table and chains > n))
    if refused or narrow or _steps_come_first(x):
        transpose = f"np.transpose({name})" if x.ndim == 2 else f"np.swapaxes({name}, 0, 1)"
        message = (
            f"{reading}, but the steps seem to run along its first axis. If the second holds the "
            f"chains, as in emcee and BlackJAX, pass the transpose, {transpose}. If it is one "
            f"chain with a column for each coordinate, pass one column, or np.asarray({name})[None]"
            " for them all. A Trace, or a DataArray with the dimensions 'chain' and 'draw', is "
            "never in doubt."
        )
        if refused:
            raise ValueError(message)
        warn(message)
    elif axis := _later_axis_of_steps(x):
        warn(
            f"{reading}, but the steps seem to run along axis {axis}. If so, transpose it so that "
            f"the chains come first and the steps second, as np.moveaxis({name}, {axis}, 1) does "
            "if the chains are first already."
        )


def check_not_interleaved(x: Floats) -> None:
    """Warn if the one chain in `x` takes its draws from several in turn, as emcee's flat one does.

    Then a draw resembles the one k places on, and none of those between.
    """
    y = x[0, -4096:].flat[:: x[0, 0].size]  # the first coordinate
    if len(x) > 1 or len(y) < 200 or len(np.unique(y)) < len(y) / 20:  # few values may be a cycle
        return
    ranks = np.searchsorted(np.sort(y), y)
    power = np.abs(np.fft.rfft(ranks - ranks.mean(), 2 * len(y))) ** 2
    gamma = np.fft.irfft(power)[: len(y) // 8]
    k = 2 + int(gamma[2:].argmax())
    if (
        k >= FEWEST_INTERLEAVED
        and gamma[k] > 0.4 * gamma[0]
        and np.abs(gamma[1:k]).max() < gamma[k] / 2
    ):
        warn(
            f"draws is read as one chain, but each draw resembles the one {k} places on, and not "
            f"the next. If it interleaves {k} chains, as emcee's flat=True does, separate them and "
            f"transpose: np.swapaxes(np.reshape(draws, {(-1, k, *x.shape[2:])}), 0, 1)."
        )


def _planes(x: Floats, axis: int = 0) -> list[Floats]:
    """A few matrices from `x`, with `axis` down the rows and axis 1 along them, at a safe scale."""
    x = np.swapaxes(x[..., None], 0, axis)
    count = math.prod(x.shape[2:])
    picks = np.unique(np.linspace(0, count - 1, 4).astype(int))
    planes = [x[-2000:, -50:, *np.unravel_index(i, x.shape[2:])] for i in picks]
    return [plane / np.abs(plane).max() for plane in planes if plane.min() < plane.max()]


def _jump(plane: Floats) -> float:
    """The mean square of the change from one row to the next."""
    return float(np.mean(np.diff(plane, axis=0) ** 2))


def _ratio(plane: Floats) -> float:
    """Von Neumann's ratio down the rows: near 1 if their order means nothing, else 1 - rho."""
    spread = 2 * float(plane.var(axis=0, ddof=1).mean()) if len(plane) > 1 else 0
    return _jump(plane) / spread if spread > 1e-28 else 1.0


def _is_serial(plane: Floats) -> bool:
    """Whether the rows are autocorrelated beyond chance, even if all the columns move as one."""
    return abs(_ratio(plane) - 1) > max(MOST_ERRORS / math.sqrt(len(plane)), 0.1)


def _has_memory(plane: Floats) -> bool:
    """Whether neighbors along a row are alike, after each column is standardized."""
    sds = plane.std(axis=0)
    return _ratio(((plane - plane.mean(axis=0)) / np.where(sds > 1e-14, sds, 1)).T) < 0.9


def _rows_are_chains(x: Floats) -> bool:
    """Whether there is evidence that the steps run along axis 1, and none that they run down."""
    planes = _planes(x) if x.shape[1] >= 4 else []
    return any(map(_has_memory, planes)) and not _steps_come_first(x)


def _steps_come_first(x: Floats) -> bool:
    if len(x) < 2 * SHORT or x.shape[1] < 2:
        return False
    for plane in _planes(x):
        memory = _has_memory(plane)
        # Neighboring chains are unrelated, unless their starts were sorted.
        serial = _is_serial(plane[:, 1:] - plane[:, 1:].mean(axis=1, keepdims=True))
        if serial and not (memory and _is_sorted(plane[:, 0])):
            if not memory or _jump(plane) < _jump(plane.T):
                return True
        elif len(x) > x.shape[1] > SHORT / 2 and _columns_differ(plane[:, 2:]):
            return True
    return False


def _is_sorted(column: Floats) -> bool:
    return bool(np.ptp(column) and abs(np.corrcoef(column, range(len(column)))[0, 1]) > 0.9)


def _columns_differ(plane: Floats) -> bool:
    """Whether the columns' means or spreads differ erratically, unlike the steps of one chain."""
    for values in (plane, np.abs(plane - plane.mean(axis=0))):
        means = values.mean(axis=0)
        noise = _jump((values - means).T) / len(values)
        if _jump(means) > 10 * noise > 0 and 0.6 < _ratio(means) < 1.7:
            return True
    return False


def _later_axis_of_steps(x: Floats) -> int | None:
    """A later axis that seems to hold the steps: it is far longer than axis 1, and serial."""
    axis, n = int(np.argmax(x.shape)), x.shape[1]
    if axis < 2 or x.shape[axis] < max(100, 4 * n):
        return None
    planes = _planes(x, axis)
    if n < SHORT or (any(map(_is_serial, planes)) and not any(map(_has_memory, planes))):
        return axis
    return None
