"""The quantities that the invariance test watches, chosen from a pilot sample.

Each is a continuous function of the state, so that rounding error in a state is never more than
rounding error in a quantity.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcmclib._compile.states import Array, Floats

MAX_PAIRS = 12
ANCHORS = 6


class Scores:
    """States in standard units. Each row is a coordinate and each column a chain."""

    def __init__(self, z: Floats) -> None:
        self.z = z

    @cached_property
    def bounded(self) -> Floats:
        """The scores squeezed into (-1, 1), so that one wild coordinate cannot swamp a sum."""
        return self.z / np.sqrt(1 + self.z**2)


class Units:
    """A center and a scale for each coordinate, from quantiles since moments may not exist.

    Names are numbered from the most common to the rarest, with one more number for any other.
    """

    def __init__(self, pilot: Array, labels: Sequence[str] = ()) -> None:
        self.shape, self._labels = pilot.shape[1:], labels
        self.is_boolean = pilot.dtype == bool
        self.names: list[str] = []
        if pilot.dtype.kind == "U":
            names, counts = np.unique(pilot, return_counts=True)
            self.names = names[np.argsort(-counts, kind="stable")].tolist()
        self._codes = {name: code for code, name in enumerate(self.names)}
        values = self._numbers(pilot)
        self.center = np.quantile(values, [0.25, 0.75], axis=1, method="nearest").mean(axis=0)
        rounding = 1e-14 * np.abs(self.center)
        self.scale = np.where(self.center == 0, 1.0, np.abs(self.center))
        self.varies = np.zeros(len(values), dtype=bool)
        for i, row in enumerate(values):
            if np.ptp(row) > 2 * rounding[i]:
                distances = np.abs(row - self.center[i])
                self.scale[i] = np.quantile(distances[distances > rounding[i]], 0.75)
                self.varies[i] = True
        #: Scores closer than this are one value. A right step may turn 0.3 into 0.1 + 0.2, or
        #: keep a sum at 1 only to the precision of float32.
        self.slack = 2.0**-17 + float(np.max(rounding / self.scale))

    def _numbers(self, states: Array) -> Floats:
        if self.names:
            other = len(self.names)
            states = np.array([self._codes.get(name, other) for name in states.tolist()])
        return np.ascontiguousarray(states.reshape(len(states), -1).T, dtype=float)

    def scores(self, states: Array) -> Scores:
        with np.errstate(over="ignore"):
            z = (self._numbers(states) - self.center[:, None]) / self.scale[:, None]
        return Scores(z.clip(-1e100, 1e100, out=z))  # so that squares stay finite

    def label(self, i: int) -> str:
        """Coordinate `i` as a user would write it."""
        if self._labels:
            return self._labels[i]
        return f"x{[int(k) for k in np.unravel_index(i, self.shape)] or ''}"

    def value(self, i: int, score: float) -> str:
        """A score of coordinate `i` in the user's units, to a thousandth of its scale."""
        value = float(self.center[i] + self.scale[i] * score)
        if abs(value) < 1e-12 * self.scale[i]:
            value = 0.0
        if self.is_boolean:
            return str(value > 0.5)
        extra = np.log10(max(abs(value / self.scale[i]), 1)) if abs(score) < 100 else 0
        return f"{value:.{3 + int(np.ceil(extra))}g}"


class Quantity(NamedTuple):
    name: str
    of: Callable[[Scores], Floats]


def of_pairs(units: Units, pilot: Scores, watched: list[int]) -> list[Quantity]:
    """Sums, differences and products of the most strongly correlated pairs."""
    varying = [i for i in watched if units.varies[i]]
    if len(varying) < 2:
        return []
    covariance = _covariance(pilot.bounded[varying])
    sds = np.sqrt(covariance.diagonal()) + 1e-100
    strength = np.abs(covariance / np.outer(sds, sds)).round(9)
    pairs = sorted(itertools.combinations(range(len(varying)), 2), key=lambda ij: -strength[ij])

    def of_pair(i: int, j: int) -> list[Quantity]:
        both = f"{units.label(i)} and {units.label(j)} (each centered and scaled)"
        return [
            Quantity(f"the sum of {both}", lambda s: s.z[i] + s.z[j]),
            Quantity(f"the difference between {both}", lambda s: s.z[i] - s.z[j]),
            Quantity(f"the product of {both}", lambda s: s.z[i] * s.z[j]),
        ]

    return [q for i, j in pairs[:MAX_PAIRS] for q in of_pair(varying[i], varying[j])]


def of_whole_state(units: Units, pilot: Scores, watched: list[int]) -> list[Quantity]:
    """Quantities that pool a small error in each of many coordinates."""
    weights = units.scale / units.scale.max()

    def roughness(s: Scores) -> Floats:
        grid = s.bounded.reshape(*units.shape, -1)
        axes = tuple(range(len(units.shape)))
        return np.sum([np.abs(np.diff(grid, axis=k)).sum(axis=axes) for k in axes], axis=0)

    def distance_from(anchor: Floats) -> Quantity:
        return Quantity(
            "the distance from one typical state",
            lambda s: _length(s.bounded[watched] - anchor[watched, None]),
        )

    return [
        Quantity("the sum of the coordinates", lambda s: _dot(weights, s.z)),
        Quantity("the typical coordinate (centered and scaled)", lambda s: s.bounded.sum(axis=0)),
        Quantity("the largest coordinate (centered and scaled)", lambda s: s.z.max(axis=0)),
        Quantity("the smallest coordinate (centered and scaled)", lambda s: s.z.min(axis=0)),
        Quantity("the distance from the center", lambda s: _length(s.bounded)),
        Quantity("the difference between neighboring entries", roughness),
        *_of_the_covariance(pilot, watched),
        *(distance_from(pilot.bounded[:, k]) for k in range(ANCHORS)),
    ]


def _of_the_covariance(pilot: Scores, watched: list[int]) -> list[Quantity]:
    z = pilot.z[watched]
    lengths = _length(z)
    limit = np.quantile(lengths[lengths > 0], 0.9) if lengths.any() else 1.0
    z = z * (limit / np.maximum(lengths, limit))  # outliers are drawn in, along their own rays
    mean = z.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(_covariance(z))
    axes = axes * np.sign(np.sqrt(np.arange(1, len(axes) + 1)) @ axes)  # LAPACK's signs vary
    # A constraint such as sum(x) = 1 leaves a direction with nothing in it but rounding error.
    whiten = (axes / np.sqrt(np.maximum(variances, 1e-5 * variances[-1]) + 1e-300)).T
    position = "the position along the target's {} direction"
    return [
        Quantity(
            "the distance from the center, allowing for correlations,",
            lambda s: _length(_dot(whiten, s.z[watched] - mean)),
        ),
        Quantity(position.format("narrowest"), lambda s: _dot(axes[:, 0], s.z[watched])),
        Quantity(position.format("widest"), lambda s: _dot(axes[:, -1], s.z[watched])),
    ]


def _dot(weights: Floats, columns: Floats) -> Floats:
    """`weights @ columns` without BLAS, whose threads crawl when the other cores are busy."""
    return np.einsum("...i,ij->...j", weights, columns)


def _covariance(rows: Floats) -> Floats:
    centered = rows - rows.mean(axis=1, keepdims=True)
    return _dot(centered, centered.T) / rows.shape[1]


def _length(columns: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->j", columns, columns))
