"""Random walks on the real numbers: the current state plus symmetric noise."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._arguments import Floats, as_floats, brief
from mcmclib._jit import compilable
from mcmclib._states import State, as_real, normal_like, uniform_like


@compilable
class GaussianWalk(NamedTuple):
    scale: Any

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return x + self.scale * normal_like(x, rng), 0.0

    def check_start(self, x: State) -> State:
        return real_start(x, scale=self.scale)


@compilable
class UniformWalk(NamedTuple):
    half_width: Any

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return x + self.half_width * (2 * uniform_like(x, rng) - 1), 0.0

    def check_start(self, x: State) -> State:
        return real_start(x, half_width=self.half_width)


def gaussian(scale: ArrayLike = 1.0) -> GaussianWalk:
    """Propose y = x + scale * z, with z standard normal.

    Parameters
    ----------
    scale : float or array
        The standard deviation of a step: one number, or one for each coordinate.

    Examples
    --------
    >>> y, log_q_ratio = gaussian(0.5).propose(np.zeros(3), np.random.default_rng(1))
    >>> y.shape, log_q_ratio
    ((3,), 0.0)
    """
    return GaussianWalk(as_step_size("scale", scale))


def uniform(half_width: ArrayLike = 1.0) -> UniformWalk:
    """Propose y uniformly from the window between x - half_width and x + half_width.

    Parameters
    ----------
    half_width : float or array
        The longest step: one number, or one for each coordinate.

    Examples
    --------
    >>> y, log_q_ratio = uniform(0.5).propose(10.0, np.random.default_rng(1))
    >>> 9.5 <= y <= 10.5
    True
    """
    return UniformWalk(as_step_size("half_width", half_width))


def as_step_size(name: str, value: ArrayLike) -> float | Floats:
    """One positive number, or an array of them."""
    size = as_floats(name, value)
    if size.size == 0 or (size <= 0).any():
        raise ValueError(f"{name} must be greater than 0, not {brief(value)}.")
    return size.item() if size.size == 1 else size.copy()


def real_start(x: State, **per_coordinate: Any) -> State:
    """`x` in floats, once each parameter is seen to be one number or to have the shape of `x`."""
    for name, value in per_coordinate.items():
        if np.shape(value) not in ((), np.shape(x)):
            raise ValueError(
                f"{name} has shape {np.shape(value)} but the start, {brief(x)}, has shape "
                f"{np.shape(x)}. Give one number, or one for each coordinate."
            )
    return as_real(x)
