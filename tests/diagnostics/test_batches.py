import numpy as np
import pytest
from scipy import stats

from mcmclib.diagnostics import batch_means, multivariate_batch_means
from tests.diagnostics.chains import ar1, covers_at


def hits(result):
    low, high = result.interval
    return (low < 0) & (high > 0)


def vectors(runs, n, seed=1):
    """Correlated coordinates that mix at different speeds, with shape (runs, n, 3)."""
    parts = [ar1(rho, (runs, n), seed + i) for i, rho in enumerate([0.8, 0.5, 0])]
    return np.stack(parts, axis=-1) @ np.triu(np.ones((3, 3)))


def test_it_is_the_t_interval_of_the_batch_means():
    x = ar1(0.5, (2, 300))
    result = batch_means(x, 50, level=0.9)
    test = stats.ttest_1samp(x.reshape(12, 50).mean(axis=1), 0)
    assert result.interval == pytest.approx(tuple(test.confidence_interval(0.9)))
    assert (result.degrees_of_freedom, result.length) == (11, 50)


def test_leftover_draws_count_in_the_mean_and_no_batch_spans_two_chains():
    x = ar1(0.5, (2, 107))
    result = batch_means(x, 25)
    assert result.mean == pytest.approx(x.mean())
    variance = 25 * x[:, 7:].reshape(8, 25).mean(axis=1).var(ddof=1)
    assert result.standard_error == pytest.approx(np.sqrt(variance / 214))


def test_overlapping_is_the_textbook_sum():
    n, b = 100, 10
    x = ar1(0.5, n)
    squares = sum((x[j : j + b].mean() - x.mean()) ** 2 for j in range(n - b + 1))
    result = batch_means(x, b, overlapping=True)
    assert result.standard_error**2 == pytest.approx(b * squares / ((n - b) * (n - b + 1)))
    assert result.degrees_of_freedom == 13.5


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("chains", [1, 4])
def test_long_batches_cover_and_short_ones_do_not(overlapping, chains):
    x = np.moveaxis(ar1(0.8, (1000, chains, 2000 // chains)), 0, -1)
    assert covers_at(0.95, hits(batch_means(x, 250, overlapping)))
    assert not covers_at(0.95, hits(batch_means(x, 4, overlapping)))


@pytest.mark.filterwarnings("ignore:The draws are worth fewer")  # an odd run is, and it counts
def test_the_default_length_follows_a_slow_chain_where_the_root_of_n_fails():
    x = ar1(0.99, (500, 20_000))
    assert covers_at(0.95, [hits(batch_means(chain)) for chain in x])
    assert not covers_at(0.95, [hits(batch_means(chain, 141)) for chain in x])
    assert batch_means(ar1(0, 10_000)).length == 100


def test_the_ellipsoid_covers_and_separate_intervals_do_not():
    runs = vectors(1000, 2000)
    assert covers_at(0.9, [multivariate_batch_means(x, 200, 0.9).contains([0] * 3) for x in runs])
    assert not covers_at(0.9, [hits(batch_means(x[None], 200, level=0.9)).all() for x in runs])


def test_the_covariance_is_the_exact_one():
    mixing = np.triu(np.ones((3, 3)))
    exact = mixing.T @ np.diag([9, 3, 1]) @ mixing / 400_000
    result = multivariate_batch_means(vectors(2, 200_000), 1000)
    error = np.sqrt((exact**2 + np.outer(np.diag(exact), np.diag(exact))) / 399)  # Wishart
    assert (np.abs(result.covariance - exact) < 4 * error).all()


def test_in_one_dimension_hotellings_test_is_the_t_test():
    x = ar1(0.5, 600)
    expected = stats.ttest_1samp(x.reshape(12, 50).mean(axis=1), 0.1).pvalue
    assert multivariate_batch_means(x[:, None], 50).p_value([0.1]) == pytest.approx(expected)


def test_the_ellipsoid_does_not_depend_on_units():
    x, units = vectors(2, 1000), np.array([1e-20, 1, 1e20])
    expected = multivariate_batch_means(x).p_value([0, 0, 0])
    assert multivariate_batch_means(x * units).p_value([0, 0, 0]) == pytest.approx(expected)


def test_a_stuck_chain_has_no_ellipsoid():
    with pytest.warns(RuntimeWarning, match="never moved"):
        result = multivariate_batch_means(np.ones((100, 2)))
    assert np.isnan(result.p_value([1, 1]))
    assert not result.contains([1, 1])


def test_a_vector_prints_a_line_for_each_entry():
    lines = repr(batch_means(vectors(1, 1000))).splitlines()
    assert [line[:4] for line in lines] == ["[0]:", "[1]:", "[2]:"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: batch_means(x[:, 0], 60), "use at most 50"),
        (lambda x: batch_means(x[:, 0], level=95), "level .* must lie between"),
        (lambda x: batch_means(x[:, 0], 10, 0.99), "overlapping must be"),
        (lambda x: multivariate_batch_means(x, 30), "3 of the 4 batches"),
        (lambda x: multivariate_batch_means(x.T), "more draws than coordinates"),
        (lambda x: multivariate_batch_means(x - x.mean(axis=1)[:, None]), "leave one out"),
        (lambda x: multivariate_batch_means(x).contains(0), "3 coordinates"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(ar1(0, (100, 3)))
