from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from numpy.linalg import eig, eigvals, matrix_power, solve

from mcmclib import FiniteChain
from mcmclib.classroom import check
from mcmclib.classroom.checks.metro import TASKS
from tests.solutions import hint_for

hint = partial(hint_for, "metro")


TRACKS = np.zeros((5, 5), int)
for x, y in [(0, 1), (1, 2), (2, 3), (2, 3), (3, 0), (3, 4)]:
    TRACKS[[x, y], [y, x]] += 1
EYE = np.eye(5, dtype=int)
W, W_LAZY = TRACKS + np.diag([0, 0, 0, 0, 1]), TRACKS + np.diag(TRACKS.sum(axis=0))


def rows(weights):
    return weights / weights.sum(axis=-1, keepdims=True)


P, NO_LINGER, LAZY = rows(W), rows(TRACKS), rows(W_LAZY)


def chances(P, start, goal, n):
    return [matrix_power(P, k)[start, goal] for k in range(n + 1)]


def stationary(P):
    return solve((np.eye(len(P)) - P + 1).T, np.ones(len(P)))


def eigenvector(M, nearest=1):
    values, vectors = eig(M)
    return vectors[:, abs(values - nearest).argmin()]


def rate(P):
    return abs(eigvals(P - stationary(P))).max()


def errors(P, n):
    return abs(matrix_power(P, n) - stationary(P))


def distance(P, n):
    return (matrix_power(P, n) - stationary(P)).clip(min=0).sum(axis=1).max()


def fractions(counts):
    return [Fraction(count, sum(counts)) for count in counts]


def graph_law(W):
    return np.array(fractions(W.sum(axis=0)))


def forecast(P, f, n):
    return list(f) if n == 0 else P @ forecast(P, f, n - 1)


def walker(row_of):
    def simulate(P, start, n, rng):
        path = [start]
        for _ in range(n):
            path.append(rng.multinomial(1, row_of(P, path)).argmax())
        return path

    return simulate


simulate = walker(lambda P, path: P[path[-1]])


def fast(P, start, n, rng):
    return np.r_[start, FiniteChain(P).simulate(n, start, rng=rng)]


def hitting_times(P, goal):
    h = np.zeros(len(P))
    for _ in range(2000):
        h = 1 + P @ h
        h[goal] = 0
    return h


def transposed_times(P, goal):
    A = np.eye(len(P)) - P.T
    A[goal] = np.eye(len(P))[goal]
    return solve(A, np.arange(len(P)) != goal)


RIGHT = {
    1: (P.tolist(), chances),
    2: (NO_LINGER, LAZY.astype(np.float32)),
    3: (stationary,),
    4: (rate, distance),
    5: (graph_law, 3 * W, W_LAZY.tolist()),
    6: (forecast,),
    8: (simulate,),
    9: (hitting_times,),
}

WRONG = [
    (1, (P.T, chances), "transposed"),
    (1, (P.round(2), chances), "rounded decimals"),
    (1, (rows(W > 0), chances), "Two tracks"),
    (1, (NO_LINGER, chances), "may linger"),
    (1, (P[[0, 0, 2, 3, 4]], chances), "row for Snowdon"),
    (1, (P, lambda P, x, y, n: chances(P, y, x, n)), "row vector"),
    (1, (P, lambda P, x, y, n: chances(P, x, y, n)[1:]), "step 0 counts"),
    (1, (P, lambda P, x, y, n: chances(P, x, y, n + 1)[1:]), "begin at step 1"),
    (1, (P, lambda P, x, y, n: [(P**k)[x, y] for k in range(n + 1)]), "each entry"),
    (1, (P, lambda P, x, y, n: chances(P, 1, 3, n)), "use every argument"),
    (1, (P, lambda P, x, y, n: [0, *chances(P, x, y, n)[1:]]), "state 3 to state 3"),
    (2, (P, LAZY), "still lingers"),
    (2, (P - np.diag(np.diag(P)), LAZY), "Longueuil sums to 0.5"),
    (2, (NO_LINGER, (P + EYE) / 2), "of the original walk"),
    (2, (NO_LINGER, (NO_LINGER + 1) / 2), "identity"),
    (2, (NO_LINGER, NO_LINGER + EYE), "sums to 2"),
    (3, (lambda P: rows(eigenvector(P)),), "left eigenvector"),
    (3, (lambda P: eigenvector(P.T),), "do not sum to 1"),
    (3, (lambda P: -stationary(P),), "do not sum to 1"),
    (3, (lambda P: rows(eig(P.T)[1][0]),), "column of the result"),
    (3, (lambda P: rows(eig(P.T)[1][:, 0]),), "nearest to 1"),
    (3, (lambda P: rows(eig(P.T)[1][:, 0].real),), "nearest to 1"),
    (3, (lambda P: eigenvector(P.T, nearest=-1),), "nearest to 1"),
    (3, (lambda P: matrix_power(P, 1000)[0],), "period 2"),
    (4, (lambda P: abs(eigvals(P)).max(), distance), "aside"),
    (4, (lambda P: np.sort(eigvals(P))[-2], distance), "by modulus"),
    (4, (lambda P: sorted(eigvals(P), key=abs)[-2], distance), "must be a modulus"),
    (4, (lambda P: 1 - rate(P), distance), "gap"),
    (4, (lambda P: np.sort(abs(eigvals(P)))[-3], distance), "Print the moduli"),
    (4, (lambda P: max(v for v in abs(eigvals(P)) if v < 0.9999), distance), "no other"),
    (4, (rate, lambda P, n: 2 * distance(P, n)), "twice"),
    (4, (rate, lambda P, n: errors(P, n).sum(axis=0).max() / 2), "columns"),
    (4, (rate, lambda P, n: errors(P, n).sum(axis=1).mean() / 2), "averages"),
    (4, (rate, lambda P, n: errors(P, n)[1].sum() / 2), "worst"),
    (4, (rate, lambda P, n: errors(P, n)[1:].sum(axis=1).max() / 2), "worst"),
    (4, (rate, lambda P, n: errors(P, n)[:-1].sum(axis=1).max() / 2), "worst"),
    (5, (lambda W: rows(W.sum(axis=1)), W, W_LAZY), "not exact"),
    (5, (lambda W: list(map(Fraction, rows(W.sum(axis=1)))), W, W_LAZY), "not exact"),
    (5, (lambda W: fractions(W.sum(axis=1) + W.diagonal()), W, W_LAZY), "twice"),
    (5, (lambda W: fractions((W > 0).sum(axis=1)), W, W_LAZY), "neighbors"),
    (5, (graph_law, P, W_LAZY), "whole numbers"),
    (5, (graph_law, (12 * P).round(), W_LAZY), "symmetric"),
    (5, (graph_law, W.clip(max=1), W_LAZY), "Count the tracks"),
    (5, (graph_law, W, TRACKS + EYE), "loops of W_lazy give"),
    (6, (lambda P, f, n: f @ matrix_power(P, n),), "column vector"),
    (6, (lambda P, f, n: P**n @ f,), "each entry"),
    (6, (lambda P, f, n: P @ f,), "whatever n"),
    (6, (lambda P, f, n: forecast(P, f, n + 1),), "too far"),
    (8, (walker(lambda P, path: P[path[0]]),), "row of the start"),
    (8, (lambda P, x, n, rng: fast(np.tile(stationary(P), (len(P), 1)), x, n, rng),), "not a walk"),
    (8, (lambda P, x, n, rng: fast(rows(P - np.diag(np.diag(P))), x, n, rng),), "never stays"),
    (8, (lambda P, x, n, rng: fast(rows(P.T), x, n, rng),), "columns"),
    (8, (lambda P, x, n, rng: fast(rows(P > 0), x, n, rng),), "equally likely"),
    (8, (lambda P, x, n, rng: fast(np.eye(len(P))[P.argmax(axis=1)], x, n, rng),), "fresh"),
    (8, (lambda P, x, n, rng: fast(P, x, n, rng)[1:],), "n + 1"),
    (8, (lambda P, x, n, rng: fast(P, 0, n, rng),), "begin with start"),
    (8, (lambda P, x, n, rng: fast(P, x, n, 1),), "Different seeds gave the same"),
    (8, (lambda P, x, n, rng: np.r_[fast(P, x, n - 1, rng), 0],), "every entry filled in"),
    (9, (lambda P, goal: np.delete(hitting_times(P, goal), goal),), "missing"),
    (9, (lambda P, goal: 1 + P @ hitting_times(P, goal),), "time to return"),
    (9, (lambda P, goal: 1 + hitting_times(P, goal),), "1 too large"),
    (9, (transposed_times,), "transposed"),
    (9, (lambda P, goal: hitting_times(P, len(P) - 1),), "goal = 1"),
]


@pytest.mark.parametrize("task", TASKS)
def test_another_method_passes(task):
    assert check(f"metro.{task}", *RIGHT[task])


@pytest.mark.parametrize(("task", "given", "words"), WRONG)
def test_a_mistake_is_named(task, given, words):
    assert words in hint(task, *given)


def test_a_right_simulation_passes_with_any_seed():
    assert all(check("metro.8", fast, rng=seed) for seed in range(10))
