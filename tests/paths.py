"""Runs a kernel both interpreted and compiled."""

from unittest import mock

import numpy as np

import mcmclib as mc
from mcmclib import _chain
from mcmclib._jit import can_compile


def assert_paths_agree(kernel, n=200, **options):
    """Only rounding may differ: compiled code adds up sums in another order."""
    assert can_compile(kernel._part)
    fast = mc.sample(kernel, n, rng=1, **options)
    with mock.patch.object(_chain, "can_compile", return_value=False):
        slow = mc.sample(kernel, n, rng=1, **options)
    for name in fast.names:
        np.testing.assert_allclose(fast[name], slow[name], rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(fast.acceptance_by_part, slow.acceptance_by_part)
