import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib import plots

STATE = np.array([[0.4, 0.6], [0.0, 5.0], [1.0, 0.5]])
NORMALS = mc.models.GaussianMixture([5.2, -0.4, 4.9, 0.3, 1.0], 2)


def test_the_curve_is_the_mixture_and_the_bars_have_area_one():
    ax = plots.mixture_density(NORMALS, STATE, level=0.9)
    at, curve = ax.lines[0].get_data()
    np.testing.assert_allclose(curve, stats.norm.pdf(at[:, None], *STATE[1:]) @ STATE[0])
    heights, edges, _ = ax.patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1)
    assert "90% band" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_counts_get_a_bar_and_a_dot_each():
    model = mc.models.BinomialMixture([0, 1, 3], 3, 1, frequencies=[5, 3, 2])
    ax = plots.mixture_density(model, [[1], [0.5]], limits=(-2, 8))
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([0.5, 0.3, 0, 0.2])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), np.array([1, 3, 3, 1]) / 8)


def test_widely_spread_counts_are_binned():
    model = mc.models.PoissonMixture([10, 500, 1000], 1)
    heights, edges, _ = plots.mixture_density(model, [[1], [500]]).patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1)


def test_co_clustering_sorts_the_data():
    ax = plots.co_clustering(NORMALS, STATE)
    groups = np.array([0, 0, 0, 1, 1])
    np.testing.assert_allclose(ax.images[0].get_array(), groups[:, None] == groups, atol=1e-3)
    assert ax.get_xticklabels()[0].get_text() == "-0.40"


def test_co_clustering_of_a_large_data_set_shows_its_quantiles():
    model = mc.models.GaussianMixture(np.linspace(-1, 6, 50_000), 2)
    assert plots.co_clustering(model, STATE).images[0].get_array().shape == (400, 400)


def test_unequal_trials():
    model, x = mc.models.BinomialMixture([3, 1], [9, 2], 2), [[0.5, 0.5], [0.2, 0.7]]
    ticks = plots.co_clustering(model, x).get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["3/9", "1/2"]
    with pytest.raises(ValueError, match="differ in their trials"):
        plots.mixture_density(model, x)


@pytest.mark.parametrize("figure", [plots.mixture_density, plots.co_clustering])
def test_the_model_comes_first(figure):
    with pytest.raises(TypeError, match="model comes first"):
        figure(STATE, NORMALS)
