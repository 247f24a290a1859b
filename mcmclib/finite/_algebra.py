"""Linear algebra that stays accurate when some moves are very rare.

A general solver forms 1 - P[x, x], which loses every digit when the chance of leaving x is near
1e-16. The elimination of Grassmann, Taksar and Heyman (1985) adds up the chances of leaving
instead, and so never subtracts.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib.finite._structure import can_reach

LONGEST_DOUBLING = 100  # 2**100 steps


@contextlib.contextmanager
def _within_floats() -> Iterator[None]:
    """Refuse a result that overflows, which would otherwise come out as infinity or NaN."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            yield
    except FloatingPointError:
        raise ValueError(
            "The answer is too large for floating point: some states of this chain are almost "
            "never reached from others. Study its parts as separate chains."
        ) from None


def _eliminate(P: Floats) -> tuple[Floats, Floats]:
    """Remove the states one by one from the last, sending each move on to where it would lead.

    Row and column k of the result, up to the diagonal, are those of the chain watched only while
    it is in 0..k, and ``leave[k]`` is that chain's chance of leaving k.
    """
    A, leave = P.copy(), np.ones(len(P))
    for k in range(len(P) - 1, 0, -1):
        leave[k] = A[k, :k].sum()
        if leave[k] == 0:
            raise ValueError(
                "Some states of this chain are joined only by probabilities below 1e-308, too "
                "small for floating point. Study its parts as separate chains."
            )
        into = np.flatnonzero(A[:k, k])
        A[into, :k] += np.outer(A[into, k], A[k, :k] / leave[k])
    return A, leave


def log_of(p: Floats) -> Floats:
    """The log of probabilities, with no warning for 0."""
    with np.errstate(divide="ignore"):
        return np.log(p)


def log_stationary(P: Floats) -> Floats:
    """The log of the stationary law of an irreducible matrix.

    In logs, the law can fall below the smallest float between two modes and rise again.
    """
    A, leave = _eliminate(P)
    log_pi = np.zeros(len(P))
    for k in range(1, len(P)):  # the flow into k equals the flow out
        log_pi[k] = np.logaddexp.reduce(log_pi[:k] + log_of(A[:k, k])) - np.log(leave[k])
    log_pi -= log_pi.max()
    return log_pi - np.logaddexp.reduce(log_pi)


def total_until(P: Floats, reward: Floats, goal: int) -> Floats:
    """The mean reward collected before reaching `goal`: h = reward + P h, with h[goal] = 0."""
    order = np.r_[goal, np.delete(np.arange(len(P)), goal)]
    A, leave = _eliminate(P[np.ix_(order, order)])
    per_stay, h = reward[order], np.zeros(len(P))
    for k in range(len(P) - 1, 0, -1):
        per_stay[k] /= leave[k]
        per_stay[:k] += A[:k, k] * per_stay[k]
    for k in range(1, len(P)):
        h[k] = per_stay[k] + A[k, :k] @ h[:k] / leave[k]
    return h[np.argsort(order)]


@_within_floats()
def hitting_times(P: Floats, goal: int) -> Floats:
    """The mean number of steps to `goal`, infinite where it may never be reached."""
    stopped = P.copy()
    stopped[goal] = 0
    lost = ~can_reach(stopped, np.arange(len(P)) == goal)
    sure = np.flatnonzero(~can_reach(stopped, lost))
    times = np.full(len(P), np.inf)
    position = int(np.searchsorted(sure, goal))
    times[sure] = total_until(stopped[np.ix_(sure, sure)], np.ones(len(sure)), position)
    return times


@_within_floats()
def asymptotic_variance(P: Floats, pi: Floats, f: Floats) -> float:
    """The limit of n Var(mean of f) for an irreducible matrix, by the Poisson equation."""
    likeliest = int(pi.argmax())
    f = f - f[likeliest]  # a large common offset would swamp the mean
    h = total_until(P, f - pi @ f, likeliest)
    # The sum of f - mean differs by a bounded amount from a martingale with these increments.
    increments = h[None, :] - (P @ h)[:, None]
    return float(pi @ (P * increments**2).sum(axis=1))


def _product(A: Floats, B: Floats) -> Floats:
    """A B with its rows scaled back to 1, or the rounding would double with each squaring."""
    C = A @ B
    return C / C.sum(axis=-1, keepdims=True)


def power(P: Floats, n: int) -> Floats:
    """P to the power n, by repeated squaring."""
    result = np.eye(len(P))
    for bit in f"{n:b}":
        result = _product(result, result)
        if bit == "1":
            result = _product(result, P)
    return result


def distance(laws: Floats, pi: Floats) -> float:
    """The total variation distance from `pi` of one law, or of the farthest of several."""
    return float(np.abs(laws - pi).sum(axis=-1).max() / 2)


def mixing_time(P: Floats, pi: Floats, epsilon: float) -> int:
    """The first n with every row of P^n within `epsilon` of `pi`."""
    laws = np.eye(len(P))
    if distance(laws, pi) <= epsilon:
        return 0
    squares = [P]
    while distance(squares[-1], pi) > epsilon:
        if len(squares) > LONGEST_DOUBLING:
            raise ValueError(
                f"The chain is not within epsilon = {epsilon:g} of its stationary law after "
                f"2**{LONGEST_DOUBLING} steps. Study its parts as separate chains."
            )
        squares.append(_product(squares[-1], squares[-1]))
    n = 0  # the distance never grows, so the last n that is too far can be found bit by bit
    for bit in reversed(range(len(squares) - 1)):
        later = _product(laws, squares[bit])
        if distance(later, pi) > epsilon:
            laws, n = later, n + 2**bit
    return n + 1
