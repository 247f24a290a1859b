"""Draws on the line, against the target's density."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import MOST_BINS, as_count, as_floats, brief
from mcmclib.plots._common import as_limits, finish, next_color, range_of, scalar_chains
from mcmclib.plots._targets import Law, survey_line
from mcmclib.plots.style import EXACT_CURVE, axes_or_new


def histogram(
    draws: Any,
    target: Any = None,
    *,
    ax: Axes | None = None,
    bins: Any = None,
    limits: Any = None,
    label: str | None = None,
    color: Any = None,
) -> Axes:
    """Draw a histogram of the pooled draws under the target's density.

    The area of a bar is its share of all the draws, those out of view included, and the curve is
    normalized over the whole line. So the two are comparable whatever the view.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
    target : optional
        A built-in target, a frozen SciPy distribution or an unnormalized log density.
    ax : Axes, optional
    bins : int or array_like, optional
        The number of bars, or their edges.
    limits : (low, high), optional
        The range to show. The default takes in both the draws and the target, so that a missed
        mode can be seen, and leaves out the far part of a heavy tail.
    label : str, optional
        An entry for the legend.
    color : color, optional

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=5000)
    >>> ax = histogram(draws, lambda x: -x**2 / 2)
    """
    x = scalar_chains(draws, in_sequence=False).ravel()
    edges = None if bins is None or not np.iterable(bins) else _as_edges(bins)
    if limits is None and edges is not None:
        limits = edges[[0, -1]]
    low, high = range_of(x) if limits is None else as_limits(limits)
    curve, span = None, high - low
    if target is not None:
        curve = curve_of(Law(target), low, high, widen=limits is None)
        low, high = curve[0][[0, -1]]
    if edges is None:
        # The draws keep their detail when the target widens the view.
        usual = np.clip(2 * x.size ** (1 / 3) * (high - low) / span, 10, 100)
        count = usual if bins is None else as_count("bins", bins, most=MOST_BINS)
        edges = np.linspace(low, high, int(count) + 1)

    ax = axes_or_new(ax)
    heights = np.histogram(x, edges)[0] / x.size / np.diff(edges)
    ax.stairs(heights, edges, fill=True, alpha=0.6, color=next_color(ax, color), label=label)
    ax.margins(y=0.2)  # room for the legend
    if curve is not None:
        ax.plot(*curve, label="target", **EXACT_CURVE)
        # A density with a pole would flatten everything else.
        ceiling = 2 * max(heights.max(), np.sort(curve[1])[-8])
        if curve[1].max() > ceiling:
            ax.set_ylim(0, ceiling)
    if limits is not None:
        ax.set_xlim(low, high)
    return finish(ax, "$x$", "density")


def curve_of(law: Law, low: float, high: float, widen: bool) -> tuple[Floats, Floats]:
    """Points and the normalized density at them, on (low, high) or on as much more as it needs."""
    if law.discrete:
        raise ValueError("The target is discrete, so it has no density curve. Use plots.pmf.")
    if law.limits is not None and law.limits.ndim != 1:
        raise ValueError(
            "The target has several dimensions, but this figure shows one. Pass the marginal "
            "law of the coordinate, or use plots.scatter."
        )
    log_normalizer, extent = law.log_normalizer, law.limits
    if log_normalizer is None:
        log_normalizer, found = survey_line(law, low, high)
        extent = np.array(found) if extent is None else extent
    x = np.linspace(low, high, 401)
    if widen and extent is not None:
        whole = np.linspace(min(low, extent[0]), max(high, extent[1]), 401)
        # The target's own range keeps its detail if the draws are spread much wider.
        inside = np.linspace(extent[0], extent[1], 401)
        x = np.union1d(whole[(whole < extent[0]) | (whole > extent[1])], inside)
    return x, np.exp(law.log_density(x) - log_normalizer)


def _as_edges(bins: Any) -> Floats:
    edges = as_floats("bins", bins)
    if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError(f"bins must be a number of bars or increasing edges, not {brief(bins)}.")
    return edges
