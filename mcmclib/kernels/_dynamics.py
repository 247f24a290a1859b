"""What MALA and HMC share: the shape of a step, its tuned size, and the count of divergences."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._arguments import Floats, as_cholesky, as_floats, as_number, as_positive, brief
from mcmclib._jit import compilable
from mcmclib._parts import for_chain
from mcmclib._states import State, as_real, is_whole, times
from mcmclib.acceptance import metropolis
from mcmclib.kernels._gradients import check_gradient

DIVERGENT = 1000.0  # a gain in energy that no working integrator makes
LONGEST = 1e30  # step size, so that no step can overflow
LEAST_BURN_IN = 50
SIZE, TUNING, TURNS, REVERSALS, LAST_ERROR, MEAN_LOG_SIZE, DIVERGENCES = range(7)

DIVERGED = (
    "{count:,} of the steps after the burn-in diverged, so the chain may be missing a part of the "
    "target where the step size is too large, and its averages may be biased. Use a smaller "
    "step_size or a higher acceptance, or change variables so that the target has no narrow "
    "neck and no edge."
)
UNBOUNDED = (
    f"Tuning raised the step size to its limit, {LONGEST:g}, so the target looks flat or "
    "improper. Check the sign of the log density, and give every parameter a proper prior."
)


@compilable
class StepShape(NamedTuple):
    """L, with L L' a guess at the covariance, so that the target of L^-1 x is about round."""

    factor: Any  # a number, one for each coordinate, or a matrix
    transposed: Any

    def force_at(self, target: Any, x: State) -> State:
        return times(self.transposed, target.gradient(x))

    def stretched(self, v: State) -> State:
        return times(self.factor, v)


@compilable
class StepTuner(NamedTuple):
    """One chain's step size, which follows the acceptance probability until the burn-in ends."""

    aim: float
    memory: Floats

    def current_size(self) -> float:
        return float(self.memory[SIZE])

    def chance_of(self, log_r: float, diverged: bool) -> float:
        """min(1, r), or 0 after a divergence. The outcome is counted, and tunes the size."""
        chance = 0.0 if diverged else metropolis(log_r)
        memory = self.memory
        memory[DIVERGENCES] += diverged
        if memory[TUNING]:
            # The gain falls only when the error changes sign (Kesten's rule), so a size that is
            # wrong by many powers of ten is soon put right.
            error = chance - self.aim
            memory[REVERSALS] += error * memory[LAST_ERROR] < 0
            memory[LAST_ERROR] = error
            size = memory[SIZE] * math.exp(2 * error / (1 + memory[REVERSALS]) ** 0.6)
            memory[SIZE] = min(max(size, 1e-300), LONGEST)
            memory[TURNS] += 1
            weight = 5 / (4 + memory[TURNS])  # an average that forgets the early turns
            memory[MEAN_LOG_SIZE] += weight * (math.log(memory[SIZE]) - memory[MEAN_LOG_SIZE])
        return chance

    def _for_chain(self, x: State, burn_in: int) -> "StepTuner":
        if self.memory[TUNING] and burn_in < LEAST_BURN_IN:
            raise ValueError(
                f"No step_size was given, and tuning one takes a burn_in of {LEAST_BURN_IN} or "
                f"more, not {burn_in}. Sample with burn_in=500, or give the kernel a step_size."
            )
        return self

    def _end_burn_in(self) -> None:
        if self.memory[TURNS] and self.memory[SIZE] < LONGEST:
            self.memory[SIZE] = math.exp(self.memory[MEAN_LOG_SIZE])
        self.memory[[TUNING, DIVERGENCES]] = 0

    def _statistics(self) -> dict[str, float]:
        return {"step_size": self.memory[SIZE], "divergences": int(self.memory[DIVERGENCES])}

    def _troubles(self) -> dict[str, int]:
        return {DIVERGED: int(self.memory[DIVERGENCES]), UNBOUNDED: self.memory[SIZE] == LONGEST}


def as_tuner(step_size: float | None, acceptance: float) -> StepTuner:
    """The tuner that `step_size=` and `acceptance=` stand for."""
    aim = as_number("acceptance", acceptance)
    if not 0 < aim < 1:
        raise ValueError(f"acceptance must lie between 0 and 1, as 0.8 does, not {aim:g}.")
    memory = np.zeros(DIVERGENCES + 1)
    memory[TUNING] = step_size is None
    memory[SIZE] = 0.1 if step_size is None else as_positive("step_size", step_size)
    if memory[SIZE] >= LONGEST:
        raise ValueError(
            f"step_size must be less than {LONGEST:g}, not {brief(step_size)}. Give the scale of "
            "so wide a target in covariance."
        )
    return StepTuner(aim, memory)


def as_shape(covariance: ArrayLike | None) -> StepShape:
    """The shape that `covariance=` stands for."""
    given = as_floats("covariance", 1.0 if covariance is None else covariance)
    if given.ndim > 1 and given.size > 1:
        factor = as_cholesky("covariance", given)
        transposed = factor.T.copy()
        factor.flags.writeable = transposed.flags.writeable = False
        return StepShape(factor, transposed)
    if given.size == 0 or (given <= 0).any():
        raise ValueError(
            f"covariance must be a matrix, or variances greater than 0, not {brief(covariance)}."
        )
    sds = math.sqrt(given.item()) if given.size == 1 else np.sqrt(given)
    return StepShape(sds, sds)


def smooth_start(kernel: Any, x: State) -> State:
    """`x` in floats, once it is seen to suit the kernel's target and shape."""
    x = kernel.target.check_start(as_real(x))
    if is_whole(x):
        raise ValueError(
            "This target lives on the whole numbers, so it has no gradient. Use "
            "metropolis_hastings with a discrete proposal such as plus_minus_one()."
        )
    size = np.shape(kernel.frame.factor)
    if size and size[:1] != np.shape(x):
        raise ValueError(
            f"covariance has shape {size} but the start, {brief(x)}, has shape {np.shape(x)}. "
            "It needs a variance, or a row and a column, for each coordinate of a vector."
        )
    return x


def ready_for_chain(kernel: Any, x: State, burn_in: int) -> Any:
    """The kernel for one chain, once its gradient has passed the check at that chain's start."""
    target = for_chain(kernel.target, x, burn_in)
    check_gradient(target, x)
    return kernel._replace(target=target, tuner=for_chain(kernel.tuner, x, burn_in))
