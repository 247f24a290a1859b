"""Tests whether a step leaves a law unchanged."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._driver.progress import progress_bar
from mcmclib._inputs.arguments import Seed, as_rng
from mcmclib.extend import as_kernel
from mcmclib.verify._effort import Look, planned
from mcmclib.verify._exact_draws import ExactDraws, States
from mcmclib.verify._flows import Finding, tallies_for
from mcmclib.verify._quantities import Units
from mcmclib.verify._sets import choose_sets
from mcmclib.verify._short_chains import Impossible, ShortChains, shown
from mcmclib.verify._verdicts import FALSE_ALARMS, InvarianceResult, first_few, in_steps, small_p

HORIZONS = (1, 5, 31)  # odd, since a wrong step may undo itself on every second go
PILOT = 4000
BATCH = 4000  # chains at a time, or fewer if they would exceed either limit below
BATCH_NUMBERS = 2_000_000  # bounds the memory
BATCH_STEPS = 20_000  # keeps the progress bar moving
SUSPECTS = 16  # families of sets that are followed to the end
FEW_CROSSINGS = 200


# The first look takes single steps, to catch a chain that leaves the support before it can crash
# the user's code out there.
LOOKS = (Look((4000, 0, 0), 0.02), Look((4000, 4000, 1000), 0.08), Look((27000, 16000, 4000), 0.9))


def invariance(
    step: Any, draw_exact: Any, rng: Seed = None, *, effort: float = 1.0
) -> InvarianceResult:
    """Test whether `step` leaves the law of `draw_exact` unchanged.

    Many independent chains start from exact draws and take 1, 5 or 31 steps. If the law is
    unchanged, a chain is as likely to enter any set of states as to leave it. That is tested on
    tails, intervals and single values of each coordinate, and on sets that show how the
    coordinates depend on one another. The step need not be reversible or aperiodic.

    Parameters
    ----------
    step : function or Kernel
        ``step(x, rng)`` returns the next state: a number, an array of numbers or a name. It may
        change `x` in place.
    draw_exact : function, SciPy distribution or built-in model
        ``draw_exact(rng)`` returns one exact draw from the target, independent of the others.
        A model may be any with a ``draw`` method, an `Ising` of size 4 or less, or a
        `FiniteChain`, which stands for its stationary law.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    effort : float
        A multiple of the usual work, which is 60,000 chains and 290,000 steps: a few seconds
        for a plain Python step. Four times the effort sees an error half the size. It must be
        at least 0.01. A step that is plainly wrong fails early.

    Returns
    -------
    result
        It is true if the step passed, and it prints its reason. It has the attributes `passed`,
        `reason` and `p_value`. The step fails when the p-value is below 0.0001. The p-value is
        set to 0 for a step that never moves, returns NaN or is seen to leave the support.

    Notes
    -----
    A right step that moves fails less than once in 10,000 runs, at any effort. The sets are fixed
    from a separate pilot sample, each gets an exact binomial test, and Bonferroni's rule allows
    for their number. That rule is cautious, so a right step often has a p-value of 1.

    A pass is evidence, not proof. The test cannot see

    - whether the chain is irreducible, or how fast it mixes: x -> -x passes for a normal law;
    - a small error. At the usual effort, the probability of a large set must change by about
      0.015 in one step, 0.025 in 5 or 0.05 in 31. Endless tuning of a random walk's scale often
      does less than that, and so does a wrong step that makes tiny moves;
    - a fault in a region that holds less than about 1/1000 of the mass;
    - dependence that shows only among many coordinates at once, or a fault in just one
      coordinate of a state with more than 128.

    Examples
    --------
    >>> import mcmclib as mc
    >>> def right(x, rng):
    ...     return 0.6 * x + 0.8 * rng.normal()
    >>> def wrong(x, rng):
    ...     return 0.6 * x + 0.4 * rng.normal()
    >>> mc.verify.invariance(right, lambda rng: rng.normal(), rng=1, effort=0.1).passed
    True
    >>> print(mc.verify.invariance(wrong, lambda rng: rng.normal(), rng=1))  # doctest: +ELLIPSIS
    Failed. The step changes the law. After 1 step from exact draws, the share of chains...
    """
    chains, exact = ShortChains(as_kernel("step", step)), ExactDraws(draw_exact)
    generator = as_rng(rng)
    looks, steps = planned(LOOKS, HORIZONS, effort)
    experiment = Experiment(chains, exact, generator)
    try:
        with progress_bar(steps, None) as advance:
            return experiment.judge(looks, advance)
    except Impossible as reason:
        return InvarianceResult(False, 0.0, str(reason))


class Experiment:
    """The sets, which a pilot sample fixes, and what the chains have done so far."""

    def __init__(self, chains: ShortChains, exact: ExactDraws, rng: Generator) -> None:
        self.chains, self.exact, self.rng = chains, exact, rng
        size = exact.draw(1, rng).size
        self.batch = min(BATCH, max(BATCH_NUMBERS // size, 1))
        pilot = exact.draw(min(PILOT, max(self.batch, 200)), rng)
        self.units = Units(pilot)
        if not self.units.varies.any():
            raise ValueError(
                f"draw_exact returned {shown(pilot[0])} each of the {len(pilot):,} times it was "
                "called. It must make a new random draw each time, with the rng that it is given."
            )
        groups = choose_sets(self.units, self.units.scores(pilot), rng)
        self.tallies = tallies_for(groups, HORIZONS)
        self.moved = np.zeros(size, dtype=bool)
        self.started = 0

    def judge(self, looks: list[Look], advance: Callable[[int], None]) -> InvarianceResult:
        p_value, sizes = 1.0, [min(self.batch, BATCH_STEPS // steps) for steps in HORIZONS]
        for number, look in enumerate(looks):
            for count, horizons in look.batches(HORIZONS, sizes):
                self._run(count, horizons)
                advance(count * horizons[-1])
            findings = [tally.finding() for tally in self.tallies]
            p_value = min(p_value, min(found.p_value for found in findings) / look.risk)
            if p_value < FALSE_ALARMS:
                guilty = [f for f in findings if f.p_value / look.risk < FALSE_ALARMS]
                return InvarianceResult(False, p_value, _conviction(guilty, p_value))
            if number == len(looks) - 2:
                # Every set was paid for in Bonferroni's rule, so dropping some is safe. It saves
                # most of the counting for a large state.
                order = sorted(range(len(findings)), key=lambda i: findings[i].p_value)
                self.tallies = [self.tallies[i] for i in order[:SUSPECTS]]
        if not self.moved.any():
            raise Impossible(
                f"The step never moves: all {self.started:,} chains stayed where they began. That "
                "leaves every law unchanged, but samples none. Is every proposal rejected, or is "
                "the old state returned in place of the new one?"
            )
        return InvarianceResult(True, p_value, self._acquittal(p_value))

    def _run(self, count: int, horizons: tuple[int, ...]) -> None:
        starts = self.exact.draw(count, self.rng)
        ends = self.chains.run(starts, horizons, self.rng)
        self.started += count
        for steps, states in zip(horizons, ends, strict=True):
            self.moved |= (states != starts).reshape(count, -1).any(axis=0)
            self._check_support(starts, states, steps)
        before, afters = self.units.scores(starts), [self.units.scores(end) for end in ends]
        for tally in self.tallies:
            tally.add(before, afters)

    def _check_support(self, starts: States, states: States, steps: int) -> None:
        outside = self.exact.outside_support(states)
        if outside.any():
            i = outside.argmax()
            raise Impossible(
                f"The step leaves the support. In {in_steps(steps)} a chain went from x = "
                f"{shown(starts[i])} to {shown(states[i])}, where the target has no mass. "
                "A proposal outside the support must be rejected."
            )

    def _acquittal(self, p_value: float) -> str:
        reason = (
            f"In {self.started:,} chains of up to {HORIZONS[-1]} steps from exact draws, there is "
            f"no sign that the step changes the law (p = {p_value:.2g})."
        )
        stuck = self.units.varies & ~self.moved
        still = [self.units.label(i) for i in np.flatnonzero(stuck).tolist()]
        if still:
            reason += (
                f" But {first_few(still)} never moved. That is fine in one part of a sampler, as "
                "long as another part does the moving."
            )
        if max(tally.most_crossings() for tally in self.tallies) < FEW_CROSSINGS:
            reason += " The chains moved so little that even a large error could have been missed."
        return reason


def _conviction(guilty: list[Finding], p_value: float) -> str:
    found = min(guilty, key=lambda f: (f.group, -f.strength))
    before = found.began / found.chains
    after = (found.began + found.entered - found.left) / found.chains
    digits = 1 if abs(after - before) > 0.005 else 2
    reason = (
        f"The step changes the law. After {in_steps(found.steps)} from exact draws, the share of "
        f"chains where {found.family.describe(found.k)} {'rose' if after > before else 'fell'} "
        f"from {before:.{digits}%} to {after:.{digits}%}. Of {found.chains:,} chains, "
        f"{found.entered:,} entered that set and {found.left:,} left it, where a right step would "
        f"keep the two about equal ({small_p(p_value)})."
    )
    if found.group > 0:
        reason += (
            " No single coordinate gave this away, so the fault may lie in how the coordinates "
            "depend on one another."
        )
    return reason
