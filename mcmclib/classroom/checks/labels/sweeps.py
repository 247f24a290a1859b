"""Tasks 3 and 8: one Gibbs sweep of a mixture, from a fixed state, against its exact law."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.judging import (
    NotYet,
    close,
    counts_fit,
    diagnose,
    function,
    hits_fit,
    numbers,
    require,
    require_fit,
)

SWEEPS = 2000
NO_WEIGHTS = "The allocation probabilities leave out the weights."
LIKELIEST = "Each observation goes to its likeliest component. Draw the component at random."
NO_PRIOR = "The Dirichlet law of the weights has the group sizes, but not the prior's 1."
TOGETHER = (
    "The components are right one by one, but not together. Use one set of allocations for the "
    "weights and for every component."
)


def parts(value: Any, names: tuple[str, ...], k: int) -> Floats:
    """A returned tuple of k-vectors, as rows."""
    listed = isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 1
    if not listed or len(value) != len(names):
        raise NotYet(f"Return ({', '.join(names)}), not {brief(value)}.")
    return np.array([numbers(v, name, (k,)) for name, v in zip(names, value, strict=True)])


def _repeat(call: Callable[[], Any], names: tuple[str, ...], start: Floats, n: int) -> Floats:
    draws = np.array([parts(call(), names, start.shape[1]) for _ in range(n)])
    require(close(draws[:, 0].sum(axis=1), np.ones(n)), "The weights must come first and sum to 1.")
    for row, name in enumerate(names):
        require(
            (draws[:, row] != start[row]).any(axis=0).all(),
            f"Some of the {name} never change. Draw them all anew, even for an empty component.",
        )
        require(
            len(np.unique(draws[:, row].sum(axis=1) + draws[:, row, 0])) > n / 2,
            f"The {name} keep repeating. Draw them at random, from the rng that is passed in.",
        )
    return draws


def _uniform(u: Floats) -> bool:
    """Whether each column holds independent uniform draws. It is one test."""
    shares = np.array([0.02, 0.08, 0.15, 0.25, 0.25, 0.15, 0.08, 0.02])
    cells = np.searchsorted(shares.cumsum()[:-1], u.reshape(len(u), -1).T)
    return counts_fit([np.bincount(row, minlength=len(shares)) for row in cells], shares)


def _independent(u: Floats) -> bool:
    """Whether the columns are uniform, and each is independent of the next. It is one test."""
    return _uniform(np.c_[u, np.diff(u) % 1])


def _require_weights(weights: Floats, sizes: Floats) -> None:
    require(
        _uniform(stats.beta.cdf(weights, 1 + sizes, (1 + sizes).sum() - 1 - sizes)),
        f"With k = 4, and groups that must have the sizes {sizes.astype(int).tolist()}, the new "
        "weights have the wrong law. Every component can be chosen, and an empty one still counts.",
    )


def _splits(frequencies: Any, odds: Floats, whole_rows: bool = False) -> tuple[Floats, Floats]:
    """Every way to share the rows between two components, as (ways, rows, 2), and its chance."""
    p = odds[:, 0] / odds.sum(axis=1)
    sizes = np.ones_like(frequencies) if whole_rows else frequencies
    first = np.array(list(itertools.product(*(range(size + 1) for size in sizes))))
    chances = stats.binom.pmf(first, sizes, p).prod(axis=1)
    first = first * (frequencies // sizes)
    return np.stack([first, frequencies - first], axis=-1), chances


def _weight_cdf(weight: Floats, groups: Floats, prior: float = 1) -> Floats:
    sizes = np.maximum(groups.sum(axis=1) + prior, 1e-9)
    return stats.beta.cdf(weight[:, None], sizes[:, 0], sizes[:, 1])


def _largest(odds: Floats) -> Floats:
    return (odds == odds.max(axis=1, keepdims=True)).astype(float)


def poisson_sweep(rng: Generator, answer: Any) -> str:
    sweep = function(answer, "poisson_sweep(y, days, weights, rates, a, b, rng)")
    y, days, a, b = np.array([0, 2, 6]), np.array([3, 4, 2]), 2.5, 2.0
    names, start = ("weights", "rates"), np.array([[0.75, 0.25], [3.0, 1.5]])
    draws = _repeat(lambda: sweep(y, days, *start, a, b, rng), names, start, SWEEPS)
    density = stats.poisson.pmf(y[:, None], start[1])
    odds = start[0] * density

    def cdfs(x: Floats, groups: Floats, prior: float = 1, scale: Any = None) -> list[Floats]:
        sizes = groups.sum(axis=1)
        scales = 1 / (b + sizes) if scale is None else scale(sizes)
        rates = stats.gamma.cdf(x[:, 1, None], a + y @ groups, scale=scales)
        return [_weight_cdf(x[:, 0, 0], groups, prior), rates[..., 0], rates[..., 1]]

    def fits(split: tuple[Floats, Floats], **changes: Any) -> bool:
        return _uniform(np.transpose([c @ split[1] for c in cdfs(draws, split[0], **changes)]))

    right = _splits(days, odds)
    if not fits(right):
        require(
            (np.diff(draws[:, 1]) < 0).any(),
            "The rates always come out in order. Leave the labels alone here.",
        )
        scales = {
            "NumPy's gamma takes a scale, which is 1 / rate.": lambda n: b + n,
            "A Gamma's rate counts all the days. Count those in its own group.": (
                lambda n: 1 / (b + days.sum())
            ),
            "The Gamma laws leave out the prior's b.": lambda n: 1 / np.maximum(n, 1e-9),
            "The prior's b is treated as a scale. It is a rate.": lambda n: 1 / (1 / b + n),
        }
        splits = {
            NO_WEIGHTS: _splits(days, density),
            LIKELIEST: _splits(days, _largest(odds)),
            "Each row of the table counts once. It stands for days[i] observations.": (
                _splits(np.ones_like(days), odds)
            ),
            "All the days of a row go to one component. Each day has its own allocation.": (
                _splits(days, odds, whole_rows=True)
            ),
        }
        diagnose(
            lambda changes: fits(**changes),
            {hint: {"split": right, "scale": scale} for hint, scale in scales.items()}
            | {NO_PRIOR: {"split": right, "prior": 0}}
            | {hint: {"split": split} for hint, split in splits.items()},
            "The new weights and rates have the wrong law. Draw the allocations first, then use "
            "each group's number of days and its total count.",
        )

    y, start = np.array([0, 2, 90]), np.array([[0.4, 0.3, 0.2, 0.1], [1.5, 400, 80, 500]])
    draws = _repeat(lambda: sweep(y, days, *start, a, b, rng), names, start, 500)
    groups = days[:, None] * np.eye(4)[[0, 0, 2]]
    _require_weights(draws[:, 0], groups.sum(axis=0))
    require(
        _independent(stats.gamma.cdf(draws[:, 1] * (b + groups.sum(axis=0)), a + y @ groups)),
        "With k = 4 and two empty components, the new rates have the wrong law. Each needs a draw "
        "of its own. What is the conditional law of an empty one?",
    )

    # One large count, which either component may take, ties the weights closely to the rates.
    y, days, start = np.array([12]), np.array([1]), np.array([[0.5, 0.5], [3.0, 3.0]])
    draws = _repeat(lambda: sweep(y, days, *start, a, b, rng), names, start, SWEEPS)
    groups, chances = _splits(days, start[:1])
    middle = np.array([[[0.5, 0.5], [2.8, 2.8]]])
    below, each = (draws < middle).reshape(SWEEPS, 4)[:, [0, 2, 3]], cdfs(middle, groups)
    pairs = list(itertools.combinations(range(3), 2))
    hits = np.array([(below[:, i] & below[:, j]).sum() for i, j in pairs])
    both = np.array([(each[i] * each[j])[0] @ chances for i, j in pairs])
    require(hits_fit(hits, SWEEPS, both), TOGETHER)
    return "A sweep has the law that enumerating all the allocations gives."


def gaussian_sweep(rng: Generator, answer: Any) -> str:
    """Judge the allocations on data that overlap, and the rest on well separated data."""
    sweep = function(answer, "gaussian_sweep(y, weights, means, precisions, prior, rng)")
    names, prior = ("weights", "means", "precisions"), (1.8, 2.5, 1.5, 0.6)

    y = np.array([-0.4, 0.0, 0.3, 0.5, 1.1, 2.5])
    start = np.array([[0.3, 0.7], [0.0, 0.5], [9.0, 0.25]])
    weight = _repeat(lambda: sweep(y, *start, prior, rng), names, start, SWEEPS)[:, 0, 0]
    (weights, means, precisions), ones = start, np.ones(len(y), int)
    bell = np.exp(-precisions * (y[:, None] - means) ** 2 / 2)
    odds = weights * np.sqrt(precisions) * bell

    def fits(odds: Floats, prior: float = 1) -> bool:
        groups, chances = _splits(ones, odds)
        return _uniform(_weight_cdf(weight, groups, prior) @ chances)

    require_fit(
        lambda law: fits(*law),
        (odds,),
        {
            "The allocation probabilities lack a factor. The normal density's constant "
            "differs between components.": (weights * bell,),
            "The factor in front of the exponential has the wrong power of the precision.": (
                weights * precisions * bell,
            ),
            "The allocation step treats a precision as a standard deviation.": (
                weights * stats.norm.pdf(y[:, None], means, precisions),
            ),
            NO_WEIGHTS: (odds / weights,),
            LIKELIEST: (_largest(odds),),
            NO_PRIOR: (odds, 0),
        },
        "The new weights have the wrong law. Check the allocation probabilities, and then the "
        "parameters of the Dirichlet law.",
    )

    y = np.array([-6.3, -5.2, -5.6, 7.0, 7.9])
    start = np.array([[0.4, 0.3, 0.2, 0.1], [-4, 60, 6, -70], [4, 0.5, 2, 3]])
    draws = _repeat(lambda: sweep(y, *start, prior, rng), names, start, SWEEPS)
    groups = np.eye(4)[[0, 0, 0, 2, 2]]
    _require_weights(draws[:, 0], groups.sum(axis=0))
    _judge_components(y, groups, start, draws, prior)

    # Whichever component takes this observation gets the larger mean, and a Beta(2, 1) weight.
    y, start = np.array([1000.0]), np.array([[0.5, 0.5], [1000, 1000], [4, 4]])
    draws = _repeat(lambda: sweep(y, *start, prior, rng), names, start, 500)
    heavier, higher = draws[:, :2].argmax(axis=2).T
    require(hits_fit((heavier == higher).sum(), len(draws), 3 / 4), TOGETHER)
    return "The weights, means and precisions all have their exact conditional laws."


def _judge_components(
    y: Floats, groups: Floats, start: Floats, draws: Floats, prior: tuple[float, ...]
) -> None:
    (mu0, tau, beta, sigma0), n = prior, groups.sum(axis=0)
    means, precisions = (start[1], draws[:, 1]), (start[2], draws[:, 2])  # old, then new

    def precision_fits(law: Callable[[Floats], Any], mu: Floats) -> bool:
        shape, rate = law((groups * (y[:, None] - mu[..., None, :]) ** 2).sum(axis=-2))
        return _independent(stats.gamma.cdf(precisions[1] * rate, shape))

    def mean_fits(law: Callable[[Floats], Any], a: Floats) -> bool:
        return _independent(stats.norm.cdf(means[1], *law(a)))

    def gamma(squares: Floats) -> Any:
        return beta + n / 2, beta * sigma0**2 + squares / 2

    def normal(a: Floats, tau2: float = tau**2, power: float = 0.5, mu0: float = mu0) -> Any:
        v = 1 / (1 / tau2 + n * a)
        return v * (mu0 / tau2 + a * (y @ groups)), v**power

    given_old_mean, given_new_mean = (precision_fits(gamma, mu) for mu in means)
    given_old_precision, given_new_precision = (mean_fits(normal, a) for a in precisions)
    if (given_old_mean and given_new_precision) or (given_old_precision and given_new_mean):
        return
    require(
        not (given_old_mean and given_old_precision),
        "The means and precisions are both drawn given the old values. Whichever comes second "
        "must use the new value of the first.",
    )
    if not (given_old_mean or given_new_mean):
        diagnose(
            lambda law: any(precision_fits(law, mu) for mu in means),
            {
                "NumPy's gamma takes a scale, which is 1 / rate.": lambda ss: (
                    gamma(ss)[0],
                    1 / gamma(ss)[1],
                ),
                "A precision's shape is too large. What power of it does one observation bring?": (
                    lambda ss: (beta + n, gamma(ss)[1])
                ),
                "A precision's rate is too large. Look at the exponent of the normal density.": (
                    lambda ss: gamma(2 * ss)
                ),
                "The prior's rate has the wrong power of sigma0.": lambda ss: (
                    gamma(ss)[0],
                    beta * sigma0 + ss / 2,
                ),
            },
            "The precisions have the wrong law. Are the squares measured from the component's "
            "current mean? Does an empty one draw from its prior? Are they precisions, not sds?",
        )
    diagnose(
        lambda law: any(mean_fits(law, a) for a in precisions),
        {
            "NumPy's normal takes a standard deviation, not a variance.": partial(normal, power=1),
            "tau is the prior's standard deviation, not its variance.": partial(normal, tau2=tau),
            "The conditional law of a mean leaves out mu0.": partial(normal, mu0=0),
        },
        "The means have the wrong law. Precisions add: the prior's, and one for each observation "
        "in the group. Each mean needs a normal of its own, and an empty one draws from its prior.",
    )
