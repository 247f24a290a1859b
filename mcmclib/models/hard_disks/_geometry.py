"""Arrangements of disks as plain arrays: checking them, and finding close pairs."""

from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.diagnostics._axes import is_trace

# Disks that touch may seem to overlap by this share of a diameter, through rounding.
ROUNDING = 1e-9


def tree_of(x: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(x % 1, boxsize=1)  # it refuses a coordinate of 1.0


def nearest(x: Floats, count: int) -> Floats:
    """Each disk's distances to the `count` nearest others, in increasing order."""
    return tree_of(x).query(x, k=count + 1)[0][:, 1:]


def pair_distances(x: Floats, limit: float) -> Floats:
    """The distance of each pair that is no farther apart than `limit`."""
    i, j = tree_of(x).query_pairs(limit, output_type="ndarray").T
    across, up = (0.5 - np.abs(np.abs(axis[i] - axis[j]) - 0.5) for axis in x.T)
    return np.sqrt(across * across + up * up)


def as_arrangements(name: str, value: Any, n_disks: int, diameter: float) -> Floats:
    """Arrangements with no overlap, shape (..., n_disks, 2), from an array or a trace."""
    if is_trace(value):
        if "x" not in value:
            raise ValueError(
                f"{name} is a trace that did not keep the disks' positions. "
                "Sample with record=np.copy."
            )
        value = value["x"]
    x = as_floats(name, value)
    if x.shape[-2:] != (n_disks, 2) or x.size == 0:
        raise ValueError(
            f"{name} has shape {x.shape}, but an arrangement of this model has shape "
            f"({n_disks}, 2): a row for the center of each disk. "
            "Transpose an array whose axes are in another order, or else check k."
        )
    outside = (x < 0) | (x > 1)
    if outside.any():
        raise ValueError(
            f"{name} has the coordinate {brief(x[outside][0])}, outside the unit square. "
            "If the box has another size, divide by its side. If it has side 1, wrap the centers "
            "around with x % 1."
        )
    for index in np.ndindex(x.shape[:-2]):
        _refuse_overlap(f"{name}{list(index) or ''}", x[index], diameter)
    return x


def as_arrangement(value: Any, n_disks: int, diameter: float) -> Floats:
    """One arrangement, as the start of a chain."""
    if np.ndim(value) > 2:
        raise ValueError(
            f"The start has shape {np.shape(value)}, but one arrangement has shape ({n_disks}, 2). "
            'Pick one, as in trace["x"][0, -1], or give several with starts=.'
        )
    return as_arrangements("The start", value, n_disks, diameter)


def _refuse_overlap(name: str, x: Floats, diameter: float) -> None:
    distances, others = tree_of(x).query(x, k=2, distance_upper_bound=diameter * (1 - ROUNDING))
    i = int(distances[:, 1].argmin())
    if np.isfinite(distances[i, 1]):
        j = next(int(j) for j in others[i] if j != i)
        raise ValueError(
            f"{name} has an overlap: the centers of disks {i} and {j} are {distances[i, 1]:.6g} "
            f"apart, and the diameter is {diameter:.6g}. Use lattice(), or an arrangement from a "
            "run with the same k and nu."
        )
