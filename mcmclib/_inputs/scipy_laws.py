"""SciPy's distributions, of the older kind and the newer."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, State
from mcmclib._inputs.mixups import is_scipy_law
from mcmclib._inputs.states import real_point


class HasLogpdf(Protocol):
    def logpdf(self, x: State, /) -> ArrayLike: ...


class HasLogpmf(Protocol):
    def logpmf(self, x: State, /) -> ArrayLike: ...


#: A frozen SciPy distribution.
Distribution: TypeAlias = HasLogpdf | HasLogpmf


def is_discrete(distribution: object) -> bool:
    """Whether a SciPy distribution has a mass function. The newer ones define both methods."""
    bases = {base.__name__ for base in type(distribution).__mro__}
    return "DiscreteDistribution" in bases or not hasattr(distribution, "logpdf")


def scipy_log_density(distribution: object) -> Callable[[State], Floats] | None:
    """The `logpdf` or `logpmf` of a SciPy distribution, or None for anything else."""
    return getattr(distribution, "logpmf" if is_discrete(distribution) else "logpdf", None)


def scipy_draw(distribution: Any, rng: Generator) -> State:
    """One draw from a SciPy distribution, of the older kind or the newer."""
    if hasattr(distribution, "rvs"):
        return distribution.rvs(random_state=rng)
    return distribution.sample(rng=rng)


def require_dimension(log_density: object, x: State) -> None:
    """SciPy would read one number as a point with that value in every coordinate."""
    law = getattr(log_density, "__self__", None)
    if is_scipy_law(law) and type(law).__name__.startswith("multivariate"):
        d = getattr(law, "dim", 1)
        if d > 1 and np.shape(x)[-1:] != (d,):
            real_point(x, (d,))
