"""The tools that checks are made of.

A hint names the likely mistake and never gives the answer. A check may make up to ten
statistical tests at the level `FALSE_ALARM`, or one call of `verify.invariance`, and still fail a
right answer less than once in 10,000 tries.
"""

import copy
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief, can_call

FALSE_ALARM = 5e-6

Cdf: TypeAlias = Callable[[Floats], ArrayLike]


class NotYet(Exception):
    """The answer is wrong. The message is the hint."""


def require(condition: Any, hint: str) -> None:
    """Give `hint` unless `condition` holds."""
    if not condition:
        raise NotYet(hint)


def function(answer: Any, signature: str, copies: bool = True) -> Callable[..., Any]:
    """Wrap the student's function. `signature` is how the task writes it: "step(x, rng)".

    An exception in it becomes a hint. It gets copies of any arrays, unless `copies` is false, as
    it must be to see whether the function changes them.
    """
    name, _, listed = signature.removesuffix(")").partition("(")
    parameters = [parameter.strip() for parameter in listed.split(",") if parameter.strip()]
    require(callable(answer), f"Pass the function {name} itself, without calling it.")
    require(can_call(answer, len(parameters)), f"The function must be called as {signature}.")

    def guarded(*arguments: Any) -> Any:
        passed = (copy.copy(a) if copies and isinstance(a, np.ndarray) else a for a in arguments)
        try:
            value = answer(*passed)
        except (NotImplementedError, NotYet):
            raise
        except Exception as error:
            given = ", ".join(
                f"{parameter} = {brief(argument)}"
                for parameter, argument in zip(parameters, arguments, strict=True)
                if not (callable(argument) or isinstance(argument, np.random.Generator))
            )
            lines = [frame.line for frame in traceback.extract_tb(error.__traceback__)[1:2]]
            raise NotYet(
                f"{name} raised {type(error).__name__}: {error}"
                + (f"\nIt was called with {given}." if given else "")
                + (f"\nThe line was: {lines[0]}" if lines and lines[0] else "")
            ) from error
        if value is None:
            raise NotYet(f"{name} returned None. Is a return statement missing?")
        if value is ...:
            raise NotImplementedError
        return value

    return guarded


def numbers(value: Any, what: str, shape: tuple[int, ...] = (), infinite: str = "") -> Floats:
    """`value` as finite floats of this shape. Axes of length 1 are forgiven.

    `infinite` is the hint for NaN or infinity, where the check knows their likely cause.
    """
    try:
        array = np.asarray(value)
        if array.dtype.kind == "c" and np.abs(array.imag).max() < 1e-9:  # from np.linalg.eig
            array = array.real
        if value is None or array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise NotYet(f"{what} should be {_described(shape)}, but it is {brief(value)}.") from None
    # Not by `require`: this runs after every call of a sampler, and would format each hint.
    if array.shape != shape and array.squeeze().shape != tuple(n for n in shape if n != 1):
        raise NotYet(f"{what} should be {_described(shape)}, but it is {_described(array.shape)}.")
    if not np.isfinite(array).all():
        raise NotYet(
            infinite
            or f"{what} holds NaN or infinity. Look for 0/0, an overflow, or the log of 0 or less."
        )
    return array.reshape(shape)


def number(value: Any, what: str) -> float:
    """`value` as one finite float."""
    return float(numbers(value, what))


def has_length(value: Any, length: int) -> bool:
    """Whether `value`, which may be anything at all, has this many items."""
    try:
        return len(value) == length
    except TypeError:
        return False


def _described(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "one number"


def normalized(weights: ArrayLike) -> Floats:
    """`weights` scaled to sum to 1, row by row."""
    return np.divide(weights, np.sum(weights, axis=-1, keepdims=True))


def close(value: ArrayLike, exact: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether the shapes match and no error is above `tolerance` times the largest exact entry."""
    given, wanted = np.asarray(value, float), np.asarray(exact, float)
    if given.shape != wanted.shape or not np.isfinite(wanted).all():  # a mistake may give infinity
        return False
    return bool((np.abs(given - wanted) <= tolerance * (np.abs(wanted).max() or 1.0)).all())


def diagnose(fits: Callable[[Any], bool], mistakes: Mapping[str, Any], otherwise: str) -> NoReturn:
    """Give the first hint in `mistakes` whose value `fits` the wrong answer, or `otherwise`."""
    raise NotYet(next((hint for hint, wrong in mistakes.items() if fits(wrong)), otherwise))


def require_fit(
    fits: Callable[[Any], bool], right: Any, mistakes: Mapping[str, Any], otherwise: str
) -> None:
    """Require that `right` fits the answer, and `diagnose` the answer if not."""
    if not fits(right):
        diagnose(fits, mistakes, otherwise)


def expect(
    value: ArrayLike,
    exact: ArrayLike,
    otherwise: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-6,
) -> None:
    """Require `value` to be `exact`. `mistakes` maps hints to the values that earn them."""
    require_fit(lambda wanted: close(value, wanted, tolerance), exact, mistakes or {}, otherwise)


def counts_fit(counts: ArrayLike, probabilities: ArrayLike) -> bool:
    """Whether counts of independent draws fit these probabilities, by exact binomial tests.

    In a matrix, each row is a sample of its own. It is one test at the level `FALSE_ALARM`.
    """
    seen, p = np.asarray(counts), np.clip(np.asarray(probabilities, float), 0, 1)
    trials = seen.sum(axis=-1, keepdims=True)
    tail = np.minimum(stats.binom.cdf(seen, trials, p), stats.binom.sf(seen - 1, trials, p))
    return bool(2 * tail.min() * seen.size > FALSE_ALARM)


def expect_counts(
    counts: ArrayLike, exact: ArrayLike, otherwise: str, mistakes: Mapping[str, Any] | None = None
) -> None:
    """Require `counts_fit`. `mistakes` maps hints to the probabilities that earn them."""
    require_fit(partial(counts_fit, counts), exact, mistakes or {}, otherwise)


def hits_fit(hits: Any, trials: int, chances: Any) -> bool:
    """Whether each event came up as often as its chance allows. It is one test."""
    return counts_fit(np.c_[hits, trials - hits], np.c_[chances, 1 - chances])


def move_counts(path: NDArray[np.intp], quotas: Iterable[int]) -> NDArray[np.intp]:
    """How often a path goes from x to y, in its first `quotas[x]` steps from each x.

    With their number fixed in advance, the steps from x are independent draws from row x of the
    transition matrix, so `counts_fit` applies.
    """
    following = [path[1:][path[:-1] == x][:quota] for x, quota in enumerate(quotas)]
    return np.array([np.bincount(ys, minlength=len(following)) for ys in following])


def draws_fit(draws: ArrayLike, cdf: Cdf) -> bool:
    """Whether independent draws fit a continuous CDF. It is one test at the level `FALSE_ALARM`."""
    return bool(stats.kstest(np.ravel(draws), cdf).pvalue > FALSE_ALARM)


def expect_draws(
    draws: ArrayLike, cdf: Cdf, otherwise: str, mistakes: Mapping[str, Cdf] | None = None
) -> None:
    """Require `draws_fit`. `mistakes` maps hints to the CDFs that earn them."""
    require_fit(partial(draws_fit, draws), cdf, mistakes or {}, otherwise)


def uniform_fit(draws: ArrayLike) -> bool:
    """Whether independent draws are uniform on (0, 1). It is one test."""
    return draws_fit(draws, lambda t: np.clip(t, 0, 1))
