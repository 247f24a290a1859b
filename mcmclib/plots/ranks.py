"""Rank plots, which compare chains with each other."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from mcmclib._inputs.arguments import MOST_BINS, as_count
from mcmclib.plots._common import finish, next_color, scalar_chains
from mcmclib.plots.style import EXACT_VALUE, axes_or_new

MOST_CHAINS = 32


def rank(draws: Any, *, ax: Axes | None = None, bins: int = 20) -> Axes:
    """Draw, for each chain, a histogram of its draws' ranks among all the draws.

    If the chains have the same law, each histogram is flat at its dashed line. A chain that sits
    elsewhere has a slope, and one with another spread has a hump or a dip. Tied draws are spread
    evenly over the ranks that they share, so this is true on a discrete space too.

    Parameters
    ----------
    draws : array_like, shape (chains, n), or Trace
        From 2 to 32 chains.
    ax : Axes, optional
    bins : int
        The number of bars in each histogram.

    Examples
    --------
    >>> ax = rank(np.random.default_rng(1).normal(size=(4, 1000)))
    """
    x = scalar_chains(draws)
    bins = as_count("bins", bins, minimum=2, most=MOST_BINS)
    if not 2 <= len(x) <= MOST_CHAINS:
        raise ValueError(
            f"A rank plot compares from 2 to {MOST_CHAINS} chains, but draws has {len(x)}. "
            "Run several with chains=4, or pick a few, as in draws[:4]."
        )
    _, which, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    pooled = np.append(0, np.cumsum(counts)) / x.size
    edges = np.linspace(0, 1, bins + 1)
    shares = []
    for values in which.reshape(x.shape):
        own = np.append(0, np.cumsum(np.bincount(values, minlength=len(counts)))) / x.shape[1]
        shares.append(np.diff(np.interp(edges, pooled, own)))

    ax = axes_or_new(ax)
    scale = 0.9 / max(np.max(shares), 1.5 / bins)  # the tallest bar stops short of the next row
    for row, share in enumerate(shares):
        ax.stairs(row + scale * share, edges, baseline=row, fill=True, color=next_color(ax))
        ax.plot([0, 1], [row + scale / bins] * 2, **EXACT_VALUE)
    ax.set_yticks(np.arange(len(x)) + scale / bins / 2, [str(row) for row in range(len(x))])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlim=(0, 1), ylim=(0, len(x)))
    return finish(ax, "rank among all draws", "chain")
