"""Runs a kernel both interpreted and compiled."""

from unittest import mock

import numpy as np

import mcmclib as mc
from mcmclib._compile.dispatch import can_compile
from mcmclib._driver import chain


def assert_paths_agree(kernel, n=200, **options):
    """Only rounding may differ: compiled code adds up sums in another order."""
    assert can_compile(kernel.part)
    fast = mc.sample(kernel, n, rng=1, **options)
    with mock.patch.object(chain, "can_compile", return_value=False):
        slow = mc.sample(kernel, n, rng=1, **options)
    for name in fast.names:
        np.testing.assert_allclose(fast[name], slow[name], rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(fast.acceptance_by_part, slow.acceptance_by_part)
