import numpy as np
import pytest
from scipy import optimize, special, stats

from mcmclib.direct import WeightedDraws, best_tilt, tilted_normal
from mcmclib.verify import agree
from tests.reference import exact


@pytest.mark.parametrize("c", [4, 6])
def test_the_best_tilt_is_the_reference_value(c):
    assert best_tilt(c) == pytest.approx(exact(f"tail_{c}.optimal_tilt"), rel=1e-12)


@pytest.mark.parametrize("c", [-3, 0, 0.5, 37, 1000])
def test_the_best_tilt_minimizes_the_second_moment(c):
    def log_moment(t):
        return t**2 + special.log_ndtr(-c - t)

    found = optimize.minimize_scalar(log_moment, bracket=(max(c, 0), max(c, 0) + 1), tol=1e-12)
    assert best_tilt(c) == pytest.approx(found.x, abs=1e-4)
    assert best_tilt(10 + 2 * c, mean=10, sd=2) == pytest.approx(best_tilt(c) / 2)


@pytest.mark.parametrize("c", [4, 6])
@pytest.mark.parametrize("choice", ["optimal_tilt", "tilt_at_threshold"])
def test_the_probability_and_the_gain_are_the_reference_values(c, choice):
    n, p = 500_000, exact(f"tail_{c}.probability")
    sample = tilted_normal(best_tilt(c) if choice == "optimal_tilt" else c, n, rng=c)
    tail = sample.integral(lambda x: x > c)
    agree(tail.value, p, tail.standard_error)

    squares = ((sample.draws > c) * np.exp(sample.log_weights) - p) ** 2
    gain = p * (1 - p) / (n * tail.standard_error**2)
    error = gain * squares.std() / squares.mean() / np.sqrt(n)
    agree(gain, exact(f"tail_{c}.variance_ratio_{choice}"), error)


@pytest.mark.parametrize("sign", [1, -1])
def test_either_tail_of_any_normal_down_to_1e_minus_300(sign):
    mean, sd = 1e6, 0.25
    threshold = mean + sign * 37.05 * sd
    t = sign * best_tilt(sign * threshold, mean=sign * mean, sd=sd)
    sample = tilted_normal(t, 200_000, rng=1, mean=mean, sd=sd)
    tail = sample.integral(lambda x: sign * (x - threshold) > 0)
    assert tail.value < 1e-300
    assert tail.relative_error < 0.02
    agree(tail.value, stats.norm.sf(37.05), tail.standard_error)


def test_beyond_floats_the_log_is_still_right():
    tail = tilted_normal(100, 200_000, rng=1).integral(lambda x: x > 100)
    agree(tail.log_value, special.log_ndtr(-100), tail.relative_error)
    assert repr(tail).startswith("exp(-5005.")
    with pytest.raises(OverflowError, match="log_value"):
        _ = tail.value


def test_the_weights_are_the_ratio_of_the_densities():
    sample = tilted_normal(0.7, 100, rng=1, mean=3, sd=2)
    ratio = stats.norm(3, 2).logpdf(sample.draws) - stats.norm(3 + 0.7 * 4, 2).logpdf(sample.draws)
    np.testing.assert_allclose(sample.log_weights, ratio, atol=1e-12)


def test_a_weight_that_forgets_the_variance_is_caught():
    x = tilted_normal(2, 100_000, rng=1, sd=2).draws
    tail = WeightedDraws(x, -2 * (x - 2 / 2)).integral(x > 8)
    with pytest.raises(AssertionError, match="is off by"):
        agree(tail.value, exact("tail_4.probability"), tail.standard_error)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: best_tilt(np.nan), ValueError, "threshold must be a finite"),
        (lambda: best_tilt(4, sd=0), ValueError, "sd must be greater than 0"),
        (lambda: best_tilt(4, sd=1e-300), ValueError, "standard deviations"),
        (lambda: tilted_normal("4", 10), TypeError, "tilt must be a number"),
        (lambda: tilted_normal(1e200, 10), ValueError, "standard deviations"),
        (lambda: tilted_normal(4, 1), ValueError, "size must be a whole number of 2"),
        (lambda: tilted_normal(4, 1e14), MemoryError, "smaller batches"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
