"""A target's density, by itself or over a histogram of draws."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import MOST_BINS, as_count, as_floats, brief
from mcmclib._inputs.targets import LogDensity
from mcmclib.diagnostics._axes import Draws
from mcmclib.plots._common import (
    as_limits,
    finish,
    next_color,
    range_of,
    scalar_chains,
    whole_ticks,
)
from mcmclib.plots._targets import Law
from mcmclib.plots.plane import contours, padded
from mcmclib.plots.style import EXACT_CURVE, EXACT_DOTS, axes_or_new


def histogram(
    draws: Draws,
    target: LogDensity | None = None,
    *,
    ax: Axes | None = None,
    bins: ArrayLike | None = None,
    limits: ArrayLike | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw a histogram of the pooled draws under the target's density.

    The area of a bar is its share of all the draws, those out of view included, and the curve is
    normalized over the whole line. So the two are comparable whatever the view.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
    target : optional
        A built-in target, a frozen SciPy distribution or an unnormalized log density.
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


def curve_of(law: Law, low: float, high: float, widen: bool = False) -> tuple[Floats, Floats]:
    """Points and the normalized density at them, on (low, high). `widen` adds the law's range."""
    if law.discrete:
        raise ValueError("The target is discrete, so it has no density curve. Use plots.pmf.")
    if law.limits is not None and law.limits.ndim != 1:
        raise ValueError(
            "The target has several dimensions, but this figure shows one. Pass the marginal "
            "law of the coordinate, or use plots.scatter."
        )
    if law.log_normalizer is None:
        law.survey(low, high)
    x = np.linspace(low, high, 401)
    if widen and (extent := law.limits) is not None:
        whole = np.linspace(min(low, extent[0]), max(high, extent[1]), 401)
        # The target's own range keeps its detail if the draws are spread much wider.
        inside = np.linspace(extent[0], extent[1], 401)
        x = np.union1d(whole[(whole < extent[0]) | (whole > extent[1])], inside)
    return x, law.heights(x)


def _as_edges(bins: ArrayLike) -> Floats:
    edges = as_floats("bins", bins)
    if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError(f"bins must be a number of bars or increasing edges, not {brief(bins)}.")
    return edges


def density(
    target: LogDensity,
    *,
    ax: Axes | None = None,
    limits: ArrayLike | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw a target: a normalized curve on the line, dots on the integers, contours in the plane.

    The contours lie where the log density is 0.5, 2 and 4.5 below its highest value in view. For
    a normal that is 1, 2 and 3 standard deviations out. A heavier line is the support's edge.

    Parameters
    ----------
    target
        A built-in target, a frozen SciPy distribution or an unnormalized log density.
    limits : (low, high) or ((left, right), (bottom, top)), optional
        The region to show. A function is taken to be of one real number unless this says two.
    label : str, optional
        An entry for the legend.
    color : color, optional
        In place of black, to tell a proposal or an envelope from the target.

    Examples
    --------
    >>> ax = density(lambda x: -abs(x))
    >>> ax = density(lambda x: -x @ x / 2, limits=[(-4, 4), (-4, 4)])
    """
    law = Law(target)
    box = law.limits
    if box is not None and len(box) > 2:
        raise ValueError(f"The target has {len(box)} dimensions. Draw a marginal law of it.")
    if limits is not None:
        like = as_floats("limits", limits) if box is None else box
        box = as_limits(limits, 2 if like.ndim > 1 else 1)
    if box is None:
        try:
            box = law.survey(-1, 1)
        except Exception as error:
            error.add_note("For a target in the plane, give limits=[(left, right), (bottom, top)].")
            raise
    shade = {} if color is None else {"color": color}

    if box.ndim == 2:
        ax = contours(ax, law, padded(box) if limits is None else box, color)
        if label is not None:
            ax.plot([], [], label=label, **{**EXACT_CURVE, "linewidth": 0.7, **shade})
        return finish(ax, "$x_1$", "$x_2$")

    if law.discrete:
        states, heights = law.masses(*box)
    else:
        states, heights = curve_of(law, *(padded(box) if limits is None else box))
    ax = axes_or_new(ax)
    style = {**(EXACT_DOTS if law.discrete else EXACT_CURVE), **shade}
    (line,) = ax.plot(states, heights, label=label, clip_on=not law.discrete, **style)
    # The view starts at 0, and can still grow for whatever is drawn next.
    line.sticky_edges.y.append(0)
    ax.update_datalim([(box[0], 0)])
    ax.autoscale_view()
    if law.discrete:
        whole_ticks(ax.xaxis)
        return finish(ax, "state", "probability")
    return finish(ax, "$x$", "density")
