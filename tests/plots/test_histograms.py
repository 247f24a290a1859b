import math

import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib import plots

NORMAL = np.random.default_rng(1).normal(size=2000)


@pytest.mark.parametrize(
    ("function", "law"),
    [
        (lambda x: 5000 - x * x / 2, stats.norm()),
        (lambda x: -math.log1p(x * x), stats.cauchy()),
        (lambda x: 2 * math.log(x) - x, stats.gamma(3)),
        (lambda x: -np.log(x) / 2 - x, stats.gamma(0.5)),
        (lambda x: -x - math.exp(-x), stats.gumbel_r()),
        (lambda x: 0.0 if 0 <= x <= 1 else -np.inf, stats.uniform()),
        (lambda x: -((x - 1e6) ** 2) / 2, stats.norm(1e6)),
        (lambda x: -((x * 1e9) ** 2) / 2, stats.norm(0, 1e-9)),
    ],
)
def test_a_function_is_normalized_whatever_the_draws_reached(function, law):
    narrow = law.ppf(np.linspace(0.4, 0.5, 50))
    for ax in (plots.histogram(narrow, function), plots.density(function)):
        x, y = ax.lines[0].get_data()
        np.testing.assert_allclose(y, law.pdf(x), rtol=2e-3)
        assert law.cdf(x[-1]) - law.cdf(x[0]) > 0.95


@pytest.mark.parametrize(("far", "sd"), [(8, 1), (300, 0.5)])
def test_a_missed_mode_is_in_view_and_halves_the_curve(far, sd):
    def mixture(x):
        return np.logaddexp(-x * x / 2, -(((x - far) / sd) ** 2) / 2 - math.log(sd))

    x, y = plots.histogram(NORMAL, mixture).lines[0].get_data()
    assert x[-1] > far
    np.testing.assert_allclose(y, (stats.norm.pdf(x) + stats.norm.pdf(x, far, sd)) / 2, rtol=2e-3)


@pytest.mark.parametrize("law", [stats.norm(), stats.Normal()])
def test_zooming_in_rescales_neither_bars_nor_curve(law):
    ax = plots.histogram(NORMAL, law, limits=(0, 1), bins=7)
    heights, edges, _ = ax.patches[0].get_data()
    assert len(heights) == 7
    assert heights @ np.diff(edges) == pytest.approx(np.mean((NORMAL > 0) & (NORMAL < 1)))
    assert ax.lines[0].get_ydata()[0] == pytest.approx(stats.norm.pdf(0))


def test_a_heavy_tail_does_not_take_over_the_view():
    ax = plots.histogram(stats.cauchy.rvs(size=100_000, random_state=1), stats.cauchy())
    assert 10 < ax.get_xlim()[1] < 50


def test_a_stuck_chain_is_one_bar():
    assert np.count_nonzero(plots.histogram(np.full(50, 3.0)).patches[0].get_data()[0]) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": stats.norm.pdf}, "Pass the log"),
        ({"target": lambda x: -np.inf}, "every point tried"),
        ({"target": lambda x: None}, "returned None"),
        ({"target": 3}, "target must be"),
        ({"target": mc.models.Poisson()}, "plots.pmf"),
        ({"target": stats.multivariate_normal([0, 0])}, "several dimensions"),
        ({"limits": (1, 0)}, "increasing order"),
        ({"bins": [1, 0]}, "increasing edges"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        plots.histogram(NORMAL, **options)


def test_the_density_of_a_discrete_target_is_its_probabilities():
    k, p = plots.density(mc.models.Poisson(3)).lines[0].get_data()
    np.testing.assert_allclose(p, stats.poisson.pmf(k, 3))
    assert p.sum() > 0.99
