"""What depends only on which moves are possible: classes and periods."""

import numpy as np
from numpy.typing import NDArray

from mcmclib._compile.states import Floats

Rows = NDArray[np.intp]


def communicating_classes(P: Floats) -> list[Rows]:
    """The rows of each class, in order of their first."""
    from scipy.sparse import csgraph, csr_array  # slow to load

    count, label = csgraph.connected_components(csr_array(P > 0), connection="strong")
    return sorted((np.flatnonzero(label == k) for k in range(count)), key=lambda rows: rows[0])


def period(P: Floats) -> int:
    """The period of an irreducible matrix."""
    from scipy.sparse import csgraph, csr_array

    # The length of any round trip is the sum, over its moves x -> y, of depth[x] + 1 - depth[y],
    # and each such term is the difference between the lengths of two round trips.
    depth = csgraph.shortest_path(csr_array(P > 0), unweighted=True, indices=0).astype(int)
    x, y = np.nonzero(P)
    return int(np.gcd.reduce(depth[x] + 1 - depth[y]))


def can_reach(P: Floats, targets: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which states have a path, perhaps of no steps, to one of `targets`."""
    found, newest = targets.copy(), targets
    while newest.any():
        newest = P[:, newest].any(axis=1) & ~found
        found |= newest
    return found
