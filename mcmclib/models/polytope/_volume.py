"""The volume of a rounded body K, by a telescoping product over its intersections with balls.

Let K(r) be the part of K within r of the origin. K(inf) is K, and K(1) is the unit ball. A chain
in K(r) estimates the share of it that lies in the next smaller K(s). In place of a count, it uses
the exact chance given the draw's direction: if the ray through the draw leaves K(r) at the
distance `reach`, that is min(1, s / reach)^d.
"""

import math

import numpy as np
from numpy.random import Generator

from mcmclib._compile.dispatch import can_compile, compiled
from mcmclib._compile.states import Floats
from mcmclib._driver.progress import progress_bar
from mcmclib.direct import Estimate
from mcmclib.models.polytope._shape import Rounded
from mcmclib.models.polytope._walks import chord

PILOTS, RUNS = 24, 64  # independent runs; enough of them that their spread is well known
SPREAD = 0.5  # the most that the chances in one body may vary: variance over squared mean
MOST_SWEEPS = 500_000


def ball_sweeps(columns: Floats, radius: float, z: Floats, reach: Floats, rng: Generator) -> None:
    """Gibbs sweeps in K(radius) that move `z` in place, and note the reach after each."""
    d, m = columns.shape
    slack, squared = np.ones(m), 0.0
    for j in range(d):
        squared += z[j] * z[j]
        for i in range(m):
            slack[i] -= columns[j, i] * z[j]
    for sweep in range(len(reach)):
        for j in range(d):
            low, high = chord(slack, columns[j])
            others = squared - z[j] * z[j]
            half = math.sqrt(max(radius * radius - others, 0.0))
            low, high = max(low, -half - z[j]), min(high, half - z[j])
            t = low + (high - low) * rng.random()
            z[j] += t
            squared = others + z[j] * z[j]
            for i in range(m):
                slack[i] -= columns[j, i] * t
        least = 1.0
        for i in range(m):
            least = min(least, slack[i])
        reach[sweep] = min(math.sqrt(max(squared, 0.0)) / max(1 - least, 1e-300), radius)


class Runs:
    """Independent chains, which go down through the nested bodies together."""

    def __init__(self, columns: Floats, count: int, sweeps: int, rng: Generator) -> None:
        self.columns, self.sweeps, self.rng = columns, sweeps, rng
        self.points = np.zeros((count, len(columns)))
        example = columns, 1.0, self.points[0], np.empty(1), rng
        self.walk = (can_compile(columns) and compiled(ball_sweeps, *example)) or ball_sweeps

    def reaches(self, run: int, radius: float) -> Floats:
        """Take one run into K(radius), and return its reaches after a burn-in."""
        z, burn_in = self.points[run], max(_burn_in(len(self.columns)), self.sweeps // 10)
        while math.hypot(*z) >= radius:
            z *= 0.875
        reach = np.empty(burn_in + self.sweeps)
        self.walk(self.columns, radius, z, reach, self.rng)
        return reach[burn_in:]


def _burn_in(d: int) -> int:
    """In sweeps. A simplex, the slowest of round bodies, needs a few times d of them."""
    return 20 + 10 * d


def volume(shape: Rounded, relative_error: float, rng: Generator) -> Estimate:
    """A pilot fixes the radii and the length of the runs. Fresh runs then give the estimate."""
    # Dropping the last digits, in which machines differ, makes a seed give one answer on all.
    columns = np.ascontiguousarray(np.round(shape.walls.T * 2.0**30) / 2.0**30)
    d = len(columns)
    pilot = Runs(columns, PILOTS, 2 * _burn_in(d), rng)
    radii, shares = _choose_radii(pilot)
    needed = pilot.sweeps * PILOTS / RUNS * (_relative_error(shares) / relative_error) ** 2
    if needed > MOST_SWEEPS:
        least = relative_error * math.sqrt(needed / MOST_SWEEPS)
        raise ValueError(
            f"relative_error = {relative_error:g} would take {needed * RUNS:.0e} sweeps in each "
            f"nested body. For this polytope, ask for {1.5 * least:.1g} or more."
        )
    runs = Runs(columns, RUNS, max(math.ceil(1.3 * needed), _burn_in(d)), rng)
    shares = np.empty((len(radii) - 1, RUNS))  # of each body that lies in the next, by each run
    with progress_bar(shares.size * runs.sweeps, None) as advance:
        for k, run in np.ndindex(shares.shape):
            shares[k, run] = _chances(runs.reaches(run, radii[k]), radii[k + 1], d).mean()
            advance(runs.sweeps)

    log_ball = d / 2 * math.log(math.pi) - math.lgamma(d / 2 + 1)
    log_volume = log_ball - np.log(shares.mean(axis=1)).sum() + np.log(np.diag(shape.frame)).sum()
    error = max(_relative_error(shares), d * 2.0**-30)  # the digits dropped above
    return Estimate(np.array(1.0), np.array(error), np.array(log_volume))


def _choose_radii(pilot: Runs) -> tuple[list[float], Floats]:
    """Shrink the ball each time as far as `SPREAD` allows. Also return the pilot's shares."""
    radii, shares, d = [math.inf], [], len(pilot.columns)
    while radii[-1] > 1:
        reach = np.array([pilot.reaches(run, radii[-1]) for run in range(PILOTS)])
        radius = min(float(reach.max()), radii[-1])
        while True:
            radius = max(math.floor(radius * (1 - 0.25 / d) * 2**20) / 2**20, 1.0)
            chances = _chances(reach, radius, d)
            if radius == 1 or chances.var() > SPREAD * chances.mean() ** 2:
                break
        radii.append(radius)
        shares.append(chances.mean(axis=1))
    return radii, np.array(shares)


def _chances(reach: Floats, radius: float, d: int) -> Floats:
    return (radius / np.maximum(reach, radius)) ** d


def _relative_error(shares: Floats) -> float:
    """The delta method, with a term for each run. It allows for all dependence within a run."""
    terms = (shares / shares.mean(axis=1, keepdims=True)).sum(axis=0)
    return float(terms.std(ddof=1) / math.sqrt(len(terms)))
