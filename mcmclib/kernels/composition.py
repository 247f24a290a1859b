"""Kernels made of other kernels. If each part leaves the target invariant, so does the whole."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._arguments import Floats, as_list, as_option, as_weights
from mcmclib._choices import shuffled, weighted_index
from mcmclib._jit import compilable
from mcmclib._lists import items_of, tree_of
from mcmclib._models import NO_MODEL, Model
from mcmclib._states import State, start_for_all
from mcmclib._targets import same_target
from mcmclib.kernels._truncation import real_if_truncated
from mcmclib.kernels.base import Kernel, KernelWithMemory, as_kernel

SCAN_NAMES = {"systematic": "fixed", "palindromic": "palindrome", "random_order": "random"}


@compilable
class Kernels(NamedTuple):
    """The parts of a composition, with a count of what each has accepted and tried."""

    tree: Any
    tally: Floats
    one_target: bool  # if not, the log density that one part carries means nothing to the next

    def step_at(self, i: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        if not self.one_target:
            log_p = self.tree.log_density_at(i, x)
        x, log_p, accepted = self.tree.step_at(i, x, log_p, rng)
        self.tally[i, 0] += accepted
        self.tally[i, 1] += 1
        return x, log_p, accepted

    def log_density(self, x: State) -> float:
        log_p = self.tree.log_density_at(0, x)
        if not self.one_target:  # so that a start which any part rules out is refused
            for i in range(1, len(self.tally)):
                log_p = min(log_p, self.tree.log_density_at(i, x))
        return log_p

    def check_start(self, x: State) -> State:
        parts = items_of(self.tree)
        return real_if_truncated(parts, start_for_all(parts, x))

    def _end_burn_in(self) -> None:
        self.tally[:] = 0


@compilable
class Mix(NamedTuple):
    kernels: Kernels
    weights: Floats

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        i = weighted_index(self.weights, rng)  # the choice must not depend on x
        return self.kernels.step_at(i, x, log_p, rng)

    def log_density(self, x: State) -> float:
        return self.kernels.log_density(x)

    def check_start(self, x: State) -> State:
        return self.kernels.check_start(x)


@compilable
class Cycle(NamedTuple):
    kernels: Kernels
    order: Any
    at_random: bool

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        share = 0.0
        for i in shuffled(self.order, rng) if self.at_random else self.order:
            x, log_p, accepted = self.kernels.step_at(i, x, log_p, rng)
            share += accepted / len(self.order)
        return x, log_p, share

    def log_density(self, x: State) -> float:
        return self.kernels.log_density(x)

    def check_start(self, x: State) -> State:
        return self.kernels.check_start(x)


def mix(kernels: Iterable[Any], weights: ArrayLike | None = None) -> Kernel:
    """A kernel that picks one of `kernels` at random for each step.

    It is reversible if they all are, and runs compiled if they all do. The trace's
    ``acceptance_by_part`` has the acceptance rate of each.

    Parameters
    ----------
    kernels : list
        Kernels, or functions ``step(x, rng)``, that leave the same target invariant.
    weights : array, optional
        How often to pick each, in proportion. The default is equally often.

    Examples
    --------
    >>> import mcmclib as mc
    >>> target = mc.models.TwoModes()
    >>> small, large = (mc.metropolis_hastings(target, mc.proposals.gaussian(s)) for s in (1, 25))
    >>> trace = mc.sample(mix([small, large], weights=[0.9, 0.1]), 200_000, x0=0, rng=1)
    >>> print(trace.acceptance_by_part.round(1))
    [[0.7 0.1]]
    """
    listed = as_list("kernels", kernels, "mix([first, second])")
    kind, parts, target, model = _gather(listed)
    return kind(Mix(parts, as_weights("weights", weights, len(listed))), target, model)


def cycle(*kernels: Any, order: str = "fixed") -> Kernel:
    """A kernel whose one step is a step of each of `kernels` in turn.

    It runs compiled if they all do. The trace's ``acceptance_by_part`` has the acceptance rate of
    each.

    Parameters
    ----------
    *kernels
        Kernels, or functions ``step(x, rng)``, that leave the same target invariant.
    order : {"fixed", "palindrome", "random"}
        As given; there and back, as in 1, 2, 3, 2, 1; or shuffled anew for each step. The last
        two are reversible if every part is, and the first as a rule is not. The names that `gibbs`
        has for the three will do as well: "systematic", "palindromic" and "random_order". Its
        "random" scan makes *one* update per step, as `mix` does.

    Examples
    --------
    >>> import mcmclib as mc
    >>> add, double = lambda x, rng: x + 1, lambda x, rng: 2 * x
    >>> cycle(add, double)(3), cycle(add, double, order="palindrome")(3)
    (8, 9)
    """
    as_option("order", order, (*SCAN_NAMES.values(), *SCAN_NAMES))
    order = SCAN_NAMES.get(order, order)
    given = kernels[0] if len(kernels) == 1 and np.iterable(kernels[0]) else kernels
    listed = as_list("kernels", given, "cycle(first, second)")
    kind, parts, target, model = _gather(listed)
    turns = np.arange(len(listed))
    if order == "palindrome":
        turns = np.concatenate([turns, turns[-2::-1]])
    return kind(Cycle(parts, turns, order == "random"), target, model)


def _gather(listed: Sequence[Any]) -> tuple[type[Kernel], Kernels, Any, Model]:
    """The class of the whole, its parts, any target known to be shared, and the first model."""
    kernels = [as_kernel(f"kernels[{i}]", kernel) for i, kernel in enumerate(listed)]
    target = kernels[0]._target
    shared = all(same_target(kernel._target, target) for kernel in kernels)
    tree = tree_of([kernel._part for kernel in kernels])
    model = next((kernel._model for kernel in kernels if kernel._model is not NO_MODEL), NO_MODEL)
    kind = KernelWithMemory if any(isinstance(k, KernelWithMemory) for k in kernels) else Kernel
    parts = Kernels(tree, np.zeros((len(kernels), 2)), shared)
    return kind, parts, target if shared else None, model
