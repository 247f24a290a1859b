"""Set 1: Independent draws."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import optimize, special, stats

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.judging import (
    NotYet,
    expect,
    expect_draws,
    function,
    hits_fit,
    number,
    numbers,
    require,
    require_fit,
    require_seeded,
)
from mcmclib.direct import WeightedDraws, best_tilt
from mcmclib.models import ConditionedNormal


def inversion(rng: Generator, weibull: Any, invert: Any) -> None:
    draw = function(weibull, "weibull(k, scale, n, rng)")
    for k, scale in [(2.5, 3.0), (0.6, 0.4)]:
        x = _draws(partial(draw, k, scale), "weibull", (), rng)
        require(x.min() >= 0, "Some Weibull draws are negative. The log of a uniform is negative.")
        mistakes = {
            "weibull raises to the power k. The inverse must undo that.": (1 / k, scale),
            "weibull divides by the scale, as the CDF does. Undo that.": (k, 1 / scale),
            "weibull applies the scale before the root. Undo in reverse order.": (
                (k, scale ** (1 / k))
            ),
            "weibull takes the log to base 10.": (k, scale / math.log(10) ** (1 / k)),
            "weibull ignores k.": (1, scale),
            "weibull ignores the scale.": (k, 1),
        }
        expect_draws(
            x,
            stats.weibull_min(k, scale=scale).cdf,
            "The Weibull draws have the wrong law. Solve F(x) = u for x, and check by "
            "putting your x back into F.",
            {hint: stats.weibull_min(c, scale=s).cdf for hint, (c, s) in mistakes.items()},
            f"a draw with k = {k} and scale = {scale}",
        )

    find = function(invert, "invert(p, u)")
    for p in np.array([2, 8, 0, 4, 2]) / 16, np.array([0, 4, 1, 3, 0, 0, 8, 0]) / 16:  # exact sums
        F, u = p.cumsum(), rng.random(200)
        states, ties = np.searchsorted(F, u), F[p > 0]
        expect(
            numbers(find(p, u), "invert(p, u)", u.shape),
            states,
            "invert gives the wrong states. Compare each u with the cumulative sums of p.",
            {
                "invert is one too high. The states are counted from 0.": states + 1,
                "invert is one too low. Find the first x whose F(x) reaches u.": states - 1,
            },
        )
        expect(
            numbers(find(p, ties), "invert(p, u)", ties.shape),
            np.flatnonzero(p),
            "invert is right except when u equals some F(x). That u belongs to x itself.",
        )


def polar(rng: Generator, answer: Any) -> str:
    z = _draws(function(answer, "polar(n, rng)"), "polar", (2,), rng)
    require(
        (z.min(axis=0) < 0).all(),
        "A coordinate is never negative. The points must fill the whole disk, not part of it.",
    )
    angle, squared, cdf = np.arctan2(z[:, 1], z[:, 0]), (z**2).sum(axis=1), stats.chi2(2).cdf
    for points, which in (angle, "a point"), (angle[squared >= np.median(squared)], "a far point"):
        expect_draws(
            points,
            stats.uniform(-np.pi, 2 * np.pi).cdf,
            "The directions are not uniform. Do you use two different uniforms, reject the points "
            "outside the disk, and stretch both coordinates by the same factor?",
            what=f"the angle of {which}",
        )
    require(
        squared.max() > 1,
        "The points never leave the unit disk. Divide V by its length, then give it a new one.",
    )
    expect_draws(
        squared,
        cdf,
        "The directions are right, but the lengths are not. The squared length of the result "
        "should be -2 log S, where S is the squared length of V.",
        {
            "The variance is 1/2. Is a 2 missing, or the log taken of the length and not of S?": (
                lambda t: cdf(2 * t)
            ),
            "The log is to base 10.": lambda t: cdf(math.log(10) * t),
            "The length is what its square should be. A root is missing.": lambda t: cdf(t**0.5),
        },
        "the squared length",
    )
    return "The directions are uniform, and the lengths are those of two independent normals."


def conditioned_normal(rng: Generator, answer: Any, mean_trials: Any) -> str:
    draw = function(answer, "conditioned_normal(center, n, rng)")
    target = ConditionedNormal()
    mean, covariance = np.array([1.0, 1.0]), np.array([[3.0, -2.0], [-2.0, 3.0]])
    L = np.linalg.cholesky(covariance)
    for center in (np.array([2.0, 2.0]), np.array([2.5, -0.5])):
        x = _draws(partial(draw, center), "conditioned_normal", (2,), rng)
        require(
            (((x - center) ** 2).sum(axis=1) <= 1 + 1e-9).all(),
            "Some draws are farther than 1 from center. Is your region a disk and not a square, "
            "with that radius and that center?",
        )
        require_fit(
            partial(_fits_in_disk, x, center),
            (mean, covariance),
            {
                "The covariance is used where its square root belongs.": (
                    (mean, covariance @ covariance)
                ),
                "The draws are uniform on the disk, not normal.": (mean, 1e6 * covariance),
                "The coordinates were drawn independently.": (mean, 3 * np.eye(2)),
                "The Cholesky factor is transposed. For rows z, use z @ L.T.": (mean, L.T @ L),
                "The normal's mean is missing.": (0 * mean, covariance),
            },
            "The draws are in the disk, but have the wrong law there. Test the mean and "
            "covariance of your proposals before you reject any.",
        )
    expect(
        numbers(mean_trials, "mean_trials"),
        1 / target.probability,
        "mean_trials is off by more than 10%. Count every proposal, in a run with at least "
        "5,000 acceptances, and divide by all the acceptances.",
        {"mean_trials is the chance of acceptance, not a number of trials.": target.probability},
        tolerance=0.1,
    )
    return "The draws have the right law on two different disks."


def _fits_in_disk(x: Floats, center: Floats, normal: tuple[Floats, Floats]) -> bool:
    """Whether `x` falls in six regions of the disk as often as draws of this normal would."""

    def regions(offsets: Floats) -> Any:
        u, v = offsets.T
        return np.array([u > 0, v > 0, u + v > 0, u - v > 0, u * v > 0, u**2 + v**2 > 0.5])

    # Cells of equal area, whose edges include the boundaries of all the regions.
    radii = np.sqrt((np.arange(100) + 0.5) / 100)
    angles = (np.arange(80) + 0.5) * np.pi / 40
    cells = (radii[:, None, None] * np.c_[np.cos(angles), np.sin(angles)]).reshape(-1, 2)
    density = stats.multivariate_normal(*normal).pdf(center + cells)
    chances = np.average(regions(cells), axis=1, weights=density)
    return hits_fit(regions(x - center).sum(axis=1), len(x), chances)


def _draws(
    sampler: Callable[..., Any], name: str, shape: tuple[int, ...], rng: Generator
) -> Floats:
    """8,000 draws of this shape from `sampler(n, rng)`, in calls short enough for a slow loop."""

    def run(n: int, source: Generator) -> Floats:
        return numbers(sampler(n, source), f"With n = {n}, the result of {name}", (n, *shape))

    batches = [run(n, rng) for n in [999, 1001] * 4]
    require(
        len(np.unique(batches[0], axis=0)) > 900,
        f"{name} repeats its draws. Each one needs new random numbers from rng.",
    )
    require_seeded(partial(run, 200), rng)
    return np.concatenate(batches)


def beta_trials(rng: Generator, answer: Any) -> None:
    trials = function(answer, "beta_trials(a, b)")
    for a, b in [(2.5, 4.0), (7.0, 1.5), (1.1, 1.7), (1.0, 3.0), (2.5, 1.0), (1.0, 1.0)]:
        what = f"beta_trials({a:g}, {b:g})"
        forgetful, tight = numbers(trials(a, b), what, (2,))
        law = stats.beta(a, b)
        peak = law.pdf((a - 1) / (a + b - 2) if a + b > 2 else 0.5)
        area = special.beta(a, b)
        expect(
            forgetful,
            1 / area,
            f"{what}: the first number is off. Average the chance of acceptance over the proposal.",
            {
                "The first number is a chance of acceptance, not a number of trials.": area,
                "The sampler that forgets M comes first.": peak,
            },
            tolerance=1e-3,
        )
        expect(
            tight,
            peak,
            f"{what}: the second number is off. How high must a flat envelope be?",
            {
                "The second number is a chance of acceptance, not a number of trials.": 1 / peak,
                "The second number is the peak of the unnormalized density.": peak * area,
                "A density peaks at its mode, not at its mean.": law.pdf(law.mean()),
            },
            tolerance=1e-3,  # the peak may be found on a grid
        )


def gamma_envelope(rng: Generator, answer: Any) -> None:
    envelope = function(answer, "gamma_envelope(shape, rate)")
    for shape, rate in [(2.7, 3.0), (1.4, 0.2), (4.0, 2.5), (500.5, 6.0)]:
        what = f"gamma_envelope({shape:g}, {rate:g})"
        b, trials = numbers(envelope(shape, rate), what, (2,))
        k = math.floor(shape)
        best, mean = rate * k / shape, shape / rate
        # With the best rate, the ratio of the densities peaks at their common mean.
        log_bound = stats.gamma.logpdf(mean, shape, scale=1 / rate) - stats.gamma.logpdf(
            mean, k, scale=1 / best
        )
        bound = math.exp(log_bound)
        require(
            b < rate or (k == shape and math.isclose(b, rate)) or math.isclose(b, 1 / best),
            f"{what}: with b = {b:.4g} the envelope's tail is too light, and no bound exists.",
        )
        expect(
            b,
            best,
            f"{what}: b is off. Maximize the log ratio over x first, then minimize over b.",
            {"This is the envelope's scale. Give its rate.": 1 / best},
            tolerance=1e-3,
        )
        expect(
            trials,
            bound,
            f"{what}: b is right, but the number of trials is not. It is the largest ratio of "
            "the two densities, each with its normalizing constant.",
            {"This is the chance of acceptance, not the number of trials.": 1 / bound},
            tolerance=1e-4,
        )


def tilt(rng: Generator, answer: Any) -> None:
    find = function(answer, "best_tilt(c)")
    for c in (1.0, 2.5, 6.0, 30.0):
        given, best = find(c), best_tilt(c)
        require(
            not isinstance(given, optimize.OptimizeResult),
            "This is the optimizer's whole report. The place of the minimum is its attribute x.",
        )
        t = number(given, f"best_tilt({c:g})")
        if abs(t - best) < 2e-4:
            continue
        require(
            c < 6,
            f"This is right for small c, but best_tilt({c:g}) gave {t:.4f}. Does the search reach "
            "far enough? Do you work in logs? The second moment is so small there that an "
            "optimizer may stop at once, 1 - cdf rounds to 0, and even sf can underflow.",
        )
        moment = math.exp(best**2) * stats.norm.sf(c + best)
        least = np.array([moment, moment - stats.norm.sf(c) ** 2])
        require(
            not np.isclose(t, [*least, *np.log(least)], rtol=1e-3, atol=0).any(),
            "This is the value at the minimum. Return the tilt t at which it is reached.",
        )
        require(abs(t - c) > 1e-3, "t = c is a good tilt, but the best is a little different.")
        require(t > 0, "A tilt of 0 or less moves no draws toward the event. Check the signs.")
        raise NotYet(
            f"best_tilt({c:g}) is off. Compare your second moment with the lecture's, and ask "
            "for four decimals of t."
        )


def _gamma_second_moment(alpha: float, beta: float, a: float, b: float, power: int = 1) -> float:
    """The mean of (x**power w)² under the proposal."""
    shape, rate = 2 * (alpha + power) - a, 2 * beta - b
    if shape <= 0 or rate <= 0:
        return math.inf

    def log_constant(shape: float, rate: float) -> float:
        return math.lgamma(shape) - shape * math.log(rate)

    return math.exp(log_constant(shape, rate) + log_constant(a, b) - 2 * log_constant(alpha, beta))


def gamma_proposal(rng: Generator, gamma_variance: Any, best_proposal: Any) -> None:
    variance = function(gamma_variance, "gamma_variance(shape, rate, a, b)")
    finite = [(3.5, 2.0, 3, 1.5), (7.8, 2.0, 7, 1.0), (2.2, 1.0, 3, 1.6), (2.2, 1.5, 5.6, 1.2)]
    for case in finite:
        value, what = variance(*case), f"gamma_variance{case}"
        require(
            not np.array_equal(value, math.inf),
            f"{what} is finite. The weights need not be bounded, and f(x) = x helps near 0.",
        )
        second, mean = _gamma_second_moment(*case), case[0] / case[1]
        expect(
            number(value, what),
            second - mean**2,
            f"{what} is off. Write x² pi(x)² / q(x) as a constant times a Gamma density.",
            {
                "This is the second moment. The variance needs one more term.": second,
                "This is a standard deviation. Return the variance.": math.sqrt(second - mean**2),
                "This is the variance of the weight alone. Include f(x) = x.": (
                    _gamma_second_moment(*case, power=0) - 1
                ),
            },
            tolerance=1e-4,
        )
    for case in [(3.5, 2.0, 3, 5.0), (2.2, 1.0, 7, 1.0), (3.5, 1.5, 3, 3.0), (2.5, 1.5, 7, 1.0)]:
        value, end = variance(*case), "0" if case[3] < 2 * case[1] else "infinity"
        require(
            np.array_equal(value, math.inf),
            f"gamma_variance{case} gave {brief(value)}. Does the integral converge near {end}?",
        )
    a, b = numbers(best_proposal, "best_proposal", (2,))
    require(a.is_integer() and a >= 1, "best_proposal is (a, b), where a is a whole number.")
    # For a given shape, the best rate gives the proposal the mean of the ideal one.
    moments = {k: _gamma_second_moment(7.8, 2, k, 2 * k / 8.8) for k in range(1, 18)}
    require(
        moments.get(int(a)) == min(moments.values()),
        "Another shape does better. Imitate f times the target, not the target itself.",
    )
    expect(
        b,
        2 * a / 8.8,
        "The shape is right, but another rate does better. Minimize the log second moment in b.",
        {"This is the proposal's scale. Give its rate.": 8.8 / (2 * a)},
        tolerance=3e-3,
    )


def ratio_estimator(rng: Generator, answer: Any) -> None:
    estimator = function(answer, "self_normalized(values, log_weights)")
    n = 2000  # so many that dividing by n or by n - 1 makes no difference
    x = np.r_[4, rng.gamma(7, size=n - 2), 3]  # the first and the last draw both count
    values, log_weights = 3.5 - x, 0.8 * np.log(x) - x
    log_weights[5::10] = -np.inf
    w, sample = np.exp(log_weights), WeightedDraws(values, log_weights)
    exact, W = sample.mean(), sample.weights
    spread = math.sqrt(W @ (values - exact.value) ** 2)

    estimate, error = numbers(estimator(values, log_weights), "The result", (2,))
    expect(
        estimate,
        exact.value,
        "The estimate is off. The weights are the exponentials of log_weights.",
        {
            "This divides by n. Without the constants, divide by the total weight.": w @ values / n,
            "This is the average with no weights.": values.mean(),
        },
    )
    expect(
        error,
        exact.standard_error,
        "The estimate is right, but its standard error is not. Each term is a squared "
        "normalized weight times a squared deviation from the estimate.",
        {
            "This is the variance. Take its square root.": exact.standard_error**2,
            "This is the spread of f under the target, not the error of its mean.": spread,
            "This error would hold for n draws from the target itself.": spread / math.sqrt(n),
            "The effective sample size takes no account of f. Use the lecture's formula.": (
                spread / math.sqrt(sample.ess)
            ),
            "This error treats the total weight as fixed. Center the values at the estimate.": (
                np.std(W * values) * math.sqrt(n)
            ),
        },
        tolerance=1e-3,
    )
    for shift in (-5000, 5000):
        _require_same(
            estimator(values, log_weights + shift),
            [estimate, error],
            f"Adding {shift} to every log weight should change nothing. Shift them before exp.",
        )


def known_ratio(rng: Generator, answer: Any) -> None:
    estimator = function(answer, "known_ratio(values, log_weights, log_ratio)")
    values, log_weights, log_ratio = rng.normal(1, 2, 50), rng.normal(size=50), 1.5
    terms = values * np.exp(log_weights)
    exact = np.mean(terms) / math.exp(log_ratio)
    expect(
        number(estimator(values, log_weights, log_ratio), "The estimate"),
        exact,
        "The estimate is off. Write the true weight in terms of the unnormalized one and Z / Z_q.",
        {
            "The ratio is upside down. The unnormalized weights have mean Z / Z_q.": (
                terms.mean() * math.exp(log_ratio)
            ),
            "This is the self-normalized estimator, which is biased. Use log_ratio.": (
                terms.sum() / np.exp(log_weights).sum()
            ),
            "This leaves out the ratio of the constants.": terms.mean(),
            "log_ratio is the log of the ratio.": terms.mean() / log_ratio,
            "This is a sum. The estimator is an average.": exact * len(values),
        },
    )
    _require_same(
        estimator(values, log_weights - 5000, log_ratio - 5000),
        exact,
        "This fails when the logs are near -5000. Combine them before exp.",
    )


def _require_same(given: Any, wanted: Any, hint: str) -> None:
    require(np.allclose(np.ravel(given), wanted, rtol=1e-6, atol=0), hint)


TASKS = {
    1: inversion,
    2: polar,
    3: beta_trials,
    4: gamma_envelope,
    5: tilt,
    6: gamma_proposal,
    7: ratio_estimator,
    8: known_ratio,
    9: conditioned_normal,
}
