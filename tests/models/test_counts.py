import numpy as np
import pytest

from mcmclib.classroom.judging import counts_fit
from mcmclib.models import LinearPmf, Poisson
from tests.reference import exact


@pytest.mark.parametrize("target", [LinearPmf(30), LinearPmf(1), Poisson(3), Poisson(0.1)], ids=str)
def test_moments_limits_and_draws_match_the_log_density(target):
    states = np.arange(-2, 60)
    law = np.exp([target(x) - target.log_normalizer for x in states])
    assert law.sum() == pytest.approx(1)
    assert law @ states == pytest.approx(target.mean)
    assert law @ (states - target.mean) ** 2 == pytest.approx(target.variance)
    assert law[(target.limits[0] <= states) & (states <= target.limits[1])].sum() > 0.999
    counts = np.bincount(target.draw(1, 50_000) + 2, minlength=len(states))
    assert counts_fit(counts, law)
    assert not counts_fit(counts, np.roll(law, 1))


def test_the_linear_pmf_of_the_lectures():
    assert LinearPmf().mean == pytest.approx(exact("linear30.mean"))
    assert LinearPmf().variance == pytest.approx(exact("linear30.variance"))
