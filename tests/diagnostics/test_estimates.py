import numpy as np
import pytest

from mcmclib.diagnostics import acf, autocorrelation_time, ess, mcse, rhat
from tests.diagnostics.chains import ar1, covers_at, exact_time


def test_acf_is_the_textbook_sum_averaged_over_chains():
    x = ar1(0.6, (3, 40)) + np.arange(3)[:, None]
    z = x - x.mean(axis=1, keepdims=True)
    sums = np.array([(z[:, k:] * z[:, : 40 - k]).sum() for k in range(40)])
    np.testing.assert_allclose(acf(x), sums / sums[0], atol=1e-12)
    np.testing.assert_array_equal(acf(x, 5), acf(x)[:6])
    assert acf(np.stack([x, x], axis=-1), 5).shape == (6, 2)
    with pytest.raises(ValueError, match="max_lag must be at most 39, not 40"):
        acf(x, 40)


@pytest.mark.parametrize("rho", [-0.3, 0, 0.9])
def test_autocorrelation_time_is_the_exact_one(rho):
    x = ar1(rho, (20, 50_000))
    times = autocorrelation_time(x.T[None])
    assert abs(times.mean() - exact_time(rho)) < 5 * times.std(ddof=1) / np.sqrt(20)
    assert autocorrelation_time(x) == pytest.approx(x.size / ess(x, "mean"))


def test_mcse_covers_and_the_error_for_independent_draws_does_not():
    x = ar1(0.8, (600, 4000))
    miss = np.abs(x.mean(axis=1))
    assert covers_at(0.95, miss < 1.96 * mcse(x.T[None]))
    assert not covers_at(0.95, miss < 1.96 * x.std(axis=1) / np.sqrt(4000))


def test_only_splitting_sees_a_shared_drift():
    x = ar1(0, (4, 2000)) + np.linspace(0, 3, 2000)
    assert rhat(x, "classic") < 1.01 < 1.1 < rhat(x, "split")


def test_only_ranks_see_unequal_spreads():
    x = ar1(0, (4, 2000)) * np.array([1, 1, 1, 5])[:, None]
    assert rhat(x, "split") < 1.01 < 1.1 < rhat(x)


@pytest.mark.parametrize("method", ["rank", "split", "classic"])
def test_rhat_splits_a_single_chain(method):
    x = ar1(0, 2000)
    assert rhat(x, method) < 1.01 < 1.1 < rhat(x + np.linspace(0, 3, 2000), method)


def test_tail_ess_of_a_nearly_sure_event_is_not_the_number_of_draws():
    sure = ar1(0.99, 100_000) > -2.2
    assert ess(sure, "tail") == pytest.approx(ess(sure, "mean"))
    assert ess(sure, "tail") < 10_000


def test_a_time_at_the_floor_is_reported():
    draws = np.tile([1.0, -1.0], 1000) + np.random.default_rng(1).normal(0, 0.1, 2000)
    with pytest.warns(RuntimeWarning, match="floor"):
        autocorrelation_time(draws)
