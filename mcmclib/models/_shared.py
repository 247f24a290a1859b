"""What the models have in common when they make their parts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.fixed import Fixed
from mcmclib.extend import Model, part


def read_only(values: ArrayLike) -> Floats:
    """A copy that chains can share. It is always floats in C order, so one compilation serves."""
    array = np.array(values, dtype=float, order="C")
    array.flags.writeable = False
    return array


@part
class WholeState(NamedTuple):
    """The measurer of a model whose quantities are the entries of its state, in order."""

    unused: int = 0

    def measure(self, x: Floats, out: Floats) -> None:
        for i in range(x.size):
            out[i] = x.flat[i]


class BuiltInModel(Fixed, Model):
    """The base of the models that make their own kernels."""
