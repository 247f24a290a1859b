"""A slice along one line, and Neal's (2003) ways to find a point in it.

Each loop has a limit. Nothing here knows where the slice ends: it can only ask about a point.
"""

import math
from typing import NamedTuple, Protocol

from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.returns import BadReturn
from mcmclib.extend import State, Target, jitable, part

# Shrinking from the largest float to the smallest takes about 3,000 rejections.
MOST_SHRINKS = 10_000
TAIL_DOUBLINGS = 200

NOT_REPEATABLE = (
    f"After {MOST_SHRINKS:,} rejections the slice had shrunk to this point, which was inside it "
    "before. A log density must give the same value each time that it is given the same point."
)
ENDLESS = (
    f"The target looks flat or improper: the search went 2**{TAIL_DOUBLINGS} times as far as its "
    "interval along one coordinate, and the density never fell faster than 1 / distance. Check "
    "the sign of the log density, return -np.inf outside the support, and give every parameter "
    "a proper prior."
)


class Axis(Protocol):
    def moved_along(self, x: State, i: int, position: float) -> State: ...


@part
class NumberAxis(NamedTuple):
    """The one coordinate of a state that is a number."""

    unused: int = 0

    def position_on(self, x: float, i: int) -> float:
        return x

    def moved_along(self, x: float, i: int, position: float) -> float:
        return position


@part
class ArrayAxes(NamedTuple):
    """The coordinates of an array, which is moved in place."""

    unused: int = 0

    def position_on(self, x: Floats, i: int) -> float:
        return float(x.flat[i])

    def moved_along(self, x: Floats, i: int, position: float) -> Floats:
        x.flat[i] = position
        return x


@part
class Slice(NamedTuple):
    """The values of coordinate `i` of `x` at which the log density reaches `level`."""

    target: Target
    axes: Axis
    x: State
    i: int
    level: float
    counts: Floats  # the first is of evaluations


@jitable
def log_density_on(line: Slice, position: float) -> float:
    line.counts[0] += 1
    return line.target.log_density(line.axes.moved_along(line.x, line.i, position))


@jitable
def inside(line: Slice, position: float) -> bool:
    # With >=, the current point is inside even if rounding has swallowed the exponential.
    return log_density_on(line, position) >= line.level


@jitable
def step_out(
    line: Slice, start: float, width: float, limit: int, rng: Generator
) -> tuple[float, float, bool]:
    """An interval of at most `limit` widths around `start`, and whether the limit stopped it."""
    left = start - width * rng.random()
    right = left + width
    left_steps = int(limit * rng.random())  # an even split would not be reversible
    right_steps = limit - 1 - left_steps
    while left_steps > 0 and inside(line, left):
        left -= width
        left_steps -= 1
    while right_steps > 0 and inside(line, right):
        right += width
        right_steps -= 1
    return left, right, left_steps == 0 or right_steps == 0


@jitable
def double(
    line: Slice, start: float, width: float, limit: int, rng: Generator
) -> tuple[float, float, bool]:
    """An interval doubled at most `limit` times, and whether the limit stopped it."""
    left = start - width * rng.random()
    right = left + width
    left_inside, right_inside = inside(line, left), inside(line, right)
    for _ in range(limit):
        if not (left_inside or right_inside):
            break
        if rng.random() < 0.5:  # even if that end is outside already
            left -= right - left
            left_inside = inside(line, left)
        else:
            right += right - left
            right_inside = inside(line, right)
    return left, right, left_inside or right_inside


@jitable
def doubles_back(
    line: Slice, start: float, y: float, left: float, right: float, width: float
) -> bool:
    """Neal's acceptance test: could doubling from `y` have reached (left, right) as well?"""
    parted, length = False, right - left
    while length > 1.5 * width:  # it is width times a power of 2, but for rounding
        length /= 2
        middle = (left + right) / 2
        parted = parted or (start < middle) != (y < middle)
        if y < middle:
            right = middle
        else:
            left = middle
        if parted and not inside(line, left) and not inside(line, right):
            return False  # doubling from y would have stopped here
    return True


@jitable
def shrink(
    line: Slice, start: float, left: float, right: float, width: float, test: bool, rng: Generator
) -> tuple[float, float]:
    """A point of the slice between `left` and `right`, and its log density."""
    low, high, log_p = left, right, 0.0
    for _ in range(MOST_SHRINKS):
        y = low + (high - low) * rng.random()
        log_p = log_density_on(line, y)
        if log_p >= line.level and (not test or doubles_back(line, start, y, left, right, width)):
            return y, log_p
        if y < start:
            low = y
        else:
            high = y
    raise BadReturn("The log density", log_p, line.x, NOT_REPEATABLE)


@jitable
def require_tails(line: Slice, start: float, reach: float, stops: int) -> None:
    """Refuse a density whose tail has infinite mass, as a flat one's does.

    A limit keeps the search finite, but would leave the chain wandering off in silence. If the
    mass is finite, distance times density must get small, and the look ends as soon as it drops.
    """
    if stops & (stops - 1):  # look only at the 1st, 2nd, 4th, ... stop, so that it costs little
        return
    for first in (-reach, reach):
        for k in range(TAIL_DOUBLINGS + 1):
            position = start + first * 2.0**k
            log_p = log_density_on(line, position)
            if log_p + k * math.log(2) < line.level:
                break
            if k == TAIL_DOUBLINGS:
                far = line.axes.moved_along(line.x, line.i, position)
                raise BadReturn("The log density", log_p, far, ENDLESS)
