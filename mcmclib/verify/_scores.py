"""The gradient of a log density at the draws, where Stein's identity can be trusted."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib.extend import Hooks, as_target
from mcmclib.verify._short_chains import Impossible, shown

STEP = 1e-4  # of a central difference, in standard deviations
BEYOND = 0.5  # how far past the outermost draws to look for an edge, likewise


def scores(log_density: Any, points: Floats) -> Floats:
    """Central differences at each of the points, as flat rows."""
    target, shape = as_target(log_density), points.shape[1:]
    if (points == points.round()).all() and np.abs(points).max() < 2**52:
        raise ValueError(
            "draws are all whole numbers, but the Stein test needs a smooth density. "
            "For a discrete target use verify.invariance."
        )
    x = points.reshape(len(points), -1)
    sd = x.std(axis=0)
    if not sd.all():
        raise Impossible("A coordinate has the same value in all the draws that were used.")

    def state(row: Floats) -> Any:
        return row.reshape(shape) if shape else row.item()

    def log_p(row: Floats) -> float:
        return target.log_density(state(row))

    Hooks(target).check_start(state(x[0]))
    with np.errstate(divide="ignore", invalid="ignore"):
        for row in x:
            if log_p(row) == -math.inf:
                raise Impossible(f"The target has zero density at the draw {shown(state(row))}.")
        gradients = np.empty_like(x)
        for i, step in enumerate(np.diag(sd)):
            _refuse_an_edge(log_p, x[x[:, i].argmin()] - BEYOND * step)
            _refuse_an_edge(log_p, x[x[:, i].argmax()] + BEYOND * step)
            up, down = x + STEP * step, x - STEP * step
            rises = [log_p(a) - log_p(b) for a, b in zip(up, down, strict=True)]
            gradients[:, i] = rises / (up - down)[:, i]
    if not np.isfinite(gradients).all():
        row = x[np.isfinite(gradients).all(axis=1).argmin()]
        raise ValueError(
            f"log_density has no finite gradient at the draw {shown(state(row))}. Transform a "
            "bounded parameter to the whole line, and center one that is far from 0."
        )
    return gradients


def _refuse_an_edge(log_p: Callable[[Floats], float], row: Floats) -> None:
    """At an edge, integration by parts leaves a term over, and right draws would fail."""
    try:
        inside = log_p(row) > -math.inf
    except ValueError:  # NaN, or math.log of a negative number
        inside = False
    if not inside:
        raise ValueError(
            f"log_density is not finite at {shown(row.squeeze())}, just beyond the draws, and the "
            "Stein test needs a density with no edge. Transform the draws and the density to the "
            "whole line: for x > 0, test np.log(draws) against "
            "lambda z: log_density(np.exp(z)) + z."
        )
