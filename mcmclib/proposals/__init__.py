"""Proposals for `metropolis_hastings`.

Each has a method ``propose(x, rng)`` that returns the proposed state y and the log of the ratio
q(x|y) / q(y|x), which is 0 for a symmetric proposal. Any object with that method will do. Most
also have ``log_q(y, x)``, the log of q(y|x).
"""

from mcmclib.proposals.asymmetric import autoregressive, multiplicative
from mcmclib.proposals.curvature import normal_approximation
from mcmclib.proposals.discrete import plus_minus_one, uniform_choice
from mcmclib.proposals.independent import independence
from mcmclib.proposals.mixtures import mixture
from mcmclib.proposals.partial import block, component
from mcmclib.proposals.walks import cauchy, gaussian, student_t, uniform

__all__ = [
    "autoregressive",
    "block",
    "cauchy",
    "component",
    "gaussian",
    "independence",
    "mixture",
    "multiplicative",
    "normal_approximation",
    "plus_minus_one",
    "student_t",
    "uniform",
    "uniform_choice",
]
