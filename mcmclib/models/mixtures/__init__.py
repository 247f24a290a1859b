"""Finite mixtures with conjugate priors, and the tools that label switching calls for."""

from mcmclib.models.mixtures.binomial import BinomialMixture
from mcmclib.models.mixtures.gaussian import GaussianMixture
from mcmclib.models.mixtures.poisson import PoissonMixture

__all__ = ["BinomialMixture", "GaussianMixture", "PoissonMixture"]
