"""The course's targets and models, each with its exact answers."""

from mcmclib.models.counts import LinearPmf, Poisson
from mcmclib.models.metro import metro_walk

__all__ = ["LinearPmf", "Poisson", "metro_walk"]
