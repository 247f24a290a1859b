"""Tasks 2 and 8: a random walk sampler, and a proposal of the student's own."""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mcmclib._compile.states import Floats
from mcmclib._inputs.returns import returned_number, returned_pair
from mcmclib.classroom.judging import (
    NotYet,
    draws_fit,
    expect_draws,
    function,
    hits_fit,
    numbers,
    require,
)
from mcmclib.diagnostics import autocorrelation_time
from mcmclib.kernels.metropolis_hastings import metropolis_hastings
from mcmclib.models.orion import STARS, Orion
from mcmclib.sampling import sample
from mcmclib.verify import invariance

SIGMA = 3.0
GOAL = 10  # for every autocorrelation time
NOISE = 1.5  # an estimate from the run below is good to about 10% at the goal
CHAINS, STEPS = 20, 2000
EFFORT = 0.25


def squared_distances(x: Floats) -> Floats:
    """From points of shape (..., 2) to each of Orion's stars."""
    a, b = np.transpose(STARS)
    return (x[..., :1] - a) ** 2 + (x[..., 1:] - b) ** 2


def walk(rng: Generator, answer: Any) -> str:
    """Judge ``random_walk(log_density, starts, sigma, n, rng)``, which runs many chains."""
    signature = "random_walk(log_density, starts, sigma, n, rng)"
    guarded = function(answer, signature)

    def paths(log_density: Any, starts: Floats, sigma: float, n: int) -> Floats:
        draws = guarded(log_density, starts, sigma, n, rng)
        shape = (len(starts), n, starts.shape[1])
        return np.hstack([starts[:, None], numbers(draws, "The result", shape)])

    # On a flat target every proposal is accepted, so the steps are the proposals.
    starts = rng.normal(size=(300, 2))
    steps = np.diff(paths(lambda x: 0 * x[..., 0], starts, SIGMA, 7), axis=1)
    _judge_steps(steps)
    kept = starts.copy()
    function(answer, signature, copies=False)(_log_normal, starts, SIGMA, 3, rng)
    require(np.array_equal(starts, kept), "Your function changes starts. Work on a copy of it.")
    _judge_acceptance(paths(_log_normal, rng.normal(size=(4000, 3)), 1.0, 15))
    tiny = paths(lambda x: _log_normal(x) - 5000, rng.normal(size=(1000, 1)), 2.0, 1)
    require(
        _rate_fits(tiny[:, 1, 0] != tiny[:, 0, 0], 2.0, 1),
        "It fails in one dimension when the log density is near -5000. Compare logs: the "
        "densities themselves underflow to 0.",
    )
    return "Its steps, its acceptance rate and the law that it keeps are all as they should be."


def _log_normal(x: Floats) -> Floats:
    return -(x**2).sum(axis=-1) / 2


def _judge_steps(steps: Floats) -> None:
    require(steps[:, 0].any(), "The first draw is the start. Return the states after each step.")
    require(
        steps[:, 1:].any(),
        "Every draw of a chain is the same. If you change x in place, store a copy of it.",
    )
    require(steps.all(), "On a flat target every proposal should be accepted, but some were not.")
    require(
        not np.allclose(steps[0], steps[1]),
        "All the chains take the same step. Draw noise with the shape of x.",
    )
    require(
        not np.allclose(steps[..., 0], steps[..., 1]),
        "Both coordinates take the same step. Draw noise with the shape of x.",
    )
    mistakes = {
        "sigma is the standard deviation of a step, not its variance.": stats.norm(0, SIGMA**0.5),
        "The steps have standard deviation sigma squared.": stats.norm(0, SIGMA**2),
        "The steps do not depend on sigma.": stats.norm(),
        "The steps are uniform. Make them Gaussian.": stats.uniform(-SIGMA, 2 * SIGMA),
    }
    expect_draws(
        steps,
        stats.norm(0, SIGMA).cdf,
        "The steps are not N(0, sigma²). Propose the current state plus sigma times noise.",
        {hint: law.cdf for hint, law in mistakes.items()},
        f"a step with sigma = {SIGMA:g}",
    )


def _rate_fits(moved: Any, sigma: float, d: int) -> bool:
    """Whether independent chains on the standard normal accept at its exact rate."""
    rate = 2 * stats.t.cdf(-sigma * d**0.5 / 2, d)
    return hits_fit(moved.sum(axis=0), len(moved), rate)


def _judge_acceptance(x: Floats) -> None:
    """Judge stationary chains on the standard normal, with steps of size 1."""
    moved: Any = np.diff(x, axis=1).any(axis=2)
    rise = np.diff(_log_normal(x), axis=1)
    require(not moved.all(), "No chain ever stays put. A rejection must repeat the state.")
    require(
        (rise[moved] < 0).any(),
        "No downhill move is accepted. Compare the log ratio with the log of a uniform.",
    )
    # One uniform shared by all chains puts a floor under the falls that are accepted at a step.
    require(
        np.median(rise.min(axis=0)) < -3,
        "Long falls are never accepted. Give each chain a uniform of its own at each step, and "
        "compare its log with the log ratio.",
    )
    require(
        _rate_fits(moved[:, 0], 1.0, x.shape[2]),
        "The first step accepts at the wrong rate. The log ratio is the log density of the "
        "proposal minus that of the current state, and each chain needs its own uniform.",
    )
    require(
        _rate_fits(moved, 1.0, x.shape[2]) and draws_fit(x[:, -1], stats.norm.cdf),
        "The first step is right, but later ones are not. If you keep the current log density, "
        "update it for the chains that accept, and for those only.",
    )


def better_proposal(rng: Generator, answer: Any) -> str:
    """Judge ``propose(x, rng)``: first that it samples Orion, then how fast."""
    propose, orion = function(answer, "propose(x, rng)"), Orion()
    kernel = metropolis_hastings(orion, propose)
    if not invariance(kernel, orion, rng, effort=EFFORT):
        raise NotYet(_why_invalid(propose, orion, rng))
    trace = sample(kernel, STEPS, starts=orion.draw(rng, CHAINS), rng=rng, progress=False)
    squares = squared_distances(trace.draws)
    quantities = {
        "x1": trace.draws[..., 0],
        "x2": trace.draws[..., 1],
        "being nearest Betelgeuse": squares.argmin(axis=-1) == orion.betelgeuse,
        "the distance to the nearest star": np.sqrt(squares.min(axis=-1)),
    }
    times = {  # the estimate is NaN for a quantity that never changed
        name: np.nan_to_num(autocorrelation_time(values), nan=np.inf)
        for name, values in quantities.items()
    }
    slowest, tau = max(times.items(), key=lambda item: item[1])
    accepts = f"It accepts {trace.acceptance_rate.mean():.0%} of its proposals."
    if tau > NOISE * GOAL:
        size = f"about {tau:.0f}" if tau < STEPS / 10 else "too long to measure"
        advice = (
            "It must also move around within a bump."
            if slowest == list(times)[-1]
            else "Too few steps carry it to a distant star. Aim the long moves."
        )
        raise NotYet(
            f"The sampler is valid, but not fast enough: the autocorrelation time of {slowest} "
            f"is {size}, and the goal is {GOAL}. {accepts} {advice}"
        )
    above = f", for {slowest}: above the goal of {GOAL}, but within the allowance for noise"
    return (
        f"It leaves Orion invariant, and its longest autocorrelation time is about "
        f"{tau:.1f}{above if tau > GOAL else ''}. {accepts}"
    )


def _why_invalid(propose: Any, orion: Orion, rng: Generator) -> str:
    def upside_down(x: Floats, rng: Generator) -> tuple[Any, float]:
        y, value = returned_pair(propose(x, rng), x)
        log_q_ratio = returned_number("The proposal's log ratio", value, x)
        return y, -log_q_ratio if np.isfinite(log_q_ratio) else log_q_ratio

    starts = orion.draw(rng, 200)
    tried = [upside_down(x, rng) for x in starts]
    if all(np.array_equal(x, y) for x, (y, _) in zip(starts, tried, strict=True)):
        return "It proposes the current state, so the chain never moves."
    ratios = np.array([ratio for _, ratio in tried])
    if not ratios.any():
        hint = "You return a log ratio of 0, but is the way back always as likely as the way out?"
    elif (ratios < 0).all():
        hint = "Your second value is always positive. Return the log of the ratio, with both terms."
    elif invariance(metropolis_hastings(orion, upside_down), orion, rng, effort=EFFORT):
        hint = "The ratio is upside down: the way back is on top."
    else:
        hint = (
            "The ratio must use the density of what you really draw, with the same scales and "
            "weights. For a mixture, that is the sum over all its components."
        )
    return f"The sampler does not leave Orion invariant. {hint}"
