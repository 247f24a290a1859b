"""Finds out whether moves taken in turn would lose a fraction by writing it into integers.

Trying each alone settles most cases. It misses one that draws a fraction only after others have
moved.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcmclib._functions import source_of
from mcmclib._parts import for_chain
from mcmclib._states import State, Truncated, as_real, is_whole
from mcmclib.kernels.base import UserStep

TRIAL_SWEEPS = 100


def real_if_truncated(parts: Sequence[Any], x: State) -> State:
    """The start `x`, in floats if trial sweeps with throwaway random numbers show the need."""
    own = any(isinstance(part, UserStep) for part in parts)
    if not (own and isinstance(x, np.ndarray) and is_whole(x)):
        return x
    # Compiled writes cannot be watched.
    plain = [UserStep(source_of(part.f)) if isinstance(part, UserStep) else part for part in parts]
    if not isinstance(truncated := _error_in_sweeps(plain, x, TRIAL_SWEEPS), Truncated):
        return x
    if isinstance(_error_in_sweeps(plain, as_real(x), 1), IndexError | TypeError):
        raise truncated
    return as_real(x)


def _error_in_sweeps(parts: Sequence[Any], x: State, sweeps: int) -> Exception | None:
    rng, x = np.random.default_rng(0), x.copy()
    try:
        ready = [for_chain(part, x) for part in parts]
        with np.errstate(all="ignore"):
            for part in ready * sweeps:
                x = part.step(x, part.log_density(x), rng)[0]
    except Exception as error:  # any other is for the real run to report
        return error
    return None
