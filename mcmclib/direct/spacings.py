"""Sums of exponential gaps, and the gaps between sorted uniforms."""

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_count, as_number, as_positive, as_rng, brief
from mcmclib.direct._uniforms import as_size, blocks, uniforms
from mcmclib.direct.beta_gamma import at_rate

MOST_TERMS = 1000


def gamma_by_sums(shape: int, rate: float, size: int, rng: Seed = None) -> Floats:
    """Draw from the Gamma law with a whole shape, as a sum of that many exponentials.

    Parameters
    ----------
    shape : int
        From 1 to 1,000. The cost grows with it; `gamma` takes any shape at a fixed cost.
    rate : float
        The mean is ``shape / rate``.

    Examples
    --------
    >>> print(f"{gamma_by_sums(7, 0.5, 100_000, rng=1).mean():.0f}")
    14
    """
    terms, rate, generator = _as_terms(shape), as_positive("rate", rate), as_rng(rng)
    # A sum of logs, since the product of many uniforms underflows.
    sums = [
        -np.log(uniforms(generator, (terms, n))).sum(axis=0) for n in blocks(as_size(size), terms)
    ]
    return at_rate(np.concatenate(sums), rate)


def uniform_simplex(d: int, size: int, rng: Seed = None) -> Floats:
    """Draw uniformly from the simplex of the x in d dimensions with x >= 0 and sum(x) <= 1.

    Append ``1 - x.sum(axis=1)`` for d + 1 probabilities that sum to 1, a Dirichlet(1, ..., 1).

    Parameters
    ----------
    d : int

    Returns
    -------
    ndarray, shape (size, d)

    Examples
    --------
    >>> uniform_simplex(3, 100_000, rng=1).mean(axis=0).round(2).tolist()
    [0.25, 0.25, 0.25]
    """
    d = as_count("d", d)
    cuts = np.sort(uniforms(as_rng(rng), (as_size(size, d), d)), axis=1)
    return np.diff(cuts, axis=1, prepend=0)


def _as_terms(shape: int) -> int:
    number = as_number("shape", shape)
    if not number.is_integer() or not 1 <= number <= MOST_TERMS:
        raise ValueError(
            f"shape counts the terms of a sum, so it must be a whole number from 1 to "
            f"{MOST_TERMS:,}, not {brief(shape)}. mc.direct.gamma takes any shape of 1 or more."
        )
    return int(number)
