"""What a model adds to its kernels: a default start, and named quantities to keep."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from numpy.random import Generator

from mcmclib._arguments import Floats
from mcmclib._fixed import Fixed
from mcmclib._jit import compilable
from mcmclib._states import State

#: The axes of a quantity, each given by its length or its labels. A number has none.
Axes: TypeAlias = tuple[int | Sequence[str], ...]


@compilable
class NoMeasures(NamedTuple):
    unused: int = 0

    def measure(self, x: State, out: Floats) -> None:
        pass


class Model(Fixed):
    """The base of models whose kernels are made as ``Kernel(part, model=self)``."""

    #: What a trace keeps in place of the state. If there is nothing, it keeps the state.
    _quantities: Mapping[str, Axes] = {}

    #: A part whose `measure(x, out)` writes those quantities, flat and in order, into `out`.
    _measurer: Any = NoMeasures()

    def _start(self, given: Any, rng: Generator) -> Any:
        """The state that a user's `x0` stands for. It is None if they gave none."""
        if given is None:
            raise TypeError("Say where the chain starts, as in x0=0.0 or x0=[0, 0].")
        return given


NO_MODEL = Model()


def shape_of(axes: Axes) -> tuple[int, ...]:
    return tuple(axis if isinstance(axis, int) else len(axis) for axis in axes)
