"""Figures for judging chains: traces, running means, autocorrelations and ranks."""

import math

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib import diagnostics
from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import MOST_BINS, as_count, as_flag, as_floats, as_number, brief
from mcmclib.diagnostics._axes import Chains, Draws
from mcmclib.diagnostics._draws import FEWEST_DRAWS, halves, standardized
from mcmclib.diagnostics.autocorrelation import split_time
from mcmclib.plots._common import (
    chain_colors,
    finish,
    named_chains,
    next_color,
    place_names,
    scalar_chains,
    whole_ticks,
)
from mcmclib.plots.style import EXACT_CURVE, EXACT_VALUE, GRAY, Style, axes_or_new

# More than a panel has pixels across.
COLUMNS = 1500
MOST_CHAINS = 32


def exact_line(
    value: float, *, ax: Axes | None = None, vertical: bool = False, label: str | None = "exact"
) -> Axes:
    """Mark an exact value with a dashed black line.

    Parameters
    ----------
    value : float
    ax : Axes, optional
        The default is the current axes, since the line goes on top of another figure.
    vertical : bool
        Whether the value is on the horizontal axis.
    label : str or None
        Its entry in the legend, or None for none.

    Examples
    --------
    >>> ax = exact_line(0.5, ax=trace(np.random.default_rng(1).random(100)))
    """
    value, vertical = as_number("value", value), as_flag("vertical", vertical)
    ax = plt.gca() if ax is None else axes_or_new(ax)
    (ax.axvline if vertical else ax.axhline)(value, label=label, **EXACT_VALUE)
    return finish(ax)


def trace(
    draws: Draws,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw each chain against the step number.

    A long chain is reduced to the lowest and highest draw of each short stretch. That looks the
    same and, unlike thinning, loses no excursion.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
        Numbers or names.
    label : str, optional
        An entry for the legend. Chains that share a label share a color.
    color : color, optional
        One color for all the chains.

    Examples
    --------
    >>> ax = trace(np.random.default_rng(1).normal(size=(4, 500)).cumsum(axis=1))
    """
    names, x = named_chains(draws) or (None, scalar_chains(draws))
    ax = axes_or_new(ax)
    if names is not None:
        x = place_names(ax.yaxis, names)[x]
    elif np.array_equal(x, np.round(x)):
        whole_ticks(ax.yaxis)
    style: Style = {"linewidth": 0.8, "alpha": 1 if len(x) == 1 else 0.75}
    if x.shape[1] <= 100:
        style.update(marker="o", markersize=2.5)  # so that repeats can be counted
    for chain, shade in zip(x, chain_colors(ax, len(x), label, color), strict=True):
        steps = _extremes(chain)
        ax.plot(steps, chain[steps], color=shade, label=label, **style)
    whole_ticks(ax.xaxis)
    return finish(ax, "step", "state")


def running_mean(
    draws: Draws,
    exact: float | None = None,
    *,
    ax: Axes | None = None,
    band: bool = True,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw the mean of each chain's first n draws against n.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
    exact : float, optional
        The value that the means should approach.
    band : bool
        Whether to shade two standard errors on each side, 2 sigma / sqrt(n), where the asymptotic
        variance sigma² is estimated from the whole of that chain. The band holds at each n, not
        at all of them at once. A chain that never moved, or has under 10 draws, has none.
    label : str, optional
        An entry for the legend. Chains that share a label share a color.
    color : color, optional
        One color for all the chains.

    Examples
    --------
    >>> ax = running_mean(np.random.default_rng(1).random(5000), exact=0.5)
    """
    x = scalar_chains(draws)
    exact = None if exact is None else as_number("exact", exact)
    band = as_flag("band", band)
    ax = axes_or_new(ax)
    n = x.shape[1]
    # Dense at the start as well, for those who go on to set a log scale.
    counts = np.union1d(np.geomspace(1, n, 300).round(), np.linspace(1, n, COLUMNS).round())
    settled = counts >= n / 50
    shown = [] if exact is None else [exact]
    for chain, shade in zip(x, chain_colors(ax, len(x), label, color), strict=True):
        means = chain[0] + np.cumsum(chain - chain[0])[counts.astype(int) - 1] / counts
        ax.plot(counts, means, color=shade, label=label)
        reach = 2 * _asymptotic_sd(chain) / np.sqrt(counts) if band else np.zeros(len(counts))
        low, high = means - reach, means + reach
        if reach.any():
            opacity = 0.2 / math.sqrt(len(x))
            ax.fill_between(counts, low, high, color=shade, alpha=opacity, linewidth=0)
        shown += [low[settled].min(), high[settled].max()]
    _show_at_least(ax, min(shown), max(shown))
    if exact is not None:
        exact_line(exact, ax=ax)
    return finish(ax, "number of draws", "running mean")


def acf(
    draws: Draws,
    max_lag: int | None = None,
    *,
    exact: ArrayLike | None = None,
    ax: Axes | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw the autocorrelations, as `diagnostics.acf` estimates them, against the lag.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
    max_lag : int, optional
        The default goes on for a while after the autocorrelations have died away.
    exact : array_like, optional
        The exact autocorrelations at lags 0, 1, 2, ...
    label : str, optional
        An entry for the legend.
    color : color, optional

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=2000).repeat(4)
    >>> ax = acf(draws, 6, exact=[1, 0.75, 0.5, 0.25, 0, 0, 0])
    """
    x = scalar_chains(draws)
    if max_lag is not None:
        max_lag = min(as_count("max_lag", max_lag), x.shape[1] - 1)
    if exact is not None:
        exact = as_floats("exact", exact)
        if exact.ndim != 1 or exact.size == 0 or not math.isclose(exact[0], 1, rel_tol=1e-6):
            raise ValueError(
                f"exact must list the autocorrelations from lag 0, where it is 1, not "
                f"{brief(exact)}."
            )
    rho = diagnostics.acf(Chains(x), max_lag)
    if max_lag is None:
        faded = np.flatnonzero(np.maximum(np.abs(rho[:-1]), np.abs(rho[1:])) < 0.05)
        rho = rho[: max(2 * faded[0], 20) + 1 if faded.size else max(len(rho) // 2, 21)]

    ax = axes_or_new(ax)
    ax.axhline(0, color=GRAY, linewidth=0.6)
    lags = _extremes(rho)
    marker = "o" if len(rho) <= 61 else ""
    ax.plot(lags, rho[lags], marker=marker, markersize=4, color=next_color(ax, color), label=label)
    if exact is not None:
        lags = _extremes(exact[: len(rho)])
        ax.plot(lags, exact[lags], label="exact", **{**EXACT_CURVE, "linewidth": 1})
    whole_ticks(ax.xaxis)
    return finish(ax, "lag", "autocorrelation")


def _extremes(values: Floats) -> Array:
    """The positions of the two ends, and of the lowest and highest value of each stretch."""
    n = len(values)
    if n <= 2 * COLUMNS:
        return np.arange(n)
    length = math.ceil(n / COLUMNS)
    stretches = np.pad(values, (0, -n % length), mode="edge").reshape(-1, length)
    starts = np.arange(0, n, length)
    ends = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), [0, n - 1]]
    return np.unique(np.concatenate(ends))


def _asymptotic_sd(chain: Floats) -> float:
    """The sigma of the central limit theorem, or 0 if the chain is too short or stuck."""
    if len(chain) < FEWEST_DRAWS or np.ptp(halves(chain[None])) == 0:
        return 0.0
    z, scale = standardized(chain[None])
    return scale * math.sqrt(z.var(ddof=1) * split_time(z))


def _show_at_least(ax: Axes, low: float, high: float) -> None:
    """Fit the view to (low, high), since the first few means would dwarf all the rest."""
    if low < high:
        margin = (high - low) / 10
        low, high = low - margin, high + margin
        if not ax.get_autoscaley_on():  # an earlier figure on these axes must stay in view
            low, high = min(low, ax.get_ylim()[0]), max(high, ax.get_ylim()[1])
        ax.set_ylim(low, high)


def rank(draws: Draws, *, ax: Axes | None = None, bins: int = 20) -> Axes:
    """Draw, for each chain, a histogram of its draws' ranks among all the draws.

    If the chains have the same law, each histogram is flat at its dashed line. A chain that sits
    elsewhere has a slope, and one with another spread has a hump or a dip. Tied draws are spread
    evenly over the ranks that they share, so this is true on a discrete space too.

    Parameters
    ----------
    draws : array_like, shape (chains, n), or Trace
        From 2 to 32 chains.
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
