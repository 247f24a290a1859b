import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mcmclib.direct import truncated_normal
from mcmclib.direct.truncated import FEW, normal_excess, truncated_draw

INF, N, RISK = np.inf, 20_000, 1e-5
# Both sides of every switch between envelopes.
INTERVALS = [
    (-INF, INF), (-1, INF), (0, INF), (0.59, INF), (0.61, INF), (38, INF), (100, 101), (2, 2.4),
    (2, 2.5), (0, 1.4), (0, 1.5), (-0.1, 2.3), (-0.1, 2.5), (-1, 1), (40, 40.001), (5, 5 + 1e-7),
]  # fmt: skip


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(("a", "b"), INTERVALS)
def test_law(a, b, mirrored):
    a, b = (-b, -a) if mirrored else (a, b)
    x = truncated_normal(3 + 2 * a, 3 + 2 * b, mean=3, sd=2, size=N, rng=1)
    assert x.min() >= 3 + 2 * a
    assert x.max() <= 3 + 2 * b
    assert stats.kstest(x, stats.truncnorm(a, b, 3, 2).cdf).pvalue > RISK


@pytest.mark.parametrize(
    ("envelope", "a", "b"), [(stats.expon(1, 0.618), 1, INF), (stats.uniform(0, 1), 0, 1)]
)
def test_an_envelope_with_no_rejection_would_be_caught(envelope, a, b):
    x = envelope.rvs(N, random_state=1)
    assert stats.kstest(x, stats.truncnorm(a, b).cdf).pvalue < RISK


@pytest.mark.parametrize("far", [1e9, 1e200])
def test_no_digits_are_lost_far_from_the_mean(far):
    above = truncated_normal(0, INF, mean=-far, size=N, rng=1)
    below = truncated_normal(-INF, 0, mean=far, size=N, rng=2)
    assert stats.kstest(far * np.r_[above, -below], "expon").pvalue > RISK


def test_an_interval_narrower_than_the_rounding_of_the_mean():
    x = truncated_normal(0, 1e-30, mean=7, size=N, rng=1)
    assert stats.kstest(x * 1e30, "uniform").pvalue > RISK


@pytest.mark.parametrize(("a", "b"), INTERVALS)
def test_few_random_numbers_are_needed_anywhere(a, b):
    class Counting:
        calls, rng = 0, np.random.default_rng(1)

        def __getattr__(self, name):
            self.calls += 1
            return getattr(self.rng, name)

    rng = Counting()
    for _ in range(500):
        truncated_draw(a, b, 0.0, 1.0, rng)
    assert rng.calls < 5 * 500


def test_one_at_a_time_a_few_and_many_give_the_same_draws():
    lower, upper = np.tile(INTERVALS, (20, 1)).T
    rng = np.random.default_rng(1)
    singly = [truncated_normal(a, b, rng=rng) for a, b in zip(lower, upper, strict=True)]
    assert all(type(x) is float for x in singly)
    np.testing.assert_allclose(truncated_normal(lower, upper, rng=1), singly, rtol=1e-13)
    assert truncated_normal(lower[:FEW], upper[:FEW], rng=1).tolist() == singly[:FEW]


def test_broadcasting():
    x = truncated_normal(pd.Series([0, 10, 20]), [[30], [40]], mean=50, sd=1e-3, size=(4, 2, 3))
    np.testing.assert_allclose(x, np.broadcast_to([[30], [40]], (4, 2, 3)), atol=1e-4)
    assert truncated_normal([], []).shape == (0,)
    assert type(truncated_normal(np.int64(0), np.float32(1))) is float


@pytest.mark.parametrize("position", range(4))
def test_nan_passes_through_the_scalar_routines(position):
    rng, arguments = np.random.default_rng(1), [1.0, 2.0, 0.0, 1.0]
    arguments[position] = math.nan
    assert math.isnan(truncated_draw(*arguments, rng))
    assert math.isnan(normal_excess(math.nan, rng))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, 1), "they are 2.0 and 1.0"),
        ((INF, INF), "lower must be less than upper"),
        (([0, 3], 2), r"at entry \[1\] they are 3.0 and 2.0"),
        ((np.nan, 1), "lower has a missing value"),
        ((0, None), "use lower=-np.inf or upper=np.inf"),
        ((0, 1, INF), "mean has an infinite value"),
        ((0, 1, 0, 0), "sd must be greater than 0"),
        (([0, 0], [1, 1, 1]), "do not broadcast"),
        (([0, 0], 1, 0, 1, 5), r"size=\(5, 2\)"),
        ((0, 1, 0, 1, 2.5), "size must be a whole number"),
        ((0, 1, 0, 1, 10**13), "GB"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError, MemoryError), match=message):
        truncated_normal(*arguments)
