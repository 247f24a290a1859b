"""States of a chain, and the few operations that work alike on all of them.

A state is a Python float or int, a C-ordered array, or a name. `_jit` holds the compiled twin of
each operation that a step uses.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import as_floats, brief

State: TypeAlias = Any


class BadReturn(ValueError):
    """A user's function returned something that a chain cannot go on with.

    Compiled code cannot format text, so it raises the parts and `__str__` joins them.
    """

    def __init__(self, who: str, value: Any, x: State, remedy: str) -> None:
        super().__init__(who, value, x, remedy)
        self.where = ""

    def __str__(self) -> str:
        who, value, x, remedy = self.args
        shown = brief(value)
        if isinstance(value, np.ndarray):
            shown = f"an array of shape {value.shape}, {shown},"
        return f"{who} returned {shown} at x = {brief(x)}{self.where}. {remedy}"


def as_state(name: str, value: Any) -> State:
    """A state of the chain's own, from whatever a user gave. Whole numbers stay whole."""
    if isinstance(value, str):
        return str(value)
    state = as_floats(name, value).copy()
    if state.size == 0:
        raise ValueError(f"{name} is empty. A state needs at least one number.")
    given = np.asarray(value)
    if given.dtype.kind in "iub":
        state = np.array(given, dtype=bool if given.dtype == bool else np.int64, order="C")
    return state if state.ndim else state.item()


def as_real(x: State) -> State:
    """`x` in floats, for a move that leaves the whole numbers."""
    if isinstance(x, str):
        raise TypeError(f"The start is {x!r}, but this sampler moves among numbers.")
    return x.astype(float) if isinstance(x, np.ndarray) else float(x)


def as_whole(x: State) -> State:
    """`x` in integers, for a move that keeps to the whole numbers."""
    if isinstance(x, str) or np.any(np.mod(x, 1) != 0):
        raise ValueError(
            f"The start is {brief(x)}, but this sampler moves among whole numbers. "
            "Start at a whole number, or use a continuous proposal such as gaussian."
        )
    return x.astype(np.int64) if isinstance(x, np.ndarray) else int(x)


def is_whole(x: State) -> bool:
    """Whether `x` is stored as integers or booleans."""
    return np.asarray(x).dtype.kind in "iub"


class Truncated(TypeError):
    """A number was written into an array of integers that cannot hold it."""

    def __init__(self, value: object) -> None:
        super().__init__(value)

    def __str__(self) -> str:
        return (
            f"A move stored {brief(self.args[0])} in a state that holds only whole numbers, "
            "because the start has only integers or booleans, so the value would be cut short. "
            "Start from floats, as in x0=[0.0, 0.0], and where a coordinate serves as an index or "
            "a count, convert it, as in int(x[0])."
        )


class WholeArray(np.ndarray):
    """An array of integers that refuses a fraction, where NumPy would round it toward 0."""

    def __setitem__(self, where: Any, value: Any) -> None:
        if type(value) is not self.dtype.type:
            _require_fit(self, value)
        super().__setitem__(where, value)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array  # a sum or a comparison is an ordinary result

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _require_fit(array: np.ndarray, value: Any) -> None:
    if array.dtype.kind == "b" or (array.dtype.kind in "iu" and not isinstance(value, _WHOLE)):
        with np.errstate(invalid="ignore"):
            if (np.asarray(value).astype(array.dtype) != np.asarray(value)).any():
                raise Truncated(value)


def lent(x: State) -> State:
    """A copy for a user's move, which may change it in place but cannot truncate a value."""
    if not isinstance(x, np.ndarray):
        return x
    return x.copy() if x.dtype.kind == "f" else x.copy().view(WholeArray)


def assign(x: State, i: int, value: State) -> None:
    """``x[i] = value``, unless that would truncate it."""
    _require_fit(x, value)
    x[i] = value


def real_if_moved_by(move: Callable[[State, Generator], State], x: State) -> State:
    """The start `x`, in floats unless a user's `move` keeps to the whole numbers.

    Writing 0.7 into an integer array stores 0 without a word, but a float cannot index a list.
    Only the move knows which it needs, so it is tried with throwaway random numbers: on floats,
    and if that fails, on an array of Python objects, where integers and fractions can mix.
    """
    if not is_whole(x):
        return x
    with contextlib.suppress(Exception):
        fraction, moved = _try_moves(move, as_real(x))
        return x if fraction is None and moved else as_real(x)
    fraction = None
    with contextlib.suppress(Exception):  # if integers fail too, the real run will report it
        fraction, _ = _try_moves(move, x.astype(object))
    if fraction is not None:
        raise Truncated(fraction)
    return x


def _try_moves(move: Callable[[State, Generator], State], x: State) -> tuple[float | None, bool]:
    """The first fraction that a short run from `x` reaches, if any, and whether the run moved."""
    rng, moves = np.random.default_rng(0), 0
    for _ in range(200):
        y = np.asarray(move(copy_of(x), rng), np.asarray(x).dtype).reshape(np.shape(x))
        if (fractions := y[y != np.round(y.astype(float))]).size:
            return fractions[0], True
        moves += bool((y != x).any())
        if moves == 50:
            break
        x = y if y.ndim else y.item()
    return None, moves > 0


def start_for_all(parts: Sequence[Any], x: State) -> State:
    """`x` in the one form that suits all these kernels or proposals."""
    for part in parts:
        x = part.check_start(x)
    if any(is_whole(part.check_start(x)) != is_whole(x) for part in parts):
        raise ValueError(
            "One of the parts moves among whole numbers and another among real numbers. They must "
            "share one space: to give each its own coordinates, use proposals.component or block."
        )
    return x


def copy_of(x: State) -> State:
    """A copy that may be changed in place."""
    return x.copy() if isinstance(x, np.ndarray) else x


def differs(x: State, y: State) -> bool:
    """Whether two states differ anywhere."""
    if not isinstance(x, np.ndarray):
        return x != y
    # Bytes are the quickest to compare, but 1 and 1.0 have different ones.
    return x.tobytes() != y.tobytes() if x.dtype == y.dtype else bool((x != y).any())


def entry(states: Any, row: int) -> State:
    """One row of an array of states, as a state."""
    return states[row].copy() if states.ndim > 1 else states.item(row)


def put(out: Any, row: int, x: State) -> None:
    """Keep `x` as it is now, in one row of `out`."""
    out[row] = x.copy() if isinstance(out, list) and isinstance(x, np.ndarray) else x


def normal_like(x: State, rng: Generator) -> State:
    """Independent N(0, 1) draws in the shape of `x`."""
    return rng.standard_normal(x.shape) if isinstance(x, np.ndarray) else rng.standard_normal()


def normal_around(x: State, scale: Any, rng: Generator, spare: Any) -> State:
    """x + scale * z, with z standard normal.

    If `spare` is an array with room for two states, compiled code puts the result in the half
    that does not hold `x`. That saves making an array, which takes longer than the rest of a step.
    """
    if not isinstance(x, np.ndarray):
        return x + scale * rng.standard_normal()
    if isinstance(scale, float):
        return x + rng.normal(0.0, scale, x.shape)  # the same numbers, with one array fewer
    return x + scale * rng.standard_normal(x.shape)


def uniform_like(x: State, rng: Generator) -> State:
    """Independent U(0, 1) draws in the shape of `x`."""
    return rng.random(x.shape) if isinstance(x, np.ndarray) else rng.random()


def times(a: Any, x: State) -> State:
    """A matrix times a vector, or else `a` times `x` entry by entry."""
    return a @ x if getattr(a, "ndim", 0) == 2 and x.ndim == 1 else a * x


def total(x: State) -> float:
    """The sum of the entries of `x`."""
    return float(x.sum()) if isinstance(x, np.ndarray) else x


def size_of(x: State) -> int:
    """The number of entries of `x`."""
    return x.size if isinstance(x, np.ndarray) else 1


def returned_number(who: str, value: Any, x: State) -> float:
    """The one number that a user's function returned at `x`."""
    if isinstance(value, float):
        return float(value)
    array = np.asarray(value, dtype=object if isinstance(value, tuple | list) else None)
    if array.size == 1 and np.asarray(array.item()).dtype.kind in "iuf":
        return float(array.item())
    if value is None:
        remedy = "Is a return statement missing?"
    elif array.size > 1:
        remedy = "It must return one number: add up the terms, for instance with .sum()."
    elif array.dtype == bool:
        remedy = "It must return a log: 0.0 inside the region and -np.inf outside."
    else:
        remedy = "It must return one real number."
    raise BadReturn(who, value, x, remedy)


def returned_pair(value: Any, x: State) -> Any:
    """The state and the log ratio that a user's proposal returned at `x`."""
    if isinstance(value, tuple) and len(value) == 2:
        return value
    remedy = "It must return (y, log q(x|y) - log q(y|x)). If it is symmetric, return y, 0.0."
    raise BadReturn("The proposal", value, x, remedy)


_WHOLE = (int, np.integer)
FINITE_STATE = "A state must be finite. Look for a division by 0, or the log of a negative number."
SAME_SHAPE = "It must return the new state, with the same shape as x."


def returned_state(who: str, value: Any, x: State) -> State:
    """The state that a user's function returned at `x`, in the form of `x` and never truncated."""
    if isinstance(value, float) and isinstance(x, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, _WHOLE) and type(x) is int:
        return int(value)
    if type(value) is WholeArray:
        value = np.asarray(value)
    if type(value) is type(x) is np.ndarray and (value.shape, value.dtype) == (x.shape, x.dtype):
        flat = value.ravel()
        if x.dtype.kind != "f" or math.isfinite(np.vdot(flat, flat)):
            return value.copy()
    if isinstance(value, str) and isinstance(x, str):
        return str(value)
    if value is None:
        raise BadReturn(who, value, x, "It must return the new state. Is the return missing?")
    like = np.asarray(x)
    try:
        y = np.array(value, order="C")  # a copy, since the function may use its array again
    except ValueError:
        raise BadReturn(who, value, x, SAME_SHAPE + " Return the state alone.") from None
    if y.shape != like.shape:
        if y.size != 1 or like.size != 1:
            raise BadReturn(who, value, x, SAME_SHAPE)
        y = y.reshape(like.shape)
    if y.dtype.kind not in "biuf" or isinstance(x, str):
        kind = "a name" if isinstance(x, str) else "made of real numbers"
        raise BadReturn(who, value, x, f"The new state must be {kind}, as x is.")
    if y.dtype != like.dtype:
        y = y.astype(np.promote_types(y.dtype, like.dtype))
    if not np.isfinite(y).all():
        raise BadReturn(who, value, x, FINITE_STATE)
    return y if y.ndim else y.item()
