import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.proposals import normal_approximation


@pytest.mark.parametrize("scales", [[1, 1, 1], [1e-6, 1, 1e6]])
@pytest.mark.parametrize("rho", [0, 0.9999])
@pytest.mark.parametrize("constant", [0, -1e6])
def test_a_normal_is_its_own_approximation(scales, rho, constant):
    correlation = np.full((3, 3), rho) + (1 - rho) * np.eye(3)
    mean, units = np.multiply([3, -2, 1], scales), np.outer(scales, scales)
    target = mc.models.MultivariateNormal(mean, correlation * units)
    mode, covariance = normal_approximation(lambda x: target(x) + constant, [0, 0, 0])
    np.testing.assert_allclose(mode / scales, [3, -2, 1], atol=1e-2)
    np.testing.assert_allclose(
        np.linalg.solve(covariance / units, correlation), np.eye(3), atol=1e-2
    )


@pytest.mark.parametrize("x0", [0.001, 1, 500])
def test_the_climb_keeps_to_the_support(x0):
    mode, variance = normal_approximation(stats.gamma(10, scale=1 / 3), x0)
    assert (mode, variance) == pytest.approx((3, 1), rel=1e-3)


def test_a_curved_ridge():
    def banana(x):
        return -((1 - x[0]) ** 2) - 100 * (x[1] - x[0] ** 2) ** 2

    mode, covariance = normal_approximation(banana, [-1.2, 1])
    np.testing.assert_allclose(mode, [1, 1], atol=1e-2)
    np.testing.assert_allclose(covariance, np.linalg.inv([[802, -400], [-400, 200]]), rtol=0.05)


@pytest.mark.parametrize(
    ("log_density", "x0"),
    [
        (lambda x: -x if x > 0 else -np.inf, 1),
        (lambda x: 0.0 if 0 < x < 1 else -np.inf, 0.5),
        (lambda x: x, 0),
        (lambda x: -abs(x), 1),
        (lambda x: -((x[0] + x[1]) ** 2), [1, 2]),
        (lambda x: x[0] ** 2 - x[1] ** 2, [0, 0]),
        (mc.models.ConditionedNormal(), [3, 3]),
    ],
)
def test_a_target_with_no_rounded_peak_is_refused(log_density, x0):
    with pytest.raises(ValueError, match="No rounded peak"):
        normal_approximation(log_density, x0)
