"""Ranks of pooled draws, which make a diagnostic indifferent to heavy tails."""

import numpy as np
from scipy.special import ndtri

from mcmclib._arguments import Floats


def normal_scores(x: Floats) -> Floats:
    """Each draw replaced by the normal quantile of its rank. Ties share their average rank."""
    _, which, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (x.size + 1 / 4))[which].reshape(x.shape)  # Blom's offsets
