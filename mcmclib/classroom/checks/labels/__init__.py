"""Set 10: label switching."""

import itertools
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.special import softmax

from mcmclib.classroom.checks.labels.sweeps import NO_WEIGHTS, gaussian_sweep, parts, poisson_sweep
from mcmclib.classroom.judging import (
    NotYet,
    close,
    expect,
    expect_counts,
    function,
    normalized,
    number,
    numbers,
    require,
)

PERMUTATIONS = list(itertools.permutations(range(3)))


def binomial_conditionals(rng: Generator, answer: Any) -> None:
    conditionals = function(answer, "binomial_conditionals(y, trials, z, c, a, b)")
    trials = rng.integers(8, 15, 7)
    y = rng.integers(1, 4, 7)
    for k, z in [(3, np.array([2, 0, 0, 1, 0, 2, 0])), (4, np.array([2, 0, 0, 2, 0, 0, 2]))]:
        c, a, b = rng.uniform(0.5, 5, (3, k))
        n, successes, total = (np.bincount(z, values, k) for values in (None, y, trials))
        try:
            given = parts(conditionals(y, trials, z, c, a, b), ("new_c", "new_a", "new_b"), k)
        except NotYet as hint:
            if n.all():
                raise
            raise NotYet(f"{hint}\nHere the last component is empty. It still counts.") from None
        failures = total - successes
        for name, value, prior, data, mistakes in [
            ("new_c", given[0], c, n, {"counts trials. Each row is allocated once.": total}),
            ("new_a", given[1], a, successes, {"uses the successes of every group.": y.sum()}),
            (
                "new_b",
                given[2],
                b,
                failures,
                {
                    "counts trials. It should count failures.": total,
                    "takes each row for a single trial.": n - successes,
                },
            ),
        ]:
            expect(
                value,
                prior + data,
                f"{name} is off. Collect the powers of that parameter in the joint density.",
                {
                    f"{name} leaves out the prior.": data,
                    f"{name} is 1 too small. A parameter is the exponent plus 1.": prior + data - 1,
                    f"{name} gives every component the first one's prior.": prior[0] + data,
                }
                | {f"{name} {hint}": prior + wrong for hint, wrong in mistakes.items()},
            )


def allocation_probabilities(rng: Generator, answer: Any) -> None:
    chances = function(answer, "allocation_probabilities(y, weights, rates)")
    y, weights, rates = np.array([0, 4, 1, 9]), rng.dirichlet([3, 6, 12]), rng.uniform(1, 6, 3)
    density = stats.poisson.pmf(y[:, None], rates)
    odds = weights * density
    mistakes = {NO_WEIGHTS: density, "A factor exp(-rate) is missing.": odds * np.exp(rates)}
    expect(
        numbers(chances(y, weights, rates), "The result", (4, 3)),
        normalized(odds),
        "The probabilities are off. Each row is weight times Poisson probability, scaled to sum "
        "to 1.",
        {hint: normalized(wrong) for hint, wrong in mistakes.items()}
        | {
            "The rows are in the right proportions, but must each sum to 1.": odds,
            "The columns sum to 1. It is the rows that should.": odds / odds.sum(axis=0),
        },
    )
    y, rates = np.array([0, 1000, 5000]), np.array([900.0, 901.0, 1100.0])
    value = np.asarray(chances(y, weights, rates), float)
    require(
        close(value, softmax(np.log(weights) + stats.poisson.logpmf(y[:, None], rates), axis=1)),
        "Small counts are right, but counts and rates in the thousands are not. Work in logs, "
        "and subtract each row's own largest entry before taking exponentials.",
    )


def count_switches(rng: Generator, answer: Any) -> None:
    count = function(answer, "count_switches(rates)")
    for k in (2, 3, 4):
        orders = np.array(list(itertools.permutations(range(k))))
        visits = rng.integers(len(orders), size=40).repeat(rng.integers(1, 4, 40))
        # The first and last steps switch, and for k = 4 so do the two middle rates alone.
        visits = np.r_[0, -1, visits, 0, 2 % len(orders), 0, -1]
        rates = 1 + orders[visits] + rng.uniform(0, 0.9, (len(visits), k))
        changes = np.diff(np.argsort(rates), axis=0) != 0
        exact = changes.any(axis=1).sum()
        expect(
            number(count(rates), "The count"),
            exact,
            f"With k = {k} the count is off. Compare each draw's order with that of the draw "
            "just before it.",
            {
                "This counts each label that moves. Count a step once.": changes.sum(),
                "This is a share of the steps. Return their number.": exact / len(changes),
                "This counts draws that are out of order, not changes of order.": (
                    (visits != 0).sum()
                ),
                "This misses the switches that leave the smallest rate alone.": (
                    changes[:, 0].sum()
                ),
                "This misses the switches that involve the third component.": (
                    np.diff(rates[:, 0] < rates[:, 1]).sum()
                ),
            },
        )


def shuffle_labels(rng: Generator, answer: Any) -> None:
    shuffle = function(answer, "shuffle_labels(weights, rates, rng)")
    x = np.array([[0.2, 0.3, 0.5], [4.0, 1.0, 2.0]])
    draws = np.array([parts(shuffle(*x, rng), ("weights", "rates"), 3) for _ in range(20_000)])
    require(
        (np.sort(draws) == np.sort(x)).all(),
        "Return the same weights and the same rates, in that order, each value exactly once.",
    )
    counts = np.array([(draws == x[:, order]).all(axis=(1, 2)).sum() for order in PERMUTATIONS])
    require(
        counts.sum() == len(draws),
        "A weight has been parted from its rate. Apply one permutation to both.",
    )
    require(counts.max() < len(draws), "Every call gives the same order. Draw it with the rng.")
    require(counts[0] > 0, "The labels never stay as they are. That is a permutation too.")
    expect_counts(
        counts,
        np.full(6, 1 / 6),
        "The 6 permutations of 3 labels are not equally likely. Here they are numbered from 0, "
        "in dictionary order.",
        what="the permutation's number",
    )


def order_by(rng: Generator, answer: Any) -> None:
    order = function(answer, "order_by(key, values)")
    key, values = rng.random((2, 20, 4))
    ranks = np.argsort(key)
    expect(
        numbers(order(key, values), "The result", key.shape),
        np.take_along_axis(values, ranks, axis=1),
        "The result is off. In each row, the value whose key is smallest comes first.",
        {
            "This sorts the values by themselves, which tears components apart.": np.sort(values),
            "This is the sorted key. Return the values.": np.sort(key),
            "This is decreasing order.": np.take_along_axis(values, ranks[:, ::-1], axis=1),
            "This applies the inverse permutation. For k = 2 they agree, but not beyond.": (
                np.take_along_axis(values, np.argsort(ranks), axis=1)
            ),
            "Every draw needs a permutation of its own.": values[:, np.argsort(key.mean(axis=0))],
        },
    )


def co_clustering(rng: Generator, answer: Any) -> None:
    together = function(answer, "co_clustering(p)")
    p = rng.dirichlet([0.5] * 3, (7, 5))
    exact, mean, best = np.einsum("tij,tlj->il", p, p) / 7, p.mean(axis=0), p.argmax(axis=2)
    apart = ~np.eye(5, dtype=bool)
    expect(
        numbers(together(p), "The matrix", (5, 5))[apart],
        exact[apart],
        "The matrix is off. Given one draw, what is the chance that i and l are both in j?",
        {
            "This averages over the draws before multiplying, so it depends on the labels.": (
                (mean @ mean.T)[apart]
            ),
            "This is the sum over the draws. Take their average.": 7 * exact[apart],
            "This averages over the components. Add them up.": exact[apart] / 3,
            "This puts each observation in its likeliest component. Keep the probabilities.": (
                (best[:, :, None] == best[:, None]).mean(axis=0)[apart]
            ),
        },
    )


def best_permutation(rng: Generator, answer: Any) -> None:
    best = function(answer, "best_permutation(p, q)")
    orders = np.array(list(itertools.permutations(range(4))))
    cases = rng.dirichlet([0.7] * 4, (40, 2, 6))
    given = np.array([numbers(best(p, q), "The permutation", (4,)) for p, q in cases])
    require(
        (np.sort(given) == np.arange(4)).all(),
        "The result must hold each of 0, ..., k - 1 once. Two labels cannot both take the same "
        "component, so they cannot choose one at a time.",
    )
    p, q = cases[:, 0][..., orders], cases[:, 1][:, :, None]  # (cases, rows, orders, labels)
    divergence = (p * np.log(p / q)).sum(axis=(1, 3))
    exact = orders[divergence.argmin(axis=1)]
    expect(
        given,
        exact,
        "Another permutation has a smaller divergence. Try all of them on a small case.",
        {
            "This is the inverse. p[:, order] should resemble q.": np.argsort(exact),
            "This is the worst permutation. Check the sign.": orders[divergence.argmax(axis=1)],
            "This has p and q the wrong way round in the divergence.": (
                orders[(q * np.log(q / p)).sum(axis=(1, 3)).argmin(axis=1)]
            ),
            "This minimizes squared distance, not the divergence.": (
                orders[((p - q) ** 2).sum(axis=(1, 3)).argmin(axis=1)]
            ),
        },
    )


TASKS = {
    1: binomial_conditionals,
    2: allocation_probabilities,
    3: poisson_sweep,
    4: count_switches,
    5: shuffle_labels,
    6: order_by,
    7: co_clustering,
    8: gaussian_sweep,
    9: best_permutation,
}
