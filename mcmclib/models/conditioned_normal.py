"""A normal law in the plane, given that the point falls in a disk far from its mean."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import State, part
from mcmclib.models._shared import read_only
from mcmclib.models.normals import MultivariateNormal, MultivariateNormalLaw


@part
class ConditionedNormalLaw(NamedTuple):
    normal: MultivariateNormalLaw
    center: Floats
    log_bound: float

    def log_density(self, x: Floats) -> float:
        inside = math.hypot(x[0] - self.center[0], x[1] - self.center[1]) <= 1
        return self.normal.log_density(x) if inside else -math.inf

    def draw(self, rng: Generator) -> Floats:
        while True:  # rejection from the square around the disk
            x = self.center + (2 * rng.random(2) - 1)
            if rng.random() < math.exp(self.log_density(x) - self.log_bound):
                return x

    def check_start(self, x: State) -> Floats:
        return self.normal.check_start(x)


class ConditionedNormal(BuiltInTarget):
    """The normal with mean (1, 1) and covariance [[3, -2], [-2, 3]], on the unit disk at (3, 3).

    Attributes
    ----------
    normal : MultivariateNormal
        The law before conditioning.
    center : vector
        The center of the disk.
    probability : float
        The chance that a draw from `normal` falls in the disk.
    covariance : matrix

    Examples
    --------
    >>> target = ConditionedNormal()
    >>> print(f"{target.probability:.5f}", target.mean.round(3))
    0.00788 [2.639 2.639]
    """

    def __init__(self) -> None:
        self.normal = MultivariateNormal([1, 1], [[3, -2], [-2, 3]])
        self.center = read_only([3, 3])
        self.limits = ((1.8, 4.2), (1.8, 4.2))
        # The diagonal is an axis of the normal's ellipses, so the disk's highest point is on it.
        log_bound = self.normal(self.center - math.sqrt(0.5))
        self._part = ConditionedNormalLaw(self.normal._part, self.center, log_bound)

        # Gauss-Legendre in the radius, and the trapezoid rule in the angle.
        nodes, weights = np.polynomial.legendre.leggauss(16)
        radii, angles = (nodes + 1) / 2, np.linspace(0, 2 * np.pi, 48, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        points = self.center + (radii[:, None, None] * rays).reshape(-1, 2)
        areas = np.repeat(weights * radii * np.pi / len(angles), len(angles))
        masses = areas * np.exp([self._part.log_density(point) for point in points])
        self.log_normalizer = math.log(masses.sum())
        self.probability = math.exp(self.log_normalizer - self.normal.log_normalizer)
        self.mean = np.average(points, axis=0, weights=masses)
        self.covariance = np.cov(points.T, aweights=masses, ddof=0)
        self.variance = np.diag(self.covariance).copy()

    def __repr__(self) -> str:
        return "ConditionedNormal()"
