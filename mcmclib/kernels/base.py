"""What every sampler has in common."""

import math
from inspect import isfunction
from typing import Any, NamedTuple, NoReturn, Protocol

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import Seed, as_rng, brief, can_call
from mcmclib._fixed import Fixed
from mcmclib._functions import noting_the_start, require_function, require_in_bounds, source_of
from mcmclib._jit import can_compile, compilable, plain_compile_errors
from mcmclib._mixups import if_model, is_scipy_law
from mcmclib._models import NO_MODEL, Model
from mcmclib._parts import for_chain
from mcmclib._states import (
    State,
    as_state,
    differs,
    lent,
    real_if_moved_by,
    returned_state,
)

MAKE_A_KERNEL = (
    "For a log density, make a kernel first with metropolis_hastings(log_density, proposal)."
)
LACKS_RNG = "It takes one argument, and a step takes the generator too: lambda x, rng: .... "


class Stepper(Protocol):
    """The part behind a kernel."""

    def check_start(self, x: State) -> State:
        """`x` in the form that `step` needs, or an error if the chain cannot start there."""

    def log_density(self, x: State) -> float:
        """The value that `step` carries along with `x`, to save computing it twice."""

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        """The next state, its log density, and the share of proposals accepted on the way."""


class Kernel(Fixed):
    """One step of a Markov chain, ready for `sample`.

    Functions such as `metropolis_hastings` make kernels. Calling one, as ``kernel(x, rng)``,
    takes a single step and returns the new state.
    """

    def __init__(self, part: Stepper, target: Any = None, model: Model = NO_MODEL) -> None:
        self._part = part
        self._target = target  # whose log density `step` carries, if that is known
        self._model = model

    def __repr__(self) -> str:
        return f"Kernel({self._part!r})"

    def __call__(self, x: Any, rng: Seed = None) -> State:
        generator = as_rng(rng)
        part, x, log_p = self._begin("x", self._model._start(x, generator))
        return part.step(x, log_p, generator)[0]

    def _begin(self, name: str, start: Any, burn_in: int = 0) -> tuple[Stepper, State, float]:
        """A part for one chain, its checked start, and the log density there."""
        x = as_state(name, start)
        with (
            plain_compile_errors("your function", x),
            np.errstate(divide="ignore"),
            noting_the_start(name, x),
        ):
            x = self._part.check_start(x)
            part = for_chain(self._part, x, burn_in)
            log_p = float(part.log_density(x))
        if log_p == -math.inf:
            raise ValueError(
                f"The target has zero density at the start, {name} = {brief(x)}. "
                "Start at a point where the log density is finite."
            )
        return part, x, log_p


class KernelWithMemory(Kernel):
    """Holds the hot states of `parallel_tempering`, alone or as one part of a composition."""

    def __call__(self, x: Any, rng: Seed = None) -> NoReturn:
        raise TypeError(
            "A single call would lose the hot states, and repeating it would sample the wrong "
            "law. Run this kernel with sample, or make it with stacked=True and pass all the rungs."
        )


@compilable
class UserStep(NamedTuple):
    """A plain `step(x, rng)`, guarded. A step that changes the state counts as accepted."""

    f: Any

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        y = returned_state("The step", self.f(lent(x), rng), x)
        return y, log_p, differs(x, y)

    def log_density(self, x: State) -> float:
        return 0.0

    def check_start(self, x: State) -> State:
        require_in_bounds("The step", self.f, x, random=True)
        jitted = can_compile(self)
        if jitted or isinstance(x, np.ndarray):  # a plain number is never truncated
            x = real_if_moved_by(source_of(self.f), x)
        if jitted:  # the interpreter has the better error messages
            self.step(x, 0.0, np.random.default_rng(0))
        return x


def as_kernel(name: str, kernel: Any) -> Kernel:
    """A kernel from a kernel or a plain `step(x, rng)`."""
    if isinstance(kernel, Kernel):
        return kernel
    wanted = "a kernel or a function step(x, rng) that returns the new state"
    if is_scipy_law(kernel):
        raise TypeError(f"{name} must be {wanted}, not {brief(kernel)}. {MAKE_A_KERNEL}")
    remedy = (
        LACKS_RNG if isfunction(source_of(kernel)) and can_call(kernel, 1) else ""
    ) + MAKE_A_KERNEL
    require_function(name, kernel, 2, wanted, lambda: if_model(kernel) or remedy)
    return Kernel(UserStep(kernel))
