"""The law that a student's draws had beside the right one, in words and in a picture."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib.plots.style import EXACT_CURVE, EXACT_DOTS, axes_or_new

Cdf: TypeAlias = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False)
class LawComparison:
    """The shares of the draws in some bins, and the probabilities of those bins."""

    what: str
    seen: str  # the largest difference, as a sentence
    shares: Floats
    exact: Floats
    edges: Floats | None = None  # without them, the bins are the values 0, 1, ...

    def plot(self, ax: Axes | None = None) -> Axes:
        ax = axes_or_new(ax)
        if self.edges is None:
            ax.bar(range(len(self.shares)), self.shares, alpha=0.75, label="yours")
            ax.plot(self.exact, label="right", **EXACT_DOTS)
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            widths = np.diff(self.edges)
            ax.stairs(self.shares / widths, self.edges, fill=True, alpha=0.6, label="yours")
            ax.plot(self.edges[1:] - widths / 2, self.exact / widths, label="right", **EXACT_CURVE)
        ax.set(xlabel=self.what, ylabel="probability" if self.edges is None else "density")
        ax.margins(y=0.25)  # room for the legend
        ax.legend(frameon=True)
        return ax


def compare_draws(draws: ArrayLike, cdf: Cdf, what: str) -> LawComparison:
    """Continuous draws beside the law with this CDF."""

    def below(points: ArrayLike) -> Floats:
        return np.clip(np.asarray(cdf(np.asarray(points, float)), float), 0, 1)

    x = np.sort(np.asarray(draws, float), axis=None)
    low, high = np.quantile(x, [0.005, 0.995])
    step = (high - low or 1) / 20
    for _ in range(60):  # widen the view until it holds the right law too
        outside = abs(below([low, high]) - [0, 1]) > 0.02
        low, high, step = low - step * outside[0], high + step * outside[1], 1.5 * step
    edges = np.linspace(low, high + (low == high), 41)
    shares, exact = np.searchsorted(x, x, side="right") / len(x), below(x)
    i = abs(shares - exact).argmax()
    seen = _sentence(what, f"at most {x[i]:.3g}", shares[i], len(x), exact[i])
    heights = np.histogram(x, edges)[0] / len(x)
    return LawComparison(what, seen, heights, np.diff(below(edges)), edges)


def compare_counts(counts: ArrayLike, probabilities: ArrayLike, what: str) -> LawComparison:
    """Counts of the values 0, 1, ... beside their probabilities. Of a matrix, the worst row."""
    seen, p = np.broadcast_arrays(np.atleast_2d(counts), np.asarray(probabilities, float))
    trials = seen.sum(axis=1, keepdims=True)
    scores = abs(seen - trials * p) / np.sqrt(trials * p * (1 - p) + 1)
    row, value = np.unravel_index(scores.argmax(), scores.shape)
    what, n = what.replace("{row}", str(row)), trials[row, 0]
    sentence = _sentence(what, str(value), seen[row, value] / n, n, float(p[row, value]))
    return LawComparison(what, sentence, seen[row] / n, p[row])


def _sentence(what: str, event: str, share: float, n: int, exact: float) -> str:
    return f"In {share:.1%} of {n:,} tries, {what} was {event}. The right chance is {exact:.1%}."
