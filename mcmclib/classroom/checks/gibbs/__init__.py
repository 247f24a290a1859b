"""Set 8: Gibbs sampling."""

import itertools
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.checks.gibbs import regression
from mcmclib.classroom.checks.gibbs.sweeps import judge_sweeps, sweeps_from
from mcmclib.classroom.judging import (
    expect,
    expect_counts,
    expect_draws,
    function,
    number,
    numbers,
    require,
    require_fit,
)
from mcmclib.finite import FiniteChain
from mcmclib.models import TwoDisks

CLIPPED = (
    "Some draws lie exactly on a bound. Clipping piles up there the mass from outside, which "
    "should be spread over the whole interval."
)


def scans(rng: Generator, palindromic: Any, random_order: Any) -> None:
    there_and_back = function(palindromic, "palindromic(updates)")
    shuffled = function(random_order, "random_order(updates)")
    for d in (3, 2, 5):
        states = list(itertools.product((0, 1), repeat=d))
        log_weights = 2 * rng.permutation(len(states)) / len(states) + [sum(x) % 2 for x in states]
        P = [np.array(FiniteChain.gibbs(log_weights, states, blocks=[j]).P) for j in range(d)]
        exact = FiniteChain.gibbs(log_weights, states, "palindromic").P
        expect(
            numbers(there_and_back([p.copy() for p in P]), "The matrix", exact.shape),
            exact,
            "palindromic is off. Multiply the matrices with @, in the order of the updates.",
            {
                "palindromic gives the systematic scan. It must come back as well.": _product(P),
                "palindromic stops one update short of where it began.": _product(P + P[-2:0:-1]),
                "palindromic begins with the last update. Laws are rows, so what is done first "
                "stands on the left.": _product(P[::-1] + P[1:]),
                "palindromic multiplies entry by entry. Use @.": np.prod(P + P[-2::-1], axis=0),
            },
        )
        expect(
            numbers(shuffled([p.copy() for p in P]), "The matrix", exact.shape),
            FiniteChain.gibbs(log_weights, states, "random_order").P,
            "random_order is off. Each order is equally likely, and each row must sum to 1.",
            {
                "random_order gives the random scan, which makes one update per step.": sum(P) / d,
                "random_order averages two of the orders, but there are more.": (
                    (_product(P) + _product(P[::-1])) / 2
                ),
                "random_order picks with replacement. Each update must be made exactly once.": (
                    _product([sum(P) / d] * d)
                ),
            }
            | {
                f"random_order gives the order {order} alone. The matrix must average over the "
                "choice, so nothing in it is random.": _product([P[j] for j in order])
                for order in itertools.permutations(range(d))
            },
        )


def _product(matrices: list[Any]) -> Floats:
    return reduce(np.matmul, matrices)


def _truncated_cdf(lower: float, upper: float, mean: Any, sd: float, x: Floats) -> Floats:
    side = np.where(lower > mean, -1, 1)  # work in the lower tail, where no digits cancel
    at, low, high = (ndtr(side * (value - mean) / sd) for value in (x, lower, upper))
    with np.errstate(invalid="ignore"):  # a faulty conditional may have no mass in the box
        return np.nan_to_num((at - low) / (high - low))


def truncated(rng: Generator, answer: Any) -> str:
    endless = "Does it draw until a value fits? Use inversion."
    draw = function(answer, "truncated_normal(lower, upper, mean, sd, rng)", endless=endless)
    cases = [(-1, 2, 0, 1), (0.5, 3, 1, 0.5), (0, np.inf, -2, 3), (-np.inf, 1, 2, 2), (6, 7, 0, 1)]
    for case in [*cases, (-np.inf, np.inf, -1, 2), (-13, -11, 1, 2)]:
        lower, upper, mean, sd = given = tuple(map(float, case))
        x = np.array([number(draw(*given, rng), "The draw") for _ in range(1500)])
        where = f"With lower, upper, mean, sd = {brief(case)}: "
        require(
            ((lower <= x) & (x <= upper)).all(),
            where + "some draws lie outside the bounds. Do you standardize the bounds before "
            "you use the standard normal's CDF, and convert the draw back afterward?",
        )
        require(np.isin(x, [lower, upper]).mean() < 0.01, where + CLIPPED)
        require(np.ptp(x) > 0, "Every call gives the same draw. Use the rng that you are given.")
        mistakes = {
            "sd is treated as a variance.": (lower, upper, mean, np.sqrt(sd)),
            "the draws have the spread sd² in place of sd.": (lower, upper, mean, sd**2),
            "the bounds are read as standard deviations. Standardize them first.": (
                (mean + sd * lower, mean + sd * upper, mean, sd)
            ),
            "mean and sd are ignored.": (lower, upper, 0, 1),
        }
        expect_draws(
            x,
            partial(_truncated_cdf, lower, upper, mean, sd),
            where + "the draws have the wrong law. Between which two values should the "
            "uniform lie, before it goes through the inverse CDF?",
            {where + hint: partial(_truncated_cdf, *law) for hint, law in mistakes.items()},
        )
    return "The draws fit the exact law on all seven intervals."


BOX_FAULTS = {
    "marginal_sd": "The spread is that of the marginal. Knowing the others makes it smaller.",
    "variance": "The conditional variance is used as a standard deviation.",
    "sign": "The other coordinates pull the conditional mean the wrong way. Check its sign.",
    "covariance": "The formula is used with the covariance matrix. It needs the inverse.",
    "uncentered": "The other coordinates are used without subtracting their means.",
    "no_own_mean": "The conditional mean lacks the coordinate's own mean. Add it back.",
    "no_mean": "The argument mean is ignored. The normal law need not be centered at 0.",
    "alone": "Each coordinate is drawn without regard to the others.",
}


def _box_cdf(problem: Any, fault: str, j: int, values: Floats, states: Floats) -> Floats:
    mean, covariance, lower, upper = problem
    H = covariance if fault == "covariance" else np.linalg.inv(covariance)
    others = np.arange(len(mean)) != j
    gaps = states if fault in ("uncentered", "no_mean") else states - mean
    pull = gaps[:, others] @ H[j, others] / H[j, j]
    own = 0 if fault in ("no_own_mean", "no_mean") else mean[j]
    center = own + pull * {"sign": 1, "alone": 0}.get(fault, -1)
    sd = H[j, j] ** (-1 if fault == "variance" else -0.5)
    if fault in ("marginal_sd", "alone"):
        sd = np.sqrt(covariance[j, j])
    return _truncated_cdf(lower[j], upper[j], center, sd, values)


def box(rng: Generator, answer: Any) -> str:
    sweep = function(answer, "box_sweep(x, mean, covariance, lower, upper, rng)")
    # Each coordinate pulls hard on each other, and the second start is far from the mean.
    problems = [
        ([2, -0.5], [1, -1], [[1, 0.8], [0.8, 1]], [0, -2.5], [3, 0.5]),
        (
            [1.8, 2.5, -2.3],
            [0.3, 1, -0.5],
            [[2.9, -0.46, 0.47], [-0.46, 0.64, 0.38], [0.47, 0.38, 1.27]],
            [-4, 0, -np.inf],
            [2, np.inf, 0],
        ),
    ]
    for given in problems:
        x, *problem = (np.array(value, float) for value in given)
        names = [f"x[{j}]" for j in range(len(x))]
        results = sweeps_from(sweep, x, names, *problem, rng)
        lower, upper = problem[2:]
        require(
            ((lower <= results) & (results <= upper)).all(),
            "The sweep leaves the box. Coordinate j must stay between lower[j] and upper[j].",
        )
        require(not ((results == lower) | (results == upper)).any(), CLIPPED)
        judge_sweeps(results, x, names, partial(_box_cdf, problem), BOX_FAULTS)
    return "Each coordinate fit its full conditional, in two dimensions and in three."


DISK_FAULTS = {
    "stays": "The sweep never changes disks. A vertical line may meet both.",
    "even": "A line that meets both disks picks each half the time. Are the chords equally long?",
    "area": "The disk is picked by its area. The conditional sees only what lies on the line.",
}


def _distances(disks: TwoDisks, points: Floats) -> Floats:
    """From each point to each center, in units of that disk's radius."""
    return np.linalg.norm(points[:, None] - disks.centers, axis=-1) / disks.radii


def _inside(disks: TwoDisks, points: Floats) -> bool:
    return bool((_distances(disks, points).min(axis=1) < 1.005).all())  # centers may be rounded


def _disks_cdf(disks: TwoDisks, fault: str, j: int, values: Floats, states: Floats) -> Floats:
    squares = disks.radii**2 - (states[:, [1 - j]] - disks.centers[:, 1 - j]) ** 2
    half = np.sqrt(np.maximum(squares, 1e-300))
    weights = (squares > 0) * {
        "stays": _distances(disks, states) <= 1,
        "even": 1,
        "area": disks.radii**2,
    }.get(fault, half)
    below = np.clip((values[:, None] - disks.centers[:, j] + half) / (2 * half), 0, 1)
    return (weights * below).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)


def disks_sweep(rng: Generator, answer: Any) -> str:
    sweep, disks, names = function(answer, "disks_sweep(x, rng)"), TwoDisks(45), ("x[0]", "x[1]")
    for x in disks.centers[[1, 0, 0]] + [[0.1, 0.1], [0.05, -0.96], [-0.6, 0.3]]:
        results = sweeps_from(sweep, x, names, rng)
        require(
            _inside(disks, results),
            f"From x = {brief(x.round(3))} the sweep leaves the rotated disks. Check their centers "
            "and the ends of each chord, skip the gap between two chords, and let the second "
            "update see the result of the first.",
        )
        judge_sweeps(results, x, names, partial(_disks_cdf, disks), DISK_FAULTS)
    return "From three starts, both updates fit the uniform law on the chords."


def disks_run(rng: Generator, disk_draws: Any) -> str:
    x, disks = numbers(disk_draws, "disk_draws", (10_000, 2)), TwoDisks()
    require(len(np.unique(x, axis=0)) > 1, "Every row is the same. Store a copy of each state.")
    require_fit(
        lambda degrees: _inside(TwoDisks(degrees), x),
        0,
        {
            "The draws are still in the rotated coordinates. Turn them back.": 45,
            "The draws were turned a further 45 degrees. Turn them the other way.": 90,
        },
        "Some draws lie outside the original disks. Does your rotation keep lengths as they are?",
    )
    small = _distances(disks, x).argmin(axis=1)
    require(0 < small.mean() < 1, "The chain stays in one disk. Was it run on the rotated disks?")
    # A sweep keeps less than a third of any correlation, so every tenth draw is as good as new.
    offsets = (x - disks.centers[small])[9::10]
    cells = 4 * small[9::10] + (offsets > 0) @ [1, 2]
    shares = np.repeat([1 - disks.small_probability, disks.small_probability], 4) / 4
    hint = "The draws are not spread evenly over the disks. Does your sweep pass its own check?"
    what = "the disk (0 is the large one)"
    expect_counts(np.bincount(cells // 4, minlength=2), 4 * shares[::4], hint, what=what)
    expect_counts(np.bincount(cells, minlength=8), shares, hint, what="the quarter of a disk")
    squares = _distances(disks, x[9::10]).min(axis=1) ** 2
    expect_draws(squares, lambda t: np.clip(t, 0, 1), hint, what="(distance to center / radius)²")
    return "The draws are spread evenly over both of the original disks."


def metropolized(rng: Generator, answer: Any) -> None:
    matrix = function(answer, "metropolized(p)")
    for p in (rng.permutation([0.1, 0.1, 0.15, 0.25, 0.4]), np.array([0.6, 0, 0.4])):
        values = [(a,) for a in range(len(p))]
        exact = FiniteChain.gibbs(np.log(p + 1e-300), values, metropolized=True)
        given, moves = numbers(matrix(p), "The matrix", exact.P.shape), ~np.eye(len(p), dtype=bool)
        proposal, ratio = p / (1 - p[:, None]), (1 - p[:, None]) / (1 - p)
        mistakes = {
            "This is the plain Gibbs update.": np.tile(p, (len(p), 1)),
            "The acceptance probability is not capped at 1.": proposal * ratio,
            "This accepts every proposal.": proposal,
            "The Hastings ratio is upside down.": proposal * np.minimum(1, 1 / ratio),
            "The ratio leaves out the proposal, which is not symmetric.": (
                proposal * np.minimum(1, p / np.maximum(p[:, None], 1e-300))
            ),
            "Without the current value, the proposal must be rescaled to sum to 1.": (
                p * np.minimum(1, ratio)
            ),
            "This is the transpose. Row a holds the probabilities of moving from a.": exact.P.T,
        }
        expect(
            given[moves],
            exact.P[moves],
            "The moves are off. Each is the chance that b is proposed and then accepted.",
            {hint: wrong[moves] for hint, wrong in mistakes.items()},
        )
        expect(given, exact.P, "The moves are right. The diagonal must hold the rejections.")
    hint = "p = [0, 1] goes wrong. What happens where p[a] is 1?"
    certain = numbers(matrix(np.array([0.0, 1.0])), "With p = [0, 1], the matrix", (2, 2), hint)
    expect(certain, [[0, 1], [0, 1]], hint)


TASKS = {
    1: scans,
    2: truncated,
    3: box,
    4: disks_sweep,
    5: disks_run,
    6: regression.conditionals,
    7: regression.sweep,
    8: regression.autocorrelations,
    9: metropolized,
}
