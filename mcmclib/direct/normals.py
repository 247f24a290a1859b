"""Normal draws: from uniforms, and with a given covariance."""

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_cholesky, as_floats, as_option, as_rng, brief
from mcmclib.direct._uniforms import as_size, uniforms

ROUNDING = 1e-8  # how far a correlation matrix may be from symmetric and semidefinite


def box_muller(size: int, rng: Seed = None) -> Floats:
    """Draw standard normals in pairs, from a radius and a uniform angle.

    Examples
    --------
    >>> print(f"{box_muller(100_000, rng=1).var():.1f}")
    1.0
    """
    size = as_size(size)
    u, v = uniforms(as_rng(rng), (2, (size + 1) // 2))
    radius, angle = np.sqrt(-2 * np.log(u)), 2 * np.pi * v
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()[:size]


def polar(size: int, rng: Seed = None) -> Floats:
    """Draw standard normals in pairs, from uniform points of the unit disk.

    Examples
    --------
    >>> print(f"{polar(100_000, rng=1).var():.1f}")
    1.0
    """
    size, generator, z = as_size(size), as_rng(rng), np.empty(0)
    while len(z) < size:
        # A point gives two normals if it is kept, which has probability pi / 4.
        v = generator.uniform(-1, 1, (2 * (size - len(z)) // 3 + 8, 2))
        s = v[:, 0] ** 2 + v[:, 1] ** 2
        inside = (s > 0) & (s < 1)
        v, s = v[inside], s[inside, None]
        z = np.append(z, v * np.sqrt(-2 * np.log(s) / s))
    return z[:size]


def multivariate_normal(
    mean: ArrayLike,
    covariance: ArrayLike,
    size: int,
    rng: Seed = None,
    *,
    method: str = "cholesky",
) -> Floats:
    """Draw ``mean + C z``, where z is standard normal and ``C @ C.T`` is the covariance.

    Parameters
    ----------
    mean : array_like, shape (d,)
    covariance : array_like, shape (d, d)
    method : {"cholesky", "spectral"}
        How C is found. The Cholesky factor is cheaper, and needs a positive definite covariance.
        The spectral one allows a singular covariance too. It comes from the eigenvectors of the
        correlation matrix, so coordinates in very different units all keep their accuracy.

    Returns
    -------
    ndarray, shape (size, d)

    Examples
    --------
    >>> x = multivariate_normal([-1, 1], [[5, -3], [-3, 4]], 100_000, rng=1)
    >>> np.cov(x.T).round().tolist()
    [[5.0, -3.0], [-3.0, 4.0]]
    >>> x = multivariate_normal([0, 0], [[1, 2], [2, 4]], 10, rng=1, method="spectral")
    >>> np.allclose(x[:, 1], 2 * x[:, 0])
    True
    """
    center, matrix = as_floats("mean", mean), as_floats("covariance", covariance)
    d = center.size
    if center.ndim != 1 or d == 0 or matrix.shape != (d, d):
        raise ValueError(
            f"mean must be a vector of d numbers and covariance a d by d matrix, but their shapes "
            f"are {center.shape} and {matrix.shape}."
        )
    spectral = as_option("method", method, ("cholesky", "spectral")) == "spectral"
    factor = _spectral_factor(matrix) if spectral else _cholesky_factor(matrix)
    return center + as_rng(rng).standard_normal((as_size(size, d), d)) @ factor.T


def _cholesky_factor(covariance: Floats) -> Floats:
    try:
        return as_cholesky("covariance", covariance)
    except ValueError:
        _spectral_factor(covariance)  # raises if no method would do
        raise ValueError(
            f"covariance is singular: {brief(covariance)} gives some direction a variance of 0. "
            'Use method="spectral".'
        ) from None


def _spectral_factor(covariance: Floats) -> Floats:
    sds = np.sqrt(np.abs(np.diag(covariance)))
    units = np.where(sds > 0, sds, 1)
    correlation = covariance / units / units[:, None]
    if np.abs(correlation - correlation.T).max() > ROUNDING:
        raise ValueError(f"covariance must be symmetric, but it is {brief(covariance)}.")
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -ROUNDING * len(values) or covariance[sds == 0].any():
        raise ValueError(
            f"covariance is {brief(covariance)}, which gives some direction a negative variance, "
            "so no law has it. Check its entries, and give them to full precision."
        )
    # The root of a rounding error of 1e-16 would put the draws 1e-8 off their subspace.
    values[values < 4 * len(values) * np.finfo(float).eps * values[-1]] = 0
    # The symmetric root, which does not depend on the signs that eigh gives the eigenvectors.
    return sds[:, None] * (vectors * np.sqrt(values)) @ vectors.T
