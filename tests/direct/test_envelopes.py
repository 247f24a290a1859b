import math

import numba
import numpy as np
import pytest
from scipy import stats
from scipy.special import xlog1py, xlogy

import mcmclib as mc
from mcmclib.direct import rejection
from tests.direct.laws import N, counts_fit, fits
from tests.reference import REFERENCE, exact

FLAT, SQUARE = stats.uniform(), stats.uniform([-1, -1], 2)


def log_beta(a, b):
    return lambda x: xlogy(a - 1, x) + xlog1py(b - 1, -x)


def assert_trials(result, mean):
    mc.verify.agree(result.trials.mean(), mean, np.sqrt(mean * (mean - 1) / len(result.trials)))


def test_beta_under_a_flat_envelope():
    key, law, target = (
        "rejection.beta_1.5_2.5.expected_trials",
        stats.beta(1.5, 2.5),
        log_beta(1.5, 2.5),
    )
    tight, loose = (rejection(target, FLAT, bound, N, rng=1) for bound in (target(0.25), 0))
    assert_trials(tight, exact(key))
    assert_trials(loose, REFERENCE[key]["trials_if_bound_is_omitted"])
    assert fits(tight.draws, law)
    assert fits(loose.draws, law)
    capped = rejection(lambda x: np.minimum(target(x), np.log(0.25)), FLAT, np.log(0.25), N, rng=1)
    assert not fits(capped.draws, law)


def test_gamma_under_the_best_whole_shape():
    key, law = "rejection.gamma_7.5_rate_0.5.expected_trials", stats.gamma(7.5, scale=2)
    q = stats.gamma(7, scale=1 / REFERENCE[key]["envelope_rate"])
    log_bound = law.logpdf(15) - q.logpdf(15)
    assert np.exp(log_bound) == pytest.approx(exact(key))
    result = rejection(law, q, log_bound, N, rng=1)
    assert_trials(result, exact(key))
    assert fits(result.draws, law)
    assert not fits(result.draws, q)


def test_trials_are_geometric_across_batches():
    result = rejection(np.log, FLAT, np.log(5), N, rng=1)
    weights = np.append(stats.geom(0.1).pmf(range(1, 40)), stats.geom(0.1).sf(39))
    assert counts_fit(np.minimum(result.trials, 40) - 1, weights)
    assert result.acceptance_rate == N / result.trials.sum()


@pytest.mark.parametrize(("a", "b"), [(80, 80), (600, 600), (1, 4), (4, 1)])
def test_a_bound_that_would_underflow_or_lies_on_the_edge(a, b):
    target = log_beta(a, b)
    result = rejection(target, FLAT, target((a - 1) / (a + b - 2)), 10_000, rng=1)
    assert fits(result.draws, stats.beta(a, b))


def test_a_target_can_be_its_own_envelope():
    q = stats.gamma(7, scale=2)
    result = rejection(lambda x: 6 * np.log(x) - x / 2, q, np.log(720 * 2**7), 5000, rng=1)
    assert (result.trials == 1).all()


def in_place(x):
    x *= x
    return -x / 2


@pytest.mark.parametrize(
    "target",
    [
        lambda x: -math.pow(x, 2) / 2,
        lambda x: -np.sum(x**2) / 2,
        lambda x: np.array([-(x**2) / 2]),
        lambda x: x - np.max(x) - x**2 / 2,  # on a batch: the right shape, the wrong values
        in_place,
        numba.njit(lambda x: -x * x / 2 if x < 1e9 else -np.inf),
        mc.models.Normal(),
        mc.models.Normal().log_density,
    ],
)
def test_every_kind_of_target_gives_the_same_draws(target):
    expected = rejection(lambda x: -(x**2) / 2, stats.cauchy(), 1.4, 500, rng=1).draws
    assert np.array_equal(rejection(target, stats.cauchy(), 1.4, 500, rng=1).draws, expected)


@pytest.mark.parametrize(
    "disk",
    [
        lambda x: 0.0 if x @ x < 1 else -np.inf,
        lambda x: np.where(x[0] ** 2 + x[1] ** 2 < 1, 0.0, -np.inf),
        lambda x: np.where((x**2).sum(axis=1) < 1, 0.0, -np.inf),
    ],
)
def test_uniform_points_in_a_disk(disk):
    result = rejection(disk, SQUARE, np.log(4), 5000, rng=1)
    assert_trials(result, 4 / np.pi)
    assert fits((result.draws**2).sum(axis=1), FLAT)


@pytest.mark.parametrize(
    ("target", "proposal", "bound"),
    [
        (stats.Normal(), stats.Normal(sigma=2), 2),
        (stats.norm(), mc.models.Normal(0, 2), 2),
        (stats.multivariate_normal([0, 0]), stats.multivariate_normal([0, 0], 2), 2),
        (stats.dirichlet([2, 1, 1]), stats.dirichlet([1, 1, 1]), 3),
        (stats.poisson(3), stats.geom(0.25, loc=-1), 2.5),
    ],
)
def test_every_kind_of_proposal(target, proposal, bound):
    assert_trials(rejection(target, proposal, np.log(bound), 3000, rng=1), bound)


def test_a_bound_that_is_slightly_too_small_is_reported_even_for_one_draw():
    target = log_beta(1.5, 2.5)
    with pytest.raises(ValueError, match=r"log_bound = .* too small.*at x = 0\.2"):
        rejection(target, FLAT, target(0.25) - 0.001, 1, rng=1)


def test_light_tails_are_reported():
    with pytest.raises(ValueError, match="heavier tails"):
        rejection(stats.cauchy(), stats.norm(), np.log(3), 10_000, rng=1)


def test_gives_up_at_the_limit_and_not_before():
    needed = rejection(np.log, FLAT, 0, 100, rng=1).trials.sum()
    assert len(rejection(np.log, FLAT, 0, 100, rng=1, max_trials=needed).draws) == 100
    with pytest.raises(RuntimeError, match=r"99 of 100 draws.*Raise max_trials"):
        rejection(np.log, FLAT, 0, 100, rng=1, max_trials=needed - 1)


@pytest.mark.parametrize("size", [1, 10**6])
def test_a_hopeless_run_ends(size):
    with pytest.raises(RuntimeError, match=r"Gave up with 0 of.*reaches the target"):
        rejection(lambda x: np.where(x > 2, 0, -np.inf), FLAT, 0, size, rng=1)


@pytest.mark.parametrize(
    ("target", "proposal", "log_bound", "message"),
    [
        (np.log, stats.norm(), 5, "returned nan at x = -"),
        (lambda x: x * np.inf, FLAT, 0, "returned inf"),
        (lambda x: None, FLAT, 0, "return statement"),
        (lambda x: -(x**2), SQUARE, 5, "add up the terms"),
        (lambda x: x < 0.5, FLAT, 0, "must return a log"),
        (3.0, FLAT, 0, "log_density must be"),
        (np.log, np.sqrt, 0, "proposal must be a frozen"),
        (np.log, stats.beta, 0, "proposal must be a frozen"),
        (np.log, FLAT, -np.inf, "log_bound must be a finite"),
        (stats.norm(), stats.expon(), 5, "covers the whole target"),
        (stats.expon(), stats.poisson(3), 5, "target is continuous"),
        (mc.models.Normal(), SQUARE, 5, "single numbers"),
    ],
)
def test_bad_input(target, proposal, log_bound, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rejection(target, proposal, log_bound, 10, rng=1)
