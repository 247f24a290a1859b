"""One chain, and the loop that every sampler shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import Floats
from mcmclib._jit import borrowed, can_compile, compiled
from mcmclib._parts import end_burn_in, for_loop, own_copy
from mcmclib._states import BadReturn, State, copy_of, put
from mcmclib._storage import Keeper


def loop(
    kernel: Any,
    measurer: Any,
    x: State,
    log_p: float,
    rng: Generator,
    steps: int,
    wait: int,
    thin: int,
    states: Any,
    values: Floats,
    clock: Any,
) -> tuple[State, float, float]:
    """Take `steps` steps. Keep a draw after `wait` of them, and from then on every `thin`."""
    kernel, measurer, rng = borrowed((kernel, measurer, rng))
    row, total = 0, 0.0
    keep_states, keep_values = len(states) > 0, values.size > 0
    for t in range(steps):
        clock[0] = t  # survives an exception, so that the error can name its step
        x, log_p, accepted = kernel.step(x, log_p, rng)
        total += accepted
        wait -= 1
        if wait == 0:
            if keep_states:
                put(states, row, x)
            if keep_values:
                measurer.measure(x, values[row])
            row, wait = row + 1, thin
    return copy_of(x), log_p, total  # x may lie in the kernel's own memory


class Chunk(NamedTuple):
    """A few steps of one chain: the chain after them, what they kept, and the time they took."""

    chain: "Chain"
    states: Any
    values: Floats
    seconds: float


@dataclass(frozen=True)
class Chain:
    """Everything needed to go on from one step of a chain.

    Advancing makes a new one, so a run that is cut short still has the last whole chunk.
    """

    number: int
    kernel: Any
    x: State
    log_p: float
    rng: Generator  # handed down from chunk to chunk, since a new one is slow to make
    rng_state: Any
    burn_in: int
    thin: int
    x_after_burn_in: State
    steps: int = 0
    accepted: float = 0.0  # since the burn-in

    @property
    def kept(self) -> int:
        return max(self.steps - self.burn_in, 0) // self.thin

    @property
    def acceptance_rate(self) -> float:
        return self.accepted / (self.steps - self.burn_in)

    def steps_to(self, n: int) -> int:
        """How many more steps it takes to have kept `n` draws."""
        return max(self.burn_in + n * self.thin - self.steps, 0)

    def compiled_loop(self, keeper: Keeper) -> Callable[..., Any] | None:
        """The loop compiled for this chain, or None if it needs the interpreter."""
        if not can_compile(self.kernel, keeper.measurer, self.x):
            return None
        start = for_loop(self.kernel, self.x), keeper.measurer, self.x, self.log_p, self.rng
        return compiled(loop, *start, 1, 1, 1, *self._buffers(keeper, 1, True))

    def advance(self, steps: int, keeper: Keeper, fast: Callable[..., Any] | None) -> Chunk:
        """Take `steps` steps, or fewer if the burn-in ends first."""
        burning = self.steps < self.burn_in
        if burning:
            steps = min(steps, self.burn_in - self.steps)
        wait = steps + 1 if burning else self.thin - (self.steps - self.burn_in) % self.thin
        rows = (steps - wait) // self.thin + 1
        states, values, clock = self._buffers(keeper, rows, fast is not None)
        kernel, self.rng.bit_generator.state = own_copy(self.kernel), self.rng_state
        start = for_loop(kernel, self.x), keeper.measurer, copy_of(self.x), self.log_p, self.rng
        began = time.perf_counter()
        try:
            with np.errstate(divide="ignore"):  # log(0) is an ordinary way to say "zero density"
                x, log_p, accepted = (fast or loop)(
                    *start, steps, wait, self.thin, states, values, clock
                )
        except Exception as error:
            locate(error, f"chain {self.number}, step {self.steps + clock[0] + 1}")
            raise
        seconds = time.perf_counter() - began
        if self.steps + steps == self.burn_in:
            end_burn_in(kernel)
        after = replace(
            self,
            kernel=kernel,
            x=x,
            x_after_burn_in=x if burning else self.x_after_burn_in,
            log_p=log_p,
            rng_state=self.rng.bit_generator.state,
            steps=self.steps + steps,
            accepted=0.0 if burning else self.accepted + accepted,
        )
        return Chunk(after, states, values, seconds)

    def _buffers(self, keeper: Keeper, rows: int, fast: bool) -> tuple[Any, Floats, Any]:
        values, rows = np.empty((rows, keeper.width)), rows * keeper.needs_states
        like, clock = np.asarray(self.x), np.zeros(1, np.int64) if fast else [0]
        if fast or (like.ndim and like.dtype == float):
            return np.empty((rows, *like.shape), like.dtype), values, clock
        return [None] * rows, values, clock  # in the interpreter, integers may turn to floats


def locate(error: Exception, place: str) -> None:
    """Have `error` say where in the run it arose."""
    if isinstance(error, BadReturn):
        error.where = f" ({place})"
    else:
        sign = " If the chain ran away, check the sign of the log density."
        error.add_note(f"This happened in {place}." + sign * isinstance(error, OverflowError))
