"""What goes with a ladder of temperatures: the proposals on its rungs, and its records."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._arguments import Floats
from mcmclib._jit import compilable
from mcmclib._lists import items_of
from mcmclib._states import State, as_real, normal_like, real_if_moved_by, size_of, start_for_all
from mcmclib.kernels.adaptive_metropolis import (
    LONGEST_STEP,
    RUNAWAY,
    best_acceptance_rate,
    best_scale,
    nudge,
)

# Which end of the ladder a state touched last. It counts as having touched none until it is cold.
NEITHER, COLD, HOT = 0, 1, 2


@compilable
class FlatReference(NamedTuple):
    unused: int = 0

    def log_density(self, x: State) -> float:
        return 0.0

    def check_start(self, x: State) -> State:
        return x


@compilable
class TunedRungs(NamedTuple):
    """A round normal step on each rung, whose scale is tuned during the burn-in."""

    scales: Floats
    goal: float
    nudges: Floats  # so far on each rung, or -1 if there are to be no more

    def propose_at(self, i: int, x: State, rng: Generator) -> tuple[State, float]:
        return x + self.scales[i] * normal_like(x, rng), 0.0

    def tune_rung(self, k: int, accepted: bool) -> None:
        if self.nudges[k] >= 0:
            self.nudges[k] += 1
            self.scales[k] *= nudge(accepted, self.goal, self.nudges[k])
            if self.scales[k] > LONGEST_STEP:
                raise ValueError(RUNAWAY)

    def check_start(self, x: State) -> State:
        return as_real(x)

    def _for_chain(self, x: State, burn_in: int) -> "TunedRungs":
        d, nudges = size_of(x), np.full(len(self.scales), 0.0 if burn_in else -1.0)
        return TunedRungs(self.scales * best_scale(d), best_acceptance_rate(d), nudges)

    def _end_burn_in(self) -> None:
        self.nudges[:] = -1


@compilable
class GivenRungs(NamedTuple):
    """The user's proposals: one for all the rungs, or one for each."""

    tree: Any

    def propose_at(self, i: int, x: State, rng: Generator) -> tuple[State, float]:
        return self.tree.propose_at(i, x, rng)

    def tune_rung(self, k: int, accepted: bool) -> None:
        pass

    def check_start(self, x: State) -> State:
        # The states share an array, which would truncate even a plain number.
        first = items_of(self.tree)[0]
        x = real_if_moved_by(lambda x, rng: first.propose(x, rng)[0], first.check_start(x))
        return start_for_all(items_of(self.tree), x)


@compilable
class LadderRecords(NamedTuple):
    """Counts since the burn-in."""

    moves: Floats  # accepted on each rung
    swaps: Floats  # accepted between each rung and the next
    last_end: Any  # for the state now on each rung
    totals: Any  # steps, round trips

    def note_swap(self, k: int) -> None:
        self.swaps[k] += 1
        self.last_end[k], self.last_end[k + 1] = self.last_end[k + 1], self.last_end[k]
        if self.last_end[0] == HOT:
            self.totals[1] += 1
        self.last_end[0] = COLD
        if self.last_end[-1] == COLD:
            self.last_end[-1] = HOT

    def _end_burn_in(self) -> None:
        self.moves[:], self.swaps[:], self.totals[:], self.last_end[1:] = 0, 0, 0, NEITHER

    def _statistics(self) -> dict[str, Any]:
        steps, round_trips = self.totals
        return {
            "swap_rates": self.swaps / steps,
            "acceptance_rates": self.moves / steps,
            "round_trips": round_trips,
        }


def empty_records(rungs: int) -> LadderRecords:
    last_end = np.array([COLD] + [NEITHER] * (rungs - 1), dtype=np.int64)
    return LadderRecords(np.zeros(rungs), np.zeros(rungs - 1), last_end, np.zeros(2, np.int64))
