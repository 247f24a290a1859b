"""Gamma and Beta draws by rejection, at a cost that does not grow with the shape."""

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_number, as_positive, as_rng, brief
from mcmclib.direct._uniforms import BLOCK, as_size, uniforms


def gamma(shape: float, rate: float, size: int, rng: Seed = None) -> Floats:
    """Draw from the law with density proportional to ``x**(shape - 1) * exp(-rate * x)``.

    The cube root of a Gamma variable is nearly normal, and is drawn by rejection under a normal
    envelope (Marsaglia and Tsang, 2000). At least 95% of the proposals are accepted.

    Parameters
    ----------
    shape : float
        1 or more, however large.
    rate : float
        The mean is ``shape / rate``. NumPy and SciPy take the scale, which is ``1 / rate``.

    Examples
    --------
    >>> print(f"{gamma(7.5, 0.5, 100_000, rng=1).mean():.0f}")
    15
    >>> print(f"{gamma(1e12, 1, 100_000, rng=1).std():.0e}")
    1e+06
    """
    shape, rate = _as_shape("shape", shape), as_positive("rate", rate)
    return at_rate(standard_gamma(shape, as_size(size), as_rng(rng)), rate)


def beta(a: float, b: float, size: int, rng: Seed = None) -> Floats:
    """Draw from the law with density proportional to ``x**(a - 1) * (1 - x)**(b - 1)``.

    A draw is X / (X + Y), where X and Y are Gamma with shapes a and b, each drawn by rejection as
    in `gamma`. A flat envelope would accept ever less as the law narrows.

    Parameters
    ----------
    a, b : float
        1 or more, however large.

    Examples
    --------
    >>> print(f"{beta(1.5, 2.5, 100_000, rng=1).var():.2f}")
    0.05
    """
    a, b, size, generator = _as_shape("a", a), _as_shape("b", b), as_size(size), as_rng(rng)
    x, y = standard_gamma(a, size, generator) / 2, standard_gamma(b, size, generator) / 2
    return x / (x + y)  # halved, so that the sum cannot overflow


def standard_gamma(shape: float, size: int, rng: Generator) -> Floats:
    """Gamma(shape, 1) draws, as c (1 + t)³ with t drawn under a normal envelope."""
    c, kept, missing = shape - 1 / 3, [], size
    while missing > 0:
        t = rng.standard_normal(min(missing + 16, BLOCK)) / (3 * np.sqrt(c))
        t = t[t > -1]
        t = t[np.log(uniforms(rng, len(t))) < c * (3 * log1p_remainder(t))]
        kept.append(c * (1 + t) ** 3)
        missing -= len(t)
    return np.concatenate(kept)[:size]


def log1p_remainder(t: Floats) -> Floats:
    """log(1 + t) - t + t²/2 - t³/3, by its series where the four terms would cancel."""
    square = t * t
    series = -square * square * (1 / 4 - t / 5 + square / 6 - square * t / 7)
    return np.where(np.abs(t) < 3e-3, series, np.log1p(t) - t + square * (1 / 2 - t / 3))


def at_rate(draws: Floats, rate: float) -> Floats:
    """Draws with rate 1, rescaled to have `rate`."""
    if float(draws.max()) / rate == np.inf:
        raise ValueError(
            f"With rate = {rate:g} the draws are too large for a float. Change the units, so "
            "that shape / rate is well below 1e308."
        )
    return draws / rate


def _as_shape(name: str, value: float) -> float:
    shape = as_number(name, value)
    if shape < 1:
        raise ValueError(
            f"{name} must be 1 or more, not {brief(value)}. Between 0 and 1 the density is "
            "unbounded: there, use the gamma or beta method of a NumPy Generator."
        )
    return shape
