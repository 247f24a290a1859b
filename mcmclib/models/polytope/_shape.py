"""Coordinates in which a polytope is round, and the linear programs that are safe in them."""

from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib.models.polytope._interior import even_frame, lengths, minimize, rounding_in_slack

NEWTON_STEPS, LONGEST_STEP = 500, 1000.0
REWEIGHTINGS = 40

UNBOUNDED = (
    "The polytope is unbounded, or too long for its width for floats to tell, so it has no "
    "uniform law. Add rows to A x <= b that close it. No bound is implied: x >= 0 needs rows too."
)


class Rounded(NamedTuple):
    """With x = origin + frame z, the body is walls z <= 1. The unit ball touches its walls."""

    origin: Floats
    frame: Floats  # triangular
    walls: Floats


def rounded(A: Floats, b: Floats, inside: Floats) -> Rounded:
    """Map an ellipsoid, close to the largest in the body, to the unit ball."""
    (m, d), x = A.shape, _analytic_center(A, b, inside)
    # At the analytic center every row pushes equally hard, even a redundant one. Weighting each
    # by its leverage leads toward John's ellipsoid, which depends on the body alone.
    weights = np.ones(m)
    for _ in range(REWEIGHTINGS):
        walls = A / (b - A @ x)[:, None]
        q = np.linalg.qr(np.sqrt(weights)[:, None] * walls)[0]
        weights = (q**2).sum(axis=1) + 0.02 * d / m
        direction, _ = _newton(walls, weights)
        x = x + direction / (2 + 2 * np.abs(walls @ direction).max())
    walls = A / (b - A @ x)[:, None]
    r = np.linalg.qr(np.sqrt(weights)[:, None] * walls, mode="r")
    frame = np.linalg.inv(r * np.sign(np.diag(r))[:, None])
    frame /= lengths(walls @ frame).max()
    return Rounded(x, frame, walls @ frame)


def _analytic_center(A: Floats, b: Floats, x: Floats) -> Floats:
    """A point near the maximum of the sum of the log slacks, by Newton's method.

    The method is blind to scale and tilt. A Newton decrement below 1 proves that the maximum
    exists (Nesterov and Nemirovskii, 1994), and so that the body is bounded.
    """
    if even_frame(A).shape[1] < A.shape[1]:
        raise ValueError(UNBOUNDED)
    with np.errstate(all="ignore"):  # in an unbounded body, x runs away
        for _ in range(NEWTON_STEPS):
            slack = b - A @ x
            if not (slack > rounding_in_slack(A, b, x) / 10).all():
                break
            walls = A / slack[:, None]
            direction, decrement = _newton(walls, np.ones(len(A)))
            if decrement < 0.1:
                return x
            rates = walls @ direction
            if not rates.max() > 0:
                break
            x = x + _best_step(rates) * direction
    raise ValueError(UNBOUNDED)


def _newton(walls: Floats, weights: Floats) -> tuple[Floats, float]:
    """Newton's step at z = 0 for the weighted sum of log(1 - walls z), and its decrement."""
    # Long rows first, and pivoting, keep the short rows from being lost to rounding.
    order = np.argsort(-lengths(walls))
    roots = np.sqrt(weights[order])
    q, r, columns = scipy.linalg.qr(roots[:, None] * walls[order], mode="economic", pivoting=True)
    if not np.diag(r).all():
        raise ValueError(UNBOUNDED)
    direction = np.empty(len(r))
    direction[columns] = scipy.linalg.solve_triangular(r, -roots @ q)
    return direction, float(np.linalg.norm(roots @ q))


def _best_step(rates: Floats) -> float:
    """The t that maximizes the sum of log(1 - t rates), by bisection."""
    low, high = 0.0, min(1 / rates.max(), LONGEST_STEP)
    for _ in range(30):
        t = (low + high) / 2
        low, high = (t, high) if (rates / (1 - t * rates)).sum() < 0 else (low, t)
    return low


def chebyshev_ball(A: Floats, b: Floats, shape: Rounded) -> tuple[Floats, float]:
    """The center and radius of a largest ball in the body."""
    norms = lengths(A)
    distances = (b - A @ shape.origin) / norms
    walls = np.column_stack([shape.walls, distances.min() / distances])
    z = minimize(-np.eye(walls.shape[1])[-1], walls, np.ones(len(A))).x[:-1]
    # In a long body the solution may lie at one end, and the solver's tolerance can put it
    # outside. So try stopping short, and take the most central point that is as good as any.
    centers = shape.origin + np.outer([0, 0.999, 0.999999, 1], shape.frame @ z)
    radii = ((b - centers @ A.T) / norms).min(axis=1)
    best = np.argmax(radii >= radii.max() * (1 - 1e-8))
    return centers[best], float(radii[best])


def bounding_box(shape: Rounded) -> tuple[Floats, Floats]:
    """The least and greatest value of each coordinate."""
    ones, axes = np.ones(len(shape.walls)), shape.frame
    scales = lengths(axes)
    low, high = (
        np.array([minimize(sign * axis, shape.walls, ones).fun for axis in axes / scales[:, None]])
        for sign in (1, -1)
    )
    return shape.origin + scales * low, shape.origin - scales * high
