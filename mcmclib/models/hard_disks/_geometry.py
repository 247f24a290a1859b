"""Arrangements of disks as plain arrays: checking them, and finding close pairs."""

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.trace import Trace

# Disks that touch may seem to overlap by this share of a diameter, through rounding.
ROUNDING = 1e-9


def tree_of(x: Floats) -> "scipy.spatial.KDTree":
    return scipy.spatial.KDTree(x % 1, boxsize=1)  # it refuses a coordinate of 1.0


def nearest(x: Floats, count: int) -> Floats:
    """Each disk's distances to the `count` nearest others, in increasing order."""
    return tree_of(x).query(x, k=count + 1)[0][:, 1:]


def pair_distances(x: Floats, limit: float) -> Floats:
    """The distance of each pair that is no farther apart than `limit`."""
    i, j = tree_of(x).query_pairs(limit, output_type="ndarray").T
    across, up = (0.5 - np.abs(np.abs(axis[i] - axis[j]) - 0.5) for axis in x.T)
    return np.sqrt(across * across + up * up)


def as_arrangements(name: str, value: object, n_disks: int, diameter: float) -> Floats:
    """Arrangements with no overlap, shape (..., n_disks, 2), from an array or a trace."""
    if isinstance(value, Trace):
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
