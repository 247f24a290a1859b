"""Ranks of pooled draws, which make a diagnostic indifferent to heavy tails."""

import numpy as np
import scipy

from mcmclib._compile.states import Floats


def normal_scores(x: Floats) -> Floats:
    """Each draw replaced by the normal quantile of its rank. Ties share their average rank."""
    _, which, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    scores = scipy.special.ndtri((ranks - 3 / 8) / (x.size + 1 / 4))  # Blom's offsets
    return scores[which].reshape(x.shape)
