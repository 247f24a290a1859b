"""Chains whose answers are known exactly."""

import numpy as np
from scipy.signal import lfilter


def ar1(rho, shape, seed=1):
    """Stationary N(0, 1) chains along the last axis, with autocorrelations rho^k."""
    noise = np.random.default_rng(seed).normal(size=shape)
    noise[..., 1:] *= np.sqrt(1 - rho**2)
    return lfilter([1], [1, -rho], noise)


def exact_time(rho):
    return (1 + rho) / (1 - rho)


def covers_at(level, hits):
    """Whether the share of hits is within 4 binomial errors of `level`."""
    return abs(np.mean(hits) - level) < 4 * np.sqrt(level * (1 - level) / len(hits))
