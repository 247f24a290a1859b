"""Pictures of finite chains: a diagram, the matrix, and the metro map."""

from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import as_flag, as_floats
from mcmclib.finite import FiniteChain
from mcmclib.finite._inputs import Matrix, Values, as_law
from mcmclib.models.metro import STATIONS
from mcmclib.plots.style import BLUE, EXACT, GRAY, GREEN, ORANGE, SKY, Style, axes_or_new

MOST_DRAWN = 12  # states; beyond this, arrows and numbers cannot be read
RADIUS, SPACING = 0.2, 1.6  # of a state, and between the nearest two

# Points of the plane are complex numbers here, so that multiplying rotates them.

_YELLOW = "#F0E442"
_PLACES = np.array([1.55 + 1.75j, 0 + 1j, 0.7 + 0j, 2.25 + 0.7j, 3.6 + 0.7j])
_NAME_OFFSETS = np.array([0.27j, -0.3 + 0.27j, -0.27j, 0.3 - 0.27j, 0.1 + 0.27j])
_TRACKS = (  # from, to, color, sideways shift
    (0, 1, BLUE, 0),
    (1, 2, ORANGE, 0),
    (2, 3, ORANGE, -0.05),
    (2, 3, GREEN, 0.05),
    (3, 0, ORANGE, 0),
    (3, 4, _YELLOW, 0),
)


def chain(
    chain: FiniteChain | Matrix, *, positions: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a small chain, with an arrow and its probability for each possible move.

    Parameters
    ----------
    chain : FiniteChain or transition matrix
        At most 12 states.
    positions : (m, 2) array, optional
        Where to put the states. By default they lie on a line if moves join only neighbors in the
        list of states, and otherwise on a circle.

    Examples
    --------
    >>> ax = chain(FiniteChain([[0.9, 0.1], [0.3, 0.7]], states=["dry", "wet"]))
    """
    chain = chain if isinstance(chain, FiniteChain) else FiniteChain(chain)
    P = chain.P
    if len(P) > MOST_DRAWN:
        raise ValueError(
            f"chain has {len(P)} states, and at most {MOST_DRAWN} can be drawn with arrows. "
            "Use plots.transition_matrix(chain)."
        )
    places = _default_places(P) if positions is None else _given_places(positions, len(P))
    in_line = not np.ptp(places.imag)
    ax = axes_or_new(ax, height=2.0 if in_line else 3.8)
    names = [str(state) for state in chain.states]
    inside = max(map(len, names)) <= 3
    for x, (place, name) in enumerate(zip(places, names, strict=True)):
        ax.add_patch(Circle(_xy(place), RADIUS, facecolor="#DCECF7", edgecolor=BLUE, zorder=2))
        outward = 1j if in_line else np.exp(1j * np.angle(place - places.mean()))
        if P[x, x]:
            _loop(ax, place, outward, _probability(P[x, x]))
        if inside:
            _write(ax, place, name)
        elif in_line:
            _write(ax, place - 0.38j, name)
        else:
            side = "left" if outward.real > 0.3 else "right" if outward.real < -0.3 else "center"
            _write(ax, place + outward * (0.95 if P[x, x] else 0.36), name, ha=side)
    for x, y in np.argwhere(P * (1 - np.eye(len(P)))):
        _arrow(ax, places[x], places[y], _probability(P[x, y]), curved=P[y, x] > 0)
    ax.update_datalim([text.get_position() for text in ax.texts])
    box = ax.dataLim.padded(0.15 if inside or in_line else 0.25)
    ax.set(xlim=box.intervalx, ylim=box.intervaly, aspect="equal")
    ax.set_axis_off()
    return ax


def transition_matrix(chain: FiniteChain | Matrix, *, ax: Axes | None = None) -> Axes:
    """Show a transition matrix as a grid, darker where a move is likelier.

    A small chain has its probabilities written in, and a large one gets a color bar.

    Examples
    --------
    >>> ax = transition_matrix([[0.9, 0.1], [0.3, 0.7]])
    """
    chain = chain if isinstance(chain, FiniteChain) else FiniteChain(chain)
    P, size = chain.P, len(chain.P)
    ax = axes_or_new(ax, height=3.8)
    small = size <= 8
    image = ax.imshow(np.ma.masked_equal(P, 0), cmap="Blues", vmin=0, vmax=1 if small else None)
    ticks = range(0, size, 1 if small else -(-size // 6))
    names = [str(chain.states[i]) for i in ticks]
    slant: Style = {"rotation": 35, "ha": "right"} if max(map(len, names)) > 4 else {}
    ax.set_xticks(ticks, names, parse_math=False, **slant)
    ax.set_yticks(ticks, names, parse_math=False)
    ax.set(xlabel="to", ylabel="from")
    ax.spines[:].set_visible(True)
    if small:
        for x, y in np.argwhere(P):
            color = "white" if P[x, y] > 0.6 else EXACT
            _write(ax, complex(y, x), _probability(P[x, y]), color=color, fontsize=9)
    else:
        ax.figure.colorbar(image, ax=ax, label="probability")
    return ax


def metro_map(law: Values | None = None, *, linger: bool = True, ax: Axes | None = None) -> Axes:
    """Draw the five stations of the metro walk, and the tracks that join them.

    Parameters
    ----------
    law : array or dict, optional
        A probability for each station, shown as a number and as the area of a disk.
    linger : bool
        Whether to draw the loop that lets the walker stay at Longueuil.

    Examples
    --------
    >>> ax = metro_map([0.5, 0, 0.5, 0, 0])
    """
    p = None if law is None else as_law("law", law, STATIONS)
    linger = as_flag("linger", linger)
    ax = axes_or_new(ax)
    along = np.linspace(-0.5, 2.2, 40)
    river = 2.9 + 0.1 * along + 0.05 * np.sin(2.5 * along)
    ax.fill_betweenx(along, river - 0.13, river + 0.13, color=SKY, alpha=0.2, linewidth=0)
    for x, y, color, shift in _TRACKS:
        ends = _PLACES[[x, y]]
        ends = ends + shift * 1j * np.exp(1j * np.angle(ends[1] - ends[0]))
        ax.plot(ends.real, ends.imag, color=color, linewidth=3.5, zorder=1)
    if linger:
        center = _xy(_PLACES[-1] + 0.22)
        ax.add_patch(Circle(center, 0.22, fill=False, color=GRAY, linestyle=":", linewidth=1.6))
    for x, (place, name) in enumerate(zip(_PLACES, STATIONS, strict=True)):
        if p is None:
            ax.add_patch(Circle(_xy(place), 0.11, fc="white", ec=EXACT, linewidth=2, zorder=2))
        else:
            ax.add_patch(Circle(_xy(place), 0.07, fc="white", ec=GRAY, zorder=2))
            ax.add_patch(Circle(_xy(place), 0.28 * np.sqrt(p[x]), fc=EXACT, zorder=3))
            name += f"\n{p[x]:.2f}"
        side = "bottom" if _NAME_OFFSETS[x].imag > 0 else "top"
        _write(ax, place + _NAME_OFFSETS[x], name, va=side)
    ax.set(xlim=(-0.85, 4.3), ylim=(-0.75, 2.5), aspect="equal")
    ax.set_axis_off()
    return ax


def _probability(p: float) -> str:
    """A short label, such as 1/3, 0.25 or 0.999. A value just below 1 is never shown as 1."""
    simple = Fraction(p).limit_denominator(9)
    if simple and abs(simple - p) < 1e-15:
        return str(simple)
    if 0.995 <= p < 1:
        return f"{p:.4g}" if p < 0.99995 else f"1 − {1 - p:.1g}"
    return f"{p:.2g}"


def _default_places(P: Floats) -> Array:
    size = len(P)
    if not (np.triu(P, 2).any() or np.tril(P, -2).any()):
        return np.arange(size) * 1.3 + 0j
    turns = 0.25 + (0.125 if size == 4 else 0) - np.arange(size) / size
    return np.exp(2j * np.pi * turns) * SPACING / (2 * np.sin(np.pi / size))


def _given_places(positions: ArrayLike, size: int) -> Array:
    points = as_floats("positions", positions)
    if points.shape != (size, 2) or len(np.unique(points, axis=0)) < size:
        raise ValueError(
            f"positions must give a different point (x, y) for each of the {size} states, "
            f"but it is {points.tolist()}."
        )
    places = points @ [1, 1j]
    gaps = abs(places[:, None] - places)[np.triu_indices(size, 1)]
    return places * SPACING / (gaps.min() if size > 1 else 1)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _write(ax: Axes, point: complex, text: str, **style: Any) -> None:
    style = {"ha": "center", "va": "center", "fontsize": 10, **style}
    ax.text(*_xy(point), text, parse_math=False, **style)


def _curve(ax: Axes, points: list[complex]) -> None:
    """An arrow along the Bézier curve with these three or four control points."""
    codes = [Path.MOVETO] + [Path.CURVE3 if len(points) == 3 else Path.CURVE4] * (len(points) - 1)
    path = Path([_xy(point) for point in points], codes)
    ax.add_patch(FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=12, color=GRAY))


def _arrow(ax: Axes, start: complex, end: complex, label: str, curved: bool) -> None:
    heading = (end - start) / abs(end - start)
    turn = np.exp(0.45j) if curved else 1
    tail, head = start + RADIUS * heading * turn, end - RADIUS * heading / turn
    bend = (tail + head) / 2 + (0.12j * heading if curved else 0)
    _curve(ax, [tail, bend, head])
    # Labels sit nearer the tail, clear of the opposite arrow's and of chords that cross midway.
    t = 0.25 if abs(end - start) > 1.1 * SPACING else 0.38 if curved else 0.45
    on_curve = (1 - t) ** 2 * tail + 2 * t * (1 - t) * bend + t**2 * head
    _write(ax, on_curve, label, fontsize=9, bbox={"fc": "white", "ec": "none", "pad": 1})


def _loop(ax: Axes, place: complex, outward: complex, label: str) -> None:
    left, right = outward * np.exp(0.5j), outward * np.exp(-0.5j)
    reach = [RADIUS * left, 0.58 * left, 0.58 * right, RADIUS * right]
    _curve(ax, [place + offset for offset in reach])
    _write(ax, place + (0.62 + 0.1 * abs(outward.real)) * outward, label, fontsize=9)
