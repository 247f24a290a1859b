"""Tasks 1 to 3 and 9: the random steps of a probit sampler, against their exact laws."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special, stats

from mcmclib._compile.states import Floats
from mcmclib.classroom.judging import (
    close,
    diagnose,
    draws_fit,
    function,
    numbers,
    require,
    require_fit,
    uniform_fit,
)


def regression(rng: Generator, rows: int = 8) -> tuple[Floats, Floats]:
    """Correlated predictors Z, with a column of ones, and a response w."""
    x = np.linspace(-1, 2, rows)
    Z = np.c_[np.ones(rows), x, x + rng.permutation(x) / 2]
    return Z, Z @ [0.5, 0.5, 0.5] + rng.standard_normal(rows)


def on_a_grid(Z: Floats, y: Floats, axes: list[Floats]) -> tuple[Floats, Floats]:
    """The points of a grid, and their posterior probabilities under a flat prior."""
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    margins = np.einsum("gj,ij->gi", grid, (2 * y - 1)[:, None] * Z)
    return grid, special.softmax(special.log_ndtr(margins).sum(axis=1))


def _fit_positive_normals(draws: Floats, means: Floats) -> bool:
    """Whether each draw comes from N(mean, 1), given that it is positive."""
    tails = np.exp(special.log_ndtr(means - draws) - special.log_ndtr(means))
    return uniform_fit(tails)


def draw_latent(rng: Generator, answer: Any) -> str:
    endless = "Waiting for a normal to land far in its tail takes forever."
    draw = function(answer, "draw_latent(means, y, rng)", budget=200_000, endless=endless)
    y = rng.permutation(np.arange(6000) % 2)
    signs, means = 2 * y - 1, rng.uniform(-1.5, 1.5, len(y))
    w = numbers(draw(means, y, rng), "w", y.shape)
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
        if not _fit_positive_normals(positive, margins):
            folded = stats.foldnorm.cdf(positive, abs(margins))
            require(
                not uniform_fit(folded),
                "Flipping the sign of a draw folds the normal law. It does not truncate it.",
            )
            diagnose(
                partial(_fit_positive_normals, positive),
                {
                    f"Where y is {label}, the mean has the wrong sign.": -margins,
                    "The draws ignore the means.": 0 * margins,
                },
                f"Where y is {label}, the signs are right but the law is not. Give each entry a "
                "random number of its own, and compare a histogram with scipy.stats.truncnorm.",
            )
    y, signs = y[:1000], signs[:1000]
    for margin in (-10.0, -40.0, -100.0, 40.0):
        value = draw(margin * signs, y, rng)
        where = (
            f"With means {abs(margin):g} from 0 on the {'wrong' if margin < 0 else 'right'} side"
        )
        rounded = (
            f"{where}, some w are infinite or NaN. Phi rounds to 1 beyond about 8, and to 0 below "
            "about -38."
        )
        positive = signs * numbers(value, "w", y.shape, infinite=rounded)
        require(
            _fit_positive_normals(positive, np.full(len(y), margin)),
            f"{where}, the law is wrong. Clipping a probability or a draw hides the rounding, "
            "and does not cure it.",
        )
    return "The draws have the right law, even 100 standard deviations out."


def _fit_normal(draws: Floats, mean: Floats, covariance: NDArray[np.floating]) -> bool:
    """Whether draws fit a mean and a covariance. It makes two statistical tests."""
    z = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
    return draws_fit(z, special.ndtr) and draws_fit((z**2).sum(axis=0), stats.chi2(len(z)).cdf)


def _require_variety(draws: Floats) -> None:
    require(
        np.ptp(draws, axis=0).any(),
        "Every call gives the same result. It must be random, and use the generator it is given.",
    )


def draw_beta(rng: Generator, answer: Any) -> None:
    draw = function(answer, "draw_beta(Z, w, rng)")
    Z, w = regression(rng)
    draws = np.array([numbers(draw(Z, w, rng), "beta", (3,)) for _ in range(3000)])
    _require_variety(draws)
    V = np.linalg.inv(Z.T @ Z)
    mean, L = V @ Z.T @ w, np.linalg.cholesky(V)
    covariances = {
        "The noise is multiplied by V. It needs a square root of V.": V @ V,
        "Z'Z is the precision, not the covariance.": Z.T @ Z,
        "Your Cholesky factor is transposed. L @ z has the covariance L L'.": L.T @ L,
        "The coordinates are drawn independently, but they are correlated.": V * np.eye(3),
        "The noise has the identity as its covariance.": np.eye(3),
    }
    require_fit(
        partial(_fit_normal, draws, mean),
        V,
        covariances,
        "The covariance is right, but the mean is not the least squares fit."
        if _fit_normal(draws, draws.mean(axis=0), V)
        else "The covariance is off. The variance of w is known to be 1: do not estimate it.",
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
        "From a distant start your chain does not find the posterior. Draw a new w at every step, "
        "with means from the newest beta.",
    )
    # Chains that start from exact draws must end on exact draws.
    axis, width = np.linspace(-6, 6, 301, retstep=True)
    grid, p = on_a_grid(Z, y, [axis, axis])
    starts = rng.choice(grid, 1200, p=p) + width * rng.uniform(-0.5, 0.5, (1200, 2))
    firsts, *_, ends = np.stack([run(start, 4) for start in starts], axis=1)
    require(
        np.corrcoef(starts[:, 1], firsts[:, 1])[0, 1] > 0.15,
        "The first draw has nothing to do with beta0. The chain must start from beta0.",
    )
    for j in range(2):
        cdf = np.cumsum(np.bincount(np.searchsorted(axis, grid[:, j]), p))
        require(
            draws_fit(ends[:, j], partial(np.interp, xp=axis + width / 2, fp=cdf)),
            "Started in the posterior, your chain leaves it. Do tasks 1 and 2 pass? Each step "
            "draws w given beta, and then beta given that w, both at random.",
        )
    return "It finds the posterior from far away, and then keeps to it."


def rescale(rng: Generator, answer: Any) -> None:
    draw = function(answer, "rescale(Z, w, rng)")
    Z, w = regression(rng)
    fit = Z @ np.linalg.pinv(Z) @ w
    w = fit + 6 * (w - fit) / np.linalg.norm(w - fit)  # residuals far from their usual size
    rows, squares = len(w), ((w - fit) ** 2).sum()
    draws = np.array([numbers(draw(Z, w, rng), "The new w", w.shape) for _ in range(5000)])
    _require_variety(draws)
    g = draws @ w / (w @ w)
    require(
        close(draws, np.outer(g, w)) and g.min() > 0,
        "The new w must be the old one times a single positive number.",
    )
    require_fit(
        lambda law: draws_fit(law[0], stats.chi2(law[1]).cdf),
        (g**2 * squares, rows),
        {
            "The factor is the square of what it should be.": (g * squares, rows),
            "The degrees of freedom are not those of a regression's residuals. How many "
            "dimensions does w have?": (g**2 * squares, rows - Z.shape[1]),
            "The Jacobian of polar coordinates is left out.": (g**2 * squares, 1),
            "Use the residuals of w from its fit, not w itself.": (g**2 * (w @ w), rows),
            "The factor is upside down.": (squares / g**2, rows),
        },
        "The factor has the wrong law. Find the law of the new residual sum of squares.",
    )
