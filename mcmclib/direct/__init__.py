"""Independent draws, made from uniforms with no Markov chain."""

from mcmclib.direct.beta_gamma import beta, gamma
from mcmclib.direct.envelopes import RejectionSample, rejection
from mcmclib.direct.estimate import Estimate
from mcmclib.direct.importance import best_tilt, importance_sample, tilted_normal
from mcmclib.direct.inverses import discrete_inversion, gumbel_max, inversion
from mcmclib.direct.normals import box_muller, multivariate_normal, polar
from mcmclib.direct.spacings import gamma_by_sums, uniform_simplex
from mcmclib.direct.truncated import truncated_normal
from mcmclib.direct.weighted import WeightedDraws

__all__ = [
    "Estimate",
    "RejectionSample",
    "WeightedDraws",
    "best_tilt",
    "beta",
    "box_muller",
    "discrete_inversion",
    "gamma",
    "gamma_by_sums",
    "gumbel_max",
    "importance_sample",
    "inversion",
    "multivariate_normal",
    "polar",
    "rejection",
    "tilted_normal",
    "truncated_normal",
    "uniform_simplex",
]
