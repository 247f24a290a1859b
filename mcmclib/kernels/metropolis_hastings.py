"""The Metropolis-Hastings algorithm."""

from typing import NamedTuple

from numpy.random import Generator

from mcmclib._inputs.arguments import as_option
from mcmclib._inputs.moves import ProposalLike
from mcmclib._inputs.targets import LogDensity
from mcmclib.acceptance import RULES, barker, metropolis
from mcmclib.extend import Hooks, Kernel, Proposal, State, Target, as_proposal, as_target, part
from mcmclib.kernels._starts import start_for_moves


@part
class MetropolisHastings(NamedTuple):
    target: Target
    proposal: Proposal
    use_barker: bool

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        y, log_q_ratio = self.proposal.propose(x, rng)
        log_p_y = self.target.log_density(y)
        log_r = log_p_y - log_p + log_q_ratio
        chance = barker(log_r) if self.use_barker else metropolis(log_r)
        if rng.random() < chance:
            return y, log_p_y, True
        return x, log_p, False  # a rejection repeats the state, and the repeat counts

    def check_start(self, x: State) -> State:
        return start_for_moves(self.proposal, [self.target], x)

    def when_alone(self, x: State) -> "MetropolisHastings":
        return self._replace(proposal=Hooks(self.proposal).when_alone(x))


def metropolis_hastings(
    log_density: LogDensity, proposal: ProposalLike, rule: str = "metropolis"
) -> Kernel:
    """A kernel that proposes a move, then accepts it or stays.

    With the Hastings ratio r = pi(y) q(x|y) / (pi(x) q(y|x)), the move from x to y is accepted
    with probability min(1, r), or r / (1 + r) under Barker's rule.

    Parameters
    ----------
    log_density : function, SciPy distribution or built-in target
        The log of the target density or mass function, up to a constant, and ``-np.inf`` where
        it is 0. A plain function runs in the interpreter. A `numba.njit` function or a built-in
        target runs compiled, with the same draws.
    proposal : proposal
        One from `mcmclib.proposals`, or your own: a function ``propose(x, rng)``, or an object
        with such a method, that returns ``(y, log q(x|y) - log q(y|x))``.
    rule : {"metropolis", "barker"}
        The acceptance rule.

    Examples
    --------
    >>> import mcmclib as mc
    >>> kernel = mc.metropolis_hastings(lambda x: -x**2 / 2, mc.proposals.gaussian(2.4))
    >>> trace = mc.sample(kernel, 20_000, x0=0, rng=1)
    >>> print(trace.acceptance_rate.round(1))
    [0.4]
    """
    use_barker = as_option("rule", rule, RULES) == "barker"
    target = as_target(log_density)
    return Kernel(MetropolisHastings(target, as_proposal(proposal), use_barker), target)
