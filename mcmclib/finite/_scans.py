"""The exact transition matrix of a Gibbs sampler."""

import functools
import itertools
from collections import defaultdict

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_indices, as_list, as_option, as_weights, brief
from mcmclib.finite._inputs import States, as_states

SCANS = ("systematic", "random", "palindromic", "random_order")
SYNONYMS = {"fixed": "systematic", "palindrome": "palindromic"}  # the words that `cycle` uses
MOST_SHUFFLED = 8  # updates whose orders can all be averaged over


def as_scan(scan: str, weights: object) -> str:
    """The scan's standard name. It refuses an unknown scan, and weights that go unused."""
    as_option("scan", scan, (*SCANS, *SYNONYMS))
    if scan != "random" and weights is not None:
        raise ValueError(
            f"weights say how often a random scan picks each update, but scan is {scan!r}. "
            'Use scan="random", or leave weights out.'
        )
    return SYNONYMS.get(scan, scan)


def as_points(states: object) -> States:
    """The states of a Gibbs sampler, which must be distinct tuples of one length."""
    listed = as_list("states", states, "[(0, 1), (0, 0), (1, 0)]")
    points = as_states(listed, len(listed))
    if not all(isinstance(x, tuple) and len(x) == len(points[0]) > 0 for x in points):
        raise ValueError(
            f"states must be tuples of one length, with an entry for each coordinate, as in "
            f"[(0, 1), (0, 0), (1, 0)], not {brief(list(points))}."
        )
    return points


def as_blocks(blocks: object, d: int) -> list[list[int]]:
    """The coordinates that each update draws."""
    listed = range(d) if blocks is None else as_list("blocks", blocks, "[0, [1, 2]]")
    groups = [as_indices("blocks", b if np.iterable(b) else [b]).tolist() for b in listed]
    if (highest := max(map(max, groups))) >= d:
        raise ValueError(f"blocks names coordinate {highest}, but they run from 0 to {d - 1}.")
    return groups


def update_matrix(log_p: Floats, points: States, block: list[int], metropolized: bool) -> Floats:
    """The matrix of one update, which moves among the states that agree outside `block`."""
    lines = defaultdict(list)
    for row, x in enumerate(points):
        lines[tuple(value for j, value in enumerate(x) if j not in block)].append(row)
    P = np.eye(len(points))
    for rows in lines.values():
        if len(rows) > 1 and (top := log_p[rows].max()) > -np.inf:
            w = np.exp(log_p[rows] - top)
            P[np.ix_(rows, rows)] = _metropolized(w) if metropolized else w / w.sum()
    return P


def _metropolized(w: Floats) -> Floats:
    """Propose y with p(y) / (1 - p(x)), and accept with min(1, (1 - p(x)) / (1 - p(y)))."""
    others = 1 - np.eye(len(w))
    rest = others @ w  # 1 - p, but for a factor, and with nothing to cancel
    P = others * w / np.where(others, np.maximum.outer(rest, rest), 1)
    stay = 1 - P.sum(axis=1)
    # A rounding error of 1e-16 on the diagonal would hide that the chain is periodic.
    return P + np.diag(np.where(stay > 1e-14, stay, 0))


def scan_matrix(updates: list[Floats], scan: str, weights: object) -> Floats:
    """The matrix of one step of a scan. Laws are rows, so P1 and then P2 is P1 @ P2."""
    if scan == "random":
        return np.average(updates, axis=0, weights=as_weights("weights", weights, len(updates)))
    if scan == "random_order":
        return _average_over_orders(updates)
    turns = updates + updates[-2::-1] if scan == "palindromic" else updates
    return functools.reduce(np.matmul, turns)


def _average_over_orders(updates: list[Floats]) -> Floats:
    if len(updates) > MOST_SHUFFLED:
        raise ValueError(
            f"The exact matrix of a random order is limited to {MOST_SHUFFLED} updates, and there "
            f"are {len(updates)}. Group coordinates with blocks=, or use another scan."
        )
    # A random order of a set is a random member, and then a random order of the others.
    mean = {frozenset[int](): np.eye(len(updates[0]))}
    for size in range(1, len(updates) + 1):
        sets = map(frozenset, itertools.combinations(range(len(updates)), size))
        mean = {s: sum((updates[j] @ mean[s - {j}] for j in s), np.zeros(1)) / size for s in sets}
    return mean.popitem()[1]
