"""The mode and the moments of a normal law with mean 0, truncated to a box."""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib.models._shared import read_only

NEGLIGIBLE = 36.0  # a fall in log density
MOST_POINTS, MOST_NODES = 6_000_000, 1500
TOLERANCE = 1e-7  # between one grid and the next, which is far more accurate still


class BoxMoments(NamedTuple):
    log_mass: float
    mean: Floats
    covariance: Floats


class CenteredBox:
    """The density exp(-x' precision x / 2) between `lower` and `upper`.

    At x = mode + t its log has fallen by slope·t + t' precision t / 2. Since the mode is the
    highest point of the box, no term of slope·t is negative there.
    """

    def __init__(self, lower: Floats, upper: Floats, inverse_factor: Floats, sds: Floats) -> None:
        self.lower, self.upper, self.sds = lower, upper, sds
        self.precision = read_only(inverse_factor.T @ inverse_factor)
        bounds = (lower / sds, upper / sds)  # so that the units of measurement do not matter
        fit = scipy.optimize.lsq_linear(
            inverse_factor * sds, 0 * sds, bounds, "bvls", tol=1e-14, max_iter=100 * len(sds)
        )
        self.mode = np.clip(fit.x * sds, lower, upper)
        self.slope = self.precision @ self.mode

    def reach(self, fall: float) -> tuple[Floats, Floats]:
        """Bounds on t that take in every point whose log density is within `fall` of the top."""
        with np.errstate(divide="ignore"):
            far = np.minimum(math.sqrt(2 * fall) * self.sds, fall / np.abs(self.slope))
        return np.maximum(self.lower - self.mode, -far), np.minimum(self.upper - self.mode, far)

    def moments(self) -> BoxMoments:
        """The moments on Gauss-Legendre grids, each finer than the last, until two agree."""
        nodes, coarse = 6, None
        while nodes ** len(self.mode) <= MOST_POINTS and nodes <= MOST_NODES:
            fine = self._on_grid(nodes)
            if coarse is not None and _agree(coarse, fine):
                return fine._replace(mean=self.mode + fine.mean)
            nodes, coarse = nodes + max(2, nodes // 4), fine
        raise ValueError(
            f"Quadrature cannot find the exact answers for this box in {len(self.mode)} "
            "dimensions. Estimate them from draw(size=...), or by sampling with gibbs()."
        )

    def _on_grid(self, count: int) -> BoxMoments:
        nodes, weights = np.polynomial.legendre.leggauss(count)
        (low, high), d = self.reach(NEGLIGIBLE), len(self.mode)
        t = np.ix_(*(a + (b - a) * (nodes + 1) / 2 for a, b in zip(low, high, strict=True)))
        fall = np.zeros((count,) * d)
        for i in range(d):
            below = sum(self.precision[i, j] * t[j] for j in range(i))
            fall += t[i] * (self.slope[i] + below + self.precision[i, i] * t[i] / 2)
        least = fall.min()
        p = np.exp(least - fall) * functools.reduce(np.multiply, np.ix_(*[weights / 2] * d))
        log_mass = np.log(p.sum()) + np.log(high - low).sum() - least - self.slope @ self.mode / 2
        p /= p.sum()
        mean = np.array([(p * axis).sum() for axis in t])
        gaps = [axis - center for axis, center in zip(t, mean, strict=True)]
        covariance = np.array([[(p * (u * v)).sum() for u in gaps] for v in gaps])
        return BoxMoments(float(log_mass), mean, covariance)


def _agree(coarse: BoxMoments, fine: BoxMoments) -> bool:
    sds = np.sqrt(np.diag(fine.covariance))
    return bool(
        abs(coarse.log_mass - fine.log_mass) < TOLERANCE
        and (abs(coarse.mean - fine.mean) < TOLERANCE * sds).all()
        and (abs(coarse.covariance - fine.covariance) < TOLERANCE * np.outer(sds, sds)).all()
    )
