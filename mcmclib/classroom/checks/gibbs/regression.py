"""Tasks 6 to 8: linear regression. The state is (beta0, beta1, precision)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import gammainc, ndtr

from mcmclib import datasets
from mcmclib._compile.states import Floats
from mcmclib.classroom.checks.gibbs.sweeps import judge_sweeps, sweeps_from
from mcmclib.classroom.judging import NotYet, expect, function, numbers, require

NAMES = ("beta0", "beta1", "precision")
SWEEPS, LAGS = 10_000, 20

#: Each fault is a keyword of `_laws`.
FAULTS = {
    "variance": "A coefficient's spread is its variance. It should be the standard deviation.",
    "inverted": "The precision is used as if it were the variance of the noise.",
    "spread": "The slope's spread is computed from centered z. That ignores beta0.",
    "marginal": "A coefficient is centered at its least squares value, whatever the other one is.",
    "no_prior_shape": "The precision's shape leaves out the prior.",
    "shape_off": "The precision's shape is off by 1. A Gamma density has the power shape - 1.",
    "whole_n": "The precision's shape is too large. What power of it does one observation give?",
    "no_prior_rate": "The precision's rate leaves out the prior.",
    "whole_squares": "The precision's rate has lost the 1/2 of the normal density.",
    "scale": "The precision's rate and scale are mixed up. rng.gamma takes the scale, 1 / rate.",
}


def _laws(x: Floats, z: Floats, y: Floats, fault: str = "") -> Floats:
    """For states in rows, each coordinate's two parameters: an array (3, 2, rows)."""
    beta0, beta1, precision = x.T
    variance = precision if fault == "inverted" else 1 / precision
    means = [y.mean() - beta1 * z.mean(), (z @ y - beta0 * z.sum()) / (z @ z)]
    if fault == "marginal":
        means = list(np.polyfit(z, y, 1)[::-1])
    sizes = len(y), len(y) * z.var() if fault == "spread" else z @ z
    sds = [(variance / size) ** (1 if fault == "variance" else 0.5) for size in sizes]
    squares = ((y - beta0[:, None] - beta1[:, None] * z) ** 2).sum(axis=1)
    shape = {"no_prior_shape": 0, "shape_off": 2, "whole_n": 3 + len(y) / 2}.get(fault, 3)
    rate = (fault != "no_prior_rate") + squares / (1 if fault == "whole_squares" else 2)
    gamma = shape + len(y) / 2, 1 / rate if fault == "scale" else rate
    entries = np.broadcast_arrays(means[0], sds[0], means[1], sds[1], *gamma)
    return np.reshape(entries, (3, 2, len(x)))


def _cdf(z: Floats, y: Floats, fault: str, j: int, values: Floats, states: Floats) -> Floats:
    first, second = _laws(states, z, y, fault)[j]
    return ndtr((values - first) / second) if j < 2 else gammainc(first, second * values)


def _problems(rng: Generator) -> Iterator[tuple[Floats, Floats, Floats]]:
    """States and data sets (z, y), small enough for the prior to matter.

    The first state is far from the fit, so that an old value cannot pass for a new one.
    """
    for x, rows in [([-4.0, -1.5, 25.0], 8), ([0.4, 0.9, 4.0], 3)]:
        z = np.linspace(0.5, 3, rows) + rng.uniform(-0.1, 0.1, rows)
        yield np.array(x), z, 1 + 0.5 * z + 0.8 * (-1.0) ** np.arange(rows)


def conditionals(rng: Generator, answer: Any) -> None:
    laws = function(answer, "conditionals(x, z, y)")
    for x, z, y in _problems(rng):
        given = numbers(laws(x, z, y), "The result, three pairs,", (3, 2))
        exact = _laws(x[None], z, y)[..., 0]
        for j, k in np.ndindex(3, 2):
            what = (("mean", "standard deviation") if j < 2 else ("shape", "rate"))[k]
            expect(
                given[j, k],
                exact[j, k],
                f"The {what} for {NAMES[j]} is off. Write out the log posterior, and keep the "
                f"terms in which {NAMES[j]} appears.",
                {hint: _laws(x[None], z, y, fault)[j, k, 0] for fault, hint in FAULTS.items()},
            )


def sweep(rng: Generator, answer: Any) -> str:
    step = function(answer, "regression_sweep(x, z, y, rng)")
    for x, z, y in _problems(rng):
        results = sweeps_from(step, x, NAMES, z, y, rng)
        require(
            (results[:, 2] > 0).all(),
            "The new precision is not always positive. Is the order (beta0, beta1, precision)?",
        )
        judge_sweeps(results, x, NAMES, partial(_cdf, z, y), FAULTS)
    return "From two starts, each coordinate fit its full conditional, given the newest values."


def autocorrelations(rng: Generator, raw_acf: Any, centered_acf: Any) -> None:
    z = datasets.cars()["speed"].to_numpy()
    slow = z.mean() ** 2 / (z**2).mean()
    for name, answer, factor in [("raw_acf", raw_acf, slow), ("centered_acf", centered_acf, 0.0)]:
        acf = numbers(answer, f"{name}, for lags 0 to {LAGS},", (LAGS + 1,))
        require(
            abs(acf[0] - 1) < 1e-3,
            f"{name} should begin with lag 0, where an autocorrelation is 1. Divide the "
            "autocovariances by the variance.",
        )
        if _acf_fits(acf, factor):
            continue
        require(
            not _acf_fits(acf, slow - factor),
            f"{name} is what the {'centered' if factor else 'raw'} speeds give. Are the two "
            "swapped, or did both runs get the same speeds? It is z that must be centered.",
        )
        require(
            not (factor and _acf_fits(acf, np.cbrt(factor))),
            f"{name} counts single updates. Keep one draw for each whole sweep.",
        )
        raise NotYet(
            f"{name} is further from the exact values than {SWEEPS:,} sweeps explain. Use the "
            "slope's draws, drop the burn-in, and subtract their mean."
        )


def _acf_fits(acf: Floats, factor: float) -> bool:
    """Whether this could be the estimated ACF of an autoregression, by Bartlett's formula."""
    k = np.arange(1, LAGS + 1)
    powers = factor ** (2 * k)
    variances = ((1 + factor**2) * (1 - powers) / (1 - factor**2) - 2 * k * powers) / SWEEPS
    # Five errors would do for 40 normal estimates. The sixth allows for the varying sigma.
    return bool((np.abs(acf[1:] - factor**k) < 6 * np.sqrt(variances)).all())
