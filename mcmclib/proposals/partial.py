"""Proposals that move some coordinates of a vector and leave the rest."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._arguments import as_count, as_indices, brief
from mcmclib._choices import random_index
from mcmclib._jit import compilable
from mcmclib._states import State, assign, entry, real_if_moved_by
from mcmclib.proposals.user import as_proposal

AT_RANDOM = -1


@compilable
class Component(NamedTuple):
    proposal: Any
    coordinate: int

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        j = random_index(len(x), rng) if self.coordinate == AT_RANDOM else self.coordinate
        y = x.copy()
        moved, log_q_ratio = self.proposal.propose(entry(x, j), rng)
        assign(y, j, moved)
        return y, log_q_ratio

    def check_start(self, x: State) -> State:
        require_coordinate(x, self.coordinate)
        x = _in_form_for(self, x)
        for j in range(len(x)) if self.coordinate == AT_RANDOM else [self.coordinate]:
            self.proposal.check_start(x.item(j))
        return x


@compilable
class Block(NamedTuple):
    proposal: Any
    coordinates: Any

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        moved, log_q_ratio = self.proposal.propose(x[self.coordinates], rng)
        y = x.copy()
        for k, j in enumerate(self.coordinates):
            assign(y, j, moved[k])
        return y, log_q_ratio

    def check_start(self, x: State) -> State:
        require_coordinate(x, self.coordinates.max())
        self.proposal.check_start(x[self.coordinates])
        return _in_form_for(self, x)


def _in_form_for(proposal: Any, x: State) -> State:
    return real_if_moved_by(lambda x, rng: proposal.propose(x, rng)[0], x)


def require_coordinate(x: State, highest: int) -> None:
    """Refuse a start that is not a vector with a coordinate numbered `highest`."""
    if np.ndim(x) != 1:
        raise ValueError(
            f"To move some of its coordinates, the start must be a vector: {brief(x)}."
        )
    if highest >= len(x):
        raise ValueError(
            f"The start, {brief(x)}, has no coordinate {highest}: they run from 0 to {len(x) - 1}."
        )


def component(proposal: Any, index: int | None = None) -> Component:
    """Move one coordinate, by a proposal for single numbers.

    Parameters
    ----------
    proposal : proposal
        It sees that coordinate alone.
    index : int, optional
        Which coordinate, counting from 0. By default each step picks one at random.

    Examples
    --------
    >>> from mcmclib.proposals import gaussian
    >>> y, _ = component(gaussian(), 1).propose(np.zeros(3), np.random.default_rng(1))
    >>> (y != 0).tolist()
    [False, True, False]
    """
    coordinate = AT_RANDOM if index is None else as_count("index", index, 0)
    return Component(as_proposal(proposal), coordinate)


def block(proposal: Any, indices: ArrayLike) -> Block:
    """Move a block of coordinates together.

    Parameters
    ----------
    proposal : proposal
        It sees the vector of those coordinates alone.
    indices : list of int
        Which coordinates, counting from 0.

    Examples
    --------
    >>> from mcmclib.proposals import gaussian
    >>> y, _ = block(gaussian(), [0, 2]).propose(np.zeros(3), np.random.default_rng(1))
    >>> (y != 0).tolist()
    [True, False, True]
    """
    return Block(as_proposal(proposal), as_indices("indices", indices))
