"""Hard disks on the torus, and their radial distribution function."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import is_color_like, to_rgba_array
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array
from mcmclib._inputs.arguments import as_floats, as_positive, brief
from mcmclib.plots._common import finish, next_color
from mcmclib.plots.style import EXACT_VALUE, SKY, axes_or_new


def disks(
    centers: ArrayLike,
    diameter: float,
    *,
    ax: Axes | None = None,
    color: ColorType | Sequence[ColorType] | Array = SKY,
) -> Axes:
    """Draw disks to scale on the unit torus. A disk that crosses an edge is seen on both sides.

    Parameters
    ----------
    centers : array_like, shape (n_disks, 2)
        One arrangement. Overlaps are drawn as they are, so the figure can show a bug.
    diameter : float
    color : color or list of colors
        One for all the disks, or one for each.

    Examples
    --------
    >>> from mcmclib.models import HardDisks
    >>> model = HardDisks(k=2, nu=6)
    >>> ax = disks(model.lattice(), model.diameter)
    """
    x = as_floats("centers", centers)
    diameter = as_positive("diameter", diameter, most=1, remedy="That is the side of the box.")
    if x.ndim != 2 or x.shape[1] != 2:
        raise ValueError(
            f"centers has shape {x.shape}, but one arrangement has shape (n_disks, 2). "
            'From a trace pick one, as in trace["x"][0, -1].'
        )
    colors: list[Any] = (
        list(color) if np.iterable(color) and not is_color_like(color) else [color] * len(x)
    )
    if len(colors) != len(x) or not all(map(is_color_like, colors)):
        raise ValueError(
            f"color must be one color or {len(x)} of them, one for each disk, not {brief(color)}."
        )
    images = x % 1 + np.array(list(itertools.product((-1, 0, 1), repeat=2)))[:, np.newaxis]
    outside = np.maximum(np.abs(images - 0.5) - 0.5, 0)
    seen = np.linalg.norm(outside, axis=2) < diameter / 2

    ax = axes_or_new(ax, height=4)
    circles = EllipseCollection(
        diameter,
        diameter,
        0,
        units="xy",
        offsets=images[seen],
        offset_transform=ax.transData,
        facecolors=to_rgba_array(colors)[seen.nonzero()[1]],
        linewidths=0,  # an outline would make close disks seem to overlap
    )
    ax.add_collection(circles)
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    ax.spines[:].set_visible(True)
    return ax


def radial_distribution(
    g: Sequence[ArrayLike],
    *,
    ax: Axes | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw g(r) in a band of two standard errors, over the level 1 of independent points.

    Parameters
    ----------
    g : (distance, value, standard_error)
        As `models.HardDisks.radial_distribution` returns them.
    label : str, optional
        An entry for the legend.
    color : color, optional

    Examples
    --------
    >>> from mcmclib.models import HardDisks
    >>> model = HardDisks(k=2, nu=6)
    >>> ax = radial_distribution(model.radial_distribution(model.lattice()))
    """
    if not (isinstance(g, tuple | list) and len(g) == 3 and np.ndim(g[0]) == 1):
        raise TypeError(f"g must be what HardDisks.radial_distribution returns, not {brief(g)}.")
    distance, value, error = (np.asarray(column, dtype=float) for column in g)
    ax = axes_or_new(ax)
    color = next_color(ax, color)
    ax.plot(distance, value, color=color, label=label)
    ax.fill_between(distance, value - 2 * error, value + 2 * error, color=color, alpha=0.3, lw=0)
    ax.axhline(1, label="independent points", **EXACT_VALUE)
    return finish(ax, "distance $r$, in diameters", "$g(r)$")
