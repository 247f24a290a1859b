"""Independent draws, made from uniforms with no Markov chain."""

from mcmclib.direct.beta_gamma import beta, gamma
from mcmclib.direct.envelopes import RejectionSample, rejection
from mcmclib.direct.inverses import discrete_inversion, gumbel_max, inversion
from mcmclib.direct.normals import box_muller, multivariate_normal, polar
from mcmclib.direct.spacings import gamma_by_sums, uniform_simplex

__all__ = [
    "RejectionSample",
    "beta",
    "box_muller",
    "discrete_inversion",
    "gamma",
    "gamma_by_sums",
    "gumbel_max",
    "inversion",
    "multivariate_normal",
    "polar",
    "rejection",
    "uniform_simplex",
]
