"""The uniform law on two disks, where the choice of axes decides whether Gibbs sampling works."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_count, as_number
from mcmclib._inputs.states import real_point
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import Kernel, State, part
from mcmclib.kernels.gibbs import model_gibbs
from mcmclib.models._shared import BuiltInModel, as_points
from mcmclib.trace import Trace

CENTERS, RADII = ((1.0, 1.0), (2.3, 2.3)), (1.0, 0.27)
LARGE, SMALL = 0, 1
ROUNDING = 1e-12  # a point on a rim must stay in the disk when it is rotated


@part
class TwoDisksLaw(NamedTuple):
    centers: Floats
    radii: Floats

    def log_density(self, x: Floats) -> float:
        for disk in (LARGE, SMALL):
            distance = math.hypot(x[0] - self.centers[disk, 0], x[1] - self.centers[disk, 1])
            if distance <= self.radii[disk] + ROUNDING:
                return 0.0
        return -math.inf

    def draw(self, rng: Generator) -> Floats:
        large, small = self.radii[LARGE] ** 2, self.radii[SMALL] ** 2
        disk = LARGE if rng.random() * (large + small) < large else SMALL
        radius, angle = self.radii[disk] * math.sqrt(rng.random()), 2 * math.pi * rng.random()
        return self.centers[disk] + radius * np.array([math.cos(angle), math.sin(angle)])

    def chord_across(self, disk: int, j: int, other: float) -> float:
        """The length of a disk's chord along axis j, where the other coordinate is `other`."""
        offset = other - self.centers[disk, 1 - j]
        return 2 * math.sqrt(max(self.radii[disk] ** 2 - offset * offset, 0.0))

    def step_at(self, j: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        # The full conditional is uniform on the two chords, laid end to end.
        large, small = self.chord_across(LARGE, j, x[1 - j]), self.chord_across(SMALL, j, x[1 - j])
        u = (large + small) * rng.random()
        if u < large:
            x[j] = self.centers[LARGE, j] - large / 2 + u
        elif small > 0:  # else the line only touches a rim, and x stays
            x[j] = self.centers[SMALL, j] - small / 2 + (u - large)
        return x, log_p, 1.0 if large + small > 0 else 0.0

    def log_density_at(self, j: int, x: State) -> float:
        return self.log_density(x)

    def check_start(self, x: State) -> Floats:
        return real_point(x, (2,))


class TwoDisks(BuiltInTarget, BuiltInModel):
    """The uniform law on a disk of radius 1 at (1, 1) and one of radius 0.27 at (2.3, 2.3).

    No line parallel to an axis meets both, so the Gibbs sampler never leaves the disk where it
    starts. Rotated by 45 degrees, one disk lies straight above the other.

    Parameters
    ----------
    degrees : float
        Rotate both disks counterclockwise about the origin, by any angle. States and exact
        answers are all in the rotated coordinates.

    Attributes
    ----------
    centers : (2, 2) array
    radii : vector
        The large disk is first.
    rotation : matrix
        It takes a point x of the plain disks to ``rotation @ x``. So ``draws @ rotation`` turns
        an array of draws back.
    small_probability : float
        The small disk's share of the area.
    covariance : matrix

    Examples
    --------
    >>> import mcmclib as mc
    >>> for disks in TwoDisks(), TwoDisks(degrees=45):
    ...     draws = mc.sample(disks.gibbs(), 500_000, rng=1).draws
    ...     print(f"{disks.in_small(draws).mean():.2f} (exact {disks.small_probability:.2f})")
    0.00 (exact 0.07)
    0.07 (exact 0.07)
    """

    def __init__(self, degrees: float = 0.0) -> None:
        self.degrees = as_number("degrees", degrees)
        angle = math.radians(self.degrees % 360)
        cos, sin = math.cos(angle), math.sin(angle)
        self.rotation = np.array([[cos, -sin], [sin, cos]])
        self.centers, self.radii = np.array(CENTERS) @ self.rotation.T, np.array(RADII)
        self._part = TwoDisksLaw(self.centers, self.radii)

        areas = math.pi * self.radii**2
        shares = areas / areas.sum()
        self.log_normalizer = math.log(areas.sum())
        self.small_probability = float(shares[SMALL])
        self.mean = shares @ self.centers
        between = np.cov(self.centers.T, aweights=shares, ddof=0)
        self.covariance = between + shares @ self.radii**2 / 4 * np.eye(2)
        self.variance = np.diag(self.covariance).copy()
        low, high = self.centers.T - self.radii, self.centers.T + self.radii
        self.limits = tuple(zip(low.min(axis=1), high.max(axis=1), strict=True))

    def __repr__(self) -> str:
        return f"TwoDisks(degrees={self.degrees:g})"

    def gibbs(self, scan: str = "systematic", *, single_moves: bool = False) -> Kernel:
        """The Gibbs sampler. By default it starts at the center of the large disk.

        The arguments are those of `mcmclib.gibbs`.
        """
        return model_gibbs(self._part, 2, self, scan, single_moves)

    def in_small(self, draws: ArrayLike | Trace) -> NDArray[np.bool_]:
        """Whether each point lies in the small disk. The last axis holds the two coordinates."""
        x = as_points("draws", draws, 2)
        return np.linalg.norm(x - self.centers[SMALL], axis=-1) <= self.radii[SMALL] + ROUNDING

    def marginal(self, index: int) -> Callable[[float], float]:
        """The normalized log density of coordinate 0 or 1, as `plots.histogram` takes it.

        Examples
        --------
        >>> print(f"{np.exp(TwoDisks().marginal(0)(1.0)):.3f}")
        0.593
        """
        other = 1 - as_count("index", index, 0, most=1, remedy="Choose 0 or 1.")

        def log_density(x: float) -> float:
            x = as_number("x", x)
            length = sum(self._part.chord_across(k, other, x) for k in (LARGE, SMALL))
            return math.log(length) - self.log_normalizer if length else -math.inf

        return log_density

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        return self.centers[LARGE] if given is None else given
