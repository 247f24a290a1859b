"""Set 9: probit regression."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from mcmclib import datasets, diagnostics
from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.checks.probit import samplers
from mcmclib.classroom.checks.probit.samplers import on_a_grid, regression
from mcmclib.classroom.judging import (
    close,
    expect,
    function,
    has_length,
    normalized,
    numbers,
    require,
    require_fit,
)


def _items(value: Any, count: int, hint: str) -> Any:
    require(isinstance(value, tuple | list | np.ndarray) and has_length(value, count), hint)
    return value


def _normal_law(rng: Generator, d: int) -> tuple[Floats, Floats]:
    root = np.tril(rng.uniform(0.3, 0.8, (d, d)))
    return rng.uniform(0.3, 0.8, d), root @ root.T


def normal_conditional(rng: Generator, answer: Any) -> None:
    conditional = function(answer, "normal_conditional(Z, w, m, S)")
    for d in (3, 2):
        _judge_conditional(conditional, *regression(rng, 5 + d, d), *_normal_law(rng, d))


def _judge_conditional(
    conditional: Callable[..., object], Z: Floats, w: Floats, m: Floats, S: Floats
) -> None:
    mean, covariance = _items(conditional(Z, w, m, S), 2, "Return the pair (mean, covariance).")
    require(np.ndim(mean) < 2 or np.ndim(covariance) == 2, "Return the mean first.")
    inverse = np.linalg.inv
    V = inverse(Z.T @ Z + inverse(S))
    expect(
        numbers(covariance, "The covariance", S.shape),
        V,
        "The covariance is off. Collect the terms of the exponent that are quadratic in beta.",
        {
            "This is the precision. Return its inverse, the covariance.": inverse(V),
            "The covariance ignores the prior.": inverse(Z.T @ Z),
            "S is the prior's covariance. What adds to Z'Z is a precision.": inverse(Z.T @ Z + S),
            "It is precisions that add, not covariances.": inverse(Z.T @ Z) + S,
            "1 / S inverts each entry. Invert the matrix.": inverse(Z.T @ Z + 1 / S),
            "This is a Cholesky factor. Return the covariance itself.": np.linalg.cholesky(V),
        },
    )
    expect(
        numbers(mean, "The mean", m.shape),
        V @ (Z.T @ w + inverse(S) @ m),
        "The covariance is right, but the mean is not. Collect the terms that are linear in beta.",
        {
            "The mean is right only if m is 0. The prior has a linear term too.": V @ Z.T @ w,
            "In the mean, m must be weighted by the prior's precision.": V @ (Z.T @ w + m),
            "In the mean, m is weighted by S. Use the prior's precision.": V @ (Z.T @ w + S @ m),
            "The mean is the least squares fit, which ignores the prior.": np.linalg.pinv(Z) @ w,
        },
    )


def _log_weight_terms(Z: Floats, w: Floats, alpha: Floats, means: Floats, covs: Floats) -> Floats:
    """Rows of log alpha, -log|S|/2, log|V|/2, -m'S^-1 m/2 and b'V b/2: a column for each k."""
    precisions = np.linalg.inv(covs)
    V, pulls = np.linalg.inv(Z.T @ Z + precisions), np.einsum("kij,kj->ki", precisions, means)
    b = Z.T @ w + pulls
    doubled = [
        2 * np.log(alpha),
        -np.linalg.slogdet(covs)[1],
        np.linalg.slogdet(V)[1],
        -np.einsum("ki,ki->k", means, pulls),
        np.einsum("ki,kij,kj->k", b, V, b),
    ]
    return np.array(doubled) / 2


def mixture_weights(rng: Generator, answer: Any) -> str:
    weights_of = function(answer, "mixture_weights(Z, w, alpha, means, covariances)")
    mistakes = {
        "These are the prior's weights. They change once w is known.": [1, 0, 0, 0, 0],
        "The prior's weights alpha are left out.": [0, 1, 1, 1, 1],
        "The determinants are left out. They differ between components.": [1, 0, 0, 1, 1],
        "The determinant of each prior covariance is left out.": [1, 0, 1, 1, 1],
        "The integral over beta leaves a determinant, which is missing.": [1, 1, 0, 1, 1],
        "A determinant enters through its square root.": [1, 2, 2, 1, 1],
        "The ratio of the determinants is upside down.": [1, -1, -1, 1, 1],
        "The weights are right only if every prior mean is 0.": [1, 1, 1, 0, 1],
    }
    for rows, d, k in [(8, 3, 4), (7, 2, 3), (600, 3, 3)]:
        Z, w = regression(rng, rows, d)
        w += rng.standard_normal(rows)  # so that the marginal density of a long w underflows
        means, covs = map(np.array, zip(*(_normal_law(rng, d) for _ in range(k)), strict=True))
        alpha, covs = normalized([5, 2, 3, 4][:k]), covs * np.array([1, 2, 5, 3])[:k, None, None]
        means[-1] -= 100 * (rows > 8)  # and so that the log weights are thousands apart
        value = weights_of(Z, w, alpha, means, covs)
        if rows > 8:
            require(
                np.isfinite(value).all() and np.any(value),
                f"With {rows} rows the weights overflow or underflow. Work with their logs, and "
                "subtract the largest before you exponentiate.",
            )
        given = numbers(value, "The weights", (k,))
        require(given.min() >= 0, "A weight is negative. Return probabilities, not their logs.")
        require(close(given.sum(), 1), f"The weights sum to {given.sum():.4g}. Normalize them.")
        terms = _log_weight_terms(Z, w, alpha, means, covs)
        expect(
            given,
            special.softmax(terms.sum(axis=0)),
            "The weights are off. On a few rows, compare them with formula (5) of the lecture.",
            {hint: special.softmax(np.dot(kept, terms)) for hint, kept in mistakes.items()},
        )
    return "The weights are right, and survive a large data set."


DRAWS = 20_000
MOST_ERRORS = 7  # more than for a normal, since the errors are themselves estimates
#: Each prior on Finney's coefficients, as pairs of a weight and a standard deviation.
NORMAL, MIXTURE = ((1, 2),), ((0.2, 1), (0.8, 10))


@cache
def _finney_likelihood() -> tuple[Floats, Floats]:
    table = datasets.finney()
    Z = np.c_[np.ones(len(table)), np.log(table[["volume", "rate"]])]
    axes = [np.arange(-6, 1.5, 0.2), np.arange(-1, 9, 0.3), np.arange(-1, 9, 0.25)]
    return on_a_grid(Z, table["y"].to_numpy(), axes)


def _fits(draws: Floats, prior: Any) -> bool:
    """Whether the centers and spreads are those of the posterior under this prior."""
    grid, likelihood = _finney_likelihood()
    squares = (grid**2).sum(axis=1)
    p = likelihood * sum(weight / sd**3 * np.exp(-squares / (2 * sd**2)) for weight, sd in prior)
    p /= p.sum()
    # Bounded scores, since the error of a raw variance is badly estimated from a slow chain.
    seen, exact = (np.c_[z, z**2] for z in (np.tanh(x - p @ grid) for x in (draws, grid)))
    errors = abs(seen.mean(axis=0) - p @ exact) / diagnostics.mcse(seen[None])
    return bool(errors.max() <= MOST_ERRORS)


def runs_with_priors(rng: Generator, normal_draws: Any, mixture_draws: Any) -> str:
    normal_mistakes: dict[str, Any] = {
        "it was drawn under the flat prior": ((1, 1e6),),
        "the prior's variance is 2, but that should be its standard deviation": ((1, 2**0.5),),
        "the prior's covariance is used as its precision": ((1, 0.5),),
    }
    mixture_mistakes: dict[str, Any] = {
        "the chain stays in the narrow component. Draw the component at every step": ((1, 1),),
        "the prior is flat, or the chain stays in the wide component": ((1, 10),),
        "the two weights are equal or left out": ((1, 1), (1, 10)),
        "the two weights are swapped": ((0.8, 1), (0.2, 10)),
    }
    for name, answer, prior, mistakes in [
        ("normal_draws", normal_draws, NORMAL, normal_mistakes),
        ("mixture_draws", mixture_draws, MIXTURE, mixture_mistakes),
    ]:
        draws = numbers(answer, name, (DRAWS, 3))
        require(
            diagnostics.ess(draws[None]).min() > 15,
            f"{name} hardly moves, or drifts. Does each step draw a new w and a new beta?",
        )
        require_fit(
            partial(_fits, draws),
            prior,
            {f"{name} looks as if {hint}.": wrong for hint, wrong in mistakes.items()},
            f"{name} has the wrong means or spreads. Check the prior's covariances, and that "
            "each step draws beta from the conditional given the newest w.",
        )
    return "The centers and spreads of both runs agree with quadrature."


def predict(rng: Generator, answer: Any) -> None:
    summarize = function(answer, "predict(draws, Z_new)")
    draws, Z = rng.normal([-0.5, 0.6, 0.3], 0.4, (20_000, 3)), regression(rng, 5)[0]
    returned = _items(summarize(draws, Z), 3, "Return three arrays: (probability, lower, upper).")
    names = ("probability", "lower", "upper")
    mean, *ends = (numbers(x, name, (5,)) for x, name in zip(returned, names, strict=True))
    scores = draws @ Z.T
    chances, tails = special.ndtr(scores), [0.025, 0.975]
    expect(
        mean,
        chances.mean(axis=0),
        "probability is off. Each draw of beta gives each row a chance of its own.",
        {
            "This is Phi at the mean of beta. Transform each draw, and average last.": (
                special.ndtr(scores.mean(axis=0))
            ),
            "This is the median chance. A new case has the mean.": np.median(chances, axis=0),
            "These are on the scale of z·beta. Apply Phi.": scores.mean(axis=0),
            "This is the logistic function. Probit uses Phi.": special.expit(scores).mean(axis=0),
            "This is the chance that z·beta > 0. A new w has noise too.": (scores > 0).mean(axis=0),
        },
    )
    spread = np.outer(stats.norm.ppf(tails), chances.std(axis=0))
    expect(
        ends,
        np.quantile(chances, tails, axis=0),
        "The interval is off. Take quantiles, over the draws, of each row's chance. "
        "np.percentile counts to 100, and np.quantile to 1.",
        {
            "This is a 90% interval.": np.quantile(chances, [0.05, 0.95], axis=0),
            "A normal interval can leave (0, 1). Use quantiles.": mean + spread,
            "This is a Monte Carlo error bar, not the spread of the posterior.": (
                mean + spread / np.sqrt(len(draws))
            ),
            "The ends of beta's own intervals ignore how its coordinates vary together.": (
                special.ndtr(np.quantile(draws, tails, axis=0) @ Z.T)
            ),
            "The interval is on the scale of z·beta.": np.quantile(scores, tails, axis=0),
        },
        tolerance=0.01,
    )


def is_separated(rng: Generator, answer: Any) -> str:
    decide = function(answer, "is_separated(Z, y)")
    line, square = np.array([-2, -1, 0, 0, 1, 3]), rng.uniform(-1, 1, (40, 2))
    square[:4] = [[-0.9, 1], [1, -0.9], [-1, 0.9], [0.9, -1]]
    corners, mixed = [[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1, 0, 1, 0, 1]
    overlap = "v = 0 always satisfies the constraints, so being feasible is not enough."
    cases: list[tuple[Any, Any, bool, str]] = [
        (line, mixed, False, f"these data overlap. {overlap} Do your rows have their signs?"),
        (line, line > 0, True, "a threshold splits the data. Recall that linprog minimizes."),
        (line, line < 0, True, "y falls as x rises. By default linprog keeps variables >= 0."),
        (square, square.sum(axis=1) > 0, True, "no one predictor splits the data, but two do."),
        (line, [0, 0, 0, 1, 1, 1], True, "the split has ties: the separation is quasi-complete."),
        (np.c_[line, line == 3], mixed, True, "one category has one outcome: it is a separation."),
        (line, np.ones(6), True, "every y is 1, so the intercept can grow without limit."),
        (corners, [0, 1, 1, 0], False, "no line splits opposite corners of a square."),
        ([0, 1, 1.01, 2], [0, 1, 0, 1], False, "the data overlap, if only just."),
    ]
    for X, y, separated, why in cases:
        said = decide(np.c_[np.ones(len(y)), X], np.array(y, int))
        require(isinstance(said, bool | np.bool_), f"Return True or False, not {brief(said)}.")
        require(said == separated, f"You return {said} where {why}")
    return "It finds complete and quasi-complete separation, and passes data that overlap."


TASKS = {
    1: samplers.draw_latent,
    2: samplers.draw_beta,
    3: samplers.gibbs,
    4: normal_conditional,
    5: mixture_weights,
    6: runs_with_priors,
    7: predict,
    8: is_separated,
    9: samplers.rescale,
}
