"""Bayesian probit regression."""

from mcmclib.models.probit.model import Probit

__all__ = ["Probit"]
