"""Families of sets of states, and counts of the chains that cross into and out of each set."""

from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mcmclib._compile.states import Array, Floats, Ints
from mcmclib._inputs.arguments import brief
from mcmclib.verify import _quantities
from mcmclib.verify._quantities import Quantity, Scores, Units

MAX_COORDINATES = 128  # watched one by one; the rest count only in sums over the whole state
TAILS = np.array([0, 0.002, 0.01, 0.03])
COARSE = np.concatenate([TAILS, [0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9], 1 - TAILS])
FINE = np.concatenate([TAILS, np.arange(2, 31) / 32, 1 - TAILS])


class Family(Protocol):
    """Sets that can be counted together."""

    size: int
    #: Which of the sets are quick to grasp, such as a tail or a single value.
    plain: NDArray[np.bool_]

    def classify(self, scores: Scores) -> NDArray[np.generic]:
        """Enough about each state to tell which of the sets it is in."""

    def count(self, before: Array, after: Array) -> Ints:
        """Three rows: how many chains began in each set, how many entered and how many left."""

    def describe(self, k: int) -> str:
        """Set `k`, in words that can follow "the chains where"."""


class Intervals:
    """Tails, windows, central intervals and single values of one quantity.

    A few values from the pilot serve as levels. Bin 2j + 1 holds level j itself, give or take
    rounding error, and bin 2j holds all between it and the level below. A set is a run of bins.
    """

    def __init__(self, quantity: Quantity, pilot: Scores, slack: float, fine: bool = False) -> None:
        self.quantity = quantity
        values = np.sort(quantity.of(pilot))
        levels = values[np.diff(values, prepend=-np.inf) > 2 * slack]
        if len(levels) > (300 if fine else len(COARSE)):
            shares = np.sort(FINE if fine else COARSE)
            levels = values[np.round(shares * (len(values) - 1)).astype(int)]
            levels = levels[np.diff(levels, prepend=-np.inf) > 2 * slack]
        self.levels = levels
        self.edges = np.column_stack([levels - slack, levels + slack]).ravel()
        below = np.concatenate([[0], np.searchsorted(values, self.edges), [len(values)]])
        self.below = below / len(values)  # the pilot's share in the bins before each bin
        self.top = top = len(self.edges)

        runs = [(b, b) for b in range(top + 1) if b % 2 == 0 or below[b + 1] - below[b] > 1]
        for b in range(1, top, 2):
            runs.append((0, b) if self.below[b + 1] <= 0.5 else (b + 1, top))
            runs += [(b, b + width) for width in (4, 8, 16) if b + width < top]
            if b < top - b:
                runs.append((b, top - b))
        self.first, self.last = np.array(list(dict.fromkeys(runs))).T
        self.size = len(self.first)
        self.plain = (self.first == self.last) | (self.first == 0) | (self.last == top)

    def classify(self, scores: Scores) -> NDArray[np.intp]:
        return np.searchsorted(self.edges, self.quantity.of(scores))

    def count(self, before: Array, after: Array) -> Ints:
        bins = self.top + 1
        moves = np.bincount(before * bins + after, minlength=bins**2).reshape(bins, bins)
        total = np.zeros((bins + 1, bins + 1), dtype=np.int64)
        total[1:, 1:] = moves.cumsum(axis=0).cumsum(axis=1)
        a, b = self.first, self.last + 1
        began, ended = total[b, -1] - total[a, -1], total[-1, b] - total[-1, a]
        stayed = total[b, b] - total[a, b] - total[b, a] + total[a, a]
        return np.array([began, ended - stayed, began - stayed])

    def describe(self, k: int) -> str:
        name, first, last = self.quantity.name, self.first[k], self.last[k]
        low, high = 100 * self.below[first], 100 * self.below[last + 1]
        if low == high:
            return f"{name} takes a value that exact draws seldom or never give"
        if low == 0:
            return f"{name} is small"
        if high == 100:
            return f"{name} is large"
        return f"{name} is between its percentiles {low:.3g} and {high:.3g}"


class CoordinateIntervals(Intervals):
    """The intervals of one coordinate, which can be described in the user's own terms."""

    def __init__(self, units: Units, i: int, pilot: Scores, fine: bool) -> None:
        super().__init__(Quantity(units.label(i), lambda s: s.z[i]), pilot, units.slack, fine)
        self.units, self.i = units, i

    def describe(self, k: int) -> str:
        name, first, last = self.quantity.name, self.first[k], self.last[k]
        if self.units.names:
            return self._describe_names(first, last)
        if first == last and first % 2:
            return f"{name} = {self._level(first // 2)}"
        if last == self.top:
            return f"{name} {'>=' if first % 2 else '>'} {self._level((first - 1) // 2)}"
        upper = f"{name} {'<=' if last % 2 else '<'} {self._level(last // 2)}"
        if first == 0:
            return upper
        return f"{self._level((first - 1) // 2)} {'<=' if first % 2 else '<'} {upper}"

    def _level(self, j: int) -> str:
        return self.units.value(self.i, self.levels[j])

    def _describe_names(self, first: int, last: int) -> str:
        known = self.units.names
        bins = self.classify(self.units.scores(np.array(known)))
        names = [name for name, b in zip(known, bins, strict=True) if first <= b <= last]
        options = []
        if names:
            options.append(brief(names[0]) if len(names) == 1 else f"one of {brief(names)}")
        if last == self.top:
            options.append("a name that exact draws seldom or never give")
        return f"x is {' or '.join(options)}"


class SameSide:
    """For every pair of coordinates, the set where both are high or both are low."""

    def __init__(self, units: Units, pilot: Scores, watched: list[int]) -> None:
        self.units, self.watched = units, watched
        z = pilot.z[watched]
        medians = np.quantile(z, 0.5, axis=1, method="nearest", keepdims=True)
        # A median that is a common value joins the side that makes the split more even.
        over, under = (z > medians + units.slack).sum(1), (z < medians - units.slack).sum(1)
        self.cuts: Floats = medians + np.where(over >= under, units.slack, -units.slack)[:, None]
        self.pairs = np.triu_indices(len(watched), 1)
        self.size = len(self.pairs[0])
        self.plain = np.ones(self.size, dtype=bool)

    def classify(self, scores: Scores) -> NDArray[np.bool_]:
        return scores.z[self.watched] > self.cuts

    def count(self, before: Array, after: Array) -> Ints:
        # For speed, 8 chains share a byte. A bit is set where the pair is on opposite sides.
        i, j = self.pairs
        was_out, is_out = (b[i] ^ b[j] for b in np.packbits([before, after], axis=-1))
        outside, entered, left = (
            np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
            for bits in (was_out, was_out & ~is_out, ~was_out & is_out)
        )
        return np.array([before.shape[1] - outside, entered, left])

    def describe(self, k: int) -> str:
        i, j = (self.units.label(self.watched[side[k]]) for side in self.pairs)
        return f"{i} and {j} are both high or both low"


def choose_sets(units: Units, pilot: Scores, rng: Generator) -> list[list[Family]]:
    """Groups of families, the easiest to explain first. The first is about single coordinates."""
    watched = sorted(rng.permutation(units.center.size)[:MAX_COORDINATES].tolist())
    fine = len(watched) <= 3
    groups: list[list[Family]] = [[CoordinateIntervals(units, i, pilot, fine) for i in watched]]
    if len(watched) > 1:
        groups.append([SameSide(units, pilot, watched)])
        for choose in (_quantities.of_pairs, _quantities.of_whole_state):
            groups.append([Intervals(q, pilot, units.slack) for q in choose(units, pilot, watched)])
    return [group for group in groups if group]
