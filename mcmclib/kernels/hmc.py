"""Hamiltonian Monte Carlo."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._inputs.arguments import as_count
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Gradient, Kernel, State, as_gradient, jitable, normal_like, part, total
from mcmclib.kernels._dynamics import DIVERGENT, StepShape, StepTuner, as_shape, as_tuner

# A kinetic energy at which a trajectory is given up. The reversed trajectory has the same speeds
# and is given up too, so the target stays invariant.
RUNAWAY = 1e60
MOST_STEPS = 100_000  # compiled code hears no interrupt within a trajectory


@jitable
def kinetic(v: State) -> float:
    return total(v * v) / 2


@jitable
def leapfrog(
    target: Any, frame: StepShape, x: State, v: State, size: float, steps: int
) -> tuple[State, State]:
    """The position and velocity after `steps` leapfrog steps."""
    force = frame.force_at(target, x)
    for _ in range(steps):
        v = v + size / 2 * force  # half a kick
        if not kinetic(v) < RUNAWAY:
            break  # before anything overflows
        x = x + size * frame.stretched(v)  # a drift
        force = frame.force_at(target, x)
        v = v + size / 2 * force  # half a kick
    return x, v


@part
class Hamiltonian(NamedTuple):
    target: Gradient
    frame: StepShape
    tuner: StepTuner
    mean_steps: int

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        v = normal_like(x, rng)
        steps = 1 + int(rng.random() * (2 * self.mean_steps - 1))
        y, w = leapfrog(self.target, self.frame, x, v, self.tuner.current_size(), steps)
        log_p_y, log_r, diverged = -math.inf, -math.inf, True
        if kinetic(w) < RUNAWAY:
            log_p_y = self.target.log_density(y)
            log_r = (kinetic(v) - log_p) - (kinetic(w) - log_p_y)  # H before, less H after
            diverged = -math.inf < log_r < -DIVERGENT  # leaving the support is a plain rejection
        if rng.random() < self.tuner.chance_of(log_r, diverged):
            return y, log_p_y, True
        return x, log_p, False


def hmc(
    log_density: LogDensity,
    gradient: Callable[[State], ArrayLike] | None = None,
    *,
    step_size: float | None = None,
    steps: int = 10,
    covariance: ArrayLike | None = None,
    acceptance_rate: float | None = None,
    acceptance: float = 0.8,
) -> Kernel:
    """A kernel that slides a particle over the log density: Hamiltonian Monte Carlo.

    Each step draws a velocity, follows a leapfrog trajectory, and accepts its end with
    probability min(1, exp(-gain in energy)).

    Parameters
    ----------
    log_density : function, SciPy distribution or built-in target
        The log of the target density, up to a constant.
    gradient : function, optional
        ``gradient(x)`` returns the partial derivatives of the log density, in the shape of x. It
        is checked by finite differences at and near each chain's start. `models.Normal`,
        `models.MultivariateNormal` and `models.Probit` have their own. The kernel runs compiled
        if both functions are built in or written with `numba.njit`.
    step_size : float, optional
        The time that one leapfrog step covers. By default each chain tunes its own during
        `sample`'s `burn_in`, which must then be at least 50, and keeps it fixed afterward.
    steps : int
        The mean number of leapfrog steps in a trajectory. The number is drawn anew each time,
        uniformly from 1 to ``2 * steps - 1``, since a fixed one can bring every trajectory back
        to its start. A trajectory evaluates the gradient once more than it has steps.
    covariance : matrix, or vector of variances, optional
        A guess at the target's covariance, such as `proposals.normal_approximation` gives. It is
        the inverse of the mass matrix, and the step size is then in standard deviations.
    acceptance_rate : float, optional
        The share of moves accepted that tuning aims at: by default 0.8.
        A higher one gives smaller steps.
    acceptance : float
        Another name for `acceptance_rate`.

    Returns
    -------
    Kernel
        Its trace's ``statistics`` has each chain's "step_size", and its count of "divergences"
        after the burn-in: trajectories that gained more than 1000 in energy, or met a gradient
        that was not finite. They are rejected, and `sample` warns if there are any.

    Notes
    -----
    A trajectory may leave the support, so `gradient` must return there, if only NaN. It is far
    better to sample a positive parameter by its log, with the Jacobian. Under `on_coordinates`,
    `gradient` is still that of the whole state, and only the chosen entries are used or checked.

    Examples
    --------
    >>> import mcmclib as mc
    >>> kernel = mc.hmc(lambda x: -x @ x / 2, lambda x: -x, steps=3)
    >>> trace = mc.sample(kernel, 1000, x0=[0] * 20, burn_in=300, rng=1)
    >>> print(f"{trace.draws.std():.1f}", trace.statistics["divergences"])
    1.0 [0]
    """
    target = as_gradient(log_density, gradient)
    remedy = "If the target needs so many, give its shape in covariance."
    count = as_count("steps", steps, most=MOST_STEPS, remedy=remedy)
    tuner = as_tuner(step_size, acceptance_rate, acceptance)
    return Kernel(Hamiltonian(target, as_shape(covariance), tuner, count), target)
