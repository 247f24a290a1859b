"""Eight bumps in the plane, one at each bright star of Orion. The example is Art Owen's."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple, overload

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats, Ints, random_index
from mcmclib._inputs.states import real_point
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import State, part
from mcmclib.models._shared import as_points
from mcmclib.trace import Trace

STARS = (
    (9.11, 4.82),
    (7.89, -2.69),
    (-0.24, 1.22),
    (0.50, 0.08),
    (1.41, -0.97),
    (-7.97, 2.97),
    (-6.50, -5.33),
    (-4.21, -0.11),
)


@part
class OrionLaw(NamedTuple):
    stars: tuple[tuple[float, float], ...]

    def log_density(self, x: Floats) -> float:
        nearest = math.inf
        for a, b in self.stars:
            nearest = min(nearest, (x[0] - a) * (x[0] - a) + (x[1] - b) * (x[1] - b))
        return -nearest / 2

    def draw(self, rng: Generator) -> Floats:
        while True:  # draw near a random star, and keep the point if no other star is nearer
            a, b = self.stars[random_index(len(self.stars), rng)]
            x = np.array([a + rng.standard_normal(), b + rng.standard_normal()])
            if self.log_density(x) <= -((x[0] - a) * (x[0] - a) + (x[1] - b) * (x[1] - b)) / 2:
                return x

    def check_start(self, x: State) -> Floats:
        return real_point(x, (2,))


class Orion(BuiltInTarget):
    """The density proportional to the largest of exp(-|x - star|² / 2) over eight stars.

    Attributes
    ----------
    stars : (8, 2) array
    betelgeuse, rigel : int
        The rows of `stars` that hold those two.
    cell_masses : array
        For each star, the probability that it is the nearest.
    covariance : matrix

    Examples
    --------
    >>> orion = Orion()
    >>> print(orion.nearest_star([[9, 5], [0, 0]]), f"{orion.cell_masses[orion.betelgeuse]:.4f}")
    [0 3] 0.1437
    """

    betelgeuse, rigel = 0, 6

    def __init__(self) -> None:
        self._part = OrionLaw(STARS)
        self.stars = np.array(STARS)
        self.limits = ((-12.0, 13.0), (-9.5, 9.0))
        masses, first, second = _moments()
        normalizer = masses.sum()
        self.log_normalizer = math.log(normalizer)
        self.cell_masses = masses / normalizer
        self.mean = first / normalizer
        self.covariance = second / normalizer - np.outer(self.mean, self.mean)
        self.variance = np.diag(self.covariance).copy()

    def __repr__(self) -> str:
        return "Orion()"

    @overload
    def nearest_star(self, points: Array | Sequence[Sequence[float]] | Trace) -> Ints: ...
    @overload
    def nearest_star(self, points: Sequence[float]) -> int: ...
    def nearest_star(self, points: ArrayLike | Trace) -> Ints | int:
        """The row of `stars` nearest to one point, or to each in an array of shape (..., 2)."""
        x = as_points("points", points, 2)
        nearest = scipy.spatial.KDTree(STARS).query(x)[1]
        return nearest if x.ndim > 1 else int(nearest)


@functools.cache
def _moments(rays: int = 2**13) -> tuple[Floats, Floats, Floats]:
    """The integrals of the density over each star's cell, and of x and x x' over the plane.

    Along a ray from a star to the edge of its cell they have closed forms. The rays are summed by
    the trapezoid rule, which is good to about seven digits.
    """
    stars = np.array(STARS)
    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)
    directions, width = np.column_stack([np.cos(angles), np.sin(angles)]), 2 * np.pi / rays
    masses, first, second = np.empty(len(stars)), np.zeros(2), np.zeros((2, 2))
    for i, star in enumerate(stars):
        others = np.delete(stars, i, axis=0) - star
        closeness = (2 * directions @ others.T / (others**2).sum(axis=1)).max(axis=1)
        edge = 1 / np.maximum(closeness, 1 / 40)  # beyond 40 there is nothing
        fall = np.exp(-(edge**2) / 2)
        masses[i] = width * (1 - fall).sum()
        shift = (
            width
            * (math.sqrt(math.pi / 2) * scipy.special.erf(edge / math.sqrt(2)) - edge * fall)
            @ directions
        )
        spread = width * (directions.T * (2 - (edge**2 + 2) * fall)) @ directions
        first += masses[i] * star + shift
        second += np.outer(star, masses[i] * star + shift) + np.outer(shift, star) + spread
    return masses, first, second
