"""Set 11: slices and polytopes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import exp1
from scipy.stats import triang, uniform

from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import (
    expect,
    expect_counts,
    expect_draws,
    function,
    number,
    numbers,
    require,
    spend,
    uniform_fit,
)

LEVEL, WIDTH, TINY = -3.0, 0.5, 1e-9
BUDGET = 6000  # evaluations of the target and uses of the generator, in one call


def _counted(log_target: Callable[[float], float]) -> Callable[[Any], float]:
    """The log target, with each evaluation charged to the budget of the student's call."""

    def evaluate(x: Any) -> float:
        spend()
        return log_target(x if isinstance(x, float) else number(x, "The point given to log_target"))

    return evaluate


def _plateaus(*pieces: tuple[float, float]) -> Callable[[float], float]:
    """A log target whose slice at `LEVEL` is these intervals. It is finite outside them too."""
    return lambda x: LEVEL + (1 if any(a < x < b for a, b in pieces) else -1 - abs(x))


def stepping_out(rng: Generator, answer: Any) -> str:
    endless = "Does each loop move its end outward, and use up one of its steps?"
    signature = "step_out(log_target, x, level, width, max_steps, rng)"
    step_out = function(answer, signature, budget=BUDGET, endless=endless)

    def ends(pieces: list[tuple[float, float]], limit: int, n: int) -> Floats:
        """Intervals around x = 7, measured from there in widths."""
        target = _plateaus(*((7 + a * WIDTH, 7 + b * WIDTH) for a, b in pieces))
        calls = (step_out(_counted(target), 7.0, LEVEL, WIDTH, limit, rng) for _ in range(n))
        found = (np.array([numbers(call, "The pair (left, right)", (2,)) for call in calls]) - 7).T
        require((found[0] <= 0).all() and (found[1] >= 0).all(), "We need left <= x <= right.")
        return found / WIDTH

    left, right = ends([(-TINY, TINY)], 5, 1000)
    require(
        np.allclose(right - left, 1),
        "When both ends of the first interval are outside the slice, that interval is the answer, "
        "and its length is width. Compare log_target with level itself, before each step.",
    )
    require(np.ptp(left) > TINY, "The first interval is always in one place. Place it at random.")
    placed = "x should be uniformly placed in the first interval."
    expect_draws(right, uniform(0, 1).cdf, placed, what="(right - x) / width")

    for limit in (1, 4):
        left, right = ends([(-50, 50)], limit, 1500)
        require(
            (right - left < limit + TINY).all(),
            f"With max_steps = {limit} the interval grew to {(right - left).max():.0f} widths. "
            "The first interval counts as one, and the two ends share the steps that remain.",
        )
        require(
            (right - left > limit - TINY).all(),
            "In a very long slice the interval should grow to max_steps widths, and yours fell "
            "short. The two ends have max_steps - 1 steps between them.",
        )
    expect_draws(
        -left,
        uniform(0, 4).cdf,
        "The steps are not split as they should be. The number allowed on the left has a random "
        "draw of its own, and every value from 0 to max_steps - 1 is as likely.",
        what="(x - left) / width",
    )

    left, right = ends([(-9, -4), (-2.3, 3.6), (5, 9)], 10**9, 200)
    require(
        (left <= -2.3).all() and (right >= 3.6).all(),
        "An end stopped inside the slice with steps to spare. Keep going until it is outside.",
    )
    require(
        (left > -3.3).all() and (right < 4.6).all(),
        "An end went on past the first point that was outside the slice. It should stop there.",
    )

    for side, piece in enumerate([(-50, TINY), (-TINY, 50)]):
        expect_draws(
            abs(ends([piece], 3, 600)[side]),
            uniform(0, 3).cdf,
            "When one end stops at once, the other has the wrong law. Steps that one end does not "
            "need must go unused.",
            what="the other end's distance from x in widths",
        )
    return "The interval is placed at random, stops at the slice's ends, and keeps to its limit."


def shrinkage(rng: Generator, answer: Any) -> str:
    endless = "After a miss, does the interval shrink, and does it still contain x?"
    signature = "shrink(log_target, x, level, left, right, rng)"
    shrink = function(answer, signature, budget=BUDGET, endless=endless)

    def draws(target: Any, x: float, left: float, right: float, n: int) -> Floats:
        calls = (shrink(_counted(target), x, LEVEL, left, right, rng) for _ in range(n))
        y = np.array([number(call, "The new point") for call in calls])
        require(
            all(target(point) > LEVEL for point in y),
            "A point outside the slice was returned. Compare log_target(y) with level itself.",
        )
        require((y != x).all(), "x itself was returned. After a miss, shrink and draw again.")
        return y

    y = draws(_plateaus((4, 5)), 4.1, 3, 9, 1500)
    expect_draws(
        y,
        uniform(4, 1).cdf,
        "When the slice is one interval, the new point should be uniform on it. Draw uniformly "
        "between the current ends, and after a miss move one end to the miss, no farther.",
        what="the new point",
    )
    for x in (4.5, 6.5):
        y = draws(_plateaus((4, 5), (6, 7)), x, 4, 7, 1500)
        away = int((abs(y - x) > 1).sum())
        expect_counts(
            [len(y) - away, away],
            [2 / 3, 1 / 3],
            "With a gap in the slice the law is wrong. A miss should cut off the side away from x.",
            {
                f"The interval does not seem to shrink from the {'right' if x < 5 else 'left'}. "
                "Each miss should become one of its ends.": [1 / 2, 1 / 2]
            },
            "the number of gaps crossed",
        )
    draws(_plateaus((4, 5)), 4.1, -1e9, 1e9, 20)
    return "It gives the right law with and without a gap, and copes with a huge interval."


def whole_step(rng: Generator, answer: Any) -> str:
    endless = (
        "Is the level below log_target(x), so that x is in its own slice? And is it computed in "
        "logs throughout? np.exp(-5000) is 0."
    )
    signature = "slice_step(log_target, x, width, max_steps, rng)"
    step = function(answer, signature, budget=BUDGET, endless=endless)

    def draws(target: Any, x: float, width: float, limit: int) -> Floats:
        calls = (step(_counted(target), x, width, limit, rng) for _ in range(2500))
        return np.array([number(call, "The new state") for call in calls])

    # From x = 1, the slice of an exponential density is (0, 1 + E).
    y = draws(lambda x: -x - 5000 if x > 0 else -math.inf, 1.0, 0.5, 10**9)
    require(
        (y > 0).all(),
        "The step left the support, when log_target(x) was near -5000. Stay in logs throughout.",
    )
    require(y.max() > 1, "Every move went uphill. The level is a random way below log_target(x).")
    expect_draws(
        y,
        _exponential_step,
        "The new state has the wrong law. The level lies a standard exponential below "
        "log_target(x). Draw it once, and use the same level in both stages.",
        what="the state after x = 1",
    )
    expect_draws(
        draws(_plateaus((-3, 3)), 0.3, 0.6, 2),
        triang(0.5, 0.3 - 1.2, 2.4).cdf,
        "The law is wrong when the limit is reached. Are width and max_steps passed on, to a "
        "step_out that passes its own check?",
        what="the state after x = 0.3",
    )
    return "One step has the exact law, both when the limit is reached and when it is not."


def _exponential_step(t: Floats) -> Floats:
    """The CDF of a uniform point in (0, 1 + E)."""
    far = np.maximum(t, 1)
    return 1 - np.exp(1 - far) + t * math.e * exp1(far)


def centered_interval(rng: Generator, probability: Any) -> None:
    # The stationary density is proportional to the length of the interval that lies in (0, 1).
    x = (np.arange(1000) + 0.5) / 1000
    length = np.minimum(x + 0.5, 1) - np.maximum(x - 0.5, 0)
    mass = length[x < 0.25].sum()
    expect(
        number(probability, "probability"),
        mass / length.sum(),
        "That is off. Write down the transition density from x, and solve detailed balance.",
        {
            "That is the target's probability. This sampler has another stationary law.": 0.25,
            "The stationary density has not been normalized.": mass / len(x),
            "Your density is upside down. Are the points near an end easier or harder to reach?": (
                (1 / length)[x < 0.25].sum() / (1 / length).sum()
            ),
        },
        tolerance=5e-3,
    )


# Tasks 5 and 6: densities on the plane

FARTHEST = 3000
HEIGHTS = np.geomspace(1e-30, 500, 300)
# Ranges of x1, each a few times as far out as the last. Each has primes in it.
RANGES = (range(2, 6), range(16, 24), range(120, 132), range(FARTHEST - 40, FARTHEST, 3))


def whole_line(rng: Generator, answer: Any) -> str:
    log_density = _planar(answer, "log_line(x1, x2)")
    distances = np.r_[0, np.geomspace(0.01, FARTHEST, 200), rng.uniform(0, 30, 200)]
    for sign in (1, -1):
        last = None
        for x1 in (sign * np.sort(distances)).tolist():
            if log_density(x1, 0.0) >= 0:
                last = x1
            else:
                require(
                    _underflows_beyond(log_density, last),
                    f"The point ({x1:.4g}, 0) is not in the slice: the log density there is "
                    "below 0.",
                )
    # A width such as 1 / x1² has infinite mass around its pole.
    return _judge_mass(log_density, (-1.0001, 0.0001, 1.0001))


def primes(rng: Generator, answer: Any) -> str:
    log_density = _planar(answer, "log_primes(x1, x2)")
    last = None
    for k in [*range(-8, 200), *range(FARTHEST - 200, FARTHEST)]:
        prime = k > 1 and all(k % j for j in range(2, math.isqrt(k) + 1))
        for x1 in (k + 0.5, float(k), k + 0.999):
            inside = log_density(x1, 0.0) >= 0
            last = x1 if inside else last
            require(
                inside == prime or (prime and _underflows_beyond(log_density, last)),
                f"The point ({x1:g}, 0) should {'' if prime else 'not '}be in the slice, since "
                f"it lies in [{k}, {k + 1}) and {k} is {'' if prime else 'not '}a prime.",
            )
    return _judge_mass(log_density, (2.5, 3.5, 5.5))


def _underflows_beyond(log_density: Callable[[float, float], float], x1: float | None) -> bool:
    """Whether the set is so thin at `x1` that floats may be to blame for its end farther out.

    The strip |x2| < 2^-|x1| is right on paper, and empty once its width has rounded to 0.
    """
    if x1 is None or abs(x1) < 5:
        return False
    return log_density(x1, 1e-20) == log_density(x1, -1e-20) == -math.inf


def _planar(answer: Any, signature: str) -> Callable[[float, float], float]:
    guarded = function(answer, signature)

    def log_density(x1: float, x2: float) -> float:
        value = guarded(x1, x2)
        if np.all(value == -math.inf) and np.size(value) == 1:
            return -math.inf
        return number(value, f"The log density at ({x1:g}, {x2:g})")

    return log_density


def _judge_mass(log_density: Callable[[float, float], float], inside: tuple[float, ...]) -> str:
    def mass_across(x1: float) -> float:
        """The integral over x2, on a grid that is even in log |x2| and so sees a thin strip."""
        logs = [[log_density(x1, x2) for x2 in (y, -y)] for y in HEIGHTS.tolist()]
        terms = HEIGHTS * np.exp(np.minimum(logs, 600)).sum(axis=1)
        require(
            terms[-1] <= terms.max() / 5,
            f"At x1 = {x1:g} the density has not died away by |x2| = 500. Is its mass finite "
            "around there? Return a log: -np.inf, not 0, where the density is 0.",
        )
        return float(terms.sum())

    require(
        all(mass_across(x1) > 0 for x1 in inside),
        "The density is positive on the axis but not beside it. A line has no area, so give the "
        "set some thickness.",
    )
    # If the mass is finite, distance times the mass across must fall. Looking no farther than
    # is needed spares a formula that thins out fast and would overflow.
    before = 0.0
    for stretch in RANGES:
        here = max((k + 0.5) * mass_across(sign * (k + 0.5)) for k in stretch for sign in (1, -1))
        if here < 0.4 * before:
            break
        before = here
    require(
        here < 0.4 * before,
        "The slice is right, but the mass seems to be infinite. The integral over x2 must fall "
        "clearly faster than 1 / |x1|, since 1 / |x1| is not integrable.",
    )
    return "The slice is right, and the mass dies away as far out as the check can see."


# Tasks 7 to 9: polytopes


def _exact_chord(A: Floats, b: Floats, x: Floats, u: Floats) -> tuple[float, float]:
    slack, rate = b - A @ x, A @ u
    return (slack[rate < 0] / rate[rate < 0]).max(), (slack[rate > 0] / rate[rate > 0]).min()


def _body(d: int, rng: Generator) -> tuple[Floats, Floats, Floats]:
    """A box with slanted cuts, and a point in it that is far from the origin."""
    A, x = np.vstack([np.eye(d), -np.eye(d), rng.normal(size=(3, d))]), rng.uniform(2, 3, d)
    return A, A @ x + rng.uniform(0.3, 2, len(A)), x


def chord(rng: Generator, answer: Any) -> None:
    find = function(answer, "chord(A, b, x, u)")
    for d in (2, 3, 6):
        A, b, x = _body(d, rng)
        u = rng.uniform(1, 2, d) * rng.choice([-1, 1], d)
        exact, limits = np.array(_exact_chord(A, b, x, u)), (b - A @ x) / (A @ u)
        expect(
            numbers(find(A, b, x, u), "The pair (low, high)", (2,)),
            exact,
            "The chord is off. Solve each row of A (x + t u) <= b for t, and remember that "
            "dividing by a negative number turns the inequality round.",
            {
                "The order is (low, high), with low < 0 < high.": exact[::-1],
                "These are the farthest walls. The nearest one on each side ends the chord.": (
                    [limits.min(), limits.max()]
                ),
                "This is the chord in the direction -u. Check the sign of the slack.": -exact[::-1],
                "t is in units of u as it is given. Do not normalize it.": (
                    exact * np.linalg.norm(u)
                ),
                "This ignores x. The chord goes through the current point.": (
                    _exact_chord(A, b, 0 * x, u)
                ),
            },
        )
    parallel = "With u along an axis the chord is off. Walls parallel to u set no limit on t."
    for u in np.vstack([np.eye(d), -np.eye(d)]):
        found = numbers(find(A, b, x, u), "The pair (low, high)", (2,), infinite=parallel)
        expect(found, _exact_chord(A, b, x, u), parallel)


def hit_and_run(rng: Generator, answer: Any) -> str:
    step = function(answer, "hit_and_run(A, b, x, rng)")
    for d in (2, 3):
        A, b, x = _body(d, rng)
        y = np.array([numbers(step(A, b, x, rng), "The new point", (d,)) for _ in range(4000)])
        require(
            (y @ A.T <= b + 1e-9).all(),
            "The new point is outside the polytope. It is x + t u, for a t on the chord through "
            "x and the same u that the chord was found with.",
        )
        moves = y - x
        require(moves.any(axis=1).all(), "The step stayed at x. Hit-and-run never rejects.")
        require(
            moves.all(axis=1).any(),
            "Only some coordinates move, as in the Gibbs sampler. Use any direction at all.",
        )
        # A move shows only the line, so point each direction the same way.
        t = np.linalg.norm(moves, axis=1) * np.where(moves[:, -1] < 0, -1, 1)
        u = moves / t[:, None]
        angle = np.arctan2(u[:, 1], u[:, 0]) % np.pi
        require(
            (angle > np.pi / 2).any(),
            "The directions cover only part of the sphere. Their entries need both signs.",
        )
        off_axis = abs((angle + np.pi / 4) % (np.pi / 2) - np.pi / 4)
        require(
            uniform_fit(angle / np.pi)
            and uniform_fit(off_axis / (np.pi / 4))
            and (d == 2 or uniform_fit(u[:, -1])),  # Archimedes' theorem
            "The direction is not uniform on the sphere. Two usual causes are a point in a cube, "
            "and uniform angles. Which law looks the same in every direction?",
        )
        low, high = np.transpose([_exact_chord(A, b, x, direction) for direction in u])
        expect_draws(
            (t - low) / (high - low),
            uniform.cdf,
            "The point is not uniform on its chord. Use the whole chord, on both sides of x.",
            what="the share of the way along the chord",
        )
    return "The direction is uniform on the sphere, and the point is uniform on the chord."


DIMENSION, TOTAL = 12, 2


def volume(rng: Generator, estimate: Any, standard_error: Any) -> str:
    value, error = number(estimate, "estimate"), number(standard_error, "standard_error")
    # Inclusion and exclusion over the coordinates that exceed 1.
    terms = ((-1) ** k * math.comb(DIMENSION, k) * (TOTAL - k) ** DIMENSION for k in range(TOTAL))
    exact = sum(terms) / math.factorial(DIMENSION)
    require(value >= 0, "The estimate is negative. Give the volume itself, not its log.")
    require(value > 0, "The estimate is 0, so one stage had no hits. Use bodies closer in size.")
    require(
        value < 1,
        "The body is part of the unit cube, so its volume is below 1. Each ratio is the share "
        "of the larger body that lies in the smaller.",
    )
    require(error > 0, "A Monte Carlo estimate has a standard error above 0.")
    require(
        error <= 0.1 * value,
        "The standard error is over 10% of the estimate. If it is the error of the log, multiply "
        "it by the estimate. If not, run the chains for longer.",
    )
    gap = abs(math.log(value / exact))
    require(
        gap < 0.6,
        f"The estimate is much too {'large' if value > exact else 'small'}. Sample each body in "
        "turn, count the share of draws in the next one, and multiply all the shares.",
    )
    require(
        gap < 5 * error / value,
        "The estimate is more than five of your standard errors from the exact volume. Do the "
        "errors allow for autocorrelation, and for every stage? Was there a burn-in?",
    )
    return "The exact volume is within five of your standard errors."


TASKS = {
    1: stepping_out,
    2: shrinkage,
    3: whole_step,
    4: centered_interval,
    5: whole_line,
    6: primes,
    7: chord,
    8: hit_and_run,
    9: volume,
}
