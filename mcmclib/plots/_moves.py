"""The frames of an animation of proposals: one move at a time, over the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import State
from mcmclib.plots._common import as_limits, range_of
from mcmclib.plots._targets import Law
from mcmclib.plots.histograms import curve_of
from mcmclib.plots.plane import HEIGHT, contours, padded, with_target
from mcmclib.plots.style import BLUE, EXACT_CURVE, EXACT_DOTS, GREEN, RED, Style, panels

CHAIN: Style = {"color": BLUE, "marker": "o", "markersize": 3.5, "linewidth": 1}
REJECTED: Style = {"color": RED, "marker": "x", "markersize": 5, "linestyle": ""}


class Move(NamedTuple):
    """One step of a Metropolis-Hastings chain: from x, y was proposed."""

    x: State
    y: State
    chance: float
    accepted: bool


class Scene:
    """What all the frames share, so that the view stays still and the target is surveyed once."""

    def __init__(self, moves: Sequence[Move], target: LogDensity, limits: ArrayLike | None) -> None:
        self.moves, self.law = moves, Law(target)
        visited = [moves[0].x, *(move.y if move.accepted else move.x for move in moves)]
        self.path = np.array(visited, dtype=float).reshape(len(visited), -1)
        self.proposed = np.array([move.y for move in moves], dtype=float).reshape(len(moves), -1)
        self.rejected = np.array([not move.accepted for move in moves])
        self.planar = self.path.shape[1] == 2
        box = np.array([range_of(column, whole=True) for column in self.path.T])
        if self.planar:
            box = with_target(self.law, box)
        else:
            self.whole = np.asarray(moves[0].x).dtype.kind in "iub"
            ends = np.append(box, self.law.survey(box[0, 0], box[0, 1], self.whole))
            box = np.array([[ends.min(), ends.max()]])
        self.box = self._view(box) if limits is None else as_limits(limits, len(box)).reshape(-1, 2)
        if not self.planar:
            low, high = self.box[0]
            x, y = self.law.masses(low, high) if self.whole else curve_of(self.law, low, high)
            self.curve = (x[y > 0], y[y > 0]) if self.whole else (x, y)

    def draw(self, step: int) -> None:
        """A new figure of the first `step` moves, with the last of them as an arrow."""
        move = self.moves[step - 1]
        ax = self._plane(step) if self.planar else self._line(step)
        verdict = "accepted" if move.accepted else "rejected"
        ax.figure.suptitle(
            f"step {step}: chance of acceptance {move.chance:.2f}, {verdict} "
            f"({step - self.rejected[:step].sum()} of {step} accepted so far)",
            fontsize="medium",
        )
        ax.figure.legend(loc="outside lower center", ncols=2)

    def _view(self, box: Floats) -> Floats:
        """`box` and the proposals near it. One wild proposal would shrink all else to a dot."""
        reach = np.diff(box).ravel() / 4
        near = np.clip(self.proposed, box[:, 0] - reach, box[:, 1] + reach)
        points = np.vstack([box.T, near])
        return padded(np.column_stack([points.min(axis=0), points.max(axis=0)]))

    def _line(self, step: int) -> Axes:
        left, right = panels(2)
        left.plot(*self.curve, **(EXACT_DOTS if self.whole else EXACT_CURVE))
        ends = np.r_[self.path[step - 1], self.proposed[step - 1]]
        heights = self.law.heights(ends.astype(np.int64) if self.whole else ends)
        start, end = np.column_stack([ends, heights])
        self._arrow(left, start, end, step)
        top = 1.1 * self.curve[1].max(initial=0) or 1
        left.set(xlim=self.box[0], ylim=(-top / 25, top), xlabel="$x$")
        left.set_ylabel("probability" if self.whole else "density")

        missed = np.flatnonzero(self.rejected[:step])
        right.plot(self.path[: step + 1, 0], label="chain", **CHAIN)
        right.plot(missed + 1, self.proposed[missed, 0], label="rejected proposal", **REJECTED)
        right.set(xlim=(-0.5, len(self.moves) + 0.5), ylim=self.box[0], xlabel="step", ylabel="$x$")
        right.locator_params(axis="x", integer=True)
        return right

    def _plane(self, step: int) -> Axes:
        ax = contours(panels(height=HEIGHT + 0.5), self.law, self.box)
        ax.plot(*self.path[: step + 1].T, label="chain", **CHAIN)
        missed = self.proposed[:step][self.rejected[:step]]
        ax.plot(*missed.T, label="rejected proposal", **REJECTED)
        self._arrow(ax, self.path[step - 1], self.proposed[step - 1], step)
        ax.set(xlabel="$x_1$", ylabel="$x_2$")
        return ax

    def _arrow(self, ax: Axes, start: Floats, end: Floats, step: int) -> None:
        color, marker = (RED, "X") if self.rejected[step - 1] else (GREEN, "o")
        style: Style = {"color": color, "linewidth": 1.6, "zorder": 4, "shrinkB": 5}
        arrow = FancyArrowPatch(
            tuple(start), tuple(end), arrowstyle="->", mutation_scale=14, **style
        )
        ax.add_patch(arrow).set_in_layout(False)
        ax.plot(*start, "o", color=BLUE, markersize=8, zorder=5)
        ax.plot(*end, marker, color=color, markersize=8, zorder=5)
