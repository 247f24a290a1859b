"""Hit-and-run for any density: a random direction, then a slice update along it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats, differs
from mcmclib._inputs.arguments import as_positive, brief
from mcmclib._inputs.states import as_real, is_whole
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Hooks, Kernel, State, Target, as_target, normal_like, part
from mcmclib.kernels._slices import Slice, require_tails, shrink, step_out
from mcmclib.kernels.slice_sampler import WIDEST, as_limit


@part
class ObliqueAxis(NamedTuple):
    """The line of the points origin + position * direction."""

    origin: Floats
    direction: Floats

    def moved_along(self, x: Floats, i: int, position: float) -> Floats:
        for j in range(x.size):
            x.flat[j] = self.origin.flat[j] + position * self.direction.flat[j]
        return x


@part
class HitAndRun(NamedTuple):
    target: Target
    width: float
    limit: int
    counts: Floats  # of evaluations, and of searches that the limit has stopped

    def step(self, x: Floats, log_p: float, rng: Generator) -> tuple[Floats, float, float]:
        u = normal_like(x, rng)
        axis = ObliqueAxis(x.copy(), u / math.sqrt((u * u).sum()))  # uniform on the sphere
        line = Slice(self.target, axis, x, 0, log_p - rng.standard_exponential(), self.counts)
        left, right, limited = step_out(line, 0.0, self.width, self.limit, rng)
        if limited:
            self.counts[1] += 1
            require_tails(line, 0.0, right - left, int(self.counts[1]))
        t, log_p = shrink(line, 0.0, left, right, self.width, False, rng)
        x = axis.moved_along(x, 0, t)
        return x, log_p, 1.0 * differs(x, axis.origin)

    def check_start(self, x: State) -> State:
        x = Hooks(self.target).check_start(as_real(x))
        if is_whole(x) or not isinstance(x, np.ndarray):
            raise ValueError(
                f"hit_and_run moves a vector of real numbers, but this target's state is "
                f"{brief(x)}. On the line use slice_sampler, and on the whole numbers "
                "metropolis_hastings with a discrete proposal."
            )
        return x


def hit_and_run(
    log_density: LogDensity, width: float = 1.0, max_steps: int | None = None
) -> Kernel:
    """A kernel that picks a direction uniformly at random, then moves along that line.

    The move is one update of the slice sampler, with stepping out, on the target restricted to the
    line. For the uniform law on a polytope, `models.Polytope.hit_and_run` is much quicker, since
    it computes the whole chord.

    Parameters
    ----------
    log_density : function, SciPy distribution or built-in target
        The log of the target density, up to a constant, and ``-np.inf`` where it is 0. A
        `numba.njit` function or a built-in target runs compiled.
    width : float
        The length of the first interval on the line. Any width is valid, but the chain cannot
        cross a gap in the support that is wider. Too wide costs far less than too narrow.
    max_steps : int, optional
        Stepping out stops at this many widths: 1,000 by default, and at most a million.

    Examples
    --------
    The Gibbs sampler never finds the smaller of the two disks, and hit-and-run does:

    >>> import mcmclib as mc
    >>> disks = mc.models.TwoDisks()
    >>> trace = mc.sample(hit_and_run(disks, width=6), 1_000_000, x0=[1, 1], rng=1)
    >>> print(f"{disks.in_small(trace).mean():.2f} (exact {disks.small_probability:.2f})")
    0.07 (exact 0.07)
    """
    limit, size = as_limit("stepping_out", max_steps), as_positive("width", width, most=WIDEST)
    target = as_target(log_density)
    return Kernel(HitAndRun(target, size, limit, np.zeros(2)), target)
