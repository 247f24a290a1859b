"""A user's plain `step(x, rng)`, as a part."""

import inspect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.dispatch import can_compile
from mcmclib._compile.parts import compilable
from mcmclib._compile.states import State, differs
from mcmclib._inputs.arguments import brief, can_call
from mcmclib._inputs.functions import python_source, require_function, require_in_bounds
from mcmclib._inputs.mixups import advice_if_model, is_scipy_law
from mcmclib._inputs.returns import returned_state
from mcmclib._inputs.truncation import floats_if_needed, guarded_copy


@compilable
class UserStep(NamedTuple):
    """A plain `step(x, rng)`, guarded. A step that changes the state counts as accepted."""

    f: Callable[[State, Generator], State]

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        y = returned_state("The step", self.f(guarded_copy(x), rng), x)
        return y, log_p, differs(x, y)

    def log_density(self, x: State) -> float:
        return 0.0

    def check_start(self, x: State) -> State:
        require_in_bounds("The step", self.f, x, random=True)
        jitted = can_compile(self)
        if jitted or isinstance(x, np.ndarray):  # a plain number is never truncated
            x = floats_if_needed(python_source(self.f), x)
        if jitted:  # the interpreter has the better error messages
            self.step(x, 0.0, np.random.default_rng(0))
        return x


def as_step(name: str, step: Callable[[State, Generator], State]) -> UserStep:
    wanted = "a kernel or a function step(x, rng) that returns the new state"
    remedy = (
        "For a log density, make a kernel first with metropolis_hastings(log_density, proposal)."
    )
    if is_scipy_law(step):
        raise TypeError(f"{name} must be {wanted}, not {brief(step)}. {remedy}")
    if isinstance(step, tuple) and hasattr(step, "step"):
        remedy = "Make a kernel of this part first: mcmclib.Kernel(part)."
    elif inspect.isfunction(python_source(step)) and can_call(step, 1):
        remedy = (
            f"It takes one argument, and a step takes the generator too: lambda x, rng. {remedy}"
        )
    require_function(name, step, 2, wanted, lambda: advice_if_model(step) or remedy)
    return UserStep(step)
