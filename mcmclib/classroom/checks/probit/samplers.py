"""Tasks 1 to 3 and 9: the random steps of a probit sampler, against their exact laws."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import (
    close,
    draws_fit,
    expect_draws,
    function,
    numbers,
    require,
    require_fit,
    uniform_fit,
)

SQUARES = 36  # the residual sum of squares of each w, far from what a variance of 1 would give


def regression(rng: Generator, rows: int = 8, d: int = 3) -> tuple[Floats, Floats]:
    """Correlated predictors Z, with a column of ones, and a response w."""
    x = np.linspace(-1, 2, rows)
    Z, noise = np.c_[np.ones(rows), x, x + np.sin(7 * x) / 2][:, :d], rng.standard_normal(rows)
    noise -= Z @ (np.linalg.pinv(Z) @ noise)
    return Z, Z @ rng.uniform(0.7, 1, d) + SQUARES**0.5 * noise / np.linalg.norm(noise)


def on_a_grid(Z: Floats, y: Floats, axes: list[Floats]) -> tuple[Floats, Floats]:
    """The points of a grid, and their posterior probabilities under a flat prior."""
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    margins = np.einsum("gj,ij->gi", grid, (2 * y - 1)[:, None] * Z)
    return grid, special.softmax(special.log_ndtr(margins).sum(axis=1))


def _positive_cdf(means: Floats | float, t: Floats) -> Floats:
    """The CDF of N(mean, 1), given that it is positive."""
    return -np.expm1(special.log_ndtr(means - np.maximum(t, 0)) - special.log_ndtr(means))


def _require_variety(draws: ArrayLike) -> None:
    require(
        np.ptp(draws, axis=0).any(),
        "Every call gives the same result. It must be random, and use the generator it is given.",
    )


def draw_latent(rng: Generator, answer: Any) -> str:
    endless = "Waiting for a normal to land far in its tail takes forever."
    draw = function(answer, "draw_latent(means, y, rng)", budget=200_000, endless=endless)
    y = rng.permutation(np.arange(6000) % 2)
    signs, means = 2 * y - 1, rng.uniform(-1.5, 1.5, len(y))
    w = numbers(draw(means, y, rng), "w", y.shape)
    _require_variety([w, numbers(draw(means, y, rng), "w", y.shape)])
    require(w.all(), "Some w are exactly 0. Clipping a draw is not the same as truncating its law.")
    require((signs * w > 0).any(), "Every sign is reversed. Where y is 1, w is positive.")
    require(
        (signs * w > 0).all(),
        "Some w have the wrong sign. y holds 0 and 1, and the bound is 0 for w itself: in "
        "standard units it depends on the mean.",
    )
    for label in (1, 0):
        chosen = y == label
        positive, margins = (signs * w)[chosen], (signs * means)[chosen]
        require_fit(
            uniform_fit,
            _positive_cdf(margins, positive),
            {
                "Flipping the sign of a draw folds the normal law. It does not truncate it.": (
                    stats.foldnorm.cdf(positive, abs(margins))
                ),
                f"Where y is {label}, the mean has the wrong sign.": _positive_cdf(
                    -margins, positive
                ),
                "The draws ignore the means.": _positive_cdf(0.0, positive),
            },
            f"Where y is {label}, the signs are right but the law is not. Each entry needs a "
            "random number of its own. Compare a histogram with scipy.stats.truncnorm.",
        )
    y, signs, near = y[:2000], signs[:2000], rng.uniform(-4, 1, 1000)
    for margin in (-10.0, -40.0, -100.0, 40.0):
        value = draw(np.r_[np.full(1000, margin), near] * signs, y, rng)
        where = (
            f"With means {abs(margin):g} from 0 on the {'wrong' if margin < 0 else 'right'} side"
        )
        rounded = (
            f"{where}, some w are infinite or NaN. Phi rounds to 1 beyond about 8, and to 0 below "
            "about -38."
        )
        far, others = np.split(signs * numbers(value, "w", y.shape, infinite=rounded), 2)
        expect_draws(
            far,
            partial(_positive_cdf, margin),
            f"{where}, the law is wrong. Look for rounding. Clipping a probability or a draw would "
            "hide it, and not cure it.",
            what="w times the sign of y",
        )
        require(
            uniform_fit(_positive_cdf(near, others)),
            f"{where}, the other entries have the wrong law. Their means are within 4 of 0. A "
            "method for the far tail must be exact, or be kept to the entries that need it.",
        )
    return "The draws have the right law, even 100 standard deviations out."


def _fit_normal(draws: Floats, mean: Floats, covariance: NDArray[np.floating]) -> bool:
    """Whether draws fit a mean and a covariance. It makes two statistical tests."""
    z = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
    return draws_fit(z, special.ndtr) and draws_fit((z**2).sum(axis=0), stats.chi2(len(z)).cdf)


def draw_beta(rng: Generator, answer: Any) -> None:
    draw = function(answer, "draw_beta(Z, w, rng)")
    for d, n in [(3, 3000), (2, 500)]:
        Z, w = regression(rng, 5 + d, d)
        draws = np.array([numbers(draw(Z, w, rng), "beta", (d,)) for _ in range(n)])
        _require_variety(draws)
        V = np.linalg.inv(Z.T @ Z)
        mean, L = V @ Z.T @ w, np.linalg.cholesky(V)
        require(
            np.linalg.matrix_rank(draws - draws.mean(axis=0), 1e-6) == d,
            f"The draws fill fewer than {d} dimensions. Each coordinate needs a normal of its own.",
        )
        covariances = {
            "The noise is multiplied by V. It needs a square root of V.": V @ V,
            "Z'Z is the precision, not the covariance.": Z.T @ Z,
            "Your Cholesky factor is transposed. L @ z has the covariance L L'.": L.T @ L,
            "The coordinates are drawn independently, but they are correlated.": V * np.eye(d),
            "The noise has the identity as its covariance.": np.eye(d),
            "The variance of w is known to be 1. Do not estimate it.": V * SQUARES / 5,
        }
        require_fit(
            partial(_fit_normal, draws, mean),
            V,
            covariances,
            "The covariance is right, but the mean is not the least squares fit."
            if _fit_normal(draws, draws.mean(axis=0), V)
            else f"With {d} columns, the draws are not normal with the covariance V.",
        )


def gibbs(rng: Generator, answer: Any) -> str:
    sampler = function(answer, "gibbs(Z, y, beta0, n, rng)")
    Z, y = np.c_[np.ones(8), np.linspace(-1, 2, 8)], np.array([0, 0, 1, 0, 1, 0, 1, 1])

    def run(start: Floats, n: int) -> Floats:
        return numbers(sampler(Z, y, start, n, rng), f"The result for n = {n}", (n, 2))

    far = np.array([-20.0, 20.0])
    path = run(far, 300)
    require(not close(path[0], far), "The first row is the start. Return the n states after it.")
    require(
        np.diff(path, axis=0).all(),
        "Rows repeat, but a Gibbs step always moves. If you change beta in place, store a copy.",
    )
    require(
        abs(path[-50:].mean(axis=0)).max() < 5,
        "From a distant start your chain does not find the posterior. Do tasks 1 and 2 pass? Does "
        "every step draw a new w, with means from the newest beta?",
    )
    # Chains that start from exact draws must end on exact draws.
    axis, width = np.linspace(-6, 6, 301, retstep=True)
    grid, p = on_a_grid(Z, y, [axis, axis])
    starts = rng.choice(grid, 1200, p=p) + width * rng.uniform(-0.5, 0.5, (1200, 2))
    firsts, *_, ends = np.stack([run(start, 4) for start in starts], axis=1)
    require(
        np.corrcoef(starts[:, 1], firsts[:, 1])[0, 1] > 0.15,
        "The first draw has little to do with beta0. It must start from beta0, and keep each step.",
    )
    for j in range(2):
        cdf = np.cumsum(np.bincount(np.searchsorted(axis, grid[:, j]), p))
        expect_draws(
            ends[:, j],
            partial(np.interp, xp=axis + width / 2, fp=cdf),
            "Started in the posterior, your chain leaves it. Do tasks 1 and 2 pass? Each step "
            "draws w given beta, and then beta given that w, both at random.",
            what=f"beta[{j}] after 4 steps",
        )
    return "It finds the posterior from far away, and then keeps to it."


def rescale(rng: Generator, answer: Any) -> None:
    draw = function(answer, "rescale(Z, w, rng)")
    Z, w = regression(rng)
    draws = np.array([numbers(draw(Z, w, rng), "The new w", w.shape) for _ in range(5000)])
    _require_variety(draws)
    g = draws @ w / (w @ w)
    require(
        close(draws, np.outer(g, w)) and g.min() > 0,
        "The new w must be the old one times a single positive number.",
    )
    cdf, rows = stats.chi2.cdf, len(w)
    expect_draws(
        g,
        lambda t: cdf(SQUARES * t * abs(t), rows),
        "The factor has the wrong law. Find the law of the new residual sum of squares.",
        {
            "The factor is the square of what it should be.": lambda t: cdf(SQUARES * t, rows),
            "The degrees of freedom are not those of a regression's residuals. How many "
            "dimensions does w have?": lambda t: cdf(SQUARES * t**2, rows - Z.shape[1]),
            "The Jacobian of polar coordinates is left out.": lambda t: cdf(SQUARES * t**2, 1),
            "Use the residuals of w from its fit, not w itself.": lambda t: cdf(w @ w * t**2, rows),
            "The factor is upside down.": lambda t: 1 - cdf(SQUARES / t**2, rows),
        },
        "the factor",
    )
