"""Whether to trust a run, and how far.

Draws have shape ``(n,)`` or ``(chains, n, ...)``, or are a `Trace` of one quantity. A scalar
quantity gives a float, and any other gives an array of its own shape.

An array whose steps seem to run along another axis, as emcee's and BlackJAX's do, gets a warning
or an error that names the transpose. That is judged from the numbers, so nearly independent draws
can slip through. A DataArray with the dimensions "chain" and "draw" is read by those names.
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
