"""The steps and proposals that users write themselves, as guarded parts."""

import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.dispatch import can_compile
from mcmclib._compile.parts import compilable, is_built_in, is_part, jitable
from mcmclib._compile.states import State, copy_of, differs
from mcmclib._inputs.arguments import brief, can_call
from mcmclib._inputs.functions import (
    advice_on_function,
    python_source,
    require_function,
    require_in_bounds,
)
from mcmclib._inputs.mixups import advice_if_model, is_a, is_scipy_law
from mcmclib._inputs.returns import BadReturn, returned_number, returned_pair, returned_state
from mcmclib._inputs.targets import BuiltInTarget, HasPropose
from mcmclib._inputs.truncation import Move, floats_if_needed, guarded_copy

BAD_RATIO = "The second value, log q(x|y) - log q(y|x), must be a finite number or -np.inf."
USE_A_PROPOSAL = "Use one such as proposals.gaussian(scale), or write propose(x, rng)."


#: Whatever a sampler takes as its proposal.
ProposalLike: TypeAlias = HasPropose | Callable[[State, Generator], tuple[State, ArrayLike]]


def _tried(guard: object, move: Move, guarded: Move, x: State) -> State:
    """The start in the form that `move` needs. If it is compiled, `guarded` is tried there."""
    jitted = can_compile(guard)
    if jitted or isinstance(x, np.ndarray):  # a plain number is never truncated
        x = floats_if_needed(move, x)
    if jitted:  # the interpreter has the better error messages
        guarded(x, np.random.default_rng(0))
    return x


@compilable
class UserStep(NamedTuple):
    """A plain `step(x, rng)`, guarded. A step that changes the state counts as accepted."""

    f: Move

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        y = returned_state("The step", self.f(guarded_copy(x), rng), x)
        return y, log_p, differs(x, y)

    def log_density(self, x: State) -> float:
        return 0.0

    def check_start(self, x: State) -> State:
        require_in_bounds("The step", self.f, x, random=True)
        return _tried(self, python_source(self.f), lambda x, rng: self.step(x, 0.0, rng), x)


def as_step(name: str, step: Move) -> UserStep:
    wanted = "a kernel or a function step(x, rng) that returns the new state"
    remedy = "For a log density, make a kernel first: metropolis_hastings(log_density, proposal)."
    if is_scipy_law(step):
        raise TypeError(f"{name} must be {wanted}, not {brief(step)}. {remedy}")
    if isinstance(step, tuple) and hasattr(step, "step"):
        remedy = "Make a kernel of this part first: mcmclib.Kernel(part)."
    elif inspect.isfunction(python_source(step)) and can_call(step, 1):
        remedy = f"It takes one argument, and a step takes two: lambda x, rng. {remedy}"
    require_function(name, step, 2, wanted, lambda: advice_if_model(step) or remedy)
    return UserStep(step)


@jitable
def _checked(returned: object, x: State) -> tuple[State, float]:
    y, value = returned_pair(returned, x)
    log_q_ratio = returned_number("The proposal's log ratio", value, x)
    if not log_q_ratio < math.inf:  # true of NaN as well
        raise BadReturn("The proposal", log_q_ratio, x, BAD_RATIO)
    return returned_state("The proposal", y, x), log_q_ratio


@compilable
class UserProposal(NamedTuple):
    """A user's `propose(x, rng)`, guarded."""

    f: Callable[[State, Generator], tuple[State, ArrayLike]]
    density: Any = 0  # the user's `log_q`, if they gave one

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return _checked(self.f(guarded_copy(x), rng), x)

    def log_q(self, y: State, x: State) -> float:
        value = returned_number("log_q", self.density(copy_of(y), copy_of(x)), x)
        if not value < math.inf:
            raise BadReturn("log_q", value, x, "It must be a finite number or -np.inf.")
        return value

    def check_start(self, x: State) -> State:
        require_in_bounds("The proposal", self.f, x, random=True)
        return _tried(self, lambda x, rng: python_source(self.f)(x, rng)[0], self.propose, x)


@compilable
class UserProposalPart(NamedTuple):
    """A proposal that a user wrote as a part, guarded in the same way."""

    inner: Any  # which may have `log_q` and `check_start` too

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return _checked(self.inner.propose(guarded_copy(x), rng), x)

    def log_q(self, y: State, x: State) -> float:
        return self.inner.log_q(y, x)

    def check_start(self, x: State) -> State:
        if own := getattr(self.inner, "check_start", None):
            return own(x)
        return floats_if_needed(lambda x, rng: self.inner.propose(x, rng)[0], x)


def has_log_q(proposal: HasPropose) -> bool:
    """Whether a proposal knows its own density."""
    if isinstance(proposal, UserProposal):
        return bool(proposal.density)
    return hasattr(proposal.inner if isinstance(proposal, UserProposalPart) else proposal, "log_q")


def as_proposal(proposal: ProposalLike, name: str = "proposal") -> HasPropose:
    """The `Proposal` for a built-in proposal, a function, or an object with a `propose` method."""
    if is_part(type(proposal)) and isinstance(proposal, HasPropose):
        return proposal if is_built_in(type(proposal)) else UserProposalPart(proposal)
    function = proposal.propose if isinstance(proposal, HasPropose) else proposal
    remedy: str | None
    if is_scipy_law(proposal) or isinstance(proposal, BuiltInTarget):
        remedy = "To propose from a distribution, pass proposals.independence(distribution)."
    elif isinstance(proposal, type):
        remedy = f"Call it to make the proposal: {proposal.__name__}(...)."
    elif is_a(proposal, "Kernel"):
        remedy = f"A kernel is a whole sampler, ready for sample. {USE_A_PROPOSAL}"
    else:
        lacks_rng = "It takes one argument, and lacks rng. " * can_call(function, 1)
        remedy = advice_on_function(function, 2, lambda: lacks_rng + USE_A_PROPOSAL)
    if remedy is None:
        return UserProposal(function, getattr(proposal, "log_q", 0))
    raise TypeError(f"{name} is {brief(proposal)}, which is not a proposal. {remedy}")
