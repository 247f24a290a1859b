import numpy as np
import pytest

from mcmclib.diagnostics import acf, best_thinning
from tests.diagnostics.chains import ar1, exact_time


def efficiency(k, rho, cost):
    return (1 + cost) * exact_time(rho) / ((k + cost) * exact_time(rho**k))


@pytest.mark.parametrize("rho", [-0.8, 0, 0.1, 0.5, 0.9, 0.999])
@pytest.mark.parametrize("cost", [0, 0.01, 1, 100])
def test_it_finds_the_best_of_all_factors(rho, cost):
    gains = efficiency(np.arange(1, 5000), rho, cost)
    for given in (rho, rho ** np.arange(40_000)):
        result = best_thinning(autocorrelations=given, cost=cost)
        assert result == (gains.argmax() + 1, pytest.approx(gains.max()))


@pytest.mark.parametrize("size", [2, 3, 4, 9, 15, 16, 17, 50])
def test_any_shape_of_autocorrelation(size):
    rho = np.linspace(1, 0, size) ** 3
    losses = [(k + 30) * (1 + 2 * rho[k::k].sum()) for k in range(1, 100)]
    expected = (np.argmin(losses) + 1, pytest.approx(losses[0] / min(losses)))
    assert best_thinning(autocorrelations=rho, cost=30) == expected


def test_a_factor_from_draws_gains_nearly_all_there_is():
    factor = best_thinning(ar1(0.95, (4, 100_000)), cost=10).factor
    best = best_thinning(autocorrelations=0.95, cost=10).efficiency
    assert efficiency(factor, 0.95, 10) > 0.95 * best > efficiency(5, 0.95, 10)


@pytest.mark.parametrize("rho", [-0.99, -0.5])
def test_an_alternating_chain_is_not_thinned(rho):
    assert best_thinning(ar1(rho, 20_000), cost=10).factor == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either draws or"),
        ({"draws": [1, 2], "autocorrelations": 0.5}, "not both"),
        ({"autocorrelations": 1}, "between -1 and 1"),
        ({"autocorrelations": [0.5, 0.25, 0]}, "lag 0"),
        ({"autocorrelations": [1, 0.9, 0.8]}, "died away"),
        ({"autocorrelations": acf(ar1(0.5, 5000))}, "Pass the draws"),
        ({"autocorrelations": 0.5, "cost": -1}, "cost must be"),
        ({"draws": np.ones(100)}, "never moved"),
        ({"draws": ar1(0, (1, 100, 2))}, "one value of f"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        best_thinning(**{"cost": 1, **arguments})


def test_a_vanishing_autocorrelation_needs_no_thinning():
    assert best_thinning(autocorrelations=1e-300, cost=1) == (1, 1.0)
