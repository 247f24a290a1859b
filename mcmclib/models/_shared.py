"""What the models have in common."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats
from mcmclib._inputs.fixed import Fixed
from mcmclib.extend import Model, part


def read_only(values: ArrayLike) -> Floats:
    """A copy that chains can share. It is always floats in C order, so one compilation serves."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array


def as_points(name: str, points: object, dimension: int) -> Floats:
    """One point, an array of them, or the draws of a trace. The last axis holds the coordinates."""
    x = as_floats(name, getattr(points, "draws", points))
    if x.shape[-1:] != (dimension,):
        raise ValueError(
            f"{name} must have {dimension} coordinates on its last axis, but has shape {x.shape}."
        )
    return x


def require_moderate(what: str, size: float, most: float) -> None:
    """Refuse a size so far from 1 that its square, or a product with it, could overflow."""
    if not 1 / most <= size <= most:
        raise ValueError(
            f"{what} is {size:g}, but must lie between {1 / most:g} and {most:g}. "
            "Measure the data in another unit."
        )


def triangular_inverse(matrix: Floats) -> Floats:
    """The inverse of a lower triangular matrix, read-only."""
    return read_only(scipy.linalg.solve_triangular(matrix, np.eye(len(matrix)), lower=True))


@part
class WholeState(NamedTuple):
    """The measurer of a model whose quantities are the entries of its state, in order."""

    unused: int = 0

    def measure(self, x: Floats, out: Floats) -> None:
        for i in range(x.size):
            out[i] = x.flat[i]


class BuiltInModel(Fixed, Model):
    """The base of the models that make their own kernels."""
