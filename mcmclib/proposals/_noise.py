"""Step sizes, and normal noise with a scale or a covariance."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Scale, size_of, times
from mcmclib._inputs.arguments import as_cholesky, as_floats, brief
from mcmclib._inputs.states import as_real
from mcmclib.extend import State, jitable, normal_like, part, total


@jitable
def log_volume(sizes: Scale, x: State) -> float:
    """The log of the product of one size for each coordinate of `x`."""
    return total(np.log(sizes)) * size_of(x) / size_of(sizes)


@part
class Noise(NamedTuple):
    """Normal noise, `factor` times standard normals: a number, one per coordinate or a matrix."""

    factor: Scale
    inverse: Scale
    diagonal: Scale
    correlated: bool

    def draw_like(self, x: State, rng: Generator) -> State:
        return times(self.factor, normal_like(x, rng))

    def squared_length(self, step: State) -> float:
        z = times(self.inverse, step)
        return total(z * z)

    def log_determinant(self, x: State) -> float:
        return log_volume(self.diagonal, x)

    def log_density(self, step: State) -> float:
        constant = size_of(step) * math.log(2 * math.pi) / 2 + self.log_determinant(step)
        return -self.squared_length(step) / 2 - constant

    def check_start(self, x: State) -> State:
        if self.correlated and np.shape(x) != np.shape(self.diagonal):
            raise ValueError(
                f"covariance has shape {np.shape(self.factor)} but the start, {brief(x)}, has "
                f"shape {np.shape(x)}. It needs a row and a column for each coordinate."
            )
        return real_start(x, scale=self.diagonal)


def as_noise(scale: ArrayLike, covariance: ArrayLike | None) -> Noise:
    """The noise that `scale=` and `covariance=` stand for."""
    size: Scale = as_step_size("scale", scale)
    if covariance is not None:
        factor = as_cholesky("covariance", np.atleast_2d(as_floats("covariance", covariance)))
        if np.shape(size) not in ((), factor.shape[:1]):
            raise ValueError(
                f"scale has shape {np.shape(size)} but covariance has shape {factor.shape}. "
                "Give one number, or one for each coordinate."
            )
        if factor.size > 1:
            factor = np.reshape(size, (-1, 1)) * factor
            return Noise(factor, np.linalg.inv(factor).astype(float), np.diag(factor).copy(), True)
        size *= factor.item()
    return Noise(size, 1 / size, size, False)


def as_step_size(name: str, value: ArrayLike) -> Scale:
    """One positive number, or an array of them."""
    size = as_floats(name, value)
    if size.size == 0 or (size <= 0).any():
        matrix = " A covariance matrix goes in covariance=." if size.ndim == 2 else ""
        raise ValueError(f"{name} must be greater than 0, not {brief(value)}.{matrix}")
    return size.item() if size.size == 1 else size.copy()


def real_start(x: State, **per_coordinate: Scale) -> State:
    """`x` in floats, once each parameter is seen to be one number or to have the shape of `x`."""
    for name, value in per_coordinate.items():
        if np.shape(value) not in ((), np.shape(x)):
            matrix = " A covariance matrix goes in covariance=." if np.ndim(value) == 2 else ""
            raise ValueError(
                f"{name} has shape {np.shape(value)} but the start, {brief(x)}, has shape "
                f"{np.shape(x)}. Give one number, or one for each coordinate.{matrix}"
            )
    return as_real(x)
