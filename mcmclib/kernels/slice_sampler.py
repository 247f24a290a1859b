"""The slice sampler, one coordinate at a time."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Ints
from mcmclib._inputs.arguments import as_count, as_floats, as_option, brief
from mcmclib._inputs.returns import BadReturn
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Hooks, Kernel, State, Target, as_target, part
from mcmclib.kernels._slices import (
    ArrayAxes,
    NumberAxis,
    Slice,
    double,
    require_tails,
    shrink,
    step_out,
)

# For each method, the default of `max_steps` and its largest value.
LIMITS = {"stepping_out": (1000, 1_000_000), "doubling": (30, 100)}
WIDEST = 1e200  # so that no search can overflow
EVALUATIONS, UPDATES, LIMITED = range(3)

TOO_NARROW = (
    "There the slice sampler's width is lost in rounding, so the chain cannot move. Use a larger "
    "width or start nearer to 0. If the chain ran off to this point, the target may be improper."
)


@part
class SliceSampler(NamedTuple):
    target: Target
    widths: Floats
    doubling: bool
    limit: int
    axes: NumberAxis | ArrayAxes
    counts: Floats  # since the burn-in
    stops: Ints  # how often the limit has stopped the search along each coordinate

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        moves = 0
        for i in range(len(self.widths)):
            start, width = self.axes.position_on(x, i), float(self.widths[i])
            if start + width == start:
                raise BadReturn("The log density", log_p, x, TOO_NARROW)
            level = log_p - rng.standard_exponential()
            line = Slice(self.target, self.axes, x, i, level, self.counts)
            if self.doubling:
                left, right, limited = double(line, start, width, self.limit, rng)
            else:
                left, right, limited = step_out(line, start, width, self.limit, rng)
            self.note_search(line, start, right - left, limited)
            y, log_p = shrink(line, start, left, right, width, self.doubling, rng)
            x = self.axes.moved_along(x, i, y)
            moves += y != start
        return x, log_p, moves / len(self.widths)

    def note_search(self, line: Slice, start: float, reach: float, limited: bool) -> None:
        self.counts[UPDATES] += 1
        if limited:
            self.counts[LIMITED] += 1
            self.stops[line.i] += 1
            require_tails(line, start, reach, self.stops[line.i])

    def for_chain(self, x: State, burn_in: int) -> "SliceSampler":
        if self.widths.size not in (1, np.size(x)):
            raise ValueError(
                f"width has {self.widths.size} entries, but the state {brief(x)} has "
                f"{np.size(x)}. Give one width, or one for each coordinate."
            )
        return self._replace(
            target=Hooks(self.target).for_chain(x, burn_in),
            widths=np.full(np.size(x), self.widths),
            axes=ArrayAxes() if isinstance(x, np.ndarray) else NumberAxis(),
            stops=np.zeros(np.size(x), np.int64),
        )

    def end_burn_in(self) -> None:
        self.counts[:] = 0

    def statistics(self) -> dict[str, float]:
        evaluations, _, limited = self.counts / max(self.counts[UPDATES], 1)
        return {"evaluations": evaluations * len(self.widths), "limited": limited}


def as_limit(method: str, max_steps: int | None) -> int:
    default, most = LIMITS[method]
    steps = default if max_steps is None else max_steps
    return as_count("max_steps", steps, most=most, remedy="To reach farther, use a larger width.")


def slice_sampler(
    log_density: LogDensity,
    width: ArrayLike = 1.0,
    method: str = "stepping_out",
    max_steps: int | None = None,
) -> Kernel:
    """A kernel that draws a height under the density, then a point where the density exceeds it.

    This is Neal's (2003) sampler. It grows an interval around the current point, and draws from
    it, shrinking it at each miss. One step does that for every coordinate in turn.

    Parameters
    ----------
    log_density : function, SciPy distribution or built-in target
        The log of the target density, up to a constant, and ``-np.inf`` where it is 0. A plain
        function runs in the interpreter. A `numba.njit` function or a built-in target runs
        compiled, with the same draws.
    width : float or array
        The length of the first interval, or one for each coordinate. Any width is valid. A few
        standard deviations is best, and too wide costs far less than too narrow.
    method : {"stepping_out", "doubling"}
        Grow the interval by one width at a time, or double it. Doubling is quicker if the width
        may be much too small, or the tails are heavy.
    max_steps : int, optional
        Stepping out stops at this many widths: 1,000 by default, and at most a million. With 1,
        the interval only shrinks. Doubling stops after this many doublings: 30 by default, and
        at most 100. The target is invariant whatever the limit.

    Returns
    -------
    Kernel
        Its trace's ``statistics`` has, for each chain, "evaluations" of the log density per
        step, and the share of searches that were "limited" by `max_steps`.

    Notes
    -----
    When the limit stops a search, the sampler now and then looks along that coordinate, up to
    2**200 times as far. If the density never falls faster than 1 / distance, the target is flat
    or improper, and the run ends with an error. Infinite mass at a pole, or along a ridge that
    is parallel to no axis, cannot be seen in this way: compare several chains. Shrinkage ends
    with an error after 10,000 misses, which takes a log density that is not repeatable.

    Examples
    --------
    >>> import mcmclib as mc
    >>> trace = mc.sample(mc.slice_sampler(lambda x: -x**2 / 2, width=4), 5000, x0=0, rng=1)
    >>> print(f"{trace.draws.std():.1f}", trace.statistics["evaluations"].round())
    1.0 [5.]
    """
    limit = as_limit(as_option("method", method, LIMITS), max_steps)
    widths = as_floats("width", width).flatten()
    if widths.size == 0 or not ((widths > 0) & (widths <= WIDEST)).all():
        raise ValueError(
            f"width must be greater than 0 and at most {WIDEST:g}, not {brief(width)}. "
            "Try a few standard deviations of the target."
        )
    target = as_target(log_density)
    memory = NumberAxis(), np.zeros(3), np.zeros(1, np.int64)
    return Kernel(SliceSampler(target, widths, method == "doubling", limit, *memory), target)
