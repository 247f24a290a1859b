"""Proposals that users write themselves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import brief, can_call
from mcmclib._jit import can_compile, compilable
from mcmclib._states import (
    BadReturn,
    State,
    copy_of,
    real_if_moved_by,
    returned_number,
    returned_pair,
    returned_state,
)

BAD_RATIO = "The second value, log q(x|y) - log q(y|x), must be a finite number or -np.inf."


@compilable
class UserProposal(NamedTuple):
    """A user's `propose(x, rng)`, guarded."""

    f: Any
    density: Any = 0  # the user's `log_q`, if they gave one

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y, value = returned_pair(self.f(copy_of(x), rng), x)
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
        jitted = can_compile(self)
        if jitted or isinstance(x, np.ndarray):  # a plain number is never truncated
            x = real_if_moved_by(lambda x, rng: self.f(x, rng)[0], x)
        if jitted:  # the interpreter has the better error messages
            self.propose(x, np.random.default_rng(0))
        return x


def as_proposal(proposal: Any, name: str = "proposal") -> Any:
    """The part for a built-in proposal, a function, or an object with a `propose` method."""
    if hasattr(proposal, "propose") and type(proposal).__module__.startswith(__package__):
        return proposal
    function = getattr(proposal, "propose", proposal)
    built_in = getattr(function, "__module__", None) or ""
    if hasattr(proposal, "rvs"):
        remedy = "To propose from a distribution, pass proposals.independence(distribution)."
    elif isinstance(proposal, type) or (function is proposal and built_in.startswith(__package__)):
        remedy = f"Call it to make the proposal: {proposal.__name__}(...)."
    elif not can_call(function, 2):
        remedy = "Use one such as proposals.gaussian(scale), or write propose(x, rng)."
    else:
        return UserProposal(function, getattr(proposal, "log_q", 0))
    raise TypeError(f"{name} is {brief(proposal)}, which is not a proposal. {remedy}")
