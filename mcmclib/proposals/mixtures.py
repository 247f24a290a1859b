"""A proposal that draws from one of several, and is judged by the density of them all."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.lists import Tree, items_of, tree_of
from mcmclib._compile.states import Floats, weighted_index
from mcmclib._inputs.arguments import as_list, as_weights
from mcmclib._inputs.moves import ProposalLike, has_log_q
from mcmclib.extend import State, as_proposal, part
from mcmclib.kernels._starts import start_for_all
from mcmclib.proposals.independent import Independence


@part
class ProposalMixture(NamedTuple):
    proposals: Tree
    weights: Floats

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y, _ = self.proposals.propose_at(weighted_index(self.weights, rng), x, rng)
        return y, self.log_q(x, y) - self.log_q(y, x)

    def log_q(self, y: State, x: State) -> float:
        log_sum = -math.inf
        for i in range(len(self.weights)):
            term = math.log(self.weights[i]) + self.proposals.log_q_at(i, y, x)
            log_sum = np.logaddexp(log_sum, term)
        return log_sum

    def check_start(self, x: State) -> State:
        # An independence proposal need not cover the start when it has company.
        parts = [p.q if isinstance(p, Independence) else p for p in items_of(self.proposals)]
        return start_for_all(parts, x)


def mixture(proposals: Iterable[ProposalLike], weights: ArrayLike | None = None) -> ProposalMixture:
    """Propose from one of `proposals`, picked at random.

    The Hastings ratio uses the density of the whole mixture. By Peskun's theorem that is never
    worse than `mcmclib.mix` of a kernel for each, but every step computes every density twice.

    Parameters
    ----------
    proposals : list
        One of your own must be an object with a second method, ``log_q(y, x)``: the *normalized*
        log density of proposing y from x. `component` and `block` have no such density.
    weights : array, optional
        How often to pick each, in proportion. The default is equally often.

    Examples
    --------
    >>> from mcmclib.proposals import gaussian
    >>> near_or_far = mixture([gaussian(1), gaussian(10)], weights=[0.9, 0.1])
    >>> print(f"{math.exp(near_or_far.log_q(0.0, 0.0)):.3f}")
    0.363
    """
    listed = as_list("proposals", proposals, "mixture([gaussian(1), gaussian(10)])")
    parts = [as_proposal(proposal, f"proposals[{i}]") for i, proposal in enumerate(listed)]
    for i, proposal in enumerate(parts):
        if not has_log_q(proposal):
            raise TypeError(
                f"proposals[{i}] has no density log_q(y, x), which a mixture of proposals needs. "
                "Make a kernel from each proposal instead, and combine those with mcmclib.mix."
            )
    return ProposalMixture(tree_of(parts), as_weights("weights", weights, len(parts)))
