"""One running chain, and the loop that every sampler shares."""

import copy
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._jit import can_compile, compiled
from mcmclib._parts import end_burn_in, own_copy
from mcmclib._states import BadReturn, State, put

CHUNK_SECONDS = 0.1  # how often a progress bar can move and an interrupt be heard
CHUNK_BYTES = 2**22


def loop(
    kernel: Any,
    x: State,
    log_p: float,
    rng: Generator,
    steps: int,
    wait: int,
    thin: int,
    out: Any,
    clock: Any,
) -> tuple[State, float, float]:
    """Take `steps` steps. Keep the state after `wait` of them, and from then on every `thin`."""
    row, total = 0, 0.0
    for t in range(steps):
        clock[0] = t  # survives an exception, so that the error can name its step
        x, log_p, accepted = kernel.step(x, log_p, rng)
        total += accepted
        wait -= 1
        if wait == 0:
            put(out, row, x)
            row, wait = row + 1, thin
    return x, log_p, total


@dataclass
class Chain:
    """Everything needed to go on from where a chain has got to."""

    number: int
    kernel: Any
    x: State
    log_p: float
    rng: Generator
    burn_in: int
    thin: int
    steps: int = 0
    accepted: float = 0.0  # since the burn-in

    @property
    def acceptance_rate(self) -> float:
        return self.accepted / (self.steps - self.burn_in)

    def copy(self) -> "Chain":
        """A chain with the same future, which can run without changing this one."""
        twin = copy.copy(self)
        twin.x, twin.rng = copy.deepcopy((self.x, self.rng))
        twin.kernel = own_copy(self.kernel)
        return twin

    def steps_for(self, n: int) -> int:
        """How many steps it takes to keep `n` more draws."""
        return max(self.burn_in - self.steps, 0) + n * self.thin

    def run(self, n: int, on_steps: Callable[[int], None]) -> Iterator[Any]:
        """Yield the next `n` kept states, a chunk at a time, and report the steps taken."""
        fast = None
        if can_compile(self.kernel, self.x):
            fast = compiled(loop, *self._arguments(1, 1, *self._buffers(1)))
        end, size = self.steps + self.steps_for(n), 16
        largest = max(CHUNK_BYTES // (np.asarray(self.x).nbytes + 100), 1) * self.thin
        while self.steps < end:
            stop = self.burn_in if self.steps < self.burn_in else end
            steps = min(size, largest, stop - self.steps)
            began = time.perf_counter()
            kept = self._chunk(steps, fast)
            seconds = time.perf_counter() - began
            size = max(int(steps * min(CHUNK_SECONDS / (seconds + 1e-9), 64)), 1)
            on_steps(steps)
            if len(kept):
                yield kept

    def _buffers(self, rows: int) -> tuple[Any, Any]:
        like = np.asarray(self.x)
        return np.empty((rows, *like.shape), like.dtype), np.zeros(1, np.int64)

    def _arguments(self, steps: int, wait: int, out: Any, clock: Any) -> tuple[Any, ...]:
        return self.kernel, self.x, self.log_p, self.rng, steps, wait, self.thin, out, clock

    def _chunk(self, steps: int, fast: Callable[..., Any] | None) -> Any:
        burning = self.steps < self.burn_in
        wait = steps + 1 if burning else self.thin - (self.steps - self.burn_in) % self.thin
        rows = (steps - wait) // self.thin + 1
        out, clock = self._buffers(rows) if fast else ([None] * rows, [0])
        try:
            with np.errstate(divide="ignore"):  # log(0) is an ordinary way to say "zero density"
                arguments = self._arguments(steps, wait, out, clock)
                self.x, self.log_p, accepted = (fast or loop)(*arguments)
        except Exception as error:
            locate(error, f"chain {self.number}, step {self.steps + clock[0] + 1}")
            raise
        self.steps += steps
        if not burning:
            self.accepted += accepted
        elif self.steps == self.burn_in:
            end_burn_in(self.kernel)
        return out


def locate(error: Exception, place: str) -> None:
    """Have `error` say where in the run it arose."""
    if isinstance(error, BadReturn):
        error.where = f" ({place})"
    else:
        error.add_note(f"This happened in {place}.")
