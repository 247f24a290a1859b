"""Starts that must suit several parts at once."""

from collections.abc import Sequence

import numpy as np

from mcmclib._compile.parts import own_copy
from mcmclib._inputs.functions import python_source
from mcmclib._inputs.states import as_real, is_whole
from mcmclib._inputs.steps import UserStep
from mcmclib._inputs.truncation import Truncated
from mcmclib.extend import CarryingPart, Hooks, State, Target

TRIAL_SWEEPS = 100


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
    own = any(isinstance(part, UserStep) for part in parts)
    if not (own and isinstance(x, np.ndarray) and is_whole(x)):
        return x
    # Compiled writes cannot be watched.
    plain = [
        UserStep(python_source(part.f)) if isinstance(part, UserStep) else part for part in parts
    ]
    if not isinstance(truncated := _error_in_sweeps(plain, x, TRIAL_SWEEPS), Truncated):
        return x
    if isinstance(_error_in_sweeps(plain, as_real(x), 1), IndexError | TypeError):
        raise truncated
    return as_real(x)


def _error_in_sweeps(parts: Sequence[CarryingPart], x: State, sweeps: int) -> Exception | None:
    rng, x = np.random.default_rng(0), x.copy()
    try:
        ready = [Hooks(own_copy(part)).for_chain(x, 0) for part in parts]
        with np.errstate(all="ignore"):
            for part in ready * sweeps:
                x = part.step(x, part.log_density(x), rng)[0]
    except Exception as error:  # any other is for the real run to report
        return error
    return None
