"""Set 12: convicting and repairing samplers, tempering and leapfrog."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import (
    FALSE_ALARM,
    close,
    expect,
    expect_counts,
    expect_draws,
    function,
    number,
    numbers,
    require,
)
from mcmclib.verify import invariance

SUSPECTS = set("ABCDEF")

# The target of each guilty suspect, and where to look if its repair fails.
FAULTY: dict[str, tuple[Any, str]] = {
    "B": (
        stats.gamma(3),
        "The steps out and back have different widths. A normal density depends on its width in "
        "two places: have you allowed for both?",
    ),
    "C": (stats.norm(), "Which of q(x) and q(y) is the way back, and is it on top?"),
    "E": (stats.beta(2, 5), "The height is uniform under the curve. What is the law of its log?"),
    "F": (
        stats.norm(),
        "The proposal drifts, so it is not symmetric. From which point does the way back drift?",
    ),
}


def _require_invariant(step: Any, exact: Any, rng: Generator, effort: float, hint: str) -> None:
    result = invariance(step, exact, rng, effort=effort)
    require(result.p_value > FALSE_ALARM, f"{hint}\n{result.reason}")


def convict(rng: Generator, guilty: Any) -> None:
    listing = 'guilty should list letters from A to F, as in ["A", "B"].'
    require(np.iterable(guilty), listing)
    named = {str(letter).upper() for letter in guilty}
    require(named <= SUSPECTS, listing)
    require(
        named <= set(FAULTY),
        "You have convicted an innocent sampler. Looking odd is no crime: start each from exact "
        "draws, and see whether the law changes.",
    )
    require(
        named == set(FAULTY),
        "A guilty sampler is still at large. R-hat and traces will not find it, since it converges "
        "well, to another law. Try mc.verify.invariance.",
    )


def wrong_law(rng: Generator, wrong_variance: Any) -> None:
    def variance(power: float, of_q: float = 4) -> float:
        return 1 / (1 + power / of_q)

    expect(
        number(wrong_variance, "wrong_variance"),
        variance(2),
        "Multiply the densities, and read the variance off the exponent.",
        {
            "That is for pi q, which comes of leaving the factors out altogether.": variance(1),
            "That is the variance of the target, which this sampler misses.": variance(0),
            "The proposal's standard deviation is 2. What is its variance?": variance(2, of_q=2),
            "That is the precision. Give the variance.": 1 / variance(2),
            "That is the standard deviation. Give the variance.": np.sqrt(variance(2)),
        },
        tolerance=2e-3,
    )


def repair(rng: Generator, repaired: Any) -> str:
    require(
        isinstance(repaired, Mapping) and set(FAULTY) <= set(repaired),
        "repaired should be a dict with a step for each guilty letter of task 1.",
    )
    for letter, (target, hint) in FAULTY.items():
        step = function(repaired[letter], "step(x, rng)")
        _require_invariant(step, target, rng, 0.3, f"{letter} is not right yet. {hint}")
    return "Each leaves its target invariant."


def posterior(rng: Generator, draw_prior: Any, draw_data: Any, step_given: Any) -> None:
    prior = function(draw_prior, "draw_prior(rng)")
    data = function(draw_data, "draw_data(rate, rng)")
    given = function(step_given, "step_given(y)")
    rates = [number(prior(rng), "The rate") for _ in range(3000)]
    expect_draws(rates, stats.gamma(2).cdf, "draw_prior should have shape 2 and rate 1.")

    counts = np.array([numbers(data(3.0, rng), "The data", (3,)) for _ in range(2000)])
    seen = np.bincount(counts.sum(axis=1).clip(0, 30).astype(int), minlength=31)
    exact, unthinned = (np.diff(np.r_[0, stats.poisson(m).cdf(range(30)), 1]) for m in (4.5, 9))
    expect_counts(
        seen,
        exact,
        "draw_data should give three independent counts of the particles registered.",
        {"draw_data registers every particle. The counter misses some.": unthinned},
        "the total count at rate 3",
    )

    for y in (np.array([1, 0, 2]), np.array([0, 0, 0, 4, 1])):
        step = function(given(y), "step(rate, rng)")
        law = stats.gamma(2 + y.sum(), scale=1 / (1 + len(y) / 2))
        starts = law.rvs(6000, random_state=rng)
        after = np.array([number(step(float(start), rng), "The new rate") for start in starts])
        require((after != starts).any(), "The step never moves.")
        expect_draws(
            after,
            law.cdf,
            f"With {len(y)} minutes of data, the step does not keep the posterior. Derive the law "
            "of the rate given all the particles, keeping every factor of the prior. Remember that "
            "rng.gamma takes a scale.",
            what="the new rate",
        )


def temper(rng: Generator, tempering_step: Any) -> str:
    f = function(tempering_step, "tempering_step(xs, log_density, temperatures, rng)")
    ladder = np.array([1.0, 4.0, 16.0])

    def step(xs: Floats, rng: Generator) -> Floats:
        return numbers(f(xs, lambda x: -x * x / 2, ladder, rng), "The new state", (3,))

    def draw(rng: Generator) -> Floats:
        return np.sqrt(ladder) * rng.standard_normal(3)

    pairs = [(xs, step(xs, rng)) for xs in (draw(rng) for _ in range(500))]
    before, after = np.transpose(pairs, (1, 0, 2))
    require(
        all((~np.isin(after[:, i], before)).any() for i in range(3)),
        "Every temperature needs a random walk move of its own.",
    )
    for i in range(2):
        require(
            ((after[:, i] == before[:, i + 1]) | (after[:, i + 1] == before[:, i])).any(),
            f"Rungs {i} and {i + 1} never exchange states. Every pair of neighbors needs a chance.",
        )
    hint = (
        "The rungs do not keep their laws. Each walk must divide the log density by its own "
        "temperature. In an exchange, which way round should be accepted for certain?"
    )
    _require_invariant(step, draw, rng, 0.15, hint)
    return "It keeps the law of every rung, and neighbors exchange states."


def _force(x: Floats) -> Floats:
    return -(x**3) + np.sin(x[::-1])


def _path(x: Floats, v: Floats, moves: Iterable[tuple[float, float]], steps: int) -> Floats:
    """Repeat a pattern of kicks and drifts, each for the time given."""
    for kick, drift in list(moves) * steps:
        v = v + kick * _force(x)
        x = x + drift * v
    return np.array([x, v])


def _wrong_patterns(e: float) -> dict[str, list[tuple[float, float]]]:
    return {
        "The gradient of a log density points uphill. Check the sign.": [(-e / 2, e), (-e / 2, 0)],
        "A whole kick and then a drift cannot be retraced. Split the kick.": [(e, e)],
        "A drift and then a whole kick cannot be retraced. Split the kick.": [(0, e), (e, 0)],
        "The two kicks of a step should add up to eps.": [(e, e), (e, 0)],
    }


def integrate(rng: Generator, leapfrog: Any) -> None:
    f = function(leapfrog, "leapfrog(x, v, gradient, eps, steps)")
    x, v = np.array([1.0, -0.5, 0.2]), np.array([0.3, 1.2, -0.7])
    for e, n in [(0.2, 7), (0.3, 1)]:
        end = numbers(f(x, v, _force, e, n), "The pair (x, v)", (2, 3))
        if close(end, _path(x, v, [(0, e / 2), (e, e / 2)], n)):  # it may drift first
            continue
        pattern = [(e / 2, e), (e / 2, 0)]
        right = _path(x, v, pattern, n)
        expect(
            end,
            right,
            "This is not leapfrog's path. Each kick needs the gradient where the particle now is.",
            {
                **{hint: _path(x, v, moves, n) for hint, moves in _wrong_patterns(e).items()},
                "The last kick is missing.": [right[0], right[1] - e / 2 * _force(right[0])],
                "Return the final velocity as it is, without reversing it.": right * [[1], [-1]],
                "That is one step too many.": _path(x, v, pattern, n + 1),
                "That is one step too few.": _path(x, v, pattern, n - 1),
            },
        )


def stability(rng: Generator, largest_step: Any) -> None:
    narrow, wide = np.linalg.eigvalsh([[1, 0.98], [0.98, 1]])
    expect(
        number(largest_step, "largest_step"),
        2 * np.sqrt(narrow),
        "Find the limit for one normal, and apply it along each principal axis.",
        {
            "That is for the wide direction. Which direction blows up first?": 2 * np.sqrt(wide),
            "That would be right with no correlation. Turn to the principal axes.": 2.0,
            "An eigenvalue of the covariance is a variance. What are the units?": 2 * narrow,
            "That uses the conditional spread along an axis, but the narrowest direction is "
            "a diagonal.": 2 * np.sqrt(1 - 0.98**2),
        },
        tolerance=0.015,
    )


def hamiltonian(rng: Generator, hmc_step: Any) -> str:
    f = function(hmc_step, "hmc_step(x, log_density, gradient, eps, steps, rng)")

    def step_of(eps: float, steps: int) -> Callable[[Floats, Generator], Floats]:
        def step(x: Floats, rng: Generator) -> Floats:
            y = f(x, lambda x: -np.sum(x * x) / 2, lambda x: -x, eps, steps, rng)
            return numbers(y, "The next state", (2,))

        return step

    require(
        any((step_of(1.5, 2)(x, rng) == x).all() for x in rng.standard_normal((500, 2))),
        "Even with long steps it never stays where it was. Accept by the fall in the whole energy. "
        "If your leapfrog changes x in place, as += does, give it a copy, or the start is lost.",
    )
    hint = (
        "With long steps it does not keep the target. Draw a new velocity each time, and accept by "
        "the fall in the whole energy, kinetic part included. If your leapfrog changes v in place, "
        "find the first energy before you call it."
    )
    _require_invariant(step_of(1.5, 2), lambda rng: rng.standard_normal(2), rng, 0.15, hint)
    starts = rng.standard_normal((100, 2))
    moved = sum((step_of(0.05, 30)(x, rng) != x).any() for x in starts)
    require(
        moved >= 90, "With tiny steps the energy is conserved, so nearly all should be accepted."
    )
    return "It keeps the target with long steps, and nearly always accepts with short ones."


TASKS = {
    1: convict,
    2: wrong_law,
    3: repair,
    4: posterior,
    5: temper,
    6: integrate,
    7: stability,
    8: hamiltonian,
}
