"""Proposals that users write themselves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import brief, can_call
from mcmclib._functions import fault_in, require_in_bounds, source_of
from mcmclib._jit import can_compile, compilable
from mcmclib._mixups import is_kernel, is_scipy_law
from mcmclib._states import (
    BadReturn,
    State,
    copy_of,
    lent,
    real_if_moved_by,
    returned_number,
    returned_pair,
    returned_state,
)
from mcmclib._targets import Target

BAD_RATIO = "The second value, log q(x|y) - log q(y|x), must be a finite number or -np.inf."
USE_A_PROPOSAL = "Use one such as proposals.gaussian(scale), or write propose(x, rng)."


@compilable
class UserProposal(NamedTuple):
    """A user's `propose(x, rng)`, guarded."""

    f: Any
    density: Any = 0  # the user's `log_q`, if they gave one

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y, value = returned_pair(self.f(lent(x), rng), x)
        log_q_ratio = returned_number("The proposal's log ratio", value, x)
        if not log_q_ratio < math.inf:  # true of NaN as well
            raise BadReturn("The proposal", log_q_ratio, x, BAD_RATIO)
        return returned_state("The proposal", y, x), log_q_ratio

    def log_q(self, y: State, x: State) -> float:
        value = returned_number("log_q", self.density(copy_of(y), copy_of(x)), x)
        if not value < math.inf:
            raise BadReturn("log_q", value, x, "It must be a finite number or -np.inf.")
        return value

    def check_start(self, x: State) -> State:
        require_in_bounds("The proposal", self.f, x, random=True)
        jitted = can_compile(self)
        if jitted or isinstance(x, np.ndarray):  # a plain number is never truncated
            x = real_if_moved_by(lambda x, rng: source_of(self.f)(x, rng)[0], x)
        if jitted:  # the interpreter has the better error messages
            self.propose(x, np.random.default_rng(0))
        return x


def as_proposal(proposal: Any, name: str = "proposal") -> Any:
    """The part for a built-in proposal, a function, or an object with a `propose` method."""
    if hasattr(proposal, "propose") and type(proposal).__module__.startswith(__package__):
        return proposal
    function = getattr(proposal, "propose", proposal)
    remedy: str | None
    if is_scipy_law(proposal) or isinstance(proposal, Target):
        remedy = "To propose from a distribution, pass proposals.independence(distribution)."
    elif isinstance(proposal, type):
        remedy = f"Call it to make the proposal: {proposal.__name__}(...)."
    elif is_kernel(proposal):
        remedy = f"A kernel is a whole sampler, ready for sample. {USE_A_PROPOSAL}"
    else:
        lacks_rng = "It takes one argument, and lacks rng. " * can_call(function, 1)
        remedy = fault_in(function, 2, lambda: lacks_rng + USE_A_PROPOSAL)
    if remedy is None:
        return UserProposal(function, getattr(proposal, "log_q", 0))
    raise TypeError(f"{name} is {brief(proposal)}, which is not a proposal. {remedy}")
