from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

from mcmclib.direct import beta, beta_gamma, gamma
from tests.direct.laws import N, fits


@pytest.mark.parametrize("shape", [1, 1.01, 2, 7.5, 80, 1e4])
def test_gamma(shape):
    assert fits(gamma(shape, 0.5, N, rng=1), stats.gamma(shape, scale=2))


@pytest.mark.parametrize("shape", [1e12, 1e20, 1e24])
def test_a_huge_shape_gives_the_normal_limit(shape):
    assert fits((gamma(shape, 1, N, rng=1) - shape) / np.sqrt(shape), stats.norm())
    assert fits((beta(shape, shape, N, rng=1) - 0.5) * np.sqrt(8 * shape), stats.norm())


@pytest.mark.parametrize(("a", "b"), [(1, 1), (1, 3), (3, 1), (1.5, 2.5), (80, 80), (600, 900)])
def test_beta(a, b):
    assert fits(beta(a, b, N, rng=1), stats.beta(a, b))


def test_a_lopsided_beta_gives_the_gamma_limit():
    assert fits(1e12 * beta(1, 1e12, N, rng=1), stats.expon())
    assert fits(1e300 * beta(2.5, 1e300, N, rng=1), stats.gamma(2.5))


def test_the_largest_shapes_do_not_overflow():
    assert gamma(1.7e308, 1, 5, rng=1) == pytest.approx(1.7e308)
    assert beta(1.7e308, 1.7e308, 5, rng=1) == pytest.approx(0.5)


def test_accepting_every_proposal_is_caught(monkeypatch):
    monkeypatch.setattr(beta_gamma, "log1p_remainder", np.zeros_like)
    assert not fits(gamma(1, 1, N, rng=1), stats.expon())
    assert not fits(beta(1, 1, N, rng=1), stats.uniform())


@pytest.mark.parametrize("t", [-0.99, -3.1e-3, -2.9e-3, -1e-7, 1e-15, 2.9e-3, 3.1e-3, 0.5, 4.0])
def test_the_log_acceptance_suffers_no_cancellation(t):
    with localcontext(prec=120):
        x = Decimal(t)
        remainder = float((1 + x).ln() - x + x**2 / 2 - x**3 / 3)
    assert beta_gamma.log1p_remainder(np.array(t)) == pytest.approx(remainder, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("function", "first", "second", "message"),
    [
        (gamma, 0.5, 1, "shape must be 1 or more, not 0.5"),
        (gamma, np.inf, 1, "shape must be a finite"),
        (gamma, 2, 0, "rate must be greater than 0"),
        (gamma, 1e300, 1e-300, "too large for a float"),
        (beta, 2, 0.5, "b must be 1 or more"),
        (beta, np.nan, 2, "a must be a finite"),
    ],
)
def test_bad_parameters(function, first, second, message):
    with pytest.raises(ValueError, match=message):
        function(first, second, 10)
