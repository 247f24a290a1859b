"""The course's targets and models, each with its exact answers."""

from mcmclib.models.counts import LinearPmf, Poisson

__all__ = ["LinearPmf", "Poisson"]
