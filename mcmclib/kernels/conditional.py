"""A kernel put to work on some coordinates, while the others are held fixed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.lists import Tree, items_of, tree_of
from mcmclib._compile.states import Array, Ints, entry
from mcmclib._inputs.arguments import as_count, as_indices, brief
from mcmclib._inputs.gradients import UserGradient, checked_gradient
from mcmclib._inputs.mixups import advice_if_not_called
from mcmclib._inputs.states import as_real, is_whole, require_coordinate
from mcmclib._inputs.truncation import assign
from mcmclib.extend import Gradient, Hooks, Kernel, KernelPart, State, part
from mcmclib.kernels.composition import Cycle, Mix
from mcmclib.kernels.gibbs import SingleMoves


@part
class OneCoordinate(NamedTuple):
    coordinates: int

    def read_from(self, x: State) -> State:
        return entry(x, self.coordinates)

    def write_into(self, x: State, value: State) -> None:
        assign(x, self.coordinates, value)


@part
class SomeCoordinates(NamedTuple):
    coordinates: Ints

    def read_from(self, x: State) -> State:
        return x[self.coordinates]

    def write_into(self, x: State, value: State) -> None:
        for k, j in enumerate(self.coordinates):
            assign(x, j, value[k])


@part
class FullConditional(NamedTuple):
    """The joint density as a function of some coordinates. No normalizer is needed."""

    joint: Gradient  # or any target, if the kernel asks for no gradient
    where: OneCoordinate | SomeCoordinates
    held: Array  # the whole state

    def log_density(self, value: State) -> float:
        self.where.write_into(self.held, value)
        return self.joint.log_density(self.held)

    def gradient(self, value: State) -> State:
        self.where.write_into(self.held, value)
        return self.where.read_from(self.joint.gradient(self.held))

    def check_start(self, value: State) -> State:
        return value

    def for_chain(self, value: State, burn_in: int) -> "FullConditional":
        if isinstance(self.joint, UserGradient):  # it need not be right in the other coordinates
            moved = np.ravel(self.where.coordinates)
            return self._replace(joint=checked_gradient(self.joint, self.held, moved))
        return self._replace(joint=Hooks(self.joint).for_chain(self.held, burn_in))


@part
class OnCoordinates(NamedTuple):
    kernel: Any  # whose target is a FullConditional

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        conditional = self.kernel.target
        for j in range(len(x)):
            conditional.held[j] = x[j]
        value, log_p, accepted = self.kernel.step(conditional.where.read_from(x), log_p, rng)
        conditional.where.write_into(x, value)
        return x, log_p, accepted

    def log_density(self, x: State) -> float:
        return self.kernel.target.joint.log_density(x)

    def check_start(self, x: State) -> State:
        joint, where, _ = self.kernel.target
        require_coordinate(x, np.max(where.coordinates))
        value = Hooks(self._holding(x)).check_start(where.read_from(x))
        return Hooks(joint).check_start(x if is_whole(value) else as_real(x))

    def for_chain(self, x: State, burn_in: int) -> "OnCoordinates":
        value = self.kernel.target.where.read_from(x)
        return OnCoordinates(Hooks(self._holding(x)).for_chain(value, burn_in))

    def _holding(self, x: State) -> KernelPart:
        return self.kernel._replace(target=self.kernel.target._replace(held=x.copy()))


def on_coordinates(kernel: Kernel, indices: int | ArrayLike) -> Kernel:
    """Aim a kernel at the full conditional of some coordinates, and leave the rest alone.

    As an update for `gibbs`, this is Metropolis-within-Gibbs, or any other sampler within Gibbs.

    Parameters
    ----------
    kernel : Kernel
        Made from the log density of the *whole* state, or a `mix` or `cycle` of such kernels.
        Terms in which the chosen coordinates do not appear may be left out of that density. The
        kernel's proposal and its other settings are for the chosen coordinates alone.
    indices : int or list of int
        Which coordinates, counting from 0. The kernel moves a number if this is one index, and a
        vector if it is a list.

    Examples
    --------
    A Gamma(3) precision x[1], and given it a normal x[0]:

    >>> import mcmclib as mc
    >>> def log_density(x):
    ...     return 2.5 * np.log(x[1]) - x[1] * (1 + x[0] ** 2 / 2)
    >>> def update_0(x, rng):
    ...     x[0] = rng.normal(0, x[1] ** -0.5)
    ...     return x
    >>> walk = mc.metropolis_hastings(log_density, mc.proposals.multiplicative(1.0))
    >>> trace = mc.sample(mc.gibbs([update_0, on_coordinates(walk, 1)]), 5000, x0=[0, 1], rng=1)
    >>> print(f"{trace.draws[..., 1].mean():.0f}")
    3
    """
    where: OneCoordinate | SomeCoordinates
    if np.iterable(indices):
        where = SomeCoordinates(as_indices("indices", indices))
    else:
        where = OneCoordinate(as_count("indices", indices, 0))
    if not isinstance(kernel, Kernel):
        remedy = advice_if_not_called(kernel) or (
            "A function update(x, rng) of your own can go straight into gibbs: have it change "
            "just the coordinates that it should."
        )
        raise TypeError(
            f"kernel must be a kernel such as metropolis_hastings(log_density, proposal), not "
            f"{brief(kernel)}. {remedy}"
        )
    return Kernel(_restricted(kernel.part, where), kernel.target, kernel.model)


def _restricted(part: Any, where: OneCoordinate | SomeCoordinates) -> KernelPart:
    """`part` with a full conditional in place of its `target`. A composition keeps its form."""
    if isinstance(part, Mix | Cycle | SingleMoves) and isinstance(part.kernels.tree, Tree):
        tree = tree_of([_restricted(item, where) for item in items_of(part.kernels.tree)])
        return part._replace(kernels=part.kernels._replace(tree=tree))
    if "target" not in getattr(part, "_fields", ()):
        raise TypeError(
            "kernel must be made from a log density, as metropolis_hastings(log_density, proposal) "
            "is. This one chooses for itself which coordinates to move: pass it straight to gibbs."
        )
    return OnCoordinates(part._replace(target=FullConditional(part.target, where, np.empty(0))))
