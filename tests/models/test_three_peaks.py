import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.models import ThreePeaks
from tests.paths import assert_paths_agree
from tests.reference import REFERENCE, exact

GRID = np.linspace(-2, 2, 40_001)


def heights(sd):
    return (stats.norm.pdf(GRID[:, None], [-1, 0, 1], sd) * [1, 2.5, 3]).max(axis=1)


def test_the_reference_values():
    target = ThreePeaks()
    assert target.mean == pytest.approx(exact("slice_density.mean"))
    assert target.variance == pytest.approx(exact("slice_density.variance"))
    assert np.exp(target.log_normalizer) == pytest.approx(exact("slice_density.normalizer"))
    assert target.borders[1:3] == pytest.approx(REFERENCE["slice_density.normalizer"]["crossings"])
    np.testing.assert_allclose(target.slice(4), exact("slice_density.slice_at_height_4"))


@pytest.mark.parametrize("sd", [0.05, 0.15, 0.5, 1])
def test_exact_answers_match_the_definition(sd):
    target, p = ThreePeaks(sd), heights(sd)
    np.testing.assert_allclose([target(x) for x in GRID[::400]], np.log(p[::400]), atol=1e-9)
    assert target.mean == pytest.approx(np.average(GRID, weights=p), abs=1e-4)
    assert target.variance == pytest.approx(np.cov(GRID, aweights=p, ddof=0), abs=1e-3)
    np.testing.assert_allclose(target.cdf(GRID), p.cumsum() / p.sum(), atol=1e-3)
    np.testing.assert_allclose(np.diff(target.cdf(target.borders)), target.masses)
    assert stats.kstest(target.draw(1, 5000), target.cdf).pvalue > 1e-4
    for height in p.max() * np.array([1e-30, 0.001, 0.02, 0.3, 0.6, 0.9, 1.1]):
        changes = np.flatnonzero(np.diff(np.r_[False, p > height, False]))
        ends = GRID[np.minimum(changes, len(GRID) - 1)].reshape(-1, 2)
        np.testing.assert_allclose(target.slice(height), ends, atol=2e-4)


def test_the_kernel_is_invariant():
    target = ThreePeaks()
    assert mc.verify.invariance(target.exact_slice_sampler(), target, rng=1, effort=0.2)


def test_taking_the_longest_interval_for_the_whole_slice_is_not():
    target = ThreePeaks()

    def step(x, rng):
        intervals = target.slice(np.exp(target(x)) * (1 - rng.random()))
        return rng.uniform(*intervals[np.diff(intervals).argmax()])

    assert not mc.verify.invariance(step, target, rng=1, effort=0.2)


def test_a_run_matches_the_reference_on_both_paths():
    kernel = ThreePeaks().exact_slice_sampler()
    assert_paths_agree(kernel)
    mc.verify.agree_mean(mc.sample(kernel, 200_000, rng=2).draws, exact("slice_density.mean"))


def test_bad_input():
    with pytest.raises(ValueError, match="sd must lie between"):
        ThreePeaks(0)
    with pytest.raises(ValueError, match="height must be greater than 0"):
        ThreePeaks().slice(0)
    with pytest.raises(ValueError, match="zero density"):
        ThreePeaks().exact_slice_sampler()(2.5)
