import numpy as np
import pytest
from scipy import stats

from mcmclib.direct import box_muller, multivariate_normal, polar
from tests.direct.laws import N, fits

MEAN, COVARIANCE = [-1, 1], np.array([[5, -3], [-3, 4]])


def is_normal(x, mean, covariance):
    """Whether four projections and the squared Mahalanobis distance have their exact laws."""
    x = x - mean
    lines = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])
    distances = np.sum(x @ np.linalg.inv(covariance) * x, axis=1)
    return fits(distances, stats.chi2(2)) and all(
        fits(x @ a, stats.norm(scale=np.sqrt(a @ covariance @ a))) for a in lines
    )


@pytest.mark.parametrize("sampler", [box_muller, polar])
def test_a_pair_is_two_independent_standard_normals(sampler):
    pairs = sampler(N, rng=1).reshape(-1, 2)
    assert is_normal(pairs, 0, np.eye(2))
    assert not is_normal(pairs[:, [0, 0]], 0, np.eye(2))


@pytest.mark.parametrize("method", ["cholesky", "spectral"])
def test_multivariate_normal(method):
    assert is_normal(multivariate_normal(MEAN, COVARIANCE, N, 1, method=method), MEAN, COVARIANCE)


def test_a_transposed_factor_is_caught():
    z = box_muller(N, rng=1).reshape(-1, 2)
    assert not is_normal(z @ np.linalg.cholesky(COVARIANCE), 0, COVARIANCE)


@pytest.mark.parametrize("method", ["cholesky", "spectral"])
def test_very_different_units_keep_their_accuracy(method):
    units = np.array([1e-12, 1e12])
    x = multivariate_normal([0, 0], COVARIANCE * np.outer(units, units), N, 1, method=method)
    assert is_normal(x / units, 0, COVARIANCE)


def test_singular_draws_stay_on_their_subspace():
    covariance = np.zeros((4, 4))
    covariance[:3, :3] = np.eye(3) - 1 / 3
    x = multivariate_normal([0, 0, 0, 7], covariance, N, 1, method="spectral")
    assert np.abs(x[:, :3].sum(axis=1)).max() < 1e-13
    assert (x[:, 3] == 7).all()
    assert is_normal(x[:, :2], 0, covariance[:2, :2])
    assert (multivariate_normal([2], [[0]], 3, method="spectral") == 2).all()


@pytest.mark.parametrize("method", ["cholesky", "spectral"])
@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        ([[1, 2], [2, 1]], "negative variance"),
        ([[-1e-20, 0], [0, 1]], "negative variance"),
        ([[0, 1e-9], [1e-9, 1]], "negative variance"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        (np.eye(3), r"shapes are \(2,\) and \(3, 3\)"),
        ([[1, 0], [0, np.nan]], "missing value"),
    ],
)
def test_bad_covariance(covariance, message, method):
    with pytest.raises(ValueError, match=message):
        multivariate_normal([0, 0], covariance, 10, method=method)


def test_cholesky_sends_a_singular_covariance_to_the_other_method():
    with pytest.raises(ValueError, match='method="spectral"'):
        multivariate_normal([0, 0], [[1, 2], [2, 4]], 10)
