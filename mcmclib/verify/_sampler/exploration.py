"""Finds where the target has its mass, and the edges of its support, without trusting the step."""

import contextlib
import math

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib.verify._sampler.space import Space
from mcmclib.verify._sampler.subject import CannotJudge

SWEEPS, CALM_ROUNDS, MOST_ROUNDS = 60, 5, 40
IMPROPER = (
    "The density seems to have no finite integral: {}. Is its sign flipped, or is it a density and "
    "not its log? It must return -np.inf outside the support, and a constraint such as sum(x) = 1 "
    "must be removed by leaving out a coordinate."
)
NO_VOLUME = (
    "The target could not be explored: its mass seems to lie on one point, or along a line or "
    "surface. Is the sign of the log density flipped, or is it flat in some direction? If the "
    "states obey a constraint such as sum(x) = 1, leave out a coordinate."
)


def explore(space: Space, rng: Generator) -> Floats:
    """Rough draws, by Metropolis moves along the axes and along the principal directions.

    The user's step joins in, since it may know the way to other modes.
    """
    d = space.size
    point = space.points(space.subject.start[None], rng)
    log_p = space.log_density(point)[0]
    directions = np.vstack([np.eye(d)] * 2) * np.maximum(0.1 * np.abs(point), 1)
    scales = np.ones(2 * d)
    history: list[Floats] = []
    best, calm = -math.inf, 0
    for _ in range(MOST_ROUNDS):
        levels = []
        for _ in range(SWEEPS):
            point, log_p = _users_move(space, point, log_p, rng)
            jumps = (scales * rng.standard_t(4, 2 * d))[:, None] * directions
            for i, allowance in enumerate(rng.standard_exponential(2 * d)):
                proposed = space.log_density(point + jumps[i])[0]
                if accepted := proposed > log_p - allowance:
                    point, log_p = point + jumps[i], proposed
                scales[i] *= 1.7 if accepted else 0.7
            history.append(point[0])
            levels.append(log_p)
            if np.abs(point).max() > 1e40 or log_p > 1e15:
                raise _runs_away(space, point)
        level = float(np.median(levels))
        if level > best + 2 + d / 2:  # still climbing from a poor start
            history, calm = history[-SWEEPS // 2 :], 0
        best, calm = max(best, level), calm + 1
        if calm > CALM_ROUNDS:
            return _spread_out(np.array(history[SWEEPS // 2 :]))
        spread = np.std(history, axis=0)
        if spread.all():
            variances, axes = np.linalg.eigh(np.atleast_2d(np.cov((history / spread).T)))
            directions[d:] = (axes * np.sqrt(np.maximum(variances, 1e-14))).T * spread
            scales[d:] = 2
    raise _runs_away(space, point)


def _users_move(space: Space, point: Floats, log_p: float, rng: Generator) -> tuple[Floats, float]:
    with contextlib.suppress(Exception):  # it will be reported if it happens from a fair start
        moved = space.points(space.subject.move(space.rows(point), 1, rng), rng)
        if (proposed := space.log_density(moved)[0]) > log_p - 5 - space.size:
            return moved, proposed
    return point, log_p


def _runs_away(space: Space, point: Floats) -> CannotJudge:
    where = space.subject.shown(space.rows(point)[0]) if not space.whole.any() else "infinity"
    return CannotJudge(IMPROPER.format(f"a search for its mass ran off to x = {where}"))


def _spread_out(points: Floats) -> Floats:
    spread = points.std(axis=0)
    if not spread.all() or np.linalg.matrix_rank((points - points[0]) / spread, 1e-7) < len(spread):
        raise CannotJudge(NO_VOLUME)
    return points


def find_edges(space: Space, points: Floats) -> Floats:
    """The lower and upper bounds of the coordinates, as two rows. Infinite if none is near."""
    edges = np.array([[-math.inf], [math.inf]]).repeat(space.size, axis=1)
    for j, reach in enumerate(10 * np.ptp(points, axis=0)):
        for side, sign in enumerate((-1, 1)):
            # A bound that depends on the other coordinates differs between these two.
            outermost = points[(sign * points[:, j]).argmax()]
            pair = np.array([outermost, points[len(points) // 2]])
            inside = pair[:, j].copy()
            pair[:, j] = outside = np.full(2, outermost[j] + sign * reach)
            if space.log_density(pair).max() > -math.inf:
                continue
            for _ in range(50):
                pair[:, j] = middle = (inside + outside) / 2
                finite = space.log_density(pair) > -math.inf
                inside, outside = np.where(finite, [middle, outside], [inside, middle])
            if np.ptp(outside) < 1e-9 * reach:
                edges[side, j] = round(outside[0], 11 - math.floor(math.log10(reach))) + 0.0
    return edges


def require_proper(space: Space, points: Floats, edges: Floats) -> None:
    """Along each axis, the mass in a decade must die away, far out and close to an edge."""
    center = points[space.log_density(points[:200]).argsort()[len(points[:200]) // 2]]
    spread = np.subtract(*np.quantile(points, [0.75, 0.25], axis=0))
    for j in np.flatnonzero(~space.whole).tolist():
        for edge, sign in zip(edges[:, j], (-1, 1), strict=True):
            if math.isinf(edge):
                reach = np.abs(points[:, j]).max()
                distances = np.array([spread[j], 1e4 * reach, 1e8 * reach])
                values = center[j] + sign * distances * [0, 1, 1]
            else:
                distances = abs(center[j] - edge) * np.array([1, 1e-5, 1e-10])
                values = edge - sign * distances
            probes = np.tile(center, (3, 1))
            probes[:, j] = values
            here, near, far = space.log_density(probes) + np.log(distances)
            if far > max(near - 0.01, here - 3):
                name = space.subject.label(j)
                raise CannotJudge(IMPROPER.format(f"it has too much mass as {name} nears {edge:g}"))
