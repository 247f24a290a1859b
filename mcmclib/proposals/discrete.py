"""Symmetric proposals on discrete spaces."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, copy_of, differs, entry, random_index, size_of
from mcmclib._inputs.arguments import as_list, brief
from mcmclib._inputs.states import as_state, as_whole
from mcmclib.extend import State, jitable, part, total


@part
class PlusMinusOne(NamedTuple):
    size: int = 1

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        jump = self.size if rng.random() < 0.5 else -self.size
        if isinstance(x, (int, float)):
            return x + jump, 0.0
        y = copy_of(x)
        y.flat[random_index(y.size, rng)] += jump
        return y, 0.0

    def log_q(self, y: State, x: State) -> float:
        return -math.log(2 * size_of(x)) if total(np.abs(y - x)) == self.size else -math.inf

    def check_start(self, x: State) -> State:
        return as_whole(x)


@jitable
def is_among(x: State, states: Array) -> bool:
    if isinstance(x, (int, float)):
        return x in states
    found, i = False, 0
    while i < len(states) and not found:
        found, i = not differs(entry(states, i), x), i + 1
    return found


@part
class UniformChoice(NamedTuple):
    states: Array
    alone: bool = False  # if so, nothing else moves the chain, and it cannot leave the states

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y = entry(self.states, random_index(len(self.states), rng))
        # A move from any other state could not be undone, so it must be rejected.
        return y, 0.0 if self.alone or is_among(x, self.states) else -math.inf

    def log_q(self, y: State, x: State) -> float:
        return -math.log(len(self.states)) if is_among(y, self.states) else -math.inf

    def check_start(self, x: State) -> State:
        for i, state in enumerate(self.states):
            if np.array_equal(state, x):
                return entry(self.states, i)
        raise ValueError(
            f"The start, {brief(x)}, is not among the proposal's states, {brief(self.states)}. "
            "Start at one of them."
        )

    def when_alone(self, x: State) -> "UniformChoice":
        return self._replace(alone=True)


def plus_minus_one() -> PlusMinusOne:
    """Propose x + 1 or x - 1, each with probability 1/2.

    In a vector of whole numbers, one coordinate is picked at random and moved. A proposal that
    leaves the support is simply rejected, so a boundary needs no special care.

    Examples
    --------
    >>> y, log_q_ratio = plus_minus_one().propose(7, np.random.default_rng(1))
    >>> y in (6, 8)
    True
    """
    return PlusMinusOne()


def uniform_choice(states: Iterable[ArrayLike]) -> UniformChoice:
    """Propose any of `states` with equal probability, the current one included.

    If another kernel takes the chain to a state that is not listed, moves from there are rejected.

    Parameters
    ----------
    states : sequence
        Distinct numbers, vectors of one length, or names.

    Examples
    --------
    >>> y, log_q_ratio = uniform_choice(range(1, 31)).propose(7, np.random.default_rng(1))
    >>> 1 <= y <= 30
    True
    """
    listed = as_list("states", states, "range(1, 31)")
    named = all(isinstance(state, str) for state in listed)
    array = np.array(listed) if named else as_state("states", listed)
    if len(np.unique(array, axis=0)) < len(array):
        raise ValueError(
            f"states lists a state twice, in {brief(array)}. It would be proposed more often "
            "than the others, and the draws would be biased. List each state once."
        )
    return UniformChoice(array)
