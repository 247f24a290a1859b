import numpy as np
import pytest
from scipy import stats

from mcmclib import plots

CENTER, SD = np.array([1.0, -2.0]), np.array([1.0, 2.0])


def normal(x):
    x -= CENTER  # in place, which must do no harm
    return -np.sum((x / SD) ** 2) / 2


@pytest.mark.parametrize(
    "draw",
    [
        lambda: plots.density(normal, limits=[(-3, 5), (-10, 6)]),
        lambda: plots.density(stats.multivariate_normal(CENTER, SD**2)),
        lambda: plots.path([[0, 0], [1, -3]], normal),
        lambda: plots.scatter([[0, 0], [1, -3]], stats.multivariate_normal(CENTER, SD**2)),
    ],
)
def test_a_normals_contours_are_whole_and_3_2_and_1_deviations_out(draw):
    for radius, contour in zip([3, 2, 1], draw().collections[0].get_paths(), strict=True):
        z = (contour.vertices - CENTER) / SD
        np.testing.assert_allclose(np.hypot(*z.T), radius, atol=0.01)
        np.testing.assert_allclose(np.ptp(z, axis=0), 2 * radius, atol=0.02)


def test_a_flat_target_shows_the_edge_of_its_support():
    ax = plots.density(lambda x: 0.0 if x @ x < 1 else -np.inf, limits=[(-2, 2), (-2, 2)])
    (edge,) = ax.collections
    np.testing.assert_allclose(np.hypot(*edge.get_paths()[0].vertices.T), 1, atol=0.02)


def test_a_long_path_is_cut_and_says_so():
    x = np.random.default_rng(1).normal(size=(100_000, 2))
    ax = plots.path(x)
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), x[:5000])
    assert ax.texts[0].get_text() == "first 5,000 of 100,000 draws"


def test_a_long_scatter_covers_the_run_and_both_phases_of_a_cycle():
    steps = np.arange(1_000_000)
    dots = plots.scatter(np.column_stack([steps, steps % 2])).lines[0].get_xydata()
    assert len(dots) <= 5000
    np.testing.assert_allclose(dots.mean(axis=0), [500_000, 0.5], rtol=0.05)


def test_a_second_path_leaves_the_first_in_view():
    ax = plots.path([[10, 10], [11, 11]], ax=plots.path([[0, 0], [1, 1]]))
    assert ax.get_xlim()[0] < 0 < 11 < ax.get_xlim()[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.path(np.ones((10, 3))), "pick two"),
        (lambda: plots.scatter(np.eye(2), stats.norm()), "not two-dimensional"),
        (lambda: plots.path(np.eye(2), limits=(0, 1)), "left, right"),
        (lambda: plots.density(lambda x: -x @ x), "give limits="),
        (lambda: plots.density(stats.multivariate_normal(np.zeros(3))), "3 dimensions"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
