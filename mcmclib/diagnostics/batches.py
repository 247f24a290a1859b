"""Batch means: error bars from the spread of the means of long stretches of a chain."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_count, as_flag, as_floats, as_share, brief
from mcmclib.diagnostics._axes import Draws
from mcmclib.diagnostics._draws import (
    FEWEST_DRAWS,
    as_chains,
    as_vector_chains,
    each_quantity,
    find_stuck,
    is_long_enough,
    never_moved,
    plain,
    standardized,
    warn_if_few_effective,
)
from mcmclib.diagnostics._rounding import to_error
from mcmclib.diagnostics.autocorrelation import split_time


@dataclass(frozen=True, eq=False, repr=False)
class BatchMeans:
    """A mean with its error bar, as `batch_means` returns it.

    Attributes
    ----------
    mean, standard_error : float or ndarray
    degrees_of_freedom : float
        Those of the t law behind the interval.
    length : int
        The number of draws in a batch.
    level : float
        The confidence level of `interval`.

    Examples
    --------
    >>> batch_means([1, 3, 2, 4, 6, 8, 5, 7], length=2)
    4.5 ± 1.2, 95% interval (0.7, 8.3)
    """

    mean: Any
    standard_error: Any
    degrees_of_freedom: float
    length: int
    level: float

    @property
    def interval(self) -> tuple[Any, Any]:
        """The ends, (low, high), of the t interval for the mean."""
        t = scipy.special.stdtrit(self.degrees_of_freedom, (1 + self.level) / 2)
        reach = t * self.standard_error
        return plain(self.mean - reach), plain(self.mean + reach)

    def __repr__(self) -> str:
        columns = map(np.ravel, (self.mean, self.standard_error, *self.interval))
        lines = []
        for index, *row in zip(np.ndindex(np.shape(self.mean)), *columns, strict=True):
            mean, error, low, high = (to_error(float(value), float(row[1])) for value in row)
            prefix = f"{list(index)}: " if index else ""
            lines.append(
                f"{prefix}{mean} ± {error}, {100 * self.level:g}% interval ({low}, {high})"
            )
        return "\n".join(lines)


@dataclass(frozen=True, eq=False)
class MultivariateBatchMeans:
    """A vector mean with its confidence ellipsoid, as `multivariate_batch_means` returns it.

    Attributes
    ----------
    mean : ndarray, shape (d,)
    covariance : ndarray, shape (d, d)
        The covariance matrix of `mean`. Its diagonal holds the squared standard errors.
    degrees_of_freedom : int
        One less than the number of batches.
    length : int
        The number of draws in a batch.
    level : float
        The confidence level of the ellipsoid.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=(4, 2500, 2))
    >>> multivariate_batch_means(draws).p_value([1, 1]) < 1e-6
    True
    """

    mean: Floats
    covariance: Floats
    degrees_of_freedom: int
    length: int
    level: float

    def p_value(self, point: ArrayLike) -> float:
        """The p-value of Hotelling's test that the true mean is `point`."""
        where = as_floats("point", point)
        d, nu = len(self.mean), self.degrees_of_freedom
        if where.shape != (d,):
            raise ValueError(f"point must have {d} coordinates, as the mean does: {brief(point)}.")
        if np.isnan(self.covariance).any():
            return math.nan
        errors = np.sqrt(np.diag(self.covariance))
        z = (where - self.mean) / errors
        t_squared = z @ np.linalg.solve(self.covariance / errors / errors[:, None], z)
        return float(scipy.special.fdtrc(d, nu - d + 1, t_squared * (nu - d + 1) / (d * nu)))

    def contains(self, point: ArrayLike) -> bool:
        """Whether `point` lies in the confidence ellipsoid."""
        return self.p_value(point) >= 1 - self.level


def batch_means(
    draws: Draws, length: int | None = None, overlapping: bool = False, level: float = 0.95
) -> BatchMeans:
    """The mean of the draws, with a standard error and a t interval from the means of batches.

    Batches much longer than the autocorrelation time tau have nearly independent, nearly normal
    means. Shorter ones make the interval too narrow, and very long ones leave few to compare.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...)
        No batch spans two chains. The first few draws of a chain that fill no batch count in
        the mean, but not in the spread.
    length : int, optional
        The number of draws in a batch. The default is the larger of sqrt(n) and 10 tau, but
        leaves at least 10 batches.
    overlapping : bool
        Whether to use every stretch of that length (Meketon and Schmeiser 1984), which gives
        half as many degrees of freedom again.
    level : float
        The confidence level.

    Returns
    -------
    BatchMeans
        With `mean`, `standard_error`, `degrees_of_freedom`, `interval` and `length`. The error
        is NaN, with a warning, if a chain never moved or is too short to choose a length for.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=10_000).repeat(5)
    >>> result = batch_means(draws, length=500)
    >>> round(result.standard_error, 2), result.degrees_of_freedom
    (0.01, 99)
    """
    as_flag("overlapping", overlapping, "Give a confidence level by name, as in level=0.99.")
    level = as_share("level", level)
    x = as_chains(draws)
    chains, n = x.shape[:2]
    skip = (length is None and not is_long_enough(x)) or find_stuck(x)
    b = _batch_length(x, length, fewest=2)

    def standard_error(x: Floats) -> float:
        z, scale = standardized(x)
        variance = _overlapping_variance(z, b) if overlapping else b * _means(z, b).var(ddof=1)
        return scale * math.sqrt(variance / x.size)

    freedom = chains - 1 + 1.5 * chains * (n / b - 1) if overlapping else chains * (n // b) - 1
    errors = each_quantity(standard_error, x, skip)
    return BatchMeans(plain(x.mean(axis=(0, 1))), errors, freedom, b, level)


def multivariate_batch_means(
    draws: Draws, length: int | None = None, level: float = 0.95
) -> MultivariateBatchMeans:
    """The mean of vector draws, with its covariance and a confidence ellipsoid.

    An interval for each coordinate covers them all less often than it says, and ignores their
    correlation. The ellipsoid (Vats, Flegal and Jones 2019) covers the whole vector at `level`.

    Parameters
    ----------
    draws : array_like, shape (n, d) or (chains, n, d)
    length : int, optional
        The number of draws in a batch. There must be more batches than coordinates. The default
        is that of `batch_means` for the slowest coordinate, but leaves over 2 d batches.
    level : float
        The confidence level.

    Returns
    -------
    MultivariateBatchMeans
        With `mean`, `covariance`, ``contains(point)`` and ``p_value(point)``.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=(10_000, 2)).repeat(5, axis=0)
    >>> result = multivariate_batch_means(draws, level=0.999)
    >>> result.contains([0, 0]), result.contains([0.1, 0])
    (True, False)
    """
    level = as_share("level", level)
    x = as_vector_chains(draws)
    if x.size == 0 or x.ndim not in (2, 3) or x.shape[-2] <= x.shape[-1]:
        raise ValueError(
            f"draws must have shape (n, d) or (chains, n, d), with more draws than coordinates, "
            f"not {x.shape}. Transpose draws whose axes are in another order. For a scalar "
            "quantity use batch_means."
        )
    x = x.reshape(-1, *x.shape[-2:])
    chains, n, d = x.shape
    unknown = (length is None and not is_long_enough(x)) or find_stuck(x).any()
    b = _batch_length(x, length, fewest=d + 1)

    covariance = np.full((d, d), math.nan)
    if not unknown:
        means = _means(x - x[0, 0], b)
        covariance = b * np.cov(means, rowvar=False).reshape(d, d) / (chains * n)
        errors = np.sqrt(np.diag(covariance))
        if not errors.all() or np.linalg.eigvalsh(covariance / errors / errors[:, None])[0] < 1e-12:
            raise ValueError(
                "The batch means lie in a flat, so there is no ellipsoid. If the coordinates of "
                "draws obey a linear constraint, as weights that sum to 1 do, leave one out."
            )
    return MultivariateBatchMeans(x.mean(axis=(0, 1)), covariance, chains * (n // b) - 1, b, level)


def _means(x: Floats, b: int) -> Floats:
    """The means of all the chains' batches of length `b`, one to a row."""
    return x[:, x.shape[1] % b :].reshape(-1, b, *x.shape[2:]).mean(axis=1)


def _overlapping_variance(x: Floats, b: int) -> float:
    sums = np.pad(np.cumsum(x - x.mean(), axis=1), ((0, 0), (1, 0)))
    means = (sums[:, b:] - sums[:, :-b]) / b
    return b * float(np.mean(means**2)) / (1 - b / x.size)  # unbiased for independent draws


def _batch_length(x: Floats, length: int | None, fewest: int) -> int:
    chains, n = x.shape[:2]

    def longest(batches: int) -> int:
        return n // math.ceil(batches / chains)

    if length is not None:
        b = as_count("length", length)
        if b > longest(fewest):
            raise ValueError(
                f"length is {b}, which leaves {chains * (n // b)} of the {fewest} batches needed. "
                f"It is the number of draws in a batch: use at most {longest(fewest)}, or run "
                "for longer."
            )
        return b
    # The variance comes out too small by about tau / (2 b) of itself, so 10 tau costs 5%.
    tau = each_quantity(split_time, x, skip=n < FEWEST_DRAWS or never_moved(x).any(axis=0))
    warn_if_few_effective(chains * n / tau)
    wanted = max(math.isqrt(n), round(10 * np.nan_to_num(tau).max()))
    return max(min(wanted, longest(max(10, 2 * fewest))), 1)
