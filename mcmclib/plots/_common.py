"""What the figures share: reading draws, choosing a view, ticks and colors, and the legend."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, MaxNLocator
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats, Ints
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.diagnostics._axes import Draws, check_axes, known_chains
from mcmclib.diagnostics._draws import as_chains
from mcmclib.plots._targets import LEVELS, view


def scalar_chains(draws: Draws, *, in_sequence: bool = True) -> Floats:
    """The draws of one number, with shape ``(chains, n)``."""
    x = as_chains(draws, in_sequence=in_sequence)
    if x[0, 0].size > 1:
        first = ", ".join("0" * (x.ndim - 2))
        raise ValueError(
            f"draws has shape {x.shape}, but this figure shows one number per step. "
            f"Pick a coordinate, as in trace.draws[:, :, {first}]."
        )
    return x.reshape(x.shape[:2])


def named_chains(draws: Draws, *, in_sequence: bool = True) -> tuple[list[str], Array] | None:
    """The names drawn, and each draw's index among them as ``(chains, n)``. None for numbers."""
    known = known_chains(draws)
    try:
        x = np.asarray(draws if known is None else known)
    except ValueError:  # ragged, which as_chains puts into words
        return None
    if x.ndim not in (1, 2) or x.size == 0 or not isinstance(x.flat[0], str):
        return None
    items = x.ravel().tolist()
    distinct = set(items)
    if others := [item for item in distinct if not isinstance(item, str)]:
        raise ValueError(f"draws mixes names with {brief(others[0])}. Use names throughout.")
    place = {name: i for i, name in enumerate(sorted(distinct))}
    places = np.array([place[item] for item in items]).reshape(-1, x.shape[-1])
    if known is None and in_sequence:
        check_axes(places.astype(float), is_table=hasattr(draws, "columns"))
    return list(place), places


class _NamedTicks(FixedLocator):
    """A tick for each name. An axis keeps its locator, so a later figure can find the names."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(range(len(names)))
        self.names = names


def place_names(axis: Axis, names: list[str]) -> Ints:
    """Write `names` along `axis`, and return their positions. Names already there stay put."""
    ticks = axis.get_major_locator()
    every = list(dict.fromkeys([*(ticks.names if isinstance(ticks, _NamedTicks) else []), *names]))
    axis.set_ticks(range(len(every)), every, parse_math=False)
    axis.set_major_locator(_NamedTicks(every))
    place = {name: i for i, name in enumerate(every)}
    return np.array([place[name] for name in names])


def whole_ticks(axis: Axis) -> None:
    """Put ticks at whole numbers only, unless the user has chosen the ticks or a log scale."""
    ticks = axis.get_major_locator()
    if isinstance(ticks, MaxNLocator):
        ticks.set_params(integer=True)


def as_limits(limits: ArrayLike, dimension: int = 1) -> Floats:
    """A (low, high) pair, or in two dimensions a pair of them."""
    array = as_floats("limits", limits)
    if array.shape != (2,) * dimension or (array[..., 0] >= array[..., 1]).any():
        form = "(low, high)" if dimension == 1 else "((left, right), (bottom, top))"
        raise ValueError(f"limits must be {form}, in increasing order, not {brief(limits)}.")
    return array


def range_of(x: Floats, whole: bool = False) -> tuple[float, float]:
    """The range in which to show `x`. Unless it must be whole, far outliers are left out."""
    low, high = float(x.min()), float(x.max())
    if not whole:
        low, high = view([low, *np.quantile(x, LEVELS[1:3]), high])
    if high - low <= 1000 * math.ulp(high):  # a stuck chain must still be seen
        reach = max(0.5, abs(high) * 1e-9)
        return low - reach, high + reach
    return low, high


def next_color(ax: Axes, color: ColorType | None = None) -> ColorType:
    """`color`, or else the next of the axes' cycle, which lines and bars then share."""
    if color is not None:
        return color
    (line,) = ax.plot([], [])
    line.remove()
    return line.get_color()


def chain_colors(
    ax: Axes, chains: int, label: str | None, color: ColorType | None
) -> list[ColorType]:
    """A color for each chain: the same one if they are to be known by one label."""
    if label is not None:
        color = next_color(ax, color)
    return [next_color(ax, color) for _ in range(chains)]


def finish(ax: Axes, xlabel: str = "", ylabel: str = "") -> Axes:
    """Label the axes unless they have labels, and list each labeled thing once."""
    ax.set_xlabel(ax.get_xlabel() or xlabel)
    ax.set_ylabel(ax.get_ylabel() or ylabel)
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    if entries:
        # The frame keeps a key such as a black dot from being read as data.
        ax.legend(entries.values(), entries.keys(), frameon=True, edgecolor="0.85", framealpha=0.85)
    return ax
