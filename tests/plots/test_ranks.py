import numpy as np
import pytest

from mcmclib import plots


def rows(draws, bins):
    patches = plots.rank(draws, bins=bins).patches
    heights = np.array([bars.get_data().values - bars.get_data().baseline for bars in patches])
    return heights / heights.sum(axis=1, keepdims=True)


def test_chains_with_the_same_ties_are_flat():
    np.testing.assert_allclose(rows([[0, 0, 0, 1, 5], [5, 0, 1, 0, 0]], 20), 1 / 20)


def test_chains_that_never_meet_take_a_half_each():
    expected = [[0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5]]
    np.testing.assert_allclose(rows(np.arange(200).reshape(2, 100), 4), expected, atol=1e-12)


def test_one_chain_is_refused():
    with pytest.raises(ValueError, match="chains=4"):
        plots.rank(np.arange(100))
