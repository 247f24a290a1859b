"""Checks of a user's function, made before a sampler relies on it."""

import contextlib
import inspect
import traceback
import weakref
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from mcmclib._compile.dispatch import NumbaError, offending_line
from mcmclib._compile.states import State
from mcmclib._inputs.arguments import brief, can_call
from mcmclib._inputs.mixups import advice_if_not_called

T = TypeVar("T")

_shapes_tried: weakref.WeakKeyDictionary[object, set[tuple[int, ...]]] = weakref.WeakKeyDictionary()


def python_source(function: Callable[..., T]) -> Callable[..., T]:
    """The Python behind a `numba.njit` function, which checks its indices. Others are their own."""
    return getattr(function, "py_func", function)


def advice_on_function(
    function: object, count: int, otherwise: Callable[[], str] = str
) -> str | None:
    """The remedy if `function` is no function of `count` arguments, or None if it is one.

    `otherwise` gives the caller's own remedy, for a mistake that is not among the common ones.
    """
    if remedy := advice_if_not_called(function):
        return remedy
    if not can_call(function, count):
        return otherwise()
    code = getattr(function, "__code__", None)  # a numba.njit function has one as well
    if not inspect.iscode(code):
        return None
    names = code.co_varnames[inspect.ismethod(function) : code.co_argcount]
    if count == 2 and len(names) > 1 and names[0] == "rng":
        return f"It takes (rng, {names[1]}), but the generator comes last: ({names[1]}, rng)."
    return None


def require_function(
    name: str, function: object, count: int, wanted: str, otherwise: Callable[[], str] = str
) -> None:
    """Refuse what is no function of `count` arguments. `wanted` says what it must be."""
    if (remedy := advice_on_function(function, count, otherwise)) is not None:
        raise TypeError(f"{name} must be {wanted}, not {brief(function)}. {remedy}".rstrip())


@contextlib.contextmanager
def add_start_to_errors(name: str, x: State) -> Iterator[None]:
    """Add the start's shape to an error from a user's function: it is most often the cause."""
    try:
        yield
    except (IndexError, TypeError, ValueError) as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] != "mcmclib":
            form = f"an array of shape {np.shape(x)}" if np.ndim(x) else "a single value"
            error.add_note(
                f"This happened at the start, {name} = {brief(x)}, which is {form}. "
                "Is that what your function expects?"
            )
        raise


def require_in_bounds(who: str, function: object, x: State, *, random: bool = False) -> None:
    """Refuse a start that is too short for a `numba.njit` function of `x`, or of `(x, rng)`.

    Compiled code does not check an index, and would read or write whatever lies past the end. So
    the function's Python source is run, once for each shape of state.
    """
    if not (hasattr(function, "py_func") and isinstance(x, np.ndarray)):
        return
    if x.shape in (tried := _shapes_tried.setdefault(function, set())):
        return
    arguments = (x.copy(), np.random.default_rng(0)) if random else (x.copy(),)
    failure = None
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # for the real run to report
        try:
            function.py_func(*arguments)
        except IndexError as error:
            failure = error
    if "out of bounds" in str(failure):
        raise ValueError(
            f"{who} reads past the end of an array at the start, {brief(x)}: {failure}. Give a "
            "start with an entry for each coordinate that it uses."
        ) from failure
    tried.add(x.shape)


@contextlib.contextmanager
def plain_compile_errors(who: str, x: State) -> Iterator[None]:
    """Turn Numba's report on a user's function that it cannot compile into a short error."""
    try:
        yield
    except NumbaError as error:
        raise TypeError(
            f"Numba cannot compile {who} for a state like x = {brief(x)}. Remove @numba.njit to "
            "run it as plain Python, and check that the start has the shape it expects."
            + offending_line(error)
        ) from None
