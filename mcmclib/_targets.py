"""Turns each kind of target into a part with `log_density(x)` and `check_start(x)`."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import Seed, as_count, as_rng, brief, seed_first
from mcmclib._fixed import Fixed
from mcmclib._functions import fault_in, require_in_bounds
from mcmclib._jit import compilable
from mcmclib._mixups import if_model, if_unmade, is_kernel, is_proposal, is_scipy_law, law_method
from mcmclib._states import BadReturn, State, as_real, as_state, copy_of, is_whole, returned_number
from mcmclib._storage import require_memory

# The log of a distribution function is a fine log likelihood, for an outcome that is censored.
LOGS = ("logpdf", "logpmf", "logcdf", "logsf")
NOT_A_LOG_DENSITY = (
    "A log density is a finite number, or -np.inf where the density is 0. "
    "Return -np.inf outside the support, before taking any log or root there. If it grows "
    "without bound, check its sign: a loss or an energy needs a minus in front."
)


@compilable
class UserDensity(NamedTuple):
    """A user's log density, guarded. It is compiled if they wrote it with `numba.njit`."""

    f: Any

    def log_density(self, x: State) -> float:
        value = returned_number("The log density", self.f(copy_of(x)), x)
        if not value < math.inf:  # true of NaN as well
            raise BadReturn("The log density", value, x, NOT_A_LOG_DENSITY)
        return value

    def check_start(self, x: State) -> State:
        require_dimension(self.f, x)
        require_in_bounds("The log density", self.f, x)
        return x


class SciPyMass(NamedTuple):
    """A discrete SciPy distribution, whose mass at any other point would silently be 0."""

    density: UserDensity

    def log_density(self, x: State) -> float:
        return self.density.log_density(x)

    def check_start(self, x: State) -> State:
        return require_whole(x)


def require_whole(x: State) -> State:
    """`x`, once it is seen to be a state that a target on the whole numbers can have."""
    if not is_whole(x):
        raise ValueError(
            f"This target lives on the whole numbers, but the state, {brief(x)}, is in floats. "
            "Give integers, and move with a discrete proposal such as plus_minus_one()."
        )
    return x


def real_point(x: State, shape: tuple[int, ...]) -> State:
    """`x` in floats, once it is seen to have the shape of a built-in target's states."""
    if np.shape(x) != shape:
        wanted = f"vectors of {shape[0]} numbers" if shape else "single numbers"
        wanted = f"arrays of shape {shape}" if len(shape) > 1 else wanted
        raise ValueError(f"This target's states are {wanted}, not {brief(x)}.")
    return as_real(x)


class Target(Fixed):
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

    mean: Any
    variance: Any
    log_normalizer: float
    discrete: bool = False
    limits: Any

    # The formulas: a part with `log_density`, `check_start` and `draw`.
    _part: Any

    def log_density(self, x: Any) -> float:
        """The unnormalized log density at one point."""
        return float(self._part.log_density(self._part.check_start(as_state("x", x))))

    def __call__(self, x: Any) -> float:
        return self.log_density(x)

    @seed_first
    def draw(self, rng: Seed = None, size: int | None = None) -> Any:
        """One exact draw, or with ``draw(size=1000)`` an array of independent ones."""
        generator: Generator = as_rng(rng)
        if size is None:
            return self._part.draw(generator)
        count, first = as_count("size", size, most=2**63), self._part.draw(generator)
        each = 100 + 2 * np.asarray(first).nbytes  # in a list, and then in the array
        require_memory(f"size = {count:,} draws", count * each, "Draw them in smaller batches.")
        return np.array([first, *(self._part.draw(generator) for _ in range(count - 1))])


def is_discrete(distribution: Any) -> bool:
    """Whether a SciPy distribution has a mass function. The newer ones define both methods."""
    bases = {base.__name__ for base in type(distribution).__mro__}
    return "DiscreteDistribution" in bases or not hasattr(distribution, "logpdf")


def scipy_log_density(distribution: Any) -> Any:
    """The `logpdf` or `logpmf` of a SciPy distribution, or None for anything else."""
    return getattr(distribution, "logpmf" if is_discrete(distribution) else "logpdf", None)


def scipy_draw(distribution: Any, rng: Generator) -> Any:
    """One draw from a SciPy distribution, of the older kind or the newer."""
    if hasattr(distribution, "rvs"):
        return distribution.rvs(random_state=rng)
    return distribution.sample(rng=rng)


def require_log_density(name: str, target: Any) -> None:
    """Refuse what is no function of one state, or is known to be another than the log density."""
    if isinstance(target, type):
        raise TypeError(f"{name} is a class. Make the target first: {target.__name__}(...).")
    if (method := law_method(target)) not in ("", *LOGS):
        raise ValueError(
            f"{name} is a distribution's {method} method, which is not a log density. Pass the log "
            "of the density, logpdf or logpmf, or the frozen distribution itself."
        )
    function = scipy_log_density(target) or getattr(target, "log_density", target)
    remedy = if_unmade(target) or fault_in(function, 1, lambda: _remedy_for_target(target))
    if is_kernel(target):
        remedy = "A kernel is a whole sampler, ready for sample. Pass the density that it samples."
    if remedy is not None:
        raise TypeError(
            f"{name} must be a function of the state, a frozen SciPy distribution or a built-in "
            f"target, not {brief(target)}. {remedy}"
        )


def _remedy_for_target(target: Any) -> str:
    if callable(target):
        return (
            "It must take the whole state as its one argument. Wrap it, as in lambda x: "
            "f(x[0], x[1]) for two coordinates, or lambda x: f(x, data)."
        )
    if is_proposal(target):
        return "The log density comes first, and the proposal second."
    return if_model(target) or "Pass the function itself, without calling it."


def require_dimension(log_density: Any, x: State) -> None:
    """SciPy would read one number as a point with that value in every coordinate."""
    law = getattr(log_density, "__self__", None)
    if is_scipy_law(law) and type(law).__name__.startswith("multivariate"):
        d = getattr(law, "dim", 1)
        if d > 1 and np.shape(x)[-1:] != (d,):
            real_point(x, (d,))


def require_exact_law(name: str, target: Target) -> None:
    """Refuse to propose from a built-in target whose normalized density is unknown."""
    if not hasattr(target, "log_normalizer"):
        raise TypeError(
            f"{name} is {brief(target)}, whose normalizing constant is unknown. Use a law with "
            "exact draws and a known density, such as models.MultivariateNormal."
        )


def as_target(target: Any) -> Any:
    """The part for a function, a `numba.njit` function, a SciPy distribution or a built-in."""
    if isinstance(getattr(target, "__self__", None), Target) and target.__name__ == "log_density":
        target = target.__self__
    if isinstance(target, Target):
        return target._part
    require_log_density("log_density", target)
    function = scipy_log_density(target) or getattr(target, "log_density", target)
    if hasattr(target, "logpmf") and is_discrete(target):
        return SciPyMass(UserDensity(function))
    return UserDensity(function)


def same_target(first: Any, second: Any) -> bool:
    """Whether two parts are known to give the same log density, constant and all."""
    if isinstance(first, UserDensity) and isinstance(second, UserDensity):
        return first.f == second.f
    return first is second is not None
