import warnings

import numpy as np
import pandas as pd
import pytest

from mcmclib.direct import WeightedDraws
from mcmclib.verify import agree

pytestmark = pytest.mark.filterwarnings("error")


def gamma_sample(rate, n, rng):
    """Gamma(7.8, 2) from Gamma(7, rate), with neither constant."""
    x = np.random.default_rng(rng).gamma(7, 1 / rate, n)
    return WeightedDraws(x, 0.8 * np.log(x) - (2 - rate) * x)


def test_the_formulas():
    sample = gamma_sample(1, 2000, rng=1)
    x, w = sample.draws, np.exp(sample.log_weights)
    mean, integral = sample.mean(), sample.integral(x - 5)
    assert mean.value == pytest.approx(np.average(x, weights=w))
    assert mean.standard_error == pytest.approx(np.linalg.norm(w * (x - mean.value)) / w.sum())
    assert integral.value == pytest.approx(np.mean(w * (x - 5)))
    assert integral.standard_error == pytest.approx(np.std(w * (x - 5), ddof=1) / np.sqrt(2000))
    assert sample.ess == pytest.approx(w.sum() ** 2 / (w**2).sum())
    np.testing.assert_allclose(sample.weights, w / w.sum())


@pytest.mark.parametrize("method", ["mean", "integral", "constant_ratio"])
def test_the_standard_error_is_the_spread_over_runs(method):
    rng = np.random.default_rng(1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        runs = [getattr(gamma_sample(1, 2000, rng), method)() for _ in range(400)]
    assert len(caught) < 0.05 * len(runs)  # the weights are bounded, so a warning should be rare
    ratio = np.std([r.value for r in runs], ddof=1) / np.mean([r.standard_error for r in runs])
    agree(ratio, 1, 1 / np.sqrt(2 * 399))


@pytest.mark.parametrize("shift", [-5000, 5000])
def test_a_constant_in_the_log_weights(shift):
    sample = gamma_sample(1, 2000, rng=1)
    shifted = WeightedDraws(sample.draws, sample.log_weights + shift)
    assert repr(shifted.mean()) == repr(sample.mean())
    assert shifted.ess == pytest.approx(sample.ess)
    ratio, original = shifted.constant_ratio(), sample.constant_ratio()
    assert ratio.log_value - shift == pytest.approx(original.log_value)
    assert ratio.relative_error == pytest.approx(original.relative_error)
    with pytest.raises(OverflowError, match="log_value"):
        _ = ratio.standard_error


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e9)])
def test_the_units_of_f_do_not_matter(scale, offset):
    sample = gamma_sample(1, 2000, rng=1)
    error = sample.mean(lambda x: scale * x + offset).standard_error
    assert error / scale == pytest.approx(sample.mean().standard_error)


@pytest.mark.parametrize("method", ["mean", "integral"])
def test_several_values_at_each_draw(method):
    sample = gamma_sample(1, 2000, rng=1)
    estimate, x = getattr(sample, method), sample.draws
    both, each = estimate(np.c_[x, -(x**2)]), [estimate(x), estimate(-(x**2))]
    np.testing.assert_allclose(both.value, [e.value for e in each])
    assert repr(both) == repr(each)


@pytest.mark.parametrize("method", ["mean", "integral", "constant_ratio"])
@pytest.mark.parametrize("n", [2000, 200_000])
def test_an_infinite_variance_is_warned_of_however_many_draws(method, n):
    with pytest.warns(RuntimeWarning, match="A few weighted draws dominate") as caught:
        getattr(gamma_sample(8, n, rng=1), method)()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("method", ["mean", "integral"])
def test_an_event_never_seen_is_not_reported_as_exactly_zero(method):
    with pytest.warns(RuntimeWarning, match="standard error is unknown"):
        estimate = getattr(gamma_sample(1, 2000, rng=1), method)(lambda x: x > 1000)
    assert estimate.value == 0
    assert np.isnan(estimate.standard_error)


def test_no_weight_at_all():
    sample = WeightedDraws([1, 2], [-np.inf, -np.inf])
    assert sample.ess == 0
    with pytest.raises(ValueError, match="All 2 weights are 0"):
        sample.mean()


def test_f_may_be_undefined_where_the_weight_is_zero():
    x = np.linspace(-1, 1, 1000)
    sample = WeightedDraws(x, np.where(x > 0, 0, -np.inf))
    assert sample.mean(np.where(x > 0, x, np.nan)).value == pytest.approx(x[x > 0].mean())


def test_other_containers_and_functions_that_change_their_argument():
    x = np.arange(1000.0)
    sample = WeightedDraws(pd.Series(x), [0] * 1000)
    assert sample.mean(lambda x: np.multiply(x, 2, out=x)).value == pytest.approx(999)
    assert sample.mean().value == pytest.approx(499.5)
    assert sample.mean(pd.Series(x < 250)).value == pytest.approx(0.25)
    frame = WeightedDraws(pd.DataFrame({"a": x, "b": -x}, dtype="float32"), np.zeros(2000)[::2])
    np.testing.assert_allclose(frame.mean().value, [499.5, -499.5])


PLANE = WeightedDraws(np.arange(10.0).reshape(5, 2), np.zeros(5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: WeightedDraws([1], [0]), "2 draws or more"),
        (lambda: WeightedDraws([1, 2], [0]), "one log weight for each"),
        (lambda: WeightedDraws([1, 2], [0, np.nan]), "log_weights has a missing value.*row 1"),
        (lambda: WeightedDraws([1, 2], [0, np.inf]), r"\+inf in row 1"),
        (lambda: WeightedDraws([1, None], [0, 0]), "draws has a missing value.*row 1"),
        (lambda: PLANE.mean(lambda x: x[0]), r"x\[:, 0\]"),
        (lambda: PLANE.mean(lambda x: None), "gave None"),
        (lambda: PLANE.mean(lambda x: 1 if x > 0 else 0), "all the draws at once"),
        (lambda: PLANE.integral([1, 2, np.nan, 4, 5]), "f has a missing value.*row 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
