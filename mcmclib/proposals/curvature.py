"""The shape of a target at its mode, as a guide to proposals."""

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, Scale
from mcmclib._inputs.arguments import brief
from mcmclib._inputs.functions import plain_compile_errors
from mcmclib._inputs.states import as_real, as_state
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Hooks, State, as_target

Height = Callable[[Floats], float]

FALL = 1e-4  # of the log density, over the step of a finite difference
ROUNDS = 12


class NormalApproximation(NamedTuple):
    """The mode, and the inverse of minus the Hessian of the log density there."""

    mode: State
    covariance: Scale


def normal_approximation(log_density: LogDensity, x0: ArrayLike) -> NormalApproximation:
    """Climb to a mode, and fit a normal law to the curvature there (Laplace's approximation).

    No derivatives are needed, and the coordinates may have very different scales.

    Parameters
    ----------
    log_density : function, SciPy distribution or built-in target
    x0 : float or vector
        Where to start. Of several modes, it finds one nearby.

    Returns
    -------
    mode : float or vector
    covariance : float or matrix
        For ``gaussian(2.38 / sqrt(d), covariance=covariance)``.

    Examples
    --------
    >>> mode, variance = normal_approximation(lambda x: 9 * np.log(x) - 3 * x, x0=1.0)
    >>> print(f"{mode:.3f} {variance:.3f}")
    3.000 1.000
    """
    from scipy.optimize import minimize

    target = as_target(log_density)
    with plain_compile_errors("your function", x0), np.errstate(divide="ignore"):
        start = Hooks(target).check_start(as_real(as_state("x0", x0)))
        if np.ndim(start) > 1 or target.log_density(start) == -math.inf:
            raise ValueError(f"x0 must be a number or vector of positive density, not {brief(x0)}.")

    def height(x: Floats) -> float:
        with contextlib.suppress(ValueError, OverflowError):  # the search strays from the support
            return target.log_density(x if np.ndim(start) else x.item())
        return -math.inf

    # Each round climbs along axes that the last round's curvature has made nearly round.
    x, axes = np.atleast_1d(start), np.eye(np.size(start))
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):
            axes = np.column_stack([_step(height, x, axis) for axis in axes.T])
            wide = axes / math.sqrt(2 * FALL)  # about one standard deviation each

            def depth(u: Floats, x: Floats = x, wide: Floats = wide) -> float:
                return min(-height(x + wide @ u), 1e100)

            climb = minimize(depth, np.zeros(len(x)), method="BFGS", jac="3-point").x
            x = x + wide @ climb
            axes = np.column_stack([_step(height, x, axis) for axis in axes.T])
            slope, curvature = _differences(height, x, axes)
            if not np.isfinite(curvature).all():
                break
            values, vectors = np.linalg.eigh(curvature)
            if values[0] > 0.1 * values[-1] and slope @ slope < 1e-6 * values[0]:
                wider = _differences(height, x, 2 * axes)[1]
                if not np.abs(wider / 4 - curvature).max() < 0.2 * values[-1]:
                    break  # twice the step bends a parabola four times as much, but not a kink
                covariance = axes @ np.linalg.solve(curvature, axes.T)
                if np.ndim(start) == 0:
                    return NormalApproximation(x.item(), covariance.item())
                return NormalApproximation(x, (covariance + covariance.T) / 2)
            axes = axes @ vectors
    raise _no_mode(x)


def _step(height: Height, x: Floats, direction: Floats) -> Floats:
    """A multiple of `direction` over which the log density bends by about `FALL`."""
    top = height(x)
    fall = max(FALL, 1e-11 * abs(top))  # a huge log density rounds coarsely
    short, long, length = 0.0, math.inf, 1.0
    for _ in range(200):
        bend = abs(top - (height(x + length * direction) + height(x - length * direction)) / 2)
        if fall / 2 < bend < 2 * fall:
            return length * direction
        short, long = (length, long) if bend < fall else (short, length)
        length = 4 * short if long == math.inf else (short + long) / 2 if short else long / 4
    return direction * (short if long < math.inf and short else 1.0)  # straight, or at an edge


def _differences(height: Height, x: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """The gradient and minus the Hessian, in units of the columns of `axes`."""
    steps = axes.T / 2
    slope = np.array([height(x + a) - height(x - a) for a in steps])
    curvature = np.empty(axes.shape)
    for i, a in enumerate(steps):
        for j, b in enumerate(steps[: i + 1]):
            across = height(x + a - b) + height(x - a + b)
            curvature[i, j] = curvature[j, i] = across - height(x + a + b) - height(x - a - b)
    return slope, curvature


def _no_mode(x: Floats) -> ValueError:
    return ValueError(
        f"No rounded peak was found: the climb from x0 ended at {brief(x)}, where the log density "
        "is flat in some direction, still rising, pointed, or at the edge of its support. Check "
        "its sign, try another x0, or take the covariance of a pilot run."
    )
