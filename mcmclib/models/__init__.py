"""The course's targets and models, each with its exact answers."""

from mcmclib.models.conditioned_normal import ConditionedNormal
from mcmclib.models.counts import LinearPmf, Poisson
from mcmclib.models.hard_disks import HardDisks
from mcmclib.models.ising import Ising
from mcmclib.models.metro import metro_walk
from mcmclib.models.normals import MultivariateNormal, Normal, TwoModes
from mcmclib.models.orion import Orion
from mcmclib.models.probit import Probit

__all__ = [
    "ConditionedNormal",
    "HardDisks",
    "Ising",
    "LinearPmf",
    "MultivariateNormal",
    "Normal",
    "Orion",
    "Poisson",
    "Probit",
    "TwoModes",
    "metro_walk",
]
