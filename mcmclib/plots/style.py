"""The house style: colors that color-blind readers can tell apart, and one look for the target."""

from typing import Any, TypeAlias

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes

from mcmclib._inputs.arguments import as_count, as_positive

Style: TypeAlias = dict[str, Any]  # keyword arguments for matplotlib

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GRAY = "#CC79A7", "#56B4E9", "#777777"
COLORS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GRAY)

# Simulations are in color. Whatever is exact is black: a curve, dots on a discrete space,
# or a dashed line for a single value.
EXACT = "#111111"
EXACT_CURVE: Style = {"color": EXACT, "linewidth": 1.4, "zorder": 3}
EXACT_DOTS: Style = {"color": EXACT, "marker": "o", "markersize": 4, "linestyle": ""}
EXACT_VALUE: Style = {"color": EXACT, "linewidth": 1.1, "linestyle": "--", "zorder": 3}

WIDTH, HEIGHT = 8.0, 3.2  # inches

_SETTINGS: Any = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 80,
    "figure.facecolor": "white",
    "figure.figsize": (WIDTH, HEIGHT),
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
}


def use_style() -> None:
    """Give every later figure the course's look. Call it once, at the top of a notebook."""
    if "inline" in mpl.get_backend():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        plt.close(plt.figure())  # the backend applies its own settings at its first figure
        set_matplotlib_formats("retina")
    mpl.rcParams.update(_SETTINGS)


def panels(columns: int = 1, rows: int = 1, *, height: float | None = None, **options: Any) -> Any:
    """Start a figure as wide as the page, and return its axes.

    Parameters
    ----------
    columns, rows : int
        The grid of panels. One panel gives one axes, more give an array of them.
    height : float, optional
        Height of the whole figure in inches.
    **options
        Passed to `matplotlib.pyplot.subplots`, for instance ``sharey=True``.

    Examples
    --------
    >>> left, right = panels(2, sharey=True)
    """
    columns, rows = as_count("columns", columns, most=100), as_count("rows", rows, most=100)
    usual = HEIGHT if rows == 1 else 2.2 * rows
    height = usual if height is None else as_positive("height", height)
    return plt.subplots(rows, columns, figsize=(WIDTH, height), layout="constrained", **options)[1]


def axes_or_new(ax: Axes | None, height: float | None = None) -> Axes:
    """The axes that an `ax=` argument stands for."""
    if ax is None:
        return panels(height=height)
    if not isinstance(ax, Axes):
        raise TypeError(
            f"ax must be one matplotlib axes, not a {type(ax).__name__}. "
            "From several panels pick one, as in ax=axes[0]."
        )
    return ax
