"""Turns a user's start into a state, in the form that a sampler needs."""

import numpy as np

from mcmclib._compile.states import State
from mcmclib._inputs.arguments import as_floats, brief


def as_state(name: str, value: object) -> State:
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


def require_whole(x: State) -> State:
    """`x`, once it is seen to be a state that a target on the whole numbers can have."""
    if not is_whole(x):
        raise ValueError(
            f"This target lives on the whole numbers, but the state, {brief(x)}, is in floats. "
            "Give integers, and move with a discrete proposal such as plus_minus_one()."
        )
    return x


def real_point(x: State, shape: tuple[int, ...]) -> State:
    """`x` in floats, once it is seen to have the shape of a built-in target's states."""
    if np.shape(x) != shape:
        wanted = f"vectors of {shape[0]} numbers" if shape else "single numbers"
        wanted = f"arrays of shape {shape}" if len(shape) > 1 else wanted
        raise ValueError(f"This target's states are {wanted}, not {brief(x)}.")
    return as_real(x)


def require_coordinate(x: State, highest: int) -> None:
    """Refuse a start that is not a vector with a coordinate numbered `highest`."""
    if np.ndim(x) != 1:
        raise ValueError(
            f"To move some of its coordinates, the start must be a vector: {brief(x)}."
        )
    if highest >= len(x):
        raise ValueError(
            f"The start, {brief(x)}, has no coordinate {highest}: they run from 0 to {len(x) - 1}."
        )
