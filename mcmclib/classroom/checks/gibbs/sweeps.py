"""Judges a sweep of a Gibbs sampler by the law of its result from one start.

Put each new coordinate through the CDF of its full conditional, given the values that the sweep
had at that moment. For a right sweep the results are independent uniforms. Doing the same with a
faulty conditional shows whether that is the fault that the sweep has.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.judging import diagnose, hits_fit, numbers, require

#: `cdf(fault, j, values, states)`: for each row, the CDF of coordinate j given the rest of that
#: state. The fault "" gives the right one.
Conditionals: TypeAlias = Callable[[str, int, Floats, Floats], Floats]

SWEEPS = 2000
LEVELS = np.linspace(0.05, 0.95, 10)
STALE = (
    "A coordinate is drawn given values from before the sweep. An update must use the newest "
    "values, those of this sweep included."
)


def sweeps_from(sweep: Any, start: Floats, names: Sequence[str], *rest: Any) -> Floats:
    """The results of many sweeps from one start. Each sweep must move every coordinate."""
    results = np.array(
        [numbers(sweep(start, *rest), "The new state", start.shape) for _ in range(SWEEPS)]
    )
    for name, column, old in zip(names, results.T, start, strict=True):
        require(
            (column != old).all(),
            f"{name} is sometimes left as it was. One call must redraw every coordinate. If you "
            "work on a copy of x, return the copy.",
        )
    require(
        len(np.unique(results, axis=0)) > 1,
        "Every call gives the same result. Draw from the rng that you are given.",
    )
    return results


def judge_sweeps(
    results: Floats, start: Floats, names: Sequence[str], cdf: Conditionals, faults: dict[str, str]
) -> None:
    """Require draws from the conditionals, in any fixed order. It makes two tests."""
    coordinates = range(len(start))
    orders = list(itertools.permutations(coordinates))

    def uniforms(fault: str, j: int, newer: Sequence[int]) -> Floats:
        return cdf(fault, j, results[:, j], np.where(np.isin(coordinates, newer), results, start))

    def fitting(fault: str) -> list[list[Floats]]:
        tried = ([uniforms(fault, j, order[:k]) for k, j in enumerate(order)] for order in orders)
        return [us for us in tried if _are_uniform(us)]

    if found := fitting(""):
        require(
            any(_are_uniform(_mixed(us)) for us in found),
            "Each coordinate has the right law, but the updates share their randomness, or one "
            "does not see another's result. Each needs a new random number and the newest values.",
        )
        return
    # A coordinate is stale if it fits given some other mix of old and new values.
    mixes = {order[:k] for order in orders for k in coordinates}
    unfit = [
        names[j]
        for j in coordinates
        if not any(_are_uniform([uniforms("", j, newer)]) for newer in mixes if j not in newer)
    ]
    diagnose(
        bool,
        {STALE: not unfit} | {hint: fitting(fault) for fault, hint in faults.items()},
        f"From x = {brief(start.round(3))}, the new {' and '.join(unfit) or 'state'} did not fit "
        "the full conditionals, given the newest values of the others. Check the formulas, and "
        "draw each coordinate once, with a random number of its own.",
    )


def _mixed(us: list[Floats]) -> list[Floats]:
    """Sums and differences mod 1, which are uniform if these uniforms are independent."""
    return [(u + sign * v) % 1 for u, v in itertools.combinations(us, 2) for sign in (1, -1)]


def _are_uniform(us: list[Floats]) -> bool:
    """One test of all these samples. Folding each about 1/2 shows a wrong spread sooner."""
    u = np.array(us)
    hits = (np.r_[u, abs(2 * u - 1)][..., None] <= LEVELS).sum(axis=1)
    return hits_fit(hits.ravel(), u.shape[1], np.tile(LEVELS, len(hits)))
