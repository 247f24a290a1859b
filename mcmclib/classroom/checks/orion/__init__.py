"""Set 4: Orion stars."""

from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.checks.orion.samplers import better_proposal, squared_distances, walk
from mcmclib.classroom.exact_walk import ExactWalk
from mcmclib.classroom.judging import (
    NotYet,
    close,
    expect,
    function,
    has_length,
    number,
    numbers,
    require,
    require_fit,
)
from mcmclib.models import Orion, TwoModes
from mcmclib.proposals import gaussian

MIXTURE, ORION = TwoModes(), Orion()
THREE_SIGMAS = (1, 5, 25)
SIGMAS = 2.0 ** np.arange(-3, 5)
SLACK = 0.005  # in a correlation: over five standard errors of a million pairs


def log_density(rng: Generator, answer: Any) -> None:
    log_orion = function(answer, "log_orion(x)")
    # Points near the belt tell the largest bump from the sum of the bumps.
    near = np.vstack([rng.normal(size=(3, 2)), ORION.stars + rng.uniform(-0.4, 0.4, (8, 2))])
    squares = squared_distances(near)
    exact, given = -squares.min(axis=1) / 2, numbers(log_orion(near), "log_orion(x)", (11,))
    mistakes = {
        "This is the density. Return its log.": np.exp(exact),
        "This adds the bumps up. The target takes the largest.": np.logaddexp.reduce(
            -squares.T / 2
        ),
        "This uses the farthest star. Which bump is the highest at x?": -squares.max(axis=1) / 2,
        "The exponent lacks its factor of 1/2.": 2 * exact,
        "The distance in the exponent must be squared.": -np.sqrt(-2 * exact) / 2,
        "The sign is wrong: the density falls away from a star.": -exact,
    }
    expect(
        given - given[0],  # any constant may be added
        exact - exact[0],
        "The values are off. Find the squared distance from each row of x to each star first.",
        {hint: wrong - wrong[0] for hint, wrong in mistakes.items()},
    )
    far = 100 * np.array([[1, 0.5], [-1, -0.2]])
    hint = "It fails far from the stars, where exp underflows to 0. Simplify the log by hand."
    expect(
        numbers(log_orion(far), "log_orion(x)", (2,), infinite=hint) - given[0],
        -squared_distances(far).min(axis=1) / 2 - exact[0],
        hint,
    )


def best_step_for_x(rng: Generator, rho_x: Any, best_sigma_x: Any) -> None:
    _judge_lag_one("x", None, MIXTURE.variance, rho_x, best_sigma_x)


def best_step_for_indicator(
    rng: Generator, antimode: Any, rho_above: Any, best_sigma_above: Any
) -> None:
    modes = {"That is a mode. Look for the lowest point between the two.": MIXTURE._part.center}
    expect(
        number(antimode, "antimode"),
        MIXTURE.antimode,
        "antimode is off. Minimize the mixture's density between its modes; the second "
        "component has variance 1/9, so its standard deviation is 1/3.",
        modes | {"The valley is not midway: one mode is wider than the other.": 2.5},
        tolerance=3e-3,
    )
    p = 1 - MIXTURE.cdf(MIXTURE.antimode)
    _judge_lag_one("above", _is_above, p * (1 - p), rho_above, best_sigma_above)


def _is_above(x: Floats) -> Any:
    return x > MIXTURE.antimode


@cache
def _lag_one(sigma: float, f: Any) -> float:
    return float(ExactWalk(MIXTURE, gaussian(sigma)).acf(1, f)[1])


def _judge_lag_one(name: str, f: Any, variance: float, rho: Any, best: Any) -> None:
    def at_three(f: Any, power: float = 1) -> Floats:
        return np.array([_lag_one(sigma**power, f) for sigma in THREE_SIGMAS])

    given, exact = numbers(rho, f"rho_{name}", (3,)), at_three(f)
    mistakes = {
        "The mean squared jump is twice the variance times 1 - rho.": 2 * exact - 1,
        "These are 1 - rho.": 1 - exact,
        "These are covariances. Divide by the variance.": exact * variance,
        "sigma is the standard deviation of a step, not its variance.": at_three(f, power=0.5),
    }
    if f is not None:
        mistakes["These are the correlations of x, not of the indicator."] = at_three(None)
    require_fit(
        lambda wanted: (np.abs(given - wanted) <= SLACK * np.maximum(np.abs(wanted), 1)).all(),
        exact,
        {f"rho_{name}: {hint}": wrong for hint, wrong in mistakes.items()},
        f"rho_{name} is off by more than {SLACK}. A rejection is a jump of 0, and it counts. "
        "If you simulate, start from exact draws and use a million of them.",
    )
    sigma = number(best, f"best_sigma_{name}")
    least = min(_lag_one(s, f) for s in np.arange(3, 8, 0.25))
    require(
        1 <= sigma <= 25 and _lag_one(sigma, f) <= least + SLACK,
        f"The correlations are right, but another step does clearly better than {sigma:.3g}. "
        "Search more finely. If you simulate, use the same random numbers for every sigma.",
    )


def survey(rng: Generator, stars_found: Any, acceptance: Any) -> None:
    found = function(stars_found, "stars_found(draws)")
    # Each run sits at these distances from these stars, in directions that lead away from the rest.
    outward = ORION.stars / np.linalg.norm(ORION.stars, axis=1, keepdims=True)
    which = np.array([[7, 0, 1, 5, 6], [3, 3, 3, 3, 3], [0, 1, 6, 6, 5]])
    away = np.array([[0.1, 0.2, 1.7, 2.5, 0.3], [0, 0, 0, 0, 0], [3.5, 1.9, 0.5, 1, 2.1]])
    draws = ORION.stars[which] + away[..., None] * outward[which]
    squares = squared_distances(draws)
    nearest = squares == squares.min(axis=-1, keepdims=True)

    def count(seen: Any) -> Any:
        return seen.any(axis=1).sum(axis=1)

    expect(
        numbers(found(draws), "stars_found(draws)", (3,)),
        count(squares <= 4),
        "The counts are off. For each run, count the stars that some draw comes within 2 of.",
        {
            "You compare the squared distance with 2.": count(squares <= 2),
            "You compare the distance with 4.": count(squares <= 16),
            "Being the nearest star is not enough: it must be within 2.": count(nearest),
            "One draw can discover several stars at once.": count(nearest & (squares <= 4)),
            "Count each star once, however often it is seen.": (squares <= 4).sum(axis=(1, 2)),
        },
    )
    given, exact = numbers(acceptance, "acceptance", (len(SIGMAS),)), _stationary_acceptance(rng)
    # Short steps stay near the origin, where more is accepted than on average.
    if (np.abs(given - exact) > 0.25 * np.minimum(exact, 0.35)).any():
        require(given.max() <= 1, "acceptance should hold shares between 0 and 1.")
        require(
            given[0] >= given[-1],
            "Your rates rise with sigma. Count the proposals accepted, not those rejected, and "
            "keep to the order of sigmas.",
        )
        raise NotYet(
            "acceptance is off. A proposal was accepted when a draw differs from the one before "
            "it in the same run, so take differences along the axis of the steps."
        )


def _stationary_acceptance(rng: Generator, size: int = 50_000) -> Floats:
    """By importance sampling from the sum of the bumps, with errors of about 0.001."""
    x = rng.choice(ORION.stars, size) + rng.normal(size=(size, 2))
    bumps, z = np.exp(-squared_distances(x) / 2), rng.normal(size=x.shape)
    here, total = bumps.max(axis=1), bumps.sum(axis=1)
    there = np.array([np.exp(-squared_distances(x + s * z).min(axis=1) / 2) for s in SIGMAS])
    return (np.minimum(here, there) / total).sum(axis=1) / (here / total).sum()


def pooling(rng: Generator, pooled_acf: Any, mean_and_error: Any) -> None:
    acf = function(pooled_acf, "pooled_acf(values, max_lag)")
    estimate = function(mean_and_error, "mean_and_error(values)")
    runs, n = 5, 30
    values = rng.normal(size=(runs, n)).cumsum(axis=1) + 3.0 * np.arange(runs)[:, None] + 5
    for sample, max_lag in (values, 5), (values > values.mean(), 12):
        _judge_acf(acf(sample, max_lag), sample, np.arange(max_lag + 1))
        mean, error = numbers(estimate(sample), "mean_and_error(values)", (2,))
        spread = sample.mean(axis=1).std(ddof=1)
        expect(mean, sample.mean(), "The first number should be the mean of all the values.")
        expect(
            error,
            spread / runs**0.5,
            "The error is off. Treat the averages of the runs as independent observations.",
            {
                "This is the error of one run. Averaging the runs reduces it.": spread,
                "Use the sample standard deviation, ddof=1.": spread * (runs - 1) ** 0.5 / runs,
                "This treats all the draws as independent.": sample.std() / sample.size**0.5,
                "This treats the draws as independent.": sample.std(ddof=1) / sample.size**0.5,
            },
        )


def _judge_acf(given: Any, values: Floats, lags: NDArray[np.intp]) -> None:
    def correlations(z: Floats) -> Floats:
        sums = np.array([(z[:, : z.shape[1] - k] * z[:, k:]).sum() for k in lags])
        return sums / sums[0]

    centered, own = values - values.mean(), values - values.mean(axis=1, keepdims=True)
    exact, n = correlations(centered), values.shape[1]
    require(not has_length(given, lags[-1]), "Return max_lag + 1 values, from lag 0 to max_lag.")
    expect(
        numbers(given, "pooled_acf(values, max_lag)", lags.shape),
        exact,
        "pooled_acf is off. Center at the mean of all the values, then sum over runs and steps.",
        {
            "Each run is centered at its own mean. Use the mean of all.": correlations(own),
            "You average one ACF for each run. Center at the mean of all, and pool the sums.": (
                np.mean([correlations(run[None]) for run in own], axis=0)
            ),
            "The values have not been centered.": correlations(values),
            "The runs are joined end to end, so some pairs straddle two runs.": correlations(
                centered.reshape(1, -1)
            ),
            "Divide sums, not means: lag k has fewer terms than lag 0.": exact * n / (n - lags),
            "These are covariances. Divide by the one at lag 0.": exact * values.var(),
        },
    )


def trips(rng: Generator, answer: Any) -> None:
    trip_times = function(answer, "trip_times(nearest, a, b)")
    lingering = np.repeat(rng.integers(8, size=300), rng.integers(1, 5, size=300))
    unfinished = np.array([3, 6, 0, 0, 2, 0, 4, 6, 6, 0, 6, 1, 0, 0])
    tight = np.array([7, 1, 7, 0, 7, 0])  # a trip begins at the first step, one ends at the last
    for nearest, a, b in [(unfinished, 0, 6), (lingering, 6, 0), (lingering, 2, 5), (tight, 7, 0)]:
        given = trip_times(nearest, a, b)
        require(np.iterable(given), f"Return the length of every trip, not {brief(given)}.")
        given, exact = list(given), _trips(nearest, a, b)
        mistakes = {
            "These trips run from b to a.": _trips(nearest, b, a),
            "A return to a does not restart the clock.": _trips(nearest, a, b, restart=True),
            "Each is one too long. A trip from index 2 to index 7 takes 5 steps.": exact + 1,
            "Each is one too short. A trip from index 2 to index 7 takes 5 steps.": exact - 1,
            "The first trip is missing. It starts at the first visit to a, even at index 0.": exact[
                1:
            ],
        }
        lengths = numbers(given, "The trips", (len(given),))
        require(
            not (len(lengths) == len(exact) + 1 and close(lengths[:-1], exact)),
            "The last trip is still under way when the run ends. Leave it out.",
        )
        expect(
            lengths,
            exact,
            "The trips are off. The clock starts at a visit to a, unless it is running already, "
            "and stops at the next visit to b.",
            mistakes,
        )
    require(
        not list(trip_times(np.array([3, 3, 0, 2]), 0, 6)),
        "A run that never reaches b has no trips. Return an empty list.",
    )


def _trips(nearest: Any, a: int, b: int, restart: bool = False) -> Floats:
    lengths, began = [], None
    for step, star in enumerate(nearest):
        if star == a and (began is None or restart):
            began = step
        elif star == b and began is not None:
            lengths.append(step - began)
            began = None
    return np.array(lengths, dtype=float)


TASKS = {
    1: log_density,
    2: walk,
    3: best_step_for_x,
    4: best_step_for_indicator,
    5: survey,
    6: pooling,
    7: trips,
    8: better_proposal,
}
