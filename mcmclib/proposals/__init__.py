"""Proposals for `metropolis_hastings`.

Each has a method ``propose(x, rng)`` that returns the proposed state y and the log of the ratio
q(x|y) / q(y|x), which is 0 for a symmetric proposal. Any object with that method will do.
"""

from mcmclib.proposals.discrete import plus_minus_one, uniform_choice
from mcmclib.proposals.independent import independence
from mcmclib.proposals.walks import gaussian, uniform

__all__ = ["gaussian", "independence", "plus_minus_one", "uniform", "uniform_choice"]
