"""The exact transition matrix of a Metropolis-Hastings sampler."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief, warn_if_probabilities
from mcmclib._inputs.targets import require_log_density, scipy_log_density
from mcmclib.finite._algebra import log_of
from mcmclib.finite._inputs import States, as_values


def as_log_weights(log_density: Any, states: States) -> Floats:
    """The log density at each state: finite, or -inf where the target is 0."""
    if callable(log_density):
        require_log_density("log_density", log_density)
    log_density = scipy_log_density(log_density) or log_density
    with np.errstate(divide="ignore"):
        log_p = as_values("log_density", log_density, states, allow_infinite=True)
    if log_p.max() == math.inf:
        raise ValueError(
            f"log_density is +inf at state {brief(states[log_p.argmax()])}. "
            "It must be a finite number, or -np.inf where the target is 0."
        )
    if log_p.max() == -math.inf:
        raise ValueError(
            f"log_density is -inf at every state of {brief(list(states))}. "
            "Pass states= if the target lives on other values."
        )
    warn_if_probabilities("log_density", log_p)
    return log_p


def hastings_matrix(log_p: Floats, Q: Floats, accept: Callable[[float], float]) -> Floats:
    """P(x, y) = Q(x, y) A(x, y), with every rejection added to P(x, x)."""
    log_Q, A = log_of(Q), np.ones_like(Q)
    for x, y in zip(*np.nonzero(Q), strict=True):
        if log_p[x] > -math.inf:
            A[x, y] = accept((log_p[y] - log_p[x]) + (log_Q[y, x] - log_Q[x, y]))
    # Where r = 1 up to rounding, a rejection of 1e-16 would hide that the chain is periodic.
    A[A > 1 - 1e-14] = 1
    return Q * A + np.diag((Q * (1 - A)).sum(axis=1))
