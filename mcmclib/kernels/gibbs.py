"""The Gibbs sampler: a cycle or a mixture of updates, each of which moves part of the state."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._arguments import as_flag, as_list
from mcmclib._choices import shuffled
from mcmclib._jit import compilable
from mcmclib._models import Model
from mcmclib._states import State
from mcmclib.finite._scans import as_scan
from mcmclib.kernels.base import Kernel, as_kernel
from mcmclib.kernels.composition import Kernels, cycle, mix


@compilable
class ModelUpdates(Kernels):
    """A model's updates. One part makes them all, so any number compile to the same code."""

    def check_start(self, x: State) -> State:
        return self.tree.check_start(x)


@compilable
class SingleMoves(NamedTuple):
    """A cycle, taken one update at a time. It remembers its place from chunk to chunk."""

    kernels: Kernels
    order: Any
    at_random: bool
    turns: Any  # the order of the sweep that is under way
    place: Any

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        k = self.place[0]
        if k == 0 and self.at_random:
            for position, i in enumerate(shuffled(self.order, rng)):
                self.turns[position] = i
        self.place[0] = (k + 1) % len(self.turns)
        return self.kernels.step_at(self.turns[k], x, log_p, rng)

    def log_density(self, x: State) -> float:
        return self.kernels.log_density(x)

    def check_start(self, x: State) -> State:
        return self.kernels.check_start(x)


def gibbs(
    updates: Iterable[Any],
    scan: str = "systematic",
    *,
    weights: ArrayLike | None = None,
    single_moves: bool = False,
) -> Kernel:
    """A kernel that redraws the state piece by piece, each piece given the newest of the rest.

    It runs compiled if every update does. The trace's ``acceptance_by_part`` says how often each
    update changed the state.

    Parameters
    ----------
    updates : list
        Each is a function ``update(x, rng)`` that draws one coordinate, or a block of them, from
        its full conditional, and returns the whole new state. It may change `x` in place. Any
        kernel that leaves the target invariant will do as well: see `on_coordinates` for
        Metropolis-within-Gibbs, and `finite_update` for a coordinate with finitely many values.
    scan : {"systematic", "random", "palindromic", "random_order"}
        What one step does: every update in the order given; *one* update, picked at random;
        there and back, as in 1, 2, 3, 2, 1; or every update, shuffled anew for each step. The last
        three are reversible if each update is, and the first as a rule is not. "fixed" and
        "palindrome", as `cycle` calls the first and the third, will do as well.
    weights : array, optional
        How often a random scan picks each update, in proportion. The default is equally often.
    single_moves : bool
        Make each update a step of its own, so that the draws trace the staircase. The kernel keeps
        its place in the sweep during `sample` and ``extend``, but a direct call ``kernel(x, rng)``
        begins a new sweep.

    Returns
    -------
    Kernel

    Examples
    --------
    A standard normal pair with correlation 0.6:

    >>> import mcmclib as mc
    >>> def update_0(x, rng):
    ...     x[0] = rng.normal(0.6 * x[1], 0.8)
    ...     return x
    >>> def update_1(x, rng):
    ...     x[1] = rng.normal(0.6 * x[0], 0.8)
    ...     return x
    >>> draws = mc.sample(gibbs([update_0, update_1]), 5000, x0=[0, 0], rng=1).draws[0]
    >>> print(f"{np.corrcoef(draws.T)[0, 1]:.1f}")
    0.6
    >>> stairs = mc.sample(gibbs([update_0, update_1], single_moves=True), 3, x0=[0, 0], rng=1)
    >>> (np.diff(stairs.draws[0], axis=0) != 0).tolist()
    [[False, True], [True, False]]
    """
    scan = as_scan(scan, weights)
    single_moves = as_flag("single_moves", single_moves)
    listed = as_list("updates", updates, "gibbs([update_0, update_1])")
    kernels = [as_kernel(f"updates[{i}]", update) for i, update in enumerate(listed)]
    whole = mix(kernels, weights) if scan == "random" else cycle(kernels, order=scan)
    part: Any = whole._part
    if single_moves and scan != "random":
        place = np.zeros(1, np.int64)
        part = SingleMoves(part.kernels, part.order, part.at_random, part.order.copy(), place)
    return type(whole)(part, whole._target, whole._model)


def model_gibbs(updates: Any, count: int, model: Model, scan: str, single_moves: bool) -> Kernel:
    """`gibbs` for a part whose ``step_at(i, x, log_p, rng)`` makes update i of `count`.

    The part also has `check_start`, and ``log_density_at(i, x)``, which is 0 or -inf.
    """
    part: Any = gibbs([Kernel(updates)] * count, scan, single_moves=single_moves)._part
    kernels = ModelUpdates(updates, part.kernels.tally, one_target=True)
    return Kernel(part._replace(kernels=kernels), model=model)
