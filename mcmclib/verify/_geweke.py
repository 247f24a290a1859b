"""Geweke's joint-distribution test of a posterior sampler."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from mcmclib._inputs.arguments import Seed, as_rng
from mcmclib.extend import KernelLike, State
from mcmclib.verify._effort import Look, planned
from mcmclib.verify._flows import Finding, follow_chains, tallies_for
from mcmclib.verify._joint_chains import DrawData, DrawPrior, JointChains, Statistic
from mcmclib.verify._quantities import Units
from mcmclib.verify._sets import choose_sets
from mcmclib.verify._short_chains import Impossible
from mcmclib.verify._verdicts import InvarianceResult, first_few, in_steps, small_p

HORIZONS = (1, 3, 15)
LOOKS = (Look((600, 300, 0), 0.05), Look((2000, 1000, 200), 0.15), Look((4000, 1500, 500), 0.8))
PILOT = 1000
BATCH_STEPS = 1500  # bounds the memory, and keeps the progress bar moving


def geweke(
    draw_prior: DrawPrior,
    draw_data: DrawData,
    step_given: Callable[[State], KernelLike],
    rng: Seed = None,
    *,
    statistic: Statistic | None = None,
    effort: float = 1.0,
) -> InvarianceResult:
    """Test a posterior sampler, with no need to know the posterior (Geweke, 2004).

    Parameters from the prior, and then data from the model, are an exact draw from their joint
    law. A right sampler's step leaves that law unchanged, and so does drawing the data afresh.
    Many independent chains start from exact draws and alternate the two, for 1, 3 or 15 rounds.
    They are then judged as in `invariance`.

    Parameters
    ----------
    draw_prior : function
        ``draw_prior(rng)`` returns the parameters `theta`, a number or an array, in the form of
        the sampler's state. The prior must be proper, and must not depend on the data.
    draw_data : function
        ``draw_data(theta, rng)`` returns a data set, a number or an array.
    step_given : function
        ``step_given(data)`` returns the sampler for the posterior given those data: a kernel, or
        a function ``step(theta, rng)`` that returns the new parameters.
    statistic : function, optional
        ``statistic(theta, data)`` returns further numbers to watch. The log likelihood is a good
        choice: it shows faults in how the parameters depend on the data.
    effort : float
        A multiple of the usual work, which is 10,100 chains and 25,500 calls of `step_given`.
        That is a few seconds for plain functions. Building a model for each data set takes
        several times as long, and ``effort=0.2`` still finds a gross fault. It must be at least
        0.01. A sampler that is plainly wrong fails early.

    Returns
    -------
    result
        As from `invariance`: it is true if the sampler passed, prints its reason, and has the
        attributes `passed`, `reason` and `p_value`.

    Notes
    -----
    A right sampler that moves fails less than once in 10,000 runs, at any effort and however
    slowly it mixes. Geweke's own version follows one long chain, and has to estimate its error.

    Use a handful of observations and a prior that is not too vague. With much data the posterior
    is far narrower than the prior, and a fault in it hardly changes the joint law. A pass says
    nothing of irreducibility or speed, nor of a mistake that model and sampler share.

    Examples
    --------
    A Poisson rate with a Gamma(2, 1) prior has the posterior Gamma(2 + sum, 1 + n).

    >>> import mcmclib as mc
    >>> def draw_prior(rng):
    ...     return rng.gamma(2)
    >>> def draw_data(theta, rng):
    ...     return rng.poisson(theta, size=3)
    >>> def right(data):
    ...     return lambda theta, rng: rng.gamma(2 + data.sum()) / (1 + len(data))
    >>> def wrong(data):
    ...     return lambda theta, rng: rng.gamma(2 + data.sum()) / len(data)
    >>> mc.verify.geweke(draw_prior, draw_data, right, rng=1, effort=0.2).passed
    True
    >>> print(mc.verify.geweke(draw_prior, draw_data, wrong, rng=1))  # doctest: +ELLIPSIS
    Failed. The sampler does not fit the model. After ...
    """
    chains = JointChains(
        statistic, draw_prior=draw_prior, draw_data=draw_data, step_given=step_given
    )
    generator, looks = as_rng(rng), planned(LOOKS, effort)
    try:
        return _judge(chains, looks, generator)
    except Impossible as reason:
        return InvarianceResult(False, 0.0, str(reason))


def _judge(chains: JointChains, looks: list[Look], rng: Generator) -> InvarianceResult:
    (pilot,) = chains.run(PILOT, (), rng)
    units = Units(pilot, chains.labels())
    free = units.varies[: np.prod(chains.shapes["draw_prior"], dtype=int)]
    if not free.any():
        raise ValueError(
            f"draw_prior returned the same parameters each of the {PILOT:,} times it was called. "
            "It must make a new random draw each time, with the rng that it is given."
        )
    tallies = tallies_for(choose_sets(units, units.scores(pilot), rng), HORIZONS)
    sizes = [BATCH_STEPS // steps for steps in HORIZONS]
    p_value, found = follow_chains(
        lambda count, horizons: map(units.scores, chains.run(count, horizons, rng)),
        tallies,
        looks,
        sizes,
    )
    if found:
        return InvarianceResult(False, p_value, _failure(found, p_value))
    if not np.any(chains.moved):
        raise Impossible(
            "The step never changes theta. That leaves every posterior unchanged, but samples "
            "none. Is every proposal rejected, or is the old state returned in place of the new?"
        )
    reason = (
        f"In {sum(sum(look.chains) for look in looks):,} chains of up to {HORIZONS[-1]} steps, "
        "there is no sign that the sampler changes the joint law of parameters and data "
        f"(p = {p_value:.2g})."
    )
    if still := [units.label(i) for i in np.flatnonzero(free & ~chains.moved).tolist()]:
        reason += f" But {first_few(still)} never moved, so some other step must see to that."
    return InvarianceResult(True, p_value, reason)


def _failure(found: Finding, p_value: float) -> str:
    reason = (
        f"The sampler does not fit the model. After {in_steps(found.steps)} "
        f"from exact draws of parameters and data, the share of {found.chains:,} chains where "
        f"{found.change()}. A right sampler would keep it steady ({small_p(p_value)})."
    )
    if found.group > 0:
        reason += (
            " No single number gave this away, so the fault may lie in how the parameters depend "
            "on the data or on one another."
        )
    return reason
