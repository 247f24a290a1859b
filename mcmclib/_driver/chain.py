"""One chain, and the loop that every sampler shares."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from mcmclib._compile.dispatch import can_compile, compiled
from mcmclib._compile.parts import own_copy
from mcmclib._compile.states import Floats, Ints, copy_of, put
from mcmclib._compile.twins import borrowed
from mcmclib._driver.storage import Recorder, States
from mcmclib._inputs.returns import BadReturn
from mcmclib.extend import CarryingPart, Hooks, Measurer, State, hooks_in

Loop: TypeAlias = Callable[..., tuple[State, float, float]]


def loop(
    kernel: CarryingPart,
    measurer: Measurer,
    x: State,
    log_p: float,
    rng: Generator,
    steps: int,
    wait: int,
    thin: int,
    states: States,
    values: Floats,
    clock: Ints | list[int],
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
    states: States
    values: Floats
    seconds: float


@dataclass(frozen=True)
class Chain:
    """Everything needed to go on from one step of a chain.

    Advancing makes a new one, so a run that is cut short still has the last whole chunk.
    """

    number: int
    kernel: CarryingPart
    x: State
    log_p: float
    rng: Generator  # handed down from chunk to chunk, since a new one is slow to make
    rng_state: Mapping[str, object]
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

    @property
    def acceptance_counts(self) -> list[Floats]:
        """Those of each composition in the kernel, outermost first."""
        found = (hooks.acceptance_counts() for hooks in hooks_in(self.kernel))
        return [counts for counts in found if counts is not None]

    def steps_to(self, n: int) -> int:
        """How many more steps it takes to have kept `n` draws."""
        return max(self.burn_in + n * self.thin - self.steps, 0)

    def compiled_loop(self, recorder: Recorder) -> Loop | None:
        """The loop compiled for this chain, or None if it needs the interpreter."""
        if not can_compile(self.kernel, recorder.measurer, self.x):
            return None
        start = (
            Hooks(self.kernel).when_alone(self.x),
            recorder.measurer,
            self.x,
            self.log_p,
            self.rng,
        )
        return compiled(loop, *start, 1, 1, 1, *self._buffers(recorder, 1, True))

    def advance(self, steps: int, recorder: Recorder, fast: Loop | None) -> Chunk:
        """Take `steps` steps, or fewer if the burn-in ends first."""
        burning = self.steps < self.burn_in
        if burning:
            steps = min(steps, self.burn_in - self.steps)
        wait = steps + 1 if burning else self.thin - (self.steps - self.burn_in) % self.thin
        rows = (steps - wait) // self.thin + 1
        states, values, clock = self._buffers(recorder, rows, fast is not None)
        kernel, self.rng.bit_generator.state = own_copy(self.kernel), self.rng_state
        start = (
            Hooks(kernel).when_alone(self.x),
            recorder.measurer,
            copy_of(self.x),
            self.log_p,
            self.rng,
        )
        began = time.perf_counter()
        try:
            with np.errstate(divide="ignore"):  # log(0) is an ordinary way to say "zero density"
                x, log_p, accepted = (fast or loop)(
                    *start, steps, wait, self.thin, states, values, clock
                )
        except Exception as error:
            add_location(error, f"chain {self.number}, step {self.steps + clock[0] + 1}")
            raise
        seconds = time.perf_counter() - began
        if self.steps + steps == self.burn_in:
            for hooks in hooks_in(kernel):
                hooks.end_burn_in()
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

    def _buffers(
        self, recorder: Recorder, rows: int, fast: bool
    ) -> tuple[States, Floats, Ints | list[int]]:
        values, rows = np.empty((rows, recorder.width)), rows * recorder.needs_states
        like, clock = np.asarray(self.x), np.zeros(1, np.int64) if fast else [0]
        if fast or (like.ndim and like.dtype == float):
            return np.empty((rows, *like.shape), like.dtype), values, clock
        return [None] * rows, values, clock  # in the interpreter, integers may turn to floats


def add_location(error: Exception, place: str) -> None:
    """Have `error` say where in the run it arose."""
    if isinstance(error, BadReturn):
        error.where = f" ({place})"
    else:
        sign = " If the chain ran away, check the sign of the log density."
        error.add_note(f"This happened in {place}." + sign * isinstance(error, OverflowError))
