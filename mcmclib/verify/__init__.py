"""Statistical tests of a sampler."""

from mcmclib.verify._invariance import invariance

__all__ = ["invariance"]
