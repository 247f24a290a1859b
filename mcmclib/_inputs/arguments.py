"""Checks of arguments at the public boundary. Each error names the argument and the remedy."""

import contextlib
import functools
import inspect
import math
import numbers
import reprlib
import sys
import warnings
from collections.abc import Callable, Collection
from pathlib import Path
from types import FrameType, FunctionType
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from mcmclib._compile.states import Floats, Ints
from mcmclib._inputs.mixups import advice_if_not_numbers, describe

Seed: TypeAlias = int | np.random.Generator | None

P = ParamSpec("P")
T = TypeVar("T")

LARGEST = sys.float_info.max
SQUARABLE = 1e150  # the square of a larger number could overflow
MOST_BINS = 1e6  # of a histogram


def brief(value: object) -> str:
    """A value as an error message shows it: short, and without NumPy's type names."""
    if words := describe(value):
        return words
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    shortener = reprlib.Repr()
    shortener.maxother = shortener.maxstring = 60
    return shortener.repr(value)


def warn(message: str) -> None:
    """Warn, pointing at the line of the user's code that called into the library."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "mcmclib":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def can_call(function: object, count: int) -> bool:
    """Whether `function` can be called with `count` positional arguments."""
    if not callable(function):
        return False
    code = function.__code__ if type(function) is FunctionType else None
    if code and code.co_argcount == count and not code.co_kwonlyargcount:
        return True  # whatever it wraps, and far sooner than a signature would tell
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # there is none to read, as for a function written in C
        return True
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def as_rng(rng: Seed) -> np.random.Generator:
    """The generator that an `rng=` argument stands for."""
    if isinstance(rng, np.random.Generator):
        return rng
    if rng is None or (isinstance(rng, numbers.Integral) and rng >= 0):
        return np.random.default_rng(rng)
    raise ValueError(
        f"rng must be None, a whole number of 0 or more, or a numpy.random.Generator, "
        f"not {brief(rng)}. Try rng=1."
    )


def seed_first(method: Callable[P, T]) -> Callable[P, T]:
    """Have a method whose first argument is `rng` warn if it seems to be given a size there."""
    has_size = "size" in inspect.signature(method).parameters

    @functools.wraps(method)
    def checked(*args: P.args, **options: P.kwargs) -> T:
        if len(args) == 2 and not options and isinstance(n := args[1], int | np.integer) and n > 1:
            many = f"For {n} draws write size={n}, and for" if has_size else "For"
            warn(
                f"{method.__name__}({n}) reads {n} as the seed, not as a number of draws. "
                f"{many} a seed write rng={n}."
            )
        return method(*args, **options)

    return checked


def as_flag(name: str, value: object, remedy: str = "") -> bool:
    """True or False, or else 1, 0 or None. Most other values would count as true: even "no"."""
    if not (isinstance(value, numbers.Integral | np.bool_ | None) and value in (0, 1, None)):
        raise TypeError(f"{name} must be True or False, not {brief(value)}. {remedy}".rstrip())
    return bool(value)


def as_number(name: str, value: object, *, most: float = LARGEST, remedy: str = "") -> float:
    """One finite real number. `remedy` is for one whose size is more than `most`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        advice = advice_if_not_numbers(value)
        raise TypeError(f"{name} must be a number, not {brief(value)}. {advice}".rstrip())
    size = abs(value if isinstance(value, int) else float(value))  # an int may exceed any float
    if not size < math.inf:
        raise ValueError(f"{name} must be a finite number, not {brief(value)}.")
    if size > most:
        limit = f"{most:,}" if isinstance(most, int) and most < 1e9 else f"{most:g} in size"
        raise ValueError(f"{name} must be at most {limit}, not {brief(value)}. {remedy}".rstrip())
    return float(value)


def as_positive(name: str, value: object, *, most: float = LARGEST, remedy: str = "") -> float:
    """One finite number above zero."""
    number = as_number(name, value, most=most, remedy=remedy)
    if number <= 0:
        raise ValueError(f"{name} must be greater than 0, not {brief(value)}.")
    return number


def as_share(name: str, value: object) -> float:
    """A number between 0 and 1, and neither of them."""
    if not 0 < (number := as_number(name, value)) < 1:
        raise ValueError(f"{name} is a share, and must lie between 0 and 1, not {brief(value)}.")
    return number


def as_count(
    name: str, value: object, minimum: int = 1, *, most: float = LARGEST, remedy: str = ""
) -> int:
    """A whole number. A float such as 1e6 will do."""
    number = as_number(name, value, most=most, remedy=remedy)
    if not number.is_integer() or number < minimum:
        raise ValueError(f"{name} must be a whole number of {minimum} or more, not {brief(value)}.")
    return int(value if isinstance(value, int | np.integer) else number)


def as_option(name: str, value: object, options: Collection[str]) -> str:
    """One of a few fixed words."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {brief(value)}.")
    return value


def as_floats(name: str, value: Any, *, allow_infinite: bool = False) -> Floats:
    """A C-ordered float64 array from a list, array, Series or DataFrame, with nothing missing.

    The result may be `value` itself: copy it before keeping or changing it.
    """
    if value is None:  # NumPy would read it as NaN
        raise ValueError(f"{name} must hold numbers, not None. Is a return statement missing?")
    try:
        if np.ma.isMaskedArray(value):
            value = np.ma.filled(value.astype(float), np.nan)
        elif hasattr(value, "isna"):  # pandas, whose NA does not convert to a float
            value = np.where(value.isna(), np.nan, value.to_numpy())
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        wanted = f"{name} must hold real numbers, in rows of equal length"
        raise TypeError(
            f"{wanted}, but it is {brief(value)}. {advice_if_not_numbers(value)}".rstrip()
        ) from None
    except OverflowError:
        raise ValueError(f"{name} has a number too large for a float: {brief(value)}.") from None
    bad = np.isnan(array) if allow_infinite else ~np.isfinite(array)
    if bad.any():
        index = tuple(int(i) for i in np.unravel_index(bad.argmax(), bad.shape))
        what = "a missing value (NaN)" if np.isnan(array[index]) else "an infinite value"
        where = f" in row {index[0]}" if index else ""
        if len(index) > 1:
            where += f", at {name}{list(index)}"
        raise ValueError(f"{name} has {what}{where}. Fix its cause: a stand-in would pass as real.")
    return array


def as_weights(name: str, value: object, count: int) -> Floats:
    """Probabilities of `count` choices, from positive weights. None makes them equal."""
    weights = np.ones(count) if value is None else as_floats(name, value)
    if weights.shape != (count,) or (weights <= 0).any():
        raise ValueError(f"{name} must be {count} numbers greater than 0, not {brief(value)}.")
    if weights.max() > SQUARABLE:  # the sum could overflow
        weights = weights / weights.max()
    return weights / weights.sum()


def warn_if_probabilities(name: str, logs: Floats) -> None:
    """Logs are hardly ever unequal numbers from 0 to below 1 that add up to 1."""
    if 0 <= logs.min() < logs.max() < 1 and abs(logs.sum() - 1) < 1e-9:
        warn(
            f"{name} is read as logs, but its values, {brief(logs)}, add up to 1 as probabilities "
            "do. If that is what they are, take np.log of them."
        )


def as_list(name: str, value: Any, example: str) -> list[Any]:
    """The items of a list that must not be empty. A NamedTuple is one thing, not a list."""
    if isinstance(value, str) or hasattr(value, "_fields") or not np.iterable(value):
        raise TypeError(f"{name} must be a list, as in {example}, not {brief(value)}.")
    items = list(value.to_numpy() if hasattr(value, "to_numpy") else value)
    if not items:
        raise ValueError(f"{name} is empty. List at least one, as in {example}.")
    return items


def as_indices(name: str, value: object) -> Ints:
    """Distinct coordinates, counted from 0."""
    indices = [as_count(name, index, 0) for index in as_list(name, value, "[0, 2]")]
    if len(set(indices)) < len(indices):
        raise ValueError(f"{name} lists a coordinate twice, in {brief(indices)}.")
    return np.array(indices, np.int64)


def as_cholesky(name: str, value: object) -> Floats:
    """The lower triangular L with L L' equal to a positive definite covariance matrix."""
    matrix = as_floats(name, value)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise ValueError(f"{name} must be a square matrix, but it has shape {matrix.shape}.")
    sds = np.sqrt(np.abs(np.diag(matrix)))
    if (np.abs(matrix - matrix.T) > 1e-8 * np.outer(sds, sds)).any():
        raise ValueError(f"{name} must be symmetric, but it is {brief(matrix)}.")
    try:
        factor = np.linalg.cholesky(matrix)
        if (np.diag(factor) > 1e-7 * sds).all():  # else singular but for rounding
            return np.ascontiguousarray(factor)
    except np.linalg.LinAlgError:
        pass
    raise ValueError(
        f"{name} must be positive definite, but {brief(matrix)} gives some direction a variance "
        "of 0 or less. If it is an estimate, use more draws or add a little to its diagonal."
    )


def available_memory() -> int:
    """Bytes free on the machine, or the container's limit if that is less, as on a JupyterHub."""
    import psutil

    available = psutil.virtual_memory().available
    with contextlib.suppress(OSError, ValueError):  # no container, or "max"
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return available


def require_memory(what: str, size: float, remedy: str) -> None:
    """Refuse a result of `size` bytes if it would not fit."""
    if size > 2**26 and size > (available := available_memory()):
        raise MemoryError(
            f"{what} would take {size / 1e9:,.1f} GB, and {available / 1e9:,.1f} GB of memory is "
            f"free. {remedy}"
        )
