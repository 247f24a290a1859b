"""`animate_proposals`: a Metropolis-Hastings kernel in slow motion."""

from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._compile.parts import own_copy
from mcmclib._compile.states import copy_of
from mcmclib._inputs.arguments import Seed, as_count, brief
from mcmclib._inputs.states import as_state
from mcmclib._inputs.targets import UserDensity
from mcmclib.acceptance import barker, metropolis
from mcmclib.classroom.sliders import MAX_FRAMES, animate
from mcmclib.extend import Kernel, State
from mcmclib.kernels.metropolis_hastings import MetropolisHastings
from mcmclib.plots._moves import Move, Scene
from mcmclib.sampling import sample


def animate_proposals(
    kernel: Kernel,
    x0: Any,
    steps: int = 30,
    *,
    limits: Any = None,
    rng: Seed = None,
    fps: float = 2,
) -> None:
    """Show each proposal of a Metropolis-Hastings chain being accepted or rejected.

    The chain is the one that ``sample(kernel, steps, x0, rng=rng)`` gives.

    Parameters
    ----------
    kernel : Kernel
        From `metropolis_hastings`, with any target, proposal and rule.
    x0 : number or pair of numbers
        The start, on the line, the integers or the plane.
    steps : int
        The number of steps, and of frames: up to 400.
    limits : (low, high) or ((left, right), (bottom, top)), optional
        The region to show. The default takes in the chain, the target and nearby proposals.
    fps : float
        Frames per second.

    Examples
    --------
    >>> import mcmclib as mc
    >>> kernel = mc.metropolis_hastings(lambda x: -x**2 / 2, mc.proposals.gaussian(2.4))
    >>> animate_proposals(kernel, x0=0.0, steps=3, rng=1)  # doctest: +ELLIPSIS
    <Animation of 3 frames>...
    """
    part = getattr(kernel, "part", None)
    if not isinstance(part, MetropolisHastings):
        raise TypeError(
            f"kernel must come from metropolis_hastings(target, proposal), not be {brief(kernel)}. "
            "From a mix or a cycle of kernels, show one part at a time."
        )
    steps, start = as_count("steps", steps), as_state("x0", x0)
    if steps > MAX_FRAMES:
        raise ValueError(f"steps must be {MAX_FRAMES} or fewer, not {steps}. A few dozen will do.")
    if isinstance(start, str) or np.shape(start) not in ((), (1,), (2,)):
        raise ValueError(
            f"x0 must be one number or two, not {brief(x0)}: only the line and the plane can be "
            "drawn. For other states, run sample and use plots.trace."
        )
    watched = _Watched(part)
    sample(Kernel(watched), steps, start, rng=rng, progress=False)
    scene = Scene(watched.moves, _drawable(part.target, np.shape(start)), limits)
    animate(scene.draw, range(1, steps + 1), fps=fps)


class _Watched:
    """Runs the library's own step, and stands in for its proposal to see what is proposed."""

    def __init__(self, part: MetropolisHastings) -> None:
        self._real = own_copy(part)
        self._spied = self._real._replace(proposal=self)
        self.log_density = self._real.target.log_density
        self.moves: list[Move] = []

    def check_start(self, x: State) -> State:
        return self._real.check_start(x)

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        self._proposed = self._real.proposal.propose(x, rng)
        return self._proposed

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        new, new_log_p, accepted = self._spied.step(x, log_p, rng)
        y, log_q_ratio = self._proposed
        rule = barker if self._real.use_barker else metropolis
        chance = rule(self.log_density(y) - log_p + log_q_ratio)
        self.moves.append(Move(copy_of(x), copy_of(y), chance, accepted))
        return new, new_log_p, accepted


def _drawable(target: Any, shape: tuple[int, ...]) -> Any:
    """A kernel's target without its guard, since a figure visits points that no chain would."""
    log_density = target.f if isinstance(target, UserDensity) else target.log_density
    if shape == (1,):
        return lambda x: log_density(np.array([x]))
    return log_density if isinstance(target, UserDensity) else target
