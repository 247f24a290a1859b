"""Finds out whether a user's updates would lose a fraction by writing it into integers.

Trying each update alone on floats settles most cases. It misses an update that indexes with one
coordinate while it draws another, and one that draws a fraction only after others have moved.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcmclib._arguments import brief
from mcmclib._parts import for_chain
from mcmclib._states import State, as_real, is_whole
from mcmclib.kernels.base import UserStep

TRIAL_SWEEPS = 100


class Truncated(Exception):
    """A fraction was written into an array of integers."""


class Watched(np.ndarray):
    def __setitem__(self, where: Any, value: Any) -> None:
        if self.dtype.kind in "iub" and not is_whole(value) and np.any(np.mod(value, 1) != 0):
            raise Truncated
        super().__setitem__(where, value)


def real_if_truncated(parts: Sequence[Any], x: State) -> State:
    """The start `x`, in floats if trial sweeps with throwaway random numbers show the need."""
    own = any(isinstance(part, UserStep) for part in parts)
    if not (own and isinstance(x, np.ndarray) and is_whole(x)):
        return x
    if not isinstance(_trouble_in_sweeps(parts, x, TRIAL_SWEEPS), Truncated):
        return x
    error = _trouble_in_sweeps(parts, as_real(x), 1)
    if isinstance(error, IndexError | TypeError):
        raise TypeError(
            f"An update draws real numbers, so the start {brief(x)} must be held in floats, but "
            "then an update fails. Where a coordinate serves as an index or a count, convert it, "
            "as in int(x[0])."
        ) from error
    return as_real(x)


def _trouble_in_sweeps(parts: Sequence[Any], x: State, sweeps: int) -> Exception | None:
    rng, x = np.random.default_rng(0), x.copy()
    try:
        ready = [for_chain(part, x) for part in parts]
        with np.errstate(all="ignore"):
            for part in ready * sweeps:
                if isinstance(part, UserStep):
                    plain = getattr(part.f, "py_func", part.f)  # compiled writes cannot be watched
                    x = np.array(plain(x.view(Watched), rng))
                else:
                    x = part.step(x, part.log_density(x), rng)[0]
    except Exception as error:  # any other is for the real run to report
        return error
    return None
