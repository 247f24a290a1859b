"""Exact answers: a sum over all states, and the solutions of Kaufman (1949) and Onsager (1944).

The formulas are for no field, and take the one parameter that is left, K = |J| / T. Their
energies are per site, in units of |J|.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib.models.ising.lattice import Spins, energy_per_site

CRITICAL_TEMPERATURE = 2 / math.log(1 + math.sqrt(2))
LARGEST_ENUMERATED = 4

# Beyond these the formulas cancel or overflow, and their limits, -2 K and -2, are more accurate.
HOT, COLD = 1e-4, 20.0


class Enumeration(NamedTuple):
    """Every state of a small lattice, with its probability and its quantities per site."""

    states: Spins
    probabilities: Floats
    energy: Floats
    magnetization: Floats
    log_partition: float


def enumerate_states(size: int, temperature: float, coupling: float, field: float) -> Enumeration:
    n = size * size
    bits = np.arange(2**n)[:, None] >> np.arange(n) & 1
    states = (2 * bits - 1).astype(np.int8).reshape(-1, size, size)
    energy = energy_per_site(states, coupling, field)
    weights = np.exp(-n * (energy - energy.min()) / temperature)
    log_partition = float(math.log(weights.sum()) - n * energy.min() / temperature)
    magnetization = states.mean(axis=(1, 2))
    return Enumeration(states, weights / weights.sum(), energy, magnetization, log_partition)


def kaufman_energy(size: int, K: float) -> float:
    """The mean energy on a torus of side 3 or more, which is -(d log Z / dK) / N."""
    if not HOT < K < COLD:
        return -2 * min(K, 1.0)
    # f(K + ih) = f(K) + ih f'(K) for a tiny h: a derivative with no subtraction to lose digits.
    h = 1e-30
    return -_log_partition(size, complex(K, h)).imag / h / size**2


def _log_partition(size: int, K: complex) -> complex:
    """Kaufman's Z is a sum of four products, of 2 cosh and of 2 sinh over odd and even modes."""
    angles = np.pi * np.arange(1, 2 * size) / size
    first = 2 * K + np.log(np.tanh(K))  # changes sign at the critical point
    sign = 1 if first.real >= 0 else -1
    gamma = np.r_[sign * first, np.arccosh(np.cosh(2 * K) / np.tanh(2 * K) - np.cos(angles))]
    odd, even = size * gamma[1::2], size * gamma[::2]
    # Each product is taken relative to exp(sum(odd) / 2), so that none overflows.
    total = np.prod(1 + np.exp(-odd)) + np.prod(1 - np.exp(-odd))
    total += np.exp((even - odd).sum() / 2) * (
        np.prod(1 + np.exp(-even)) + sign * np.prod(1 - np.exp(-even))
    )
    return complex(size**2 / 2 * np.log(2 * np.sinh(2 * K)) + odd.sum() / 2 + np.log(total / 2))


def onsager_energy(K: float) -> float:
    """The mean energy of the infinite lattice."""
    if not HOT < K < COLD:
        return -2 * min(K, 1.0)
    k = 2 * math.tanh(2 * K) ** 2 - 1  # 0 at the critical point, where the integral is infinite
    singular = 2 / math.pi * k * float(scipy.special.ellipkm1(k * k)) if k else 0.0
    return -(1 + singular) / math.tanh(2 * K)


def onsager_magnetization(K: float) -> float:
    """The spontaneous magnetization of the infinite lattice, which Yang (1952) derived."""
    if K * CRITICAL_TEMPERATURE <= 1 + 1e-15:  # the eighth root would magnify a rounding error
        return 0.0
    return float((1 - math.sinh(2 * min(K, COLD)) ** -4) ** 0.125)
