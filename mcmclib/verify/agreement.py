"""Compares an estimate with an exact answer, in units of its Monte Carlo error."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.diagnostics import mcse
from mcmclib.diagnostics._axes import Chains, Draws
from mcmclib.diagnostics._draws import as_chains
from mcmclib.diagnostics._rounding import to_error, with_error

# A normal estimate lands farther out than this once in 16,000 runs.
MOST_ERRORS = 4


def agree(
    estimate: ArrayLike, exact: ArrayLike, error: ArrayLike, *, label: Iterable[str] | None = None
) -> None:
    """Print an estimate beside the exact answer, and insist that they agree.

    Parameters
    ----------
    estimate, exact : float or array_like
        Arrays give a line for each entry. One `exact` or `error` may stand for all of them.
    error : float or array_like
        The standard error of the estimate. It is shown to two significant digits, and the other
        numbers to the same decimal place.
    label : str or list of str, optional
        What was estimated: one name, or a name for each entry.

    Raises
    ------
    AssertionError
        If an estimate is more than 4 errors from its exact value, or a number is not finite.

    Examples
    --------
    >>> agree(3.13921, np.pi, 0.00164, label="pi")
    pi: 3.1392 ± 0.0016 (exact 3.1416)
    >>> agree(2.9e-7, 2.8665e-7, 4.1e-9)
    2.900e-07 ± 4.1e-09 (exact 2.866e-07)
    """
    estimates = _numbers("estimate", estimate)
    exacts = _one_for_each("exact", exact, estimates.shape)
    errors = _one_for_each("error", error, estimates.shape)
    if estimates.size == 0:
        raise ValueError("estimate is empty, so there is nothing to compare.")
    if (errors < 0).any():
        raise ValueError(f"error must be a standard error, 0 or more, not {brief(error)}.")

    failures = []
    columns = (array.ravel().tolist() for array in (estimates, exacts, errors))
    for prefix, value, truth, se in zip(_prefixes(label, estimates.shape), *columns, strict=True):
        line = f"{prefix}{with_error(value, se)} (exact {to_error(truth, se)})"
        print(line)
        gap = abs(value - truth)
        if not all(map(math.isfinite, (value, truth, se))):
            failures.append(f"{line} cannot be checked, because a number is not finite.")
        elif gap > MOST_ERRORS * se:
            size = f"{gap / se:.1f} errors" if se else f"{gap:.2g}, with an error of 0"
            failures.append(f"{line} is off by {size}. Chance explains up to {MOST_ERRORS} errors.")
    if failures:
        raise AssertionError("\n".join(failures))


def agree_mean(draws: Draws, exact: ArrayLike, *, label: Iterable[str] | None = None) -> None:
    """Do as `agree` does for the mean of a chain, with its Monte Carlo standard error.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...), or Trace
        Booleans estimate a probability.
    exact : float or array_like
        The exact mean, with the shape of one draw.
    label : str or list of str, optional
        What was estimated: one name, or a name for each entry.

    Examples
    --------
    >>> draws = np.random.default_rng(1).random(10_000)
    >>> agree_mean(draws < 0.25, 0.25, label="Pr(U < 1/4)")  # doctest: +ELLIPSIS
    Pr(U < 1/4): 0.2... ± 0.004... (exact 0.2500)
    """
    x = as_chains(draws)
    agree(x.mean(axis=(0, 1)), exact, mcse(Chains(x)), label=label)


def _numbers(name: str, value: ArrayLike) -> Floats:
    """`value` as floats. NaN is allowed, so that `agree` reports it as a failed comparison."""
    try:
        if np.asarray(value).dtype.kind == "f" and not np.ma.isMaskedArray(value):
            return np.asarray(value, dtype=float)
    except ValueError:  # ragged, which as_floats puts into words
        pass
    if value is None:
        raise TypeError(f"{name} must be a number or an array of numbers, not None.")
    return as_floats(name, value, allow_infinite=True)


def _one_for_each(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = _numbers(name, value)
    if array.size == 1:
        return np.full(shape, array.item())
    if array.shape != shape:
        raise ValueError(
            f"{name} has shape {array.shape}, but the estimate has shape {shape}. "
            "Give one number, or one for each entry of the estimate."
        )
    return array


def _prefixes(label: object, shape: tuple[int, ...]) -> list[str]:
    if label is None or isinstance(label, str) or not np.iterable(label):
        stem = "" if label is None else label
        names = [f"{stem}{list(index) or ''}" for index in np.ndindex(shape)]
    else:
        names = [str(name) for name in label]
        if len(names) != math.prod(shape):
            raise ValueError(
                f"label has {len(names)} names for {math.prod(shape)} estimates. "
                "Give one name, or one for each."
            )
    return [name and f"{name}: " for name in names]
