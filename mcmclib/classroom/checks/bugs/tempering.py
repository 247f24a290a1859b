"""Task 5: one step of parallel tempering, on a target that makes its law finite.

The rungs start far apart. The log density has one value at each start and another all around it,
so a result shows which walks were accepted and which pair was exchanged.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import (
    counts_fit,
    expect_draws,
    function,
    numbers,
    require,
    require_fit,
)

APART, STEPS = 10_000.0, 4000
#: The temperatures, the log density at each start, and the log density around it.
LADDERS = (
    np.array([[1, 2.5, 7], [0.5, -1, -3], [-0.5, -3, -7]]),
    np.array([[1, 2, 5, 12], [-2, -1, -4, -9], [-2.6, 0, -7, -18]]),
)


def one_step(rng: Generator, tempering_step: Any) -> str:
    step = function(tempering_step, "tempering_step(xs, log_density, temperatures, rng)")
    for T, at, around in LADDERS:
        k, starts = len(T), APART * np.arange(len(T))
        density = partial(_log_density, at, around)
        ends = np.array(
            [numbers(step(starts, density, T, rng), "The new state", (k,)) for _ in range(STEPS)]
        )
        origins = np.rint(ends / APART)
        require(
            (np.sort(origins) == np.arange(k)).all(),
            "A state was lost, or taken far from where it was. An exchange must keep both states, "
            "which a = b followed by b = a does not, and each walk starts from its own rung.",
        )
        require(
            (abs(origins - np.arange(k)).sum(axis=1) <= 2).all(),
            "A step should offer an exchange to just one pair, and they should be neighbors.",
        )
        walks = np.sort(ends) - starts
        # Row j of `patterns` is the jth way in which the walks can be accepted or rejected.
        patterns = np.arange(2**k)[:, None] >> np.arange(k) & 1
        exchanged = np.diff(origins, append=-1) < 0  # the last column stands for no exchange
        counts = np.zeros((2**k, k), int)
        np.add.at(counts, ((walks != 0) @ 2 ** np.arange(k), exchanged.argmax(axis=1)), 1)
        _judge_walks(walks, counts.sum(axis=1), patterns == 1, T, around - at)
        _judge_exchanges(counts, T, np.where(patterns, around, at))
    return "The walks and the exchange have their exact laws, on ladders of 3 and 4 rungs."


def _log_density(at: Floats, around: Floats, x: float | Floats) -> float | Floats:
    if isinstance(x, np.ndarray | list):
        return np.reshape([_log_density(at, around, y) for y in np.ravel(x)], np.shape(x))
    rung = round(float(x) / APART) % len(at)
    return at[rung] if x == rung * APART else around[rung]


def _judge_walks(walks: Floats, counts: Floats, patterns: Floats, T: Floats, gain: Floats) -> None:
    def chances(log_r: Floats) -> Floats:
        p = np.exp(np.minimum(log_r, 0))
        return np.where(patterns, p, 1 - p).prod(axis=1)

    moved = walks != 0
    shares = moved.mean(axis=0).round(2).tolist()
    require(moved.any(axis=0).all(), "Every temperature needs a random walk move of its own.")
    require_fit(
        lambda log_r: counts_fit(counts, chances(log_r)),
        gain / T,
        {
            "Each walk must divide the log density by its own temperature.": gain,
            "A walk multiplies the log density by its temperature. Divide.": gain * T,
            "The ratio in the walks is upside down.": -gain / T,
            "Every walk is accepted. Each needs the Metropolis test.": 0 * gain,
        },
        f"At the temperatures {T.tolist()}, where a walk changes the log density by "
        f"{gain.round(1).tolist()}, the shares that moved were {shares}. The walks come first, "
        "and each has a Metropolis test and a uniform number of its own.",
    )
    hint = "The walks should take independent normal steps of standard deviation 2.4 √T."
    z = (walks / np.sqrt(T))[moved.any(axis=1)]
    expect_draws(z[z != 0], stats.norm(0, 2.4).cdf, hint, what="a step / √T")
    together = z.sum(axis=1) / np.sqrt((z != 0).sum(axis=1))
    expect_draws(together, stats.norm(0, 2.4).cdf, hint, what="the scaled sum of the steps")


def _judge_exchanges(counts: Floats, T: Floats, heights: Floats) -> None:
    def chances(log_r: Floats) -> Floats:
        p = np.exp(np.minimum(log_r, 0)) / (len(T) - 1)
        return np.c_[p, 1 - p.sum(axis=1)]

    i = int(counts[:, :-1].sum(axis=0).argmin())
    gain, cooling = np.diff(heights), -np.diff(1 / T)
    require_fit(
        lambda log_r: counts_fit(counts, chances(log_r)),
        gain * cooling,
        {
            "The exchange's ratio is upside down. Which way round is certain?": -gain * cooling,
            "Every exchange is accepted. It needs a Metropolis test too.": 0 * gain,
            "The exchange's ratio leaves out the temperatures.": gain,
            "The exchange uses the log densities from before the walks.": gain[:1] * cooling,
        },
        "The exchanges have the wrong chances. Look at how the pair is picked, and at the ratio."
        if counts[:, i].any()
        else f"Rungs {i} and {i + 1} never exchange states. Every pair needs a chance.",
    )
