"""Keeps a fraction from being cut short by a state of integers."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, State, copy_of
from mcmclib._compile.twins import compile_as, put_number
from mcmclib._inputs.arguments import brief
from mcmclib._inputs.states import as_real, is_whole

Move: TypeAlias = Callable[[State, Generator], State]


class Truncated(TypeError):
    """A number was written into an array of integers that cannot hold it."""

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

    def __array_wrap__(self, array: Array, _: object = None, scalar: bool = False) -> Any:
        return array[()] if scalar else array  # a sum or a comparison is an ordinary result

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _require_fit(array: Array, value: ArrayLike) -> None:
    if array.dtype.kind in ("b" if isinstance(value, int | np.integer) else "biu"):
        with np.errstate(invalid="ignore"):
            if (np.asarray(value).astype(array.dtype) != np.asarray(value)).any():
                raise Truncated(value)


def guarded_copy(x: State) -> State:
    """A copy for a user's move, which may change it in place but cannot truncate a value."""
    if not isinstance(x, np.ndarray):
        return x
    return x.copy() if x.dtype.kind == "f" else x.copy().view(WholeArray)


def assign(x: State, i: int, value: State) -> None:
    """``x[i] = value``, unless that would truncate it."""
    _require_fit(x, value)
    x[i] = value


def floats_if_needed(move: Move, x: State) -> State:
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


def _try_moves(move: Move, x: State) -> tuple[float | None, bool]:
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


compile_as(guarded_copy, lambda x: lambda x: copy_of(x))
compile_as(assign, lambda x, i, value: put_number)  # `returned_state` has made the types agree
