"""Priors on the coefficients. Flat and normal priors are mixtures with one component."""

import math
from typing import Any, NamedTuple

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_cholesky, as_floats, as_list, as_weights, brief
from mcmclib.extend import part
from mcmclib.models._shared import read_only, triangular_inverse
from mcmclib.models.normals import MultivariateNormal, Normal

EXAMPLE = "prior=mc.models.Normal(0, 2)"


@part
class CoefficientPrior(NamedTuple):
    """The density that is the sum over k of ``exp(log_peaks[k] - |roots[k] (x - means[k])|² / 2)``.

    A root is the inverse of a covariance's Cholesky factor. That of the flat prior is 0.
    """

    log_peaks: Floats
    means: Floats
    roots: Floats

    def log_density(self, x: Floats) -> float:
        total = -math.inf
        for k in range(len(self.means)):
            total = np.logaddexp(total, self.log_component(k, x))
        return total

    def gradient(self, x: Floats) -> Floats:
        slope, total = np.zeros(len(x)), self.log_density(x)
        for k in range(len(self.means)):
            share = math.exp(self.log_component(k, x) - total)
            for i in range(len(x)):
                pull = share * self.standardized_entry(k, i, x)
                for j in range(i + 1):
                    slope[j] -= pull * self.roots[k, i, j]
        return slope

    def log_component(self, k: int, x: Floats) -> float:
        value = self.log_peaks[k]
        for i in range(len(x)):
            z = self.standardized_entry(k, i, x)
            value -= z * z / 2
        return value

    def standardized_entry(self, k: int, i: int, x: Floats) -> float:
        z = 0.0
        for j in range(i + 1):
            z += self.roots[k, i, j] * (x[j] - self.means[k, j])
        return z


def read_prior(prior: object, weights: object, labels: tuple[str, ...]) -> CoefficientPrior:
    """The prior that the arguments `prior` and `prior_weights` of `Probit` describe."""
    d, listed = len(labels), isinstance(prior, list | tuple)
    if weights is not None and not listed:
        raise TypeError(
            f"prior_weights are the weights of a mixture, but prior is {brief(prior)}. "
            "Give prior a list of normal laws, one for each weight."
        )
    if prior is None:
        return CoefficientPrior(*(read_only(np.zeros(shape)) for shape in (1, (1, d), (1, d, d))))
    laws = as_list("prior", prior, "prior=[narrow, wide]") if listed else [prior]
    names = [f"prior[{k}]" for k in range(len(laws))] if listed else ["prior"]
    normals = [_read_normal(name, law, labels) for name, law in zip(names, laws, strict=True)]
    roots = np.array([triangular_inverse(factor) for _, factor in normals])
    log_peaks = np.log(as_weights("prior_weights", weights, len(laws)))
    log_peaks += np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    log_peaks -= d * math.log(2 * math.pi) / 2
    means = [mean for mean, _ in normals]
    return CoefficientPrior(read_only(log_peaks), read_only(means), read_only(roots))


def _read_normal(name: str, law: Any, labels: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The mean of a normal law, and the Cholesky factor of its covariance."""
    d, kind = len(labels), type(law).__name__
    if isinstance(law, MultivariateNormal) or kind == "multivariate_normal_frozen":
        mean = as_floats(f"The mean of {name}", law.mean)
        _require_size(name, mean.shape, labels)
        covariance = law.covariance if isinstance(law, MultivariateNormal) else law.cov
        return mean, as_cholesky(f"The covariance of {name}", covariance)
    if isinstance(law, Normal):
        center, spread = law.mean, law._part.sd
    elif getattr(getattr(law, "dist", None), "name", None) == "norm":
        with np.errstate(invalid="ignore"):  # an infinite scale, which is refused below
            center, spread = law.mean(), law.std()
    elif kind in ("Normal", "StandardNormal") and hasattr(law, "standard_deviation"):
        center, spread = law.mean(), law.standard_deviation()
    else:
        raise TypeError(
            f"{name} must be a normal law, as in {EXAMPLE}, not {brief(law)}. A MultivariateNormal "
            "or a frozen SciPy normal will do, a list of them is a mixture, and None is flat."
        )
    mean, sd = np.broadcast_arrays(center, spread)
    if not (np.isfinite(mean) & np.isfinite(sd) & (sd > 0)).all():
        raise ValueError(
            f"{name} needs finite means, and finite standard deviations greater than 0, as in "
            f"{EXAMPLE}. For a flat prior, pass prior=None."
        )
    if mean.ndim:
        _require_size(name, mean.shape, labels)
    return np.full(d, mean, float), np.diag(np.full(d, sd, float))


def _require_size(name: str, shape: tuple[int, ...], labels: tuple[str, ...]) -> None:
    if shape != (len(labels),):
        raise ValueError(
            f"{name} is a law of vectors of shape {shape}, but the model has {len(labels)} "
            f"coefficient(s): {brief(list(labels))}. Give it an entry for each, in that order."
        )
