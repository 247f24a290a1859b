"""Starts that must suit several parts at once."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from mcmclib._compile.parts import own_copy
from mcmclib._inputs.functions import python_source
from mcmclib._inputs.moves import UserStep
from mcmclib._inputs.states import is_whole
from mcmclib._inputs.truncation import floats_if_needed
from mcmclib.extend import CarryingPart, Hooks, State, Target


def start_for_all(parts: Sequence[object], x: State) -> State:
    """`x` in the one form that suits all these kernels or proposals."""
    for part in parts:
        x = Hooks(part).check_start(x)
    if any(is_whole(Hooks(part).check_start(x)) != is_whole(x) for part in parts):
        raise ValueError(
            "One of the parts moves among whole numbers and another among real numbers. They must "
            "share one space: to give each its own coordinates, use proposals.component or block."
        )
    return x


def start_for_moves(proposal: object, targets: Sequence[Target], x: State) -> State:
    """`x` in the form that suits a proposal and the targets that judge it."""
    x = moved = Hooks(proposal).check_start(x)
    for target in targets:
        x = Hooks(target).check_start(x)
    if is_whole(moved) and not is_whole(x) and is_whole(Hooks(proposal).check_start(x)):
        raise ValueError(
            "The target is continuous, but the proposal moves among whole numbers only. "
            "Use a continuous proposal such as gaussian."
        )
    return x


def floats_if_truncated(parts: Sequence[CarryingPart], x: State) -> State:
    """The start `x`, in floats if users' steps, taken in turn, would write a fraction into it.

    Trying each step alone misses one that draws a fraction only after the others have moved.
    """

    def sweep(x: State, rng: Generator) -> State:
        for part in parts:
            if isinstance(part, UserStep):
                x = python_source(part.f)(x, rng)
            else:
                ready = Hooks(own_copy(part)).for_chain(x, 0)
                x = ready.step(x, ready.log_density(x), rng)[0]
        return x

    own = isinstance(x, np.ndarray) and any(isinstance(part, UserStep) for part in parts)
    with np.errstate(all="ignore"):
        return floats_if_needed(sweep, x) if own else x
