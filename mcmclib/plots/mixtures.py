"""Figures of a fitted mixture. None of them depends on how the components are labeled."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import MOST_BINS, as_count, brief
from mcmclib.diagnostics._axes import Draws
from mcmclib.models.mixtures._draws import pooled
from mcmclib.models.mixtures.base import Mixture
from mcmclib.plots._common import as_limits, finish, next_color, range_of
from mcmclib.plots.style import axes_or_new

# More draws than this change nothing that the eye can see.
MOST_DRAWS = 2000
MOST_VALUES = 400
DATA = "0.8"


def mixture_density(
    model: Mixture,
    draws: Draws | Mapping[str, ArrayLike],
    *,
    ax: Axes | None = None,
    level: float = 0.95,
    bins: int = 50,
    limits: ArrayLike | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw a mixture's averaged density and its band, over a histogram of the data.

    Parameters
    ----------
    model : GaussianMixture, PoissonMixture or BinomialMixture
    draws : Trace, dict or array
        Draws of its parameters. At most 2,000 are used, evenly spaced.
    level : float
        The posterior probability of the band, at each point.
    bins : int
        The number of bars, if the data are continuous.
    limits : (low, high), optional
        The range to show.
    color : color, optional

    Examples
    --------
    >>> import mcmclib as mc
    >>> model = mc.models.GaussianMixture(mc.datasets.galaxies(), k=3)
    >>> ax = mixture_density(model, mc.sample(model.gibbs(), 500, rng=1))
    """
    x, bins = _some_states(model, draws), as_count("bins", bins, most=MOST_BINS)
    y, trials, frequencies = model._table
    if np.ptp(trials) > 0:
        raise ValueError(
            "The rows differ in their trials, so no one law describes them all. Draw "
            "model.averaged_density(draws, at) for pairs (successes, trials) of your choice."
        )
    if limits is None:
        low, high = range_of(y, whole=True)
        margin = 0 if model._discrete else (high - low) / 20
        low, high = low - margin, high + margin
    else:
        low, high = as_limits(limits)
    at = np.linspace(low, high, MOST_VALUES)
    edges = np.linspace(low, high, bins + 1)
    dots = model._discrete and high - low <= 100
    if model._discrete:
        at = np.unique(np.clip(at.round(), 0, trials[0] or None))
        width = 1 if dots else np.ceil((high - low) / bins)  # as many whole numbers in each bar
        edges = np.arange(at[0], at[-1] + width + 1, width) - 0.5
    mean, lower, upper = model.averaged_density(x, at, level)
    heights = np.histogram(y, edges, weights=frequencies)[0] / frequencies.sum() / np.diff(edges)

    ax = axes_or_new(ax)
    color, band = next_color(ax, color), f"{100 * level:g}% band"
    if dots:
        ax.bar(at, heights, color=DATA, label="data")
        ax.plot(at, mean, "o", markersize=4, color=color, label="posterior mean")
        ax.vlines(at, lower, upper, color=color, label=band)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        ax.stairs(heights, edges, fill=True, color=DATA, label="data")
        ax.plot(at, mean, color=color, label="posterior mean")
        ax.fill_between(at, lower, upper, color=color, alpha=0.25, linewidth=0, label=band)
        ax.set_xlim(low, high)
    return finish(ax, "$y$", "probability" if model._discrete else "density")


def co_clustering(
    model: Mixture,
    draws: Draws | Mapping[str, ArrayLike],
    *,
    ax: Axes | None = None,
    at: ArrayLike | None = None,
) -> Axes:
    """Draw the chance that two observations share a component, with the data in increasing order.

    Each observation has a row and a column, and the ticks give their values.

    Parameters
    ----------
    model : GaussianMixture, PoissonMixture or BinomialMixture
    draws : Trace, dict or array
        Draws of its parameters. At most 2,000 are used, evenly spaced.
    at : array_like, optional
        Values to show in place of the data. By default counts have one row for each distinct
        value, and large data sets are shown by 400 evenly spaced quantiles.

    Examples
    --------
    >>> import mcmclib as mc
    >>> model = mc.models.GaussianMixture(mc.datasets.galaxies(), k=3)
    >>> ax = co_clustering(model, mc.sample(model.gibbs(), 500, rng=1))
    """
    x = _some_states(model, draws)
    at = _typical_values(model) if at is None else at
    together, points = model.co_clustering(x, at), model._points(at)
    names = [f"{y:,.0f}" if model._discrete else _rounded(y, np.ptp(points.y)) for y in points.y]
    if np.ptp(points.trials) > 0:
        names = [f"{name}/{n:,.0f}" for name, n in zip(names, points.trials, strict=True)]

    ax = axes_or_new(ax)
    image = ax.imshow(together, cmap="Blues", vmin=0, vmax=1, origin="lower", interpolation="none")
    ax.figure.colorbar(image, ax=ax, label="chance of sharing a component", shrink=0.85)
    ticks = range(0, len(names), max((len(names) - 1) // 4, 1) if len(names) > 10 else 1)
    ax.set_xticks(ticks, [names[i] for i in ticks])
    ax.set_yticks(ticks, [names[i] for i in ticks])
    return finish(ax, "one observation", "another")


def _some_states(model: Mixture, draws: Draws | Mapping[str, ArrayLike]) -> Floats:
    if not isinstance(model, Mixture):
        raise TypeError(
            f"model must be a mixture such as models.GaussianMixture(y, k), not {brief(model)}. "
            "The model comes first, and its draws second."
        )
    x = pooled(model._states(draws))
    return x[np.linspace(0, len(x) - 1, min(len(x), MOST_DRAWS)).astype(int)]


def _typical_values(model: Mixture) -> Floats:
    y, trials, frequencies = model._table
    if np.ptp(trials) > 0:
        order = np.argsort(y / np.maximum(trials, 1), kind="stable")
        y, frequencies = np.c_[y, trials][order], frequencies[order]
    if model._discrete and len(y) <= MOST_VALUES:
        return y
    ends = frequencies.cumsum()
    ranks = np.linspace(1, ends[-1], int(min(ends[-1], MOST_VALUES)))
    return y[np.searchsorted(ends, ranks.round())]


def _rounded(value: float, spread: float) -> str:
    """A value to about a hundredth of the spread."""
    decimals = 2 - int(np.floor(np.log10(spread or abs(value) or 1)))
    return f"{value:,.{max(decimals, 0)}f}" if decimals < 8 else f"{value:.3g}"
