"""Proposals that favor some directions, and so need the Hastings correction."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Scale, times
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.extend import State, normal_like, part, total
from mcmclib.proposals._noise import Noise, as_noise, as_step_size, log_volume, real_start


@part
class Autoregressive(NamedTuple):
    center: Scale
    coefficient: Scale
    noise: Noise

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y = self.center + times(self.coefficient, x - self.center) + self.noise.draw_like(x, rng)
        return y, self.log_q(x, y) - self.log_q(y, x)

    def log_q(self, y: State, x: State) -> float:
        return self.noise.log_density(y - self.center - times(self.coefficient, x - self.center))

    def check_start(self, x: State) -> State:
        if np.ndim(x) != 1 or np.shape(self.coefficient) != 2 * np.shape(x):
            real_start(x, coefficient=self.coefficient)
        return self.noise.check_start(real_start(x, center=self.center))


@part
class Multiplicative(NamedTuple):
    scale: Scale

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        log_factor = self.scale * normal_like(x, rng)
        return x * np.exp(log_factor), total(log_factor)  # the Jacobian: the product of y / x

    def log_q(self, y: State, x: State) -> float:
        if total(1.0 * (np.sign(y) * np.sign(x) <= 0)):
            return -math.inf
        z = np.log(y / x) / self.scale
        log_normal = -total(z * z + math.log(2 * math.pi)) / 2 - log_volume(self.scale, x)
        return log_normal - total(np.log(np.abs(y)))

    def check_start(self, x: State) -> State:
        x = real_start(x, scale=self.scale)
        if np.any(x == 0):
            raise ValueError(
                f"The start is {brief(x)}, and a multiplicative step can never leave 0. "
                "Start with every coordinate away from 0."
            )
        return x


def autoregressive(
    center: ArrayLike,
    coefficient: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    covariance: ArrayLike | None = None,
) -> Autoregressive:
    """Propose y = center + coefficient (x - center) + z, with z normal.

    A coefficient of 1 gives a random walk and 0 an independence proposal. A negative one jumps
    across the center, which can make successive draws negatively correlated.

    Parameters
    ----------
    center : float or array
    coefficient : float, array or (d, d) matrix
    scale, covariance
        Of z, as in `gaussian`.

    Examples
    --------
    >>> y, log_q_ratio = autoregressive(0, -0.9, scale=0.1).propose(3.0, np.random.default_rng(1))
    >>> round(y)
    -3
    """
    middle, matrix = as_floats("center", center), as_floats("coefficient", coefficient)
    return Autoregressive(
        middle.item() if middle.size == 1 else middle.copy(),
        matrix.item() if matrix.size == 1 else matrix.copy(),
        as_noise(scale, covariance),
    )


def multiplicative(scale: ArrayLike = 1.0) -> Multiplicative:
    """Propose y = x * exp(scale * z), with z standard normal: a random walk on log x.

    It suits a positive quantity whose order of magnitude is in doubt. No coordinate changes sign.

    Parameters
    ----------
    scale : float or array
        The standard deviation of a step in log x: one number, or one for each coordinate.

    Examples
    --------
    >>> y, log_q_ratio = multiplicative(0.5).propose(100.0, np.random.default_rng(1))
    >>> math.isclose(log_q_ratio, math.log(y / 100))
    True
    """
    return Multiplicative(as_step_size("scale", scale))
