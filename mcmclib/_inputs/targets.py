"""Turns each kind of target into a part with a `log_density(x)`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.parts import compilable, is_part
from mcmclib._compile.states import State, copy_of
from mcmclib._inputs.arguments import Seed, as_count, as_rng, brief, require_memory, seed_first
from mcmclib._inputs.fixed import Fixed
from mcmclib._inputs.functions import advice_on_function, require_in_bounds
from mcmclib._inputs.mixups import advice_if_model, advice_if_not_called, is_a, law_method
from mcmclib._inputs.returns import BadReturn, returned_number
from mcmclib._inputs.scipy_laws import (
    Distribution,
    is_discrete,
    require_dimension,
    scipy_log_density,
)
from mcmclib._inputs.states import as_state, require_whole

# The log of a distribution function is a fine log likelihood, for an outcome that is censored.
LOGS = ("logpdf", "logpmf", "logcdf", "logsf")
NOT_A_LOG_DENSITY = (
    "A log density is a finite number, or -np.inf where the density is 0. "
    "Return -np.inf outside the support, before taking any log or root there."
)


class HasLogDensity(Protocol):
    def log_density(self, x: State, /) -> float: ...


StateFunction: TypeAlias = Callable[[State], ArrayLike]
#: Whatever a sampler takes as its target.
LogDensity: TypeAlias = StateFunction | HasLogDensity | Distribution


@runtime_checkable
class HasPropose(Protocol):
    def propose(self, x: State, rng: Generator, /) -> tuple[State, float]: ...


@compilable
class UserDensity(NamedTuple):
    """A user's log density, guarded. It is compiled if they wrote it with `numba.njit`."""

    f: StateFunction

    def log_density(self, x: State) -> float:
        value = returned_number("The log density", self.f(copy_of(x)), x)
        if not value < math.inf:  # true of NaN as well
            raise BadReturn("The log density", value, x, NOT_A_LOG_DENSITY)
        return value

    def check_start(self, x: State) -> State:
        require_dimension(self.f, x)
        require_in_bounds("The log density", self.f, x)
        return x


@compilable
class UserTarget(NamedTuple):
    """A target that a user wrote as a part, guarded in the same way."""

    inner: Any  # which may have a gradient too

    def log_density(self, x: State) -> float:
        value = returned_number("The log density", self.inner.log_density(copy_of(x)), x)
        if not value < math.inf:
            raise BadReturn("The log density", value, x, NOT_A_LOG_DENSITY)
        return value


class SciPyMass(UserDensity):
    """A discrete SciPy distribution, whose mass at any other point would silently be 0."""

    def check_start(self, x: State) -> State:
        return require_whole(x)


class BuiltInTarget(Fixed):
    """A built-in target. Samplers run it compiled, and it can be called like a log density.

    Attributes
    ----------
    mean, variance : float or array
        The exact moments. A vector has a variance for each coordinate.
    log_normalizer : float
        The log of the sum or integral of ``exp(log_density(x))``.
    discrete : bool
        Whether the states are whole numbers.
    limits : tuple
        A range (low, high) that holds nearly all the mass; for a vector, one for each coordinate.
    """

    mean: State
    variance: State
    log_normalizer: float
    discrete: bool = False
    limits: Any  # a pair of numbers, or of pairs

    _part: Any  # the formulas, whose fields and methods differ from target to target

    def log_density(self, x: ArrayLike) -> float:
        """The unnormalized log density at one point."""
        return float(self._part.log_density(self._part.check_start(as_state("x", x))))

    def __call__(self, x: ArrayLike) -> float:
        return self.log_density(x)

    @seed_first
    def draw(self, rng: Seed = None, size: int | None = None) -> State:
        """One exact draw, or with ``draw(size=1000)`` an array of independent ones."""
        generator: Generator = as_rng(rng)
        if size is None:
            return self._part.draw(generator)
        count, first = as_count("size", size, most=2**63), self._part.draw(generator)
        each = 100 + 2 * np.asarray(first).nbytes  # in a list, and then in the array
        require_memory(f"size = {count:,} draws", count * each, "Draw them in smaller batches.")
        return np.array([first, *(self._part.draw(generator) for _ in range(count - 1))])


def function_of(target: Any) -> StateFunction:
    """The log density of any kind of target, as a plain function with no guards."""
    return scipy_log_density(target) or getattr(target, "log_density", target)


def require_log_density(name: str, target: object) -> None:
    """Refuse what is no function of one state, or is known to be another than the log density."""
    if isinstance(target, type):
        raise TypeError(f"{name} is a class. Make the target first: {target.__name__}(...).")
    if (method := law_method(target)) not in ("", *LOGS):
        raise ValueError(
            f"{name} is a distribution's {method} method, which is not a log density. Pass the log "
            "of the density, logpdf or logpmf, or the frozen distribution itself."
        )
    function = function_of(target)
    remedy = advice_if_not_called(target) or advice_on_function(
        function, 1, lambda: _remedy_for_target(target)
    )
    if is_a(target, "Kernel"):
        remedy = "A kernel is a whole sampler, ready for sample. Pass the density that it samples."
    if remedy is not None:
        raise TypeError(
            f"{name} must be a function of the state, a frozen SciPy distribution or a built-in "
            f"target, not {brief(target)}. {remedy}"
        )


def _remedy_for_target(target: object) -> str:
    if callable(target):
        return (
            "It must take the whole state as its one argument. Wrap it, as in lambda x: "
            "f(x[0], x[1]) for two coordinates, or lambda x: f(x, data)."
        )
    if isinstance(target, HasPropose):
        return "The log density comes first, and the proposal second."
    return advice_if_model(target) or "Pass the function itself, without calling it."


def require_exact_law(name: str, target: BuiltInTarget) -> None:
    """Refuse to propose from a built-in target whose normalized density is unknown."""
    if not hasattr(target, "log_normalizer"):
        raise TypeError(
            f"{name} is {brief(target)}, whose normalizing constant is unknown. Use a law with "
            "exact draws and a known density, such as models.MultivariateNormal."
        )


def as_target(log_density: LogDensity, name: str = "log_density") -> HasLogDensity:
    """The `Target` for a function, a SciPy distribution, a built-in target or a part.

    A NaN or +inf from it stops the run with an error that shows the point. It can be compiled
    unless it is plain Python or from SciPy. An error calls the argument `name`.
    """
    owner = getattr(log_density, "__self__", None)
    if isinstance(owner, BuiltInTarget) and log_density == owner.log_density:
        return owner._part
    if isinstance(log_density, BuiltInTarget):
        return log_density._part
    require_log_density(name, log_density)
    if is_part(type(log_density)):
        return UserTarget(log_density)
    discrete = hasattr(log_density, "logpmf") and is_discrete(log_density)
    return (SciPyMass if discrete else UserDensity)(function_of(log_density))
