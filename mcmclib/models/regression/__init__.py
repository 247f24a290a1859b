"""Bayesian linear regression."""

from mcmclib.models.regression.model import LinearRegression

__all__ = ["LinearRegression"]
