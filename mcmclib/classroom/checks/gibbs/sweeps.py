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
from mcmclib.classroom.judging import diagnose, numbers, require, uniform_fit

#: `cdf(fault, j, values, states)`: for each row, the CDF of coordinate j given the rest of that
#: state. The fault "" gives the right one.
Conditionals: TypeAlias = Callable[[str, int, Floats, Floats], Floats]

SWEEPS = 1500
STALE = (
    "Each coordinate is drawn given the state from before the sweep. An update must use the "
    "newest values, those of this sweep included. (One random number used twice can look the same.)"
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
    """Require draws from the conditionals, in any fixed order. It makes len(start) + 1 tests."""
    orders = list(itertools.permutations(range(len(start))))

    def uniforms(fault: str, order: Sequence[int], stale: bool = False) -> Floats:
        states, u = np.tile(start, (len(results), 1)), np.empty(results.T.shape)
        for j in order:
            u[j] = cdf(fault, j, results[:, j], states)
            if not stale:
                states[:, j] = results[:, j]
        return u

    def fitting(fault: str, stale: bool = False) -> list[Floats]:
        tried = (uniforms(fault, order, stale) for order in orders)
        return [u for u in tried if all(map(_is_uniform, u))]

    if found := fitting(""):
        require(
            any(_is_uniform((u[0] - u[1]) % 1) for u in found),
            "The updates share their randomness. Each needs a random number of its own.",
        )
        return
    culprit = next(j for j, u in enumerate(uniforms("", orders[0])) if not _is_uniform(u))
    diagnose(
        lambda mistake: bool(fitting(*mistake)),
        {STALE: ("", True)} | {hint: (fault, False) for fault, hint in faults.items()},
        f"From x = {brief(start.round(3))}, the new {names[culprit]} does not follow its full "
        "conditional, given the newest values of the others. Draw one coordinate at a time, and "
        "each once.",
    )


def _distance(u: Floats) -> float:
    """The largest gap between the sorted values and evenly spaced ones."""
    return float(np.abs(np.sort(u) - (np.arange(len(u)) + 0.5) / len(u)).max())


def _is_uniform(u: Floats) -> bool:
    # The test rejects beyond about 0.066, but is slow to say so.
    return _distance(u) < 0.1 and uniform_fit(u)
