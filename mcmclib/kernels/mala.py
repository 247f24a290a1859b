"""The Metropolis-adjusted Langevin algorithm."""

import math
from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Gradient, Kernel, State, as_gradient, normal_like, part, total
from mcmclib.kernels._dynamics import DIVERGENT, StepShape, StepTuner, as_shape, as_tuner


@part
class Langevin(NamedTuple):
    target: Gradient
    frame: StepShape
    tuner: StepTuner

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        size, z = self.tuner.current_size(), normal_like(x, rng)
        move = size / 2 * self.frame.force_at(self.target, x) + z
        y = x + size * self.frame.stretched(move)
        log_p_y = self.target.log_density(y)
        log_r, diverged = -math.inf, False
        if log_p_y > -math.inf:  # outside the support there is no gradient to ask for
            z_back = -move - size / 2 * self.frame.force_at(self.target, y)  # would lead to x
            log_r = log_p_y - log_p + (total(z * z) - total(z_back * z_back)) / 2
            diverged = not log_r > -DIVERGENT
        if rng.random() < self.tuner.chance_of(log_r, diverged):
            return y, log_p_y, True
        return x, log_p, False


def mala(
    log_density: LogDensity,
    gradient: Callable[[State], ArrayLike] | None = None,
    *,
    step_size: float | None = None,
    covariance: ArrayLike | None = None,
    acceptance_rate: float | None = None,
    acceptance: float = 0.574,
) -> Kernel:
    """A kernel whose proposals drift uphill: the Metropolis-adjusted Langevin algorithm.

    With step size e it proposes y = x + (e**2 / 2) gradient(x) + e z, for a standard normal z,
    and accepts by the Hastings ratio. A step evaluates the gradient twice, and the log density
    once.

    Parameters
    ----------
    log_density, gradient, step_size, covariance
        As for `hmc`. The gradient is never asked for where the density is 0.
    acceptance_rate : float, optional
        The share of moves accepted that tuning aims at: by default 0.574.
        The default is the best in many dimensions.
    acceptance : float
        Another name for `acceptance_rate`.

    Returns
    -------
    Kernel
        Its trace's ``statistics`` has each chain's "step_size", and its count of "divergences"
        after the burn-in: proposals in the support whose log Hastings ratio was below -1000.
        `sample` warns if there are any.

    Examples
    --------
    >>> import mcmclib as mc
    >>> kernel = mc.mala(lambda x: -x**2 / 2, lambda x: -x)
    >>> trace = mc.sample(kernel, 5000, x0=0, burn_in=1000, rng=1)
    >>> print(f"{trace.draws.std():.1f}", trace.acceptance_rate.round(1))
    1.0 [0.6]
    """
    target = as_gradient(log_density, gradient)
    return Kernel(
        Langevin(target, as_shape(covariance), as_tuner(step_size, acceptance_rate, acceptance)),
        target,
    )
