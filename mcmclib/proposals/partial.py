"""Proposals that move some coordinates of a vector and leave the rest."""

from typing import NamedTuple

from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Ints, entry, random_index
from mcmclib._inputs.arguments import as_count, as_indices
from mcmclib._inputs.moves import ProposalLike
from mcmclib._inputs.states import require_coordinate
from mcmclib._inputs.truncation import assign, floats_if_needed
from mcmclib.extend import Hooks, Proposal, State, as_proposal, part

AT_RANDOM = -1


@part
class Component(NamedTuple):
    proposal: Proposal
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
            Hooks(self.proposal).check_start(x.item(j))
        return x


@part
class Block(NamedTuple):
    proposal: Proposal
    coordinates: Ints

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        moved, log_q_ratio = self.proposal.propose(x[self.coordinates], rng)
        y = x.copy()
        for k, j in enumerate(self.coordinates):
            assign(y, j, moved[k])
        return y, log_q_ratio

    def check_start(self, x: State) -> State:
        require_coordinate(x, self.coordinates.max())
        Hooks(self.proposal).check_start(x[self.coordinates])
        return _in_form_for(self, x)


def _in_form_for(proposal: Proposal, x: State) -> State:
    return floats_if_needed(lambda x, rng: proposal.propose(x, rng)[0], x)


def component(proposal: ProposalLike, index: int | None = None) -> Component:
    """Move one coordinate, by a proposal for single numbers.

    Parameters
    ----------
    proposal : proposal
        It sees that coordinate alone.
    index : int, optional
        Which coordinate, counting from 0. By default each step picks one at random.

    Examples
    --------
    >>> import numpy as np
    >>> from mcmclib.proposals import gaussian
    >>> y, _ = component(gaussian(), 1).propose(np.zeros(3), np.random.default_rng(1))
    >>> (y != 0).tolist()
    [False, True, False]
    """
    coordinate = AT_RANDOM if index is None else as_count("index", index, 0)
    return Component(as_proposal(proposal), coordinate)


def block(proposal: ProposalLike, indices: ArrayLike) -> Block:
    """Move a block of coordinates together.

    Parameters
    ----------
    proposal : proposal
        It sees the vector of those coordinates alone.
    indices : list of int
        Which coordinates, counting from 0.

    Examples
    --------
    >>> import numpy as np
    >>> from mcmclib.proposals import gaussian
    >>> y, _ = block(gaussian(), [0, 2]).propose(np.zeros(3), np.random.default_rng(1))
    >>> (y != 0).tolist()
    [True, False, True]
    """
    return Block(as_proposal(proposal), as_indices("indices", indices))
