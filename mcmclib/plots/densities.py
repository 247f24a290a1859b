"""A target by itself."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcmclib._inputs.arguments import as_floats
from mcmclib.plots._common import as_limits, finish, whole_ticks
from mcmclib.plots._targets import Law, survey_line
from mcmclib.plots.histograms import curve_of
from mcmclib.plots.plane import contours, padded
from mcmclib.plots.shares import check_count
from mcmclib.plots.style import EXACT_CURVE, EXACT_DOTS, axes_or_new


def density(
    target: Any,
    *,
    ax: Axes | None = None,
    limits: Any = None,
    label: str | None = None,
    color: Any = None,
) -> Axes:
    """Draw a target: a normalized curve on the line, dots on the integers, contours in the plane.

    The contours lie where the log density is 0.5, 2 and 4.5 below its highest value in view. For
    a normal that is 1, 2 and 3 standard deviations out. A heavier line is the support's edge.

    Parameters
    ----------
    target
        A built-in target, a frozen SciPy distribution or an unnormalized log density.
    ax : Axes, optional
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
            law.log_normalizer, found = survey_line(law, -1, 1)
        except Exception as error:
            error.add_note("For a target in the plane, give limits=[(left, right), (bottom, top)].")
            raise
        box = np.array(found)
    shade = {} if color is None else {"color": color}

    if box.ndim == 2:
        ax = contours(ax, law, padded(box) if limits is None else box, color)
        if label is not None:
            ax.plot([], [], label=label, **{**EXACT_CURVE, "linewidth": 0.7, **shade})
        return finish(ax, "$x_1$", "$x_2$")

    if law.discrete:
        check_count(box[1] - box[0] + 1)
        x = np.arange(math.ceil(box[0]), math.floor(box[1]) + 1, dtype=np.int64)
        states, heights = x.astype(float), np.exp(law.log_density(x) - (law.log_normalizer or 0))
    else:
        low, high = padded(box) if limits is None else box
        states, heights = curve_of(law, low, high, widen=False)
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
