"""Tasks 1 to 3: autocorrelations, batch means and R-hat, compared with the library's."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mcmclib import diagnostics
from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import close, expect, function, has_length, number, numbers, require


def _random_walk(rng: Generator, *shape: int) -> Floats:
    """Correlated draws, far from mean 0 and variance 1, so that every slip changes the result."""
    return 10 + 3 * rng.normal(size=shape).cumsum(axis=-1)


def autocorrelations(rng: Generator, answer: Any) -> None:
    acf = function(answer, "acf(x, max_lag)")
    for n, max_lag in [(40, 12), (25, 24)]:
        x = _random_walk(rng, n)
        given = acf(x, max_lag)
        require(
            not has_length(given, max_lag),
            "One lag is missing. Return the lags from 0 to max_lag, both included.",
        )
        rho = numbers(given, "The result", (max_lag + 1,))
        exact, lags, z = diagnostics.acf(x, max_lag), np.arange(max_lag + 1), x - x.mean()
        require(
            close(rho[0], 1),
            "The autocorrelation at lag 0 is 1. Divide each autocovariance by the one at lag 0, "
            "computed in the same way as the rest.",
        )
        mistakes = {
            "Divide each sum by n, although it has only n - k terms.": exact * n / (n - lags),
            "Subtract the mean of x before you multiply.": (
                np.correlate(x, x, "full")[n - 1 + lags] / (x @ x)
            ),
            "The end of x wraps round to its start. Avoid np.roll, and pad an FFT with zeros.": (
                [z @ np.roll(z, k) / (z @ z) for k in lags]
            ),
        }
        if max_lag < n - 2:
            mistakes["Use one mean and one variance for all of x, as np.corrcoef does not."] = [
                np.corrcoef(x[: n - k], x[k:])[0, 1] for k in lags
            ]
        expect(rho, exact, "The values are off. Try x = [1, 2, 3, 4, 5] by hand.", mistakes)


def batch_interval(rng: Generator, answer: Any) -> None:
    interval = function(answer, "batch_interval(x, length, level)")
    for n, length, level in [(60, 12, 0.95), (56, 7, 0.8)]:
        x = _random_walk(rng, n)
        low, high = numbers(interval(x, length, level), "The interval", (2,))
        require(
            low < high,
            f"The ends are {low:.4g} and {high:.4g}. Return low and high, in that order.",
        )
        require(close((low + high) / 2, x.mean()), "The interval is not centered on the mean.")
        exact = diagnostics.batch_means(x, length, level=level)
        error, a, upper = exact.standard_error, n // length, (1 + level) / 2
        t = stats.t.ppf(upper, a - 1)
        mistakes = {
            "This uses the normal law. With few batches you need Student's.": (
                stats.norm.ppf(upper) * error
            ),
            "Count the degrees of freedom again: one is spent on the mean.": (
                stats.t.ppf(upper, a) * error
            ),
            "The chance 1 - level is shared between two tails.": stats.t.ppf(level, a - 1) * error,
            "The argument level is ignored.": stats.t.ppf(0.975, a - 1) * error,
            "The standard deviation of the batch means needs ddof=1.": (
                t * error * math.sqrt(1 - 1 / a)
            ),
            "This is the spread of one batch mean, not of their average.": t * error * math.sqrt(a),
            "Divide by the root of the number of batches, not of draws.": (
                t * error / math.sqrt(length)
            ),
            "A batch is a stretch of consecutive draws. Look at your reshape and its axis.": (
                t * stats.sem(x.reshape(length, a).mean(axis=0))
            ),
            "length is the number of draws in a batch, not the number of batches.": (
                diagnostics.batch_means(x, a, level=level).interval[1] - x.mean()
            ),
        }
        expect((high - low) / 2, t * error, "The center is right, but the width is not.", mistakes)

    x = _random_walk(rng, 47)
    ends = numbers(interval(x, 10, 0.95), "The interval", (2,))
    allowed = []
    for kept in (x[7:], x[:-7]):
        about_kept = np.array(diagnostics.batch_means(kept, 10).interval)
        allowed += [about_kept, about_kept + x.mean() - kept.mean()]
    require(
        any(close(ends, right) for right in allowed),
        "It passes when length divides len(x), but not with 47 draws and length 10. All batches "
        "must have the given length: leave out the few draws that fill none.",
    )


def r_hats(rng: Generator, rhat: Any, split_rhat: Any) -> None:
    classic, split = function(rhat, "rhat(chains)"), function(split_rhat, "split_rhat(chains)")
    for m, n in [(3, 20), (4, 14)]:
        x = _random_walk(rng, m, n)
        exact, means = diagnostics.rhat(x, "classic"), x.mean(axis=1)
        W, B = x.var(axis=1, ddof=1).mean(), n * means.var(ddof=1)
        parts = {
            "B lacks its factor n.": (W, B / n),
            "B needs ddof=1.": (W, B * (1 - 1 / m)),
            "W needs ddof=1.": (W * (1 - 1 / n), B),
            "W and B both need ddof=1.": (W * (1 - 1 / n), B * (1 - 1 / m)),
            "For W, center each chain at its own mean, not at the overall one.": (x.var(ddof=1), B),
        }
        mistakes = {hint: math.sqrt(1 - 1 / n + b / (n * w)) for hint, (w, b) in parts.items()} | {
            "Take the square root.": exact**2,
            "The weight of W in the numerator is (n - 1) / n.": math.sqrt(1 + B / (n * W)),
            "Each row is a chain. Look at your axes.": math.sqrt(
                1 - 1 / m + x.mean(axis=0).var(ddof=1) / x.var(axis=0, ddof=1).mean()
            ),
        }
        expect(
            number(classic(x), "rhat"),
            exact,
            "rhat is off. Print W and B for two short chains, and work them out by hand.",
            {f"rhat: {hint}": value for hint, value in mistakes.items()},
        )
        mistakes = {
            "split_rhat does not split the chains.": exact,
            "split_rhat must keep both halves of each chain.": (
                diagnostics.rhat(x[:, n // 2 :], "classic")
            ),
            "Split each chain into its first and second halves, not its odd and even steps.": (
                diagnostics.rhat(np.r_[x[:, ::2], x[:, 1::2]], "classic")
            ),
        }
        expect(
            number(split(x), "split_rhat"),
            diagnostics.rhat(x, "split"),
            "rhat is right, but split_rhat is off. It compares 2 m chains, each of length n / 2.",
            mistakes,
        )
