"""Set 5: error bars."""

from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import linalg, stats

from mcmclib import diagnostics
from mcmclib._compile.states import Floats
from mcmclib.classroom.checks.errors.diagnoses import diagnose_runs
from mcmclib.classroom.checks.errors.estimators import autocorrelations, batch_interval, r_hats
from mcmclib.classroom.judging import (
    expect,
    function,
    hits_fit,
    number,
    numbers,
    require,
    require_fit,
)
from mcmclib.finite import FiniteChain
from mcmclib.models import Poisson

RUNS, STEPS, COEFFICIENT, LENGTHS = 2000, 500, 0.9, (1, 10, 50, 250)


def measured_coverage(rng: Generator, coverages: Any, coverage_errors: Any) -> str:
    p = numbers(coverages, "coverages", (len(LENGTHS),))
    require(((p >= 0) & (p <= 1)).all(), "A coverage is a share of the runs, from 0 to 1.")
    require(
        ((p > 0) & (p < 1)).any(),
        "Every run gives the same verdict. Make one generator, outside the loop over runs, and "
        "ask whether each interval holds the exact mean, not the run's own.",
    )
    hits = (RUNS * p).round()
    exact = np.array([_exact_coverage(length) for length in LENGTHS])
    require_fit(
        partial(hits_fit, hits, RUNS),
        exact,
        {
            "These are the shares of intervals that miss.": 1 - exact,
            "The order is that of the lengths: 1, 10, 50, 250.": exact[::-1],
            "These are the coverages for independent draws. Does each step start from the "
            "last, and is each run a row?": np.full(len(LENGTHS), 0.95),
        },
        f"These are not the coverages of this chain. Use {RUNS:,} runs of {STEPS} steps with "
        f"coefficient {COEFFICIENT}, each from its own N(0, 1) start, and your 95% interval.",
    )
    expect(
        numbers(coverage_errors, "coverage_errors", p.shape),
        np.sqrt(p * (1 - p) / RUNS),
        "The coverages are right, but not their errors. Each is the mean of independent 0s and 1s.",
        {
            "coverage_errors holds variances. Take the square root.": p * (1 - p) / RUNS,
            "A coverage is an average over runs, not over steps.": np.sqrt(p * (1 - p) / STEPS),
        },
        tolerance=0.01,
    )
    return f"The exact coverages are {', '.join(f'{chance:.3f}' for chance in exact)}."


@cache
def _exact_coverage(length: int) -> float:
    """The coverage of the 95% batch means interval on the stationary autoregression."""
    a = STEPS // length
    steps = linalg.toeplitz(COEFFICIENT ** np.arange(STEPS))
    batches = steps.reshape(a, length, a, length).mean(axis=(1, 3))
    # The interval misses when this quadratic form in the batch means is positive.
    form = 1 / a - stats.t.ppf(0.975, a - 1) ** 2 / (a - 1) * (np.eye(a) - 1 / a)
    *negative, positive = linalg.eigvalsh(form, batches, type=2)
    # Craig's formula writes a normal tail as an average of exponentials over an angle, and the
    # mean of the exponential of a sum of squared normals is a product.
    sines = np.sin((np.arange(200) + 0.5) * np.pi / 400)
    logs = np.log1p(-np.outer(1 / sines**2, negative) / positive).sum(axis=1)
    return float(1 - np.exp(-logs / 2).mean())


def _thinned_time(rho: Floats, k: int) -> float:
    return float(1 + 2 * rho[k::k].sum())


def thinning_efficiency(rng: Generator, answer: Any) -> None:
    efficiency = function(answer, "efficiency(rho, cost, k)")
    # A short array shows whether its last entry counts, and some have negative entries.
    cases = [(7.5, 4, 300, 0.3), (0, 3, 13, -0.95), (0.4, 9, 6, -0.95), (30, 1, 20, 0.3)]
    for cost, k, length, second in cases:
        lags = np.arange(length)
        rho = 0.5 * rng.uniform(0.85, 0.9) ** lags + 0.5 * second**lags
        tau, thinned = _thinned_time(rho, 1), _thinned_time(rho, k)
        saving = (1 + cost) / (k + cost)
        exact = saving * tau / thinned
        mistakes = {
            "This is upside down. A gain from thinning should come out above 1.": 1 / exact,
            "The costs are left out.": tau / thinned,
            "The steps that are skipped must be paid for, but f is not evaluated at them.": (
                tau / thinned / k
            ),
            "Lag 0 is in your sums, on top of the leading 1.": saving * (tau + 2) / (thinned + 2),
            "Each lag counts twice in an autocorrelation time.": saving * (tau + 1) / (thinned + 1),
            "These autocorrelations are not powers of rho[1]. Use the whole array.": (
                saving * _thinned_time(rho[1] ** lags, 1) / _thinned_time(rho[1] ** lags, k)
            ),
        }
        expect(
            number(efficiency(rho, cost, k), "The efficiency"),
            exact,
            f"The value is off at cost = {cost} and k = {k}. Which entries of rho are the "
            "autocorrelations of the thinned chain?",
            mistakes,
        )


COST = 5


def thinning_factor(rng: Generator, factor: Any) -> str:
    k = number(factor, "factor")
    require(k >= 1 and k == round(k), "factor should be a whole number, 1 or more.")
    rho = _poisson_autocorrelations()
    best = diagnostics.best_thinning(autocorrelations=rho, cost=COST)
    gain = (1 + COST) * _thinned_time(rho, 1) / ((k + COST) * _thinned_time(rho, int(k)))
    require(
        gain >= 0.95 * best.efficiency,
        "This factor spends too much on nearly equal values of f. Did you cut off the "
        "autocorrelations before they died away, or take them for powers of the first?"
        if k < best.factor
        else "This factor spends too much on steps. Did you aim at uncorrelated draws, and not at "
        "the least variance for the budget, or use the autocorrelations of x for those of f?",
    )
    return f"Its exact efficiency is {gain:.2f}, and the best possible is {best.efficiency:.2f}."


@cache
def _poisson_autocorrelations() -> Floats:
    states = np.arange(70)  # Poisson(20) puts under 1e-16 beyond
    Q = (np.eye(70, k=1) + np.eye(70, k=-1)) / 2
    chain = FiniteChain.metropolis_hastings(Poisson(20), Q + np.diag(1 - Q.sum(axis=1)))
    pi, f = chain.stationary(), 1.0 * (states >= 25)
    forecast, covariances = f - pi @ f, np.empty(1000)
    for lag in range(len(covariances)):
        covariances[lag], forecast = pi @ (f * forecast), chain.P @ forecast
    return covariances / covariances[0]


def expected_average(rng: Generator, answer: Any) -> None:
    average = function(answer, "expected_average(P, f, burn_in, n)")
    for size, burn_in, n in [(5, 3, 8), (7, 0, 6), (4, 9, 1)]:
        chain = FiniteChain(0.7 * np.eye(size) + 0.3 * rng.dirichlet(np.ones(size), size))
        f, last = np.arange(size) ** 2 + 1.0, burn_in + n
        means = np.array([chain.law(step, 0) @ f for step in range(last + 1)])
        kept = range(burn_in + 1, last + 1)
        mistakes = {
            "This is the mean under the stationary law, which the chain has not reached.": (
                chain.stationary() @ f
            ),
            "You are one step early. The first draw that is kept is X at step burn_in + 1.": (
                means[burn_in:-1].mean()
            ),
            "This is the expectation of the last draw alone.": means[-1],
            "The burn-in is not discarded.": means[1:].mean(),
            "n counts the draws that are kept, after the burn-in.": (
                means[burn_in + 1 : n + 1].mean()
            ),
            "A law is a row vector, so it moves by p @ P.": (
                np.mean([chain.power(step)[:, 0] @ f for step in kept])
            ),
        }
        expect(
            number(average(chain.P, f, burn_in, n), "The expectation"),
            means[kept].mean(),
            "The value is off. With burn_in = 0 and n = 1 it should be P[0] @ f.",
            mistakes,
        )


def drifting_limits(rng: Generator, classic_limit: Any, split_limit: Any) -> None:
    lines = np.tile(np.arange(20_000.0), (4, 1))
    expect(
        number(classic_limit, "classic_limit"),
        diagnostics.rhat(lines, "classic"),
        "classic_limit is off. How fast does W grow with n, and how fast does the variance of "
        "the four means?",
        tolerance=5e-3,
    )
    exact = diagnostics.rhat(lines, "split")
    expect(
        number(split_limit, "split_limit"),
        exact,
        "split_limit is off. Treat each chain as a straight line: what are the mean and the "
        "variance of each half?",
        {
            "split_limit lacks its square root.": exact**2,
            "The variance of the eight means has 7 in its denominator.": 2,
            "This is the limit for one chain. There are four.": diagnostics.rhat(lines[0], "split"),
        },
        tolerance=5e-3,
    )


TASKS = {
    1: autocorrelations,
    2: batch_interval,
    3: r_hats,
    4: measured_coverage,
    5: diagnose_runs,
    6: thinning_efficiency,
    7: thinning_factor,
    8: expected_average,
    9: drifting_limits,
}
