"""A density with three peaks, whose slices are known exactly."""

import math
from typing import NamedTuple, overload

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale, weighted_index
from mcmclib._inputs.arguments import as_floats, as_number, as_positive, brief
from mcmclib._inputs.states import real_point
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import Kernel, State, part
from mcmclib.models._shared import BuiltInModel, read_only

CENTERS, WEIGHTS, EDGE = (-1.0, 0.0, 1.0), (1.0, 2.5, 3.0), 2.0
ROOT_2PI = math.sqrt(2 * math.pi)


@part
class ThreePeaksLaw(NamedTuple):
    sd: float
    log_tops: Floats
    shares: Floats  # the weights, normalized
    borders: Floats  # curve k is the highest from borders[k] to borders[k + 1]

    def log_density(self, x: float) -> float:
        if abs(x) > EDGE:
            return -math.inf
        k = int(x > self.borders[1]) + int(x > self.borders[2])
        z = (x - CENTERS[k]) / self.sd
        return self.log_tops[k] - z * z / 2

    def peak_slice(self, k: int, level: float) -> tuple[float, float]:
        """The left end and the length of the part of a slice where curve k is the highest."""
        radius = self.sd * math.sqrt(2 * max(self.log_tops[k] - level, 0.0))
        left = max(CENTERS[k] - radius, self.borders[k])
        return left, max(min(CENTERS[k] + radius, self.borders[k + 1]) - left, 0.0)

    def draw(self, rng: Generator) -> float:
        while True:  # rejection from the sum of the curves, which accepts over half of the time
            k = weighted_index(self.shares, rng)
            x = CENTERS[k] + self.sd * rng.standard_normal()
            if self.borders[k] < x < self.borders[k + 1]:
                return x

    def check_start(self, x: State) -> float:
        return real_point(x, ())


@part
class ExactSlice(NamedTuple):
    target: ThreePeaksLaw

    def step(self, x: float, log_p: float, rng: Generator) -> tuple[float, float, bool]:
        level = log_p - rng.standard_exponential()
        pieces = [self.target.peak_slice(k, level) for k in range(3)]
        along = rng.random() * (pieces[0][1] + pieces[1][1] + pieces[2][1])
        for left, length in pieces:
            if along < length:
                return left + along, self.target.log_density(left + along), True
            along -= length
        return x, log_p, False  # rounding has left no slice but x itself


class ThreePeaks(BuiltInTarget, BuiltInModel):
    """The largest of the N(-1, sd²), 2.5 N(0, sd²) and 3 N(1, sd²) densities, on [-2, 2].

    Parameters
    ----------
    sd : float
        The width of each peak, from 0.001 to 1.

    Attributes
    ----------
    borders : vector
        The four points between which the first, second and third curve is the highest.
    masses : vector
        The probabilities of those three stretches.

    Examples
    --------
    >>> target = ThreePeaks()
    >>> print(f"{target.mean:.4f}", target.masses.round(3))
    0.3078 [0.154 0.385 0.462]
    """

    def __init__(self, sd: float = 0.15) -> None:
        sd = as_number("sd", sd)
        if not 0.001 <= sd <= 1:
            raise ValueError(f"sd must lie between 0.001 and 1, not {brief(sd)}. Try sd=0.15.")
        centers, weights = np.array(CENTERS), np.array(WEIGHTS)
        crossings = centers[:-1] + 0.5 - sd**2 * np.diff(np.log(weights))
        self.borders = np.array([-EDGE, *crossings, EDGE])
        fields = np.log(weights / (sd * ROOT_2PI)), weights / weights.sum(), self.borders
        self._part = ThreePeaksLaw(sd, *map(read_only, fields))
        self.limits = (-EDGE, EDGE)

        # The integrals of 1, z and z² against each curve, over its own stretch.
        z = self._z = (np.array([self.borders[:-1], self.borders[1:]]) - centers) / sd
        phi, Phi = np.exp(-z * z / 2) / ROOT_2PI, scipy.special.ndtr(z)
        zeroth, first, second = weights * np.diff([Phi, -phi, Phi - z * phi], axis=1)[:, 0]
        total = zeroth.sum()
        self.log_normalizer, self.masses = math.log(total), zeroth / total
        self.mean = float((centers * zeroth + sd * first).sum() / total)
        square = (centers**2 * zeroth + 2 * centers * sd * first + sd**2 * second).sum() / total
        self.variance = float(square - self.mean**2)

    def __repr__(self) -> str:
        return f"ThreePeaks(sd={self._part.sd:g})"

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Scale:
        """The probability of lying at or below `x`."""
        z = (as_floats("x", x, allow_infinite=True)[..., None] - CENTERS) / self._part.sd
        areas = (
            scipy.special.ndtr(np.clip(z, *self._z)) - scipy.special.ndtr(self._z[0])
        ) * WEIGHTS
        return areas.sum(axis=-1) / math.exp(self.log_normalizer)

    def slice(self, height: float) -> Floats:
        """Where the unnormalized density exceeds `height`: a row (left, right) for each interval.

        Examples
        --------
        >>> print(ThreePeaks().slice(4).round(3))
        [[-0.151  0.151]
         [ 0.824  1.176]]
        """
        level = math.log(as_positive("height", height))
        intervals: list[list[float]] = []
        for k in range(3):
            left, length = self._part.peak_slice(k, level)
            if length > 0 and intervals and left == self.borders[k]:  # the valley is in the slice
                intervals[-1][1] = left + length
            elif length > 0:
                intervals.append([left, left + length])
        return np.array(intervals).reshape(-1, 2)

    def exact_slice_sampler(self) -> Kernel:
        """The kernel that draws uniformly from the whole slice. By default it starts at 1.

        Examples
        --------
        >>> import mcmclib as mc
        >>> trace = mc.sample(ThreePeaks().exact_slice_sampler(), 50_000, rng=1)
        >>> print(f"{trace.draws.mean():.1f}")
        0.3
        """
        return Kernel(ExactSlice(self._part), self._part, self)

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        return CENTERS[-1] if given is None else given
