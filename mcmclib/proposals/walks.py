"""Random walks on the real numbers: the current state plus symmetric noise."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale, normal_around, size_of, uniform_like
from mcmclib._inputs.arguments import as_positive
from mcmclib.extend import State, part, total
from mcmclib.proposals._noise import Noise, as_noise, as_step_size, log_volume, real_start


@part
class GaussianWalk(NamedTuple):
    scale: Scale
    spare: Floats | int = 0

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return normal_around(x, self.scale, rng, self.spare), 0.0  # x + scale * z

    def log_q(self, y: State, x: State) -> float:
        z = (y - x) / self.scale
        return -total(z * z + math.log(2 * math.pi)) / 2 - log_volume(self.scale, x)

    def check_start(self, x: State) -> State:
        return real_start(x, scale=self.scale)

    def when_alone(self, x: State) -> "GaussianWalk":
        return self._replace(spare=np.empty((2, *x.shape))) if np.ndim(x) else self


@part
class CorrelatedWalk(NamedTuple):
    noise: Noise

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return x + self.noise.draw_like(x, rng), 0.0

    def log_q(self, y: State, x: State) -> float:
        return self.noise.log_density(y - x)

    def check_start(self, x: State) -> State:
        return self.noise.check_start(x)


@part
class UniformWalk(NamedTuple):
    half_width: Scale

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return x + self.half_width * (2 * uniform_like(x, rng) - 1), 0.0

    def log_q(self, y: State, x: State) -> float:
        outside = total(1.0 * (np.abs(y - x) > self.half_width))
        return -math.inf if outside else -log_volume(2 * self.half_width, x)

    def check_start(self, x: State) -> State:
        return real_start(x, half_width=self.half_width)


@part
class StudentWalk(NamedTuple):
    df: float
    noise: Noise

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        stretch = math.sqrt(self.df / max(rng.chisquare(self.df), 1e-200))  # it can round to 0
        return x + stretch * self.noise.draw_like(x, rng), 0.0

    def log_q(self, y: State, x: State) -> float:
        df, d = self.df, size_of(x)
        constant = math.lgamma((df + d) / 2) - math.lgamma(df / 2) - d / 2 * math.log(df * math.pi)
        tail = (df + d) / 2 * math.log1p(self.noise.squared_length(y - x) / df)
        return constant - self.noise.log_determinant(x) - tail

    def check_start(self, x: State) -> State:
        return self.noise.check_start(x)


def gaussian(
    scale: ArrayLike = 1.0, *, covariance: ArrayLike | None = None
) -> GaussianWalk | CorrelatedWalk:
    """Propose y = x + scale * z, with z normal.

    Parameters
    ----------
    scale : float or array
        The standard deviation of a step: one number, or one for each coordinate.
    covariance : (d, d) array, optional
        The covariance of z, in place of the identity. With the target's own covariance here,
        ``scale=2.38 / sqrt(d)`` is a good choice.

    Examples
    --------
    >>> y, log_q_ratio = gaussian(0.5).propose(np.zeros(3), np.random.default_rng(1))
    >>> y.shape, log_q_ratio
    ((3,), 0.0)
    """
    if covariance is None:
        return GaussianWalk(as_step_size("scale", scale))
    return CorrelatedWalk(as_noise(scale, covariance))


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


def student_t(
    df: float, scale: ArrayLike = 1.0, *, covariance: ArrayLike | None = None
) -> StudentWalk:
    """Propose a step from Student's t law: mostly short, and now and then very long.

    It is a `gaussian` step times one random factor, so a long step is long in every coordinate.

    Parameters
    ----------
    df : float
        Degrees of freedom. The fewer, the heavier the tails.
    scale, covariance
        Of the normal step, as in `gaussian`.

    Examples
    --------
    >>> y, log_q_ratio = student_t(3, scale=0.5).propose(np.zeros(2), np.random.default_rng(1))
    >>> y.shape, log_q_ratio
    ((2,), 0.0)
    """
    return StudentWalk(as_positive("df", df), as_noise(scale, covariance))


def cauchy(scale: ArrayLike = 1.0, *, covariance: ArrayLike | None = None) -> StudentWalk:
    """Propose a Cauchy step, which is `student_t` with one degree of freedom.

    In one dimension, half of the steps are shorter than `scale`.

    Examples
    --------
    >>> print(f"{math.exp(cauchy(1).log_q(0.0, 0.0)):.4f}")
    0.3183
    """
    return student_t(1, scale, covariance=covariance)
