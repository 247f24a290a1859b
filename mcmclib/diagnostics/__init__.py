"""Whether to trust a run, and how far.

Draws have shape ``(n,)`` or ``(chains, n, ...)``, or are a `Trace` of one quantity. A scalar
quantity gives a float, and any other gives an array of its own shape.
"""

from mcmclib.diagnostics.autocorrelation import acf, autocorrelation_time
from mcmclib.diagnostics.convergence import rhat
from mcmclib.diagnostics.precision import ess, mcse

__all__ = [
    "acf",
    "autocorrelation_time",
    "ess",
    "mcse",
    "rhat",
]
