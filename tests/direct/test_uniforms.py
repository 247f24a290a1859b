"""What every sampler promises about `size` and `rng`."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from mcmclib import direct

pytestmark = pytest.mark.parametrize(
    "sampler",
    [
        partial(direct.inversion, np.sqrt),
        partial(direct.discrete_inversion, [1, 2]),
        partial(direct.gumbel_max, [1, 2]),
        partial(direct.gamma_by_sums, 3, 1),
        partial(direct.uniform_simplex, 3),
        partial(direct.multivariate_normal, [0, 0], np.eye(2)),
        partial(direct.beta, 1, 2),
        partial(direct.gamma, 1, 2),
        direct.box_muller,
        direct.polar,
        lambda size, rng: direct.rejection(np.log, stats.uniform(), 0, size, rng).draws,
    ],
)


def test_gives_as_many_draws_as_asked(sampler):
    for size in (1, 2, 7, 2e5):
        assert len(sampler(size, 1)) == size


def test_a_seed_repeats_and_a_generator_moves_on(sampler):
    rng = np.random.default_rng(1)
    assert np.array_equal(sampler(100, 1), sampler(100, rng))
    assert not np.array_equal(sampler(100, 1), sampler(100, rng))


def test_bad_size(sampler):
    for size in (0, -1, 2.5, None, (2, 3)):
        with pytest.raises((TypeError, ValueError), match="size must be"):
            sampler(size, 1)
    with pytest.raises(MemoryError, match="smaller batches"):
        sampler(10**14, 1)
