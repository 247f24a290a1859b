"""Turns each kind of target into a part with `log_density(x)` and `check_start(x)`."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import Seed, as_count, as_rng, brief
from mcmclib._jit import compilable
from mcmclib._states import BadReturn, State, as_real, as_state, copy_of, is_whole, returned_number

NOT_A_LOG_DENSITY = (
    "A log density is a finite number, or -np.inf where the density is 0. "
    "Return -np.inf outside the support, before taking any log or root there."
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
        raise ValueError(f"This target's states are {wanted}, not {brief(x)}.")
    return as_real(x)


class Target:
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

    def draw(self, rng: Seed = None, size: int | None = None) -> Any:
        """One exact draw, or an array of `size` independent ones."""
        generator: Generator = as_rng(rng)
        if size is None:
            return self._part.draw(generator)
        return np.array([self._part.draw(generator) for _ in range(as_count("size", size))])


def is_discrete(distribution: Any) -> bool:
    """Whether a SciPy distribution has a mass function. The newer ones define both methods."""
    bases = {base.__name__ for base in type(distribution).__mro__}
    return "DiscreteDistribution" in bases or not hasattr(distribution, "logpdf")


def scipy_log_density(distribution: Any) -> Any:
    """The `logpdf` or `logpmf` of a SciPy distribution, or None for anything else."""
    return getattr(distribution, "logpmf" if is_discrete(distribution) else "logpdf", None)


def as_target(target: Any) -> Any:
    """The part for a function, a `numba.njit` function, a SciPy distribution or a built-in."""
    if isinstance(getattr(target, "__self__", None), Target) and target.__name__ == "log_density":
        target = target.__self__
    if isinstance(target, Target):
        return target._part
    if isinstance(target, type):
        raise TypeError(f"log_density is a class. Make the target first: {target.__name__}(...).")
    function = scipy_log_density(target) or getattr(target, "log_density", target)
    if not callable(function):
        raise TypeError(
            f"log_density must be a function of the state, a frozen SciPy distribution or a "
            f"built-in target, not {brief(target)}. Pass the function itself, without calling it."
        )
    if hasattr(target, "logpmf") and is_discrete(target):
        return SciPyMass(UserDensity(function))
    return UserDensity(function)


def same_target(first: Any, second: Any) -> bool:
    """Whether two parts are known to give the same log density, constant and all."""
    if isinstance(first, UserDensity) and isinstance(second, UserDensity):
        return first.f == second.f
    return first is second is not None
