import math
from functools import partial

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from mcmclib.classroom import check
from tests.reference import exact
from tests.solutions import answers, hint_for

hint = partial(hint_for, "draws")
solution = partial(answers, "draws")


def passes(task, *given):
    return check(f"draws.{task}", *given).passed


def wrong(*cases):
    return pytest.mark.parametrize(("answer", "words"), cases, ids=[words for _, words in cases])


def test_the_solutions_give_the_reference_values():
    beta = solution(3)[0](1.5, 2.5)[1]
    gamma = solution(4)[0](7.5, 0.5)[1]
    assert beta == pytest.approx(exact("rejection.beta_1.5_2.5.expected_trials"))
    assert gamma == pytest.approx(exact("rejection.gamma_7.5_rate_0.5.expected_trials"))
    assert solution(5)[0](6) == pytest.approx(exact("tail_6.optimal_tilt"))


# Task 1: inversion


def weibull(transform):
    return lambda k, scale, n, rng: transform(-np.log(rng.random(n)), k, scale)


WEIBULL = weibull(lambda e, k, s: list(s * e ** (1 / k)))


def by_counting(p, u):
    return [sum(total < v for total in np.cumsum(p)) for v in u]


def test_other_inversions_pass():
    assert passes(1, WEIBULL, by_counting)


@wrong(
    (lambda e, k, s: s * e**k, "power k"),
    (lambda e, k, s: e ** (1 / k) / s, "divides by the scale"),
    (lambda e, k, s: (s * e) ** (1 / k), "before the root"),
    (lambda e, k, s: s * (e / np.log(10)) ** (1 / k), "base 10"),
    (lambda e, k, s: s * (-e) ** (1 / k), "NaN"),
    (lambda e, k, s: np.full(len(e), e[0]), "repeats"),
    (lambda e, k, s: 1 - np.exp(-((e / s) ** k)), "wrong law"),
)
def test_wrong_weibulls(answer, words):
    assert words in hint(1, weibull(answer), by_counting)


@wrong(
    (lambda p, u: np.searchsorted(p.cumsum(), u, side="right"), "u equals"),
    (lambda p, u: np.searchsorted(p.cumsum(), u) + 1, "too high"),
    (lambda p, u: np.searchsorted(p.cumsum(), u) - 1, "too low"),
    (lambda p, u: np.searchsorted(p, u), "cumulative"),
    (lambda p, u: np.searchsorted(p.cumsum(), u).clip(max=4), "wrong states"),
)
def test_wrong_discrete_inversions(answer, words):
    assert words in hint(1, WEIBULL, answer)


# Task 2: the polar method


def polar(factor=lambda s: np.sqrt(-2 * np.log(s) / s), low=-1, radius=1):
    def draw(n, rng):
        v = rng.uniform(low, 1, (3 * n, 2))
        v = v[np.hypot(*v.T) < radius][:n]
        return v * factor(np.hypot(*v.T) ** 2)[:, None]

    return draw


def lengths_sorted_by_angle(n, rng):
    angle, length = np.sort(rng.uniform(0, 2 * np.pi, n)), np.sort(rng.rayleigh(size=n))
    return np.c_[length * np.cos(angle), length * np.sin(angle)]


def test_another_polar_sampler_passes():
    assert passes(2, polar())


@wrong(
    (polar(low=0), "never negative"),
    (polar(radius=2), "NaN"),
    (polar(lambda s: np.sqrt(-2 * np.log10(s) / s)), "base 10"),
    (lengths_sorted_by_angle, "a far point"),
    (lambda n, rng: polar()(n, np.random.default_rng(0)), "Different seeds gave the same"),
    (lambda n, rng: polar()(n, np.random.default_rng()), "same seed gave different"),
    (polar(lambda s: np.sqrt(-np.log(s) / s)), "variance is 1/2"),
    (polar(lambda s: np.sqrt(-2 * np.log(s))), "never leave"),
    (polar(lambda s: -2 * np.log(s) / np.sqrt(s)), "root is missing"),
    (polar(lambda s: -2 * np.log(s) / s), "lengths are not"),
    (lambda n, rng: polar()(n, rng)[:, [0, 0]], "directions"),
    (lambda n, rng: polar()(n, rng)[: 3 * n // 4], "shape"),
)
def test_wrong_polar_samplers(answer, words):
    assert words in hint(2, answer)


# Tasks 3 and 4: envelopes


def beta_on_a_grid(a, b):
    return 1 / special.beta(a, b), stats.beta.pdf(np.linspace(0, 1, 1001), a, b).max()


def envelope_by_search(shape, rate):
    x = shape / rate * np.linspace(0.5, 2, 1501)
    target = stats.gamma.logpdf(x, shape, scale=1 / rate)

    def log_bound(b):
        return np.max(target - stats.gamma.logpdf(x, int(shape), scale=1 / b))

    best = optimize.minimize_scalar(log_bound, bounds=(0, rate), options={"xatol": 1e-9})
    return best.x, math.exp(best.fun)


def test_numerical_envelopes_pass():
    assert passes(3, beta_on_a_grid)
    assert passes(4, envelope_by_search)


@wrong(
    (lambda a, b: beta_on_a_grid(a, b)[::-1], "comes first"),
    (lambda a, b: 1 / np.array(beta_on_a_grid(a, b)), "chance of acceptance"),
    (lambda a, b: (1 / special.beta(a, b), stats.beta.pdf(a / (a + b), a, b)), "mode"),
    (lambda a, b: (beta_on_a_grid(a, b)[0], stats.beta.pdf((a - 1) / (a + b - 2), a, b)), "Zero"),
)
def test_wrong_beta_costs(answer, words):
    assert words in hint(3, answer)


@wrong(
    (lambda b, M, rate: (rate, M), "too light"),
    (lambda b, M, rate: (1 / b, M), "scale"),
    (lambda b, M, rate: (rate / 2, M), "b is off"),
    (lambda b, M, rate: (b, 1 / M), "chance of acceptance"),
    (lambda b, M, rate: (b, M * rate), "normalizing constant"),
)
def test_wrong_gamma_envelopes(answer, words):
    assert words in hint(4, lambda shape, rate: answer(*solution(4)[0](shape, rate), rate))


# Tasks 5 and 6: proposals


def tilt_on_a_grid(objective):
    def best(c):
        t = c + np.linspace(0, 1, 10_001)
        return t[np.argmin(objective(t, c))]

    return best


def test_a_tilt_from_a_grid_passes():
    assert passes(5, tilt_on_a_grid(lambda t, c: t**2 + stats.norm.logsf(c + t)))


def minimized(c):
    return optimize.minimize_scalar(lambda t: t**2 + special.log_ndtr(-c - t))


def test_a_tilt_from_an_optimizer_passes():
    assert passes(5, lambda c: minimized(c).x)


@wrong(
    (minimized, "whole report"),
    (lambda c: minimized(c).fun, "value at the minimum"),
    (lambda c: math.exp(minimized(c).fun), "Return the tilt"),
    (lambda c: c, "good tilt"),
    (lambda c: -c, "signs"),
    (lambda c: c + 1 / (2 * c), "is off"),
    (lambda c: minimized(c).x + 5e-4, "four decimals"),
    (tilt_on_a_grid(lambda t, c: np.exp(t**2) * stats.norm.sf(c + t)), "underflow"),
    (tilt_on_a_grid(lambda t, c: np.exp(t**2) * (1 - stats.norm.cdf(c + t))), "rounds to 0"),
)
def test_wrong_tilts(answer, words):
    assert words in hint(5, answer)


def variance_by_quadrature(shape, rate, a, b):
    if a >= 2 * shape + 2 or b >= 2 * rate:
        return math.inf
    x = np.geomspace(1e-8, 300, 5001)
    logs = 2 * stats.gamma.logpdf(x, shape, scale=1 / rate) - stats.gamma.logpdf(x, a, scale=1 / b)
    return integrate.simpson(x**2 * np.exp(logs), x=x) - (shape / rate) ** 2


def test_a_variance_by_quadrature_passes():
    assert passes(6, variance_by_quadrature, [9, 2.045])


@wrong(
    (lambda v, shape, rate, a, b: v + (shape / rate) ** 2, "second moment"),
    (lambda v, shape, rate, a, b: math.sqrt(v), "standard deviation"),
    (lambda v, shape, rate, a, b: v if b < rate else math.inf, "need not be bounded"),
    (lambda v, shape, rate, a, b: v if a < 2 * shape else math.inf, "helps near 0"),
    (lambda v, shape, rate, a, b: v if b < 2 * rate else math.nan, "near infinity"),
    (lambda v, shape, rate, a, b: v if b != 2 * rate else 0.0, "3, 3.0) gave 0"),
    (lambda v, shape, rate, a, b: v if a < 2 * shape + 2 else -3.0, "converge near 0"),
)
def test_wrong_variances(answer, words):
    def variance(*case):
        return answer(variance_by_quadrature(*case), *case)

    assert words in hint(6, variance, (9, 2.045))


def test_a_mistake_that_gives_infinity_is_not_blamed_for_a_finite_value():
    def variance(shape, rate, a, b):  # the weight alone has infinite variance at a = 5.6
        return variance_by_quadrature(shape, rate, a, b) * (2 if a == 5.6 else 1)

    assert "is off" in hint(6, variance, (9, 2.045))


@wrong(
    ((8.8, 2), "whole number"),
    ((8, 2.05), "Another shape"),
    ((40, 2), "Imitate"),
    ((9, 2), "another rate"),
    ((9, 0.4889), "scale"),
)
def test_wrong_proposals(answer, words):
    assert words in hint(6, variance_by_quadrature, answer)


# Tasks 7 and 8: estimators


def ratio(error=lambda W, f, m: np.linalg.norm(W * (f - m)), normalize=special.softmax):
    def estimator(values, log_weights):
        W = normalize(log_weights)
        return W @ values, error(W, values, W @ values)

    return estimator


def test_other_estimators_pass():
    assert passes(7, ratio(lambda W, f, m: np.std(W * (f - m), ddof=1) * math.sqrt(len(f))))
    assert passes(
        8, lambda f, w, r: sum(v * math.exp(u - r) for v, u in zip(f, w, strict=True)) / len(f)
    )


@wrong(
    (ratio(normalize=lambda w: np.exp(w) / np.exp(w).sum()), "Shift them"),
    (lambda f, w: ratio()(f[1:], w[1:]), "estimate is off"),
    (lambda f, w: ratio()(abs(f), w), "weights are the exponentials"),
    (ratio(normalize=lambda w: np.exp(w) / len(w)), "divides by n"),
    (ratio(lambda W, f, m: np.sum((W * (f - m)) ** 2)), "square root"),
    (ratio(lambda W, f, m: np.sqrt(W @ (f - m) ** 2 / len(f))), "target itself"),
    (ratio(lambda W, f, m: np.sqrt(W @ (f - m) ** 2 * (W @ W))), "effective sample size"),
    (ratio(lambda W, f, m: np.std(W * f) * np.sqrt(len(f))), "Center"),
)
def test_wrong_ratio_estimators(answer, words):
    assert words in hint(7, answer)


@wrong(
    (lambda f, w, r: np.mean(f * np.exp(w + r)), "upside down"),
    (lambda f, w, r: special.softmax(w) @ f, "self-normalized"),
    (lambda f, w, r: np.mean(f * np.exp(w)), "leaves out"),
    (lambda f, w, r: np.sum(f * np.exp(w - r)), "a sum"),
    (lambda f, w, r: np.mean(f * np.exp(w)) / np.exp(r), "before exp"),
)
def test_wrong_uses_of_the_ratio(answer, words):
    assert words in hint(8, answer)


# Task 9: the conditioned normal

COVARIANCE = np.array([[3.0, -2.0], [-2.0, 3.0]])
L = np.linalg.cholesky(COVARIANCE)


def conditioned(factor=L.T, mean=1, norm=2):
    def draw(center, n, rng):
        y = mean + rng.standard_normal((100_000, 2)) @ factor
        kept = y[np.linalg.norm(y - center, norm, axis=1) < 1]
        return kept[:n] if len(kept) >= n else np.r_[kept, draw(center, n - len(kept), rng)]

    return draw


def from_the_square(center, n, rng):
    y = center + rng.uniform(-1, 1, (10 * n, 2))
    density = stats.multivariate_normal([1, 1], COVARIANCE).pdf
    keep = (np.hypot(*(y - center).T) < 1) & (rng.random(len(y)) < density(y) / density([1, 1]))
    return y[keep][:n]


def uniform_on_the_disk(center, n, rng):
    y = rng.uniform(-1, 1, (2 * n, 2))
    return center + y[np.hypot(*y.T) < 1][:n]


def test_another_envelope_passes():
    assert passes(9, from_the_square, 125)


@wrong(
    (conditioned(L), "transposed"),
    (conditioned(np.sqrt(3) * np.eye(2)), "independently"),
    (conditioned(mean=0), "mean is missing"),
    (conditioned(norm=np.inf), "not a square"),
    (conditioned(COVARIANCE), "square root"),
    (conditioned(np.eye(2)), "wrong law"),
    (uniform_on_the_disk, "uniform on the disk"),
)
def test_wrong_conditioned_normals(answer, words):
    assert words in hint(9, answer, 127)


@wrong((0.0079, "chance of acceptance"), (200, "more than 10%"))
def test_wrong_numbers_of_trials(answer, words):
    assert words in hint(9, conditioned(), answer)
