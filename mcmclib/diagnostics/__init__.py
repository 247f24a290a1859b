"""Whether to trust a run, and how far.

Draws have shape ``(n,)`` or ``(chains, n, ...)``, or are a `Trace` of one quantity. A scalar
quantity gives a float, and any other gives an array of its own shape.
"""

from mcmclib.diagnostics.autocorrelation import acf, autocorrelation_time
from mcmclib.diagnostics.batches import (
    BatchMeans,
    MultivariateBatchMeans,
    batch_means,
    multivariate_batch_means,
)
from mcmclib.diagnostics.convergence import rhat
from mcmclib.diagnostics.precision import ess, mcse
from mcmclib.diagnostics.thinning import Thinning, best_thinning

__all__ = [
    "BatchMeans",
    "MultivariateBatchMeans",
    "Thinning",
    "acf",
    "autocorrelation_time",
    "batch_means",
    "best_thinning",
    "ess",
    "mcse",
    "multivariate_batch_means",
    "rhat",
]
