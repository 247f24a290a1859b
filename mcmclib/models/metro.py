"""A random walk on five stations of the Montréal metro."""

import numpy as np

from mcmclib._inputs.arguments import as_option
from mcmclib.finite import FiniteChain

STATIONS = ("Jean-Talon", "Snowdon", "Lionel-Groulx", "Berri-UQAM", "Longueuil")

# The number of tracks that join each pair of stations.
LINES = (
    (0, 1, 0, 1, 0),
    (1, 0, 1, 0, 0),
    (0, 1, 0, 2, 0),
    (1, 0, 2, 0, 1),
    (0, 0, 0, 1, 0),
)


def metro_walk(variant: str = "original") -> FiniteChain:
    """The walker who, at each station, takes one of its tracks at random.

    The states are Jean-Talon, Snowdon, Lionel-Groulx, Berri-UQAM and Longueuil, in that order.

    Parameters
    ----------
    variant : "original", "no_linger" or "lazy"
        In the original walk, the walker stays at Longueuil with probability 1/2. With no
        lingering the walker always moves, and the chain has period 2. The lazy walk is
        (P + I) / 2 for the walk with no lingering.

    Examples
    --------
    >>> metro_walk().stationary() * 13
    array([2., 2., 3., 4., 2.])
    >>> metro_walk("no_linger").period
    2
    """
    as_option("variant", variant, ("original", "no_linger", "lazy"))
    weights = np.array(LINES)
    if variant == "original":
        weights[-1, -1] = 1
    walk = FiniteChain.from_graph(weights, STATIONS)
    return walk.lazy() if variant == "lazy" else walk
