import numpy as np
import pytest
from scipy import stats

from mcmclib.direct import gamma_by_sums, uniform_simplex
from tests.direct.laws import N, fits


@pytest.mark.parametrize("shape", [1, 7, 1000])  # a product of 1,000 uniforms would underflow
def test_gamma_by_sums(shape):
    draws = gamma_by_sums(shape, 0.5, 20_000, rng=1)
    assert fits(draws, stats.gamma(shape, scale=2))
    assert not fits(draws, stats.gamma(1.1 * shape, scale=2))


@pytest.mark.parametrize("shape", [7.5, 0, 1e12])
def test_other_shapes_are_sent_to_gamma(shape):
    with pytest.raises(ValueError, match=r"whole number.*mc\.direct\.gamma"):
        gamma_by_sums(shape, 1, 10)


@pytest.mark.parametrize("d", [1, 2, 10])
def test_any_k_coordinates_of_the_simplex_sum_to_a_beta(d):
    x = uniform_simplex(d, N, rng=1)
    assert x.shape == (N, d)
    assert x.min() >= 0
    assert x.sum(axis=1).max() <= 1
    for chosen in (x, x[:, -1:], x[:, ::2]):
        k = chosen.shape[1]
        assert fits(chosen.sum(axis=1), stats.beta(k, d + 1 - k))


def test_normalized_uniforms_are_caught():
    u = np.random.default_rng(1).random((N, 3))
    assert not fits(u[:, 0] / u.sum(axis=1), stats.beta(1, 2))
