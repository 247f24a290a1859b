"""Normal targets, and a mixture of two."""

import functools
import math
from typing import NamedTuple, overload

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale, times
from mcmclib._inputs.arguments import (
    SQUARABLE,
    as_cholesky,
    as_floats,
    as_number,
    as_positive,
    as_share,
    brief,
)
from mcmclib._inputs.states import real_point
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import State, normal_like, part
from mcmclib.models._shared import read_only, triangular_inverse

REACH = 4.0  # standard deviations within a target's limits
LOG_ROOT_2PI = math.log(2 * math.pi) / 2


@part
class NormalLaw(NamedTuple):
    mean: float
    sd: float

    def log_density(self, x: float) -> float:
        z = (x - self.mean) / self.sd
        return -z * z / 2

    def gradient(self, x: float) -> float:
        return (self.mean - x) / self.sd / self.sd

    def draw(self, rng: Generator) -> float:
        return self.mean + self.sd * rng.standard_normal()

    def check_start(self, x: State) -> float:
        return real_point(x, ())


@part
class MultivariateNormalLaw(NamedTuple):
    mean: Floats
    factor: Floats
    inverse: Floats  # of the factor
    width: int  # how far below the diagonal `inverse` has entries

    def log_density(self, x: Floats) -> float:
        squares = 0.0
        for i in range(len(x)):
            z = 0.0
            for j in range(max(i - self.width, 0), i + 1):
                z += self.inverse[i, j] * (x[j] - self.mean[j])
            squares += z * z
        return -squares / 2

    def gradient(self, x: Floats) -> Floats:
        slope = np.zeros(len(x))
        for i in range(len(x)):
            z = 0.0
            for j in range(max(i - self.width, 0), i + 1):
                z += self.inverse[i, j] * (x[j] - self.mean[j])
            for j in range(max(i - self.width, 0), i + 1):
                slope[j] -= z * self.inverse[i, j]
        return slope

    def draw(self, rng: Generator) -> Floats:
        return self.mean + times(self.factor, normal_like(self.mean, rng))

    def check_start(self, x: State) -> Floats:
        return real_point(x, self.mean.shape)


@part
class TwoModesLaw(NamedTuple):
    weight: float
    center: float
    sd: float

    def log_density(self, x: float) -> float:
        z = (x - self.center) / self.sd
        first = math.log(1 - self.weight) - x * x / 2
        second = math.log(self.weight / self.sd) - z * z / 2
        return np.logaddexp(first, second)

    def draw(self, rng: Generator) -> float:
        z = rng.standard_normal()
        return self.center + self.sd * z if rng.random() < self.weight else z

    def check_start(self, x: State) -> float:
        return real_point(x, ())


class Normal(BuiltInTarget):
    """The normal law on the line.

    Examples
    --------
    >>> Normal(mean=1, sd=2).log_density(5)
    -2.0
    """

    def __init__(self, mean: float = 0.0, sd: float = 1.0) -> None:
        mean, sd = as_number("mean", mean), as_positive("sd", sd, most=SQUARABLE)
        self._part = NormalLaw(mean, sd)
        self.mean, self.variance = mean, sd**2
        self.log_normalizer = LOG_ROOT_2PI + math.log(sd)
        self.limits = (mean - REACH * sd, mean + REACH * sd)

    def __repr__(self) -> str:
        return f"Normal(mean={self.mean:g}, sd={self._part.sd:g})"


class MultivariateNormal(BuiltInTarget):
    """The normal law in any dimension. `covariance` is positive definite, by default the identity.

    Examples
    --------
    >>> target = MultivariateNormal([1, 1], [[3, -2], [-2, 3]])
    >>> print(f"{target.log_density([2, 2]):.1f}")
    -1.0
    """

    def __init__(self, mean: ArrayLike, covariance: ArrayLike | None = None) -> None:
        self.mean = read_only(as_floats("mean", mean))
        d = self.mean.size
        given = np.eye(d) if covariance is None else covariance
        self.covariance = read_only(as_floats("covariance", given))
        if self.mean.ndim != 1 or d == 0 or self.covariance.shape != (d, d):
            raise ValueError(
                f"mean must be a vector of d numbers and covariance a d × d matrix, but they are "
                f"{brief(mean)} and {brief(covariance)}. On the line, use Normal(mean, sd)."
            )
        factor = read_only(as_cholesky("covariance", self.covariance))
        inverse = triangular_inverse(factor)
        rows, columns = np.nonzero(inverse)
        self._part = MultivariateNormalLaw(self.mean, factor, inverse, int((rows - columns).max()))
        self.variance = np.diag(self.covariance)
        self.log_normalizer = d * LOG_ROOT_2PI + float(np.log(np.diag(factor)).sum())
        reach = REACH * np.sqrt(self.variance)
        self.limits = tuple(zip(self.mean - reach, self.mean + reach, strict=True))

    def __repr__(self) -> str:
        return f"MultivariateNormal({brief(self.mean)}, {brief(self.covariance)})"


class TwoModes(BuiltInTarget):
    """A standard normal with a second mode beside it: (5/6) N(0, 1) + (1/6) N(5, 1/9) by default.

    Parameters
    ----------
    weight, center, sd : float
        The probability, mean and standard deviation of the second component.

    Examples
    --------
    >>> target = TwoModes()
    >>> print(f"{target.antimode:.3f} {1 - target.cdf(target.antimode):.4f}")
    3.708 0.1667
    """

    def __init__(self, weight: float = 1 / 6, center: float = 5.0, sd: float = 1 / 3) -> None:
        weight, center = as_share("weight", weight), as_number("center", center, most=SQUARABLE)
        sd = as_positive("sd", sd, most=SQUARABLE)
        self._part = TwoModesLaw(weight, center, sd)
        self.mean = weight * center
        self.variance = 1 - weight + weight * (sd**2 + center**2) - self.mean**2
        self.log_normalizer = LOG_ROOT_2PI
        self.limits = (min(-REACH, center - REACH * sd), max(REACH, center + REACH * sd))

    def __repr__(self) -> str:
        return "TwoModes(weight={:g}, center={:g}, sd={:g})".format(*self._part)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Scale:
        """The probability of lying at or below `x`."""
        weight, center, sd = self._part
        x = as_floats("x", x, allow_infinite=True)
        return (1 - weight) * scipy.special.ndtr(x) + weight * scipy.special.ndtr((x - center) / sd)

    @functools.cached_property
    def antimode(self) -> float:
        """The point of least density between the two modes."""
        grid = np.linspace(0, self._part.center, 2001)
        heights = np.array([self._part.log_density(x) for x in grid])
        dips = np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:]))
        if len(dips) == 0:
            raise ValueError(f"{self} has one mode only. Move center further from 0.")
        around = sorted(grid[[dips[0], dips[0] + 2]])
        return float(
            scipy.optimize.minimize_scalar(self, bounds=around, options={"xatol": 1e-10}).x
        )
