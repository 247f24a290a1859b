"""The tools that checks are made of.

A hint names the likely mistake and never gives the answer. A check may make up to ten
statistical tests at the level `FALSE_ALARM`, or one call of `verify.invariance`, and still fail a
right answer less than once in 10,000 tries.
"""

import copy
import traceback
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from mcmclib._arguments import Floats, brief, can_call

FALSE_ALARM = 5e-6


class NotYet(Exception):
    """The answer is wrong. The message is the hint."""


def require(condition: Any, hint: str) -> None:
    """Give `hint` unless `condition` holds."""
    if not condition:
        raise NotYet(hint)


def function(answer: Any, signature: str) -> Callable[..., Any]:
    """The student's function, guarded. `signature` is how the task writes it: "step(x, rng)".

    The function gets copies of any arrays, and an exception in it becomes a hint.
    """
    name, _, listed = signature.removesuffix(")").partition("(")
    parameters = [parameter.strip() for parameter in listed.split(",") if parameter.strip()]
    require(callable(answer), f"Pass the function {name} itself, without calling it.")
    require(can_call(answer, len(parameters)), f"The function must be called as {signature}.")

    def guarded(*arguments: Any) -> Any:
        try:
            value = answer(*(copy.copy(a) if isinstance(a, np.ndarray) else a for a in arguments))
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


def numbers(value: Any, what: str, shape: tuple[int, ...] = ()) -> Floats:
    """`value` as finite floats of this shape. Axes of length 1 are forgiven."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "c" and np.abs(array.imag).max() < 1e-9:  # from np.linalg.eig
            array = array.real
        if value is None or array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise NotYet(f"{what} should be {_described(shape)}, but it is {brief(value)}.") from None
    require(
        array.squeeze().shape == tuple(length for length in shape if length != 1),
        f"{what} should be {_described(shape)}, but it is {_described(array.shape)}.",
    )
    require(
        np.isfinite(array).all(),
        f"{what} holds NaN or infinity. Look for 0/0, an overflow, or the log of 0 or less.",
    )
    return array.reshape(shape)


def number(value: Any, what: str) -> float:
    """`value` as one finite float."""
    return float(numbers(value, what))


def _described(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "one number"


def close(value: ArrayLike, exact: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether the shapes match and no error is above `tolerance` times the largest exact entry."""
    given, wanted = np.asarray(value, float), np.asarray(exact, float)
    allowed = tolerance * (np.abs(wanted).max() or 1.0)
    return given.shape == wanted.shape and bool((np.abs(given - wanted) <= allowed).all())


def diagnose(fits: Callable[[Any], bool], mistakes: Mapping[str, Any], otherwise: str) -> NoReturn:
    """Give the first hint in `mistakes` whose value `fits` the wrong answer, or `otherwise`."""
    raise NotYet(next((hint for hint, wrong in mistakes.items() if fits(wrong)), otherwise))


def expect(
    value: ArrayLike,
    exact: ArrayLike,
    otherwise: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-6,
) -> None:
    """Require `value` to be `exact`. `mistakes` maps hints to the values that earn them."""
    if not close(value, exact, tolerance):
        diagnose(lambda wrong: close(value, wrong, tolerance), mistakes or {}, otherwise)


def counts_fit(counts: ArrayLike, probabilities: ArrayLike) -> bool:
    """Whether counts of independent draws fit these probabilities, by exact binomial tests.

    In a matrix, each row is a sample of its own. It is one test at the level `FALSE_ALARM`.
    """
    seen, p = np.asarray(counts), np.clip(np.asarray(probabilities, float), 0, 1)
    trials = seen.sum(axis=-1, keepdims=True)
    tail = np.minimum(stats.binom.cdf(seen, trials, p), stats.binom.sf(seen - 1, trials, p))
    return bool(2 * tail.min() * seen.size > FALSE_ALARM)


def draws_fit(draws: ArrayLike, cdf: Callable[[Any], Any]) -> bool:
    """Whether independent draws fit a continuous CDF. It is one test at the level `FALSE_ALARM`."""
    return bool(stats.kstest(np.ravel(draws), cdf).pvalue > FALSE_ALARM)
