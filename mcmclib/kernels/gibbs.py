"""The Gibbs sampler: a cycle or a mixture of updates, each of which moves part of the state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Ints, shuffled
from mcmclib._inputs.arguments import as_flag, as_list, as_weights
from mcmclib.extend import Kernel, KernelLike, KernelPart, Model, State, as_kernel, part
from mcmclib.finite._scans import as_scan
from mcmclib.kernels.composition import (
    SCAN_NAMES,
    Cycle,
    KernelList,
    Kernels,
    Mix,
    gather,
    turns_of,
)


@part
class SingleMoves(NamedTuple):
    """A cycle, taken one update at a time. It remembers its place from chunk to chunk."""

    kernels: Kernels
    order: Ints
    at_random: bool
    turns: Ints  # the order of the sweep that is under way
    place: Ints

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
    updates: Iterable[KernelLike],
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
    listed = as_list("updates", updates, "gibbs([update_0, update_1])")
    kernels = [as_kernel(f"updates[{i}]", update) for i, update in enumerate(listed)]
    parts, target, model = gather(kernels)
    return Kernel(_scanned(parts, scan, weights, single_moves), target, model)


def model_gibbs(
    updates: KernelList, count: int, model: Model, scan: str, single_moves: bool
) -> Kernel:
    """`gibbs` for a model, one part of which makes all its updates and is compiled only once."""
    parts = Kernels(updates, np.zeros((count, 2)), one_target=True)
    return Kernel(_scanned(parts, scan, None, single_moves), model=model)


def _scanned(
    parts: Kernels, scan: str, weights: ArrayLike | None, single_moves: bool
) -> KernelPart:
    scan, single_moves = as_scan(scan, weights), as_flag("single_moves", single_moves)
    if scan == "random":
        return Mix(parts, as_weights("weights", weights, len(parts.tally)))
    turns, at_random = turns_of(parts, SCAN_NAMES[scan]), scan == "random_order"
    if single_moves:
        return SingleMoves(parts, turns, at_random, turns.copy(), np.zeros(1, np.int64))
    return Cycle(parts, turns, at_random)
