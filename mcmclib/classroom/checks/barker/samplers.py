"""Tasks 1 and 2: a Metropolis-Hastings sampler on a finite space.

It is judged by its moves and not by its histogram, which is the same under both acceptance rules.
Where the moves are wrong, they are compared with the exact matrices of the usual mistakes.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit, softmax

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.judging import (
    NotYet,
    counts_fit,
    expect_counts,
    function,
    move_counts,
    normalized,
    numbers,
    require,
    require_seeded,
)
from mcmclib.finite import FiniteChain

Path: TypeAlias = NDArray[np.intp]
Run: TypeAlias = Callable[[Floats, Floats, int, int, Generator], Path]

OTHER_RULE = {"metropolis": "barker", "barker": "metropolis"}

# On this problem the matrices of any two mistakes are far apart.
LOG_WEIGHTS = np.log([200.0, 300.0, 500.0, 800.0])
PROPOSAL = np.array([[1, 12, 2, 5], [3, 2, 13, 2], [9, 2, 1, 8], [4, 12, 2, 2]]) / 20

NEXT_STATE = "the state after {row}"
REPEATS = "A rejection repeats the current state, and the repeat counts as a step."
ENDLESS = f"Look for a loop that waits for an acceptance, or a counter that stands still. {REPEATS}"
BUDGET = 400_000  # the longest run has 24,000 steps, and a step uses the generator a few times


def exact_matrix(log_weights: Floats, Q: Floats, rule: str) -> Floats:
    """The transition matrix of a right sampler."""
    return FiniteChain.metropolis_hastings(log_weights, Q, rule).P


def wrong_matrices(log_weights: Floats, Q: Floats, rule: str) -> dict[str, Floats]:
    """For each usual mistake in the acceptance probability, its hint and its matrix."""

    def accept(log_r: Floats, rule: str = rule) -> Floats:
        return expit(log_r) if rule == "barker" else np.exp(np.minimum(log_r, 0))

    def of_ratio(r: Floats) -> Floats:
        return r / (1 + r) if rule == "barker" else r

    def matrix(A: Floats, Q: Floats = Q) -> Floats:
        moves = Q * np.nan_to_num(A).clip(0, 1)
        return moves + np.diag(1 - moves.sum(axis=1))

    with np.errstate(all="ignore"):
        log_pi = log_weights[None, :] - log_weights[:, None]
        log_q = np.log(Q.T / Q)
        log_r = log_pi + log_q
        other = "Barker's" if rule == "metropolis" else "the Metropolis-Hastings"
        chances = {
            f"This is {other} rule. The task asks for the other.": accept(log_r, OTHER_RULE[rule]),
            "The factors of Q are missing from r, and this proposal is not symmetric.": (
                accept(log_pi)
            ),
            "The factors of Q are upside down. The way back goes on top.": accept(log_pi - log_q),
            "The weights are upside down in r. The proposed state goes on top.": (
                accept(log_q - log_pi)
            ),
            "The rule is applied to 1/r. Check the sign of log r, and which way the comparison "
            "with U points.": accept(-log_r),
            "The factors of Q stand outside the rule. It must be applied to the full ratio r.": (
                accept(log_pi) * np.exp(log_q)
            ),
            "The log weights are used as if they were weights. A ratio of weights is a "
            "difference of their logs.": accept(np.log(log_weights / log_weights[:, None]) + log_q),
            "log r is used where r belongs. Compare U with a probability, or log U with its "
            "log.": of_ratio(log_r),
            "Q enters log r as it is. It holds probabilities, so take their logs.": (
                accept(log_pi + Q.T - Q)
            ),
            "The ratio of the Q's is added to log r as it is. Take its log.": (
                accept(log_pi + np.exp(log_q))
            ),
            "U's log is to base 10. It must be the natural log.": accept(log_r) ** np.log(10),
            "The logs of Q are to base 10. They must be natural logs, as the log weights are.": (
                accept(log_pi + log_q / np.log(10))
            ),
            "Moves are accepted when they should be rejected. Turn the comparison round.": (
                1 - accept(log_r)
            ),
            "Every proposal is accepted. Do you keep y in place of x, or compare log U with a "
            "number that is not a log? Is a term of log r wrong?": np.ones_like(Q),
            "The chain never moves. Is an accepted move ever recorded?": np.zeros_like(Q),
        }
        if rule == "barker":
            hint = "r is cut off at 1 before Barker's rule is applied. His rule takes r as it is."
            chances[hint] = accept(np.minimum(log_r, 0))
        matrices = {hint: matrix(A) for hint, A in chances.items()}
        uniform = np.full_like(Q, 1 / len(Q))
        matrices["The proposals are uniform. Draw y from the row Q[x]."] = matrix(
            accept(log_r), uniform
        )
        matrices["Q is ignored. Draw y from the row Q[x]."] = matrix(accept(log_pi), uniform)
    return matrices


def sampler(rule: str, rng: Generator, answer: Any) -> str:
    """Check that `answer(log_weights, Q, x0, n, rng)` samples by this rule.

    It makes three statistical tests. Mild problems come first, so that the hint is about the most
    basic mistake.
    """
    signature = f"{rule}(log_weights, Q, x0, n, rng)"
    run = partial(_run, function(answer, signature, budget=BUDGET, endless=ENDLESS))
    _ordinary_moves(run, rule, rng)
    require_seeded(partial(run, LOG_WEIGHTS, PROPOSAL, 0, 200), rng)
    _zeros(run, rule, rng)
    _extreme_weights(run, rule, rng)
    return "Its moves fit the exact matrix, and it copes with zeros and extreme weights."


def _ordinary_moves(run: Run, rule: str, rng: Generator) -> None:
    counts = _moves(run(LOG_WEIGHTS, PROPOSAL, 0, 24_000, rng), LOG_WEIGHTS)
    P = exact_matrix(LOG_WEIGHTS, PROPOSAL, rule)
    jumps = P - np.diag(np.diag(P))
    accepted = jumps + np.diag(np.diag(PROPOSAL)) * (0.5 if rule == "barker" else 1)
    mistakes = wrong_matrices(LOG_WEIGHTS, PROPOSAL, rule) | {
        f"Only accepted proposals are kept, as if you retried after a rejection. {REPEATS}": (
            normalized(accepted)
        ),
        f"The chain never stays where it is. {REPEATS}": normalized(jumps),
    }
    expect_counts(
        counts,
        P,
        f"With weights {brief(np.exp(LOG_WEIGHTS).round())} and Q = {PROPOSAL.tolist()}, the moves "
        "have the wrong chances. Is all that depends on x updated when x is, and does each step "
        "draw a fresh uniform?",
        mistakes,
        NEXT_STATE,
    )


def _zeros(run: Run, rule: str, rng: Generator) -> None:
    log_weights = np.array([0, 0.5, 0.2, -np.inf])
    Q = np.array([[0, 3, 3, 4], [3, 0, 3, 4], [0, 6, 0, 4], [4, 3, 3, 0]]) / 10
    counts = _moves(run(log_weights, Q, 1, 8000, rng), log_weights)
    require(
        not counts[:, 3].any(),
        "Your chain entered a state of weight zero. What is r for such a move?",
    )
    require(
        not counts[0, 2],
        "Your chain made a move from x to y although Q[y, x] is 0. What is r for such a move?",
    )
    expect_counts(
        counts,
        exact_matrix(log_weights, Q, rule),
        "The moves go wrong when Q has zeros and a state has weight zero. A proposal with r = 0 "
        f"is an ordinary rejection: do not draw another in its place. {REPEATS}",
        what=NEXT_STATE,
    )


def _extreme_weights(run: Run, rule: str, rng: Generator) -> None:
    counts = _moves(run(LOG_WEIGHTS - 5000, PROPOSAL, 0, 4000, rng), LOG_WEIGHTS)
    require(
        counts_fit(counts, exact_matrix(LOG_WEIGHTS, PROPOSAL, rule)),
        "The moves go wrong when 5000 is subtracted from every log weight, which leaves the "
        "target as it was. Do the weights underflow to 0? Subtract logs first.",
    )
    # On this ladder each step up is accepted and each step down is refused, under either rule.
    size = 20
    ladder = (np.eye(size, k=1) + np.eye(size, k=-1) + np.diag(np.r_[1, [0] * (size - 2), 1])) / 2
    path = run(3000 * np.arange(size, dtype=float), ladder, 0, 300, rng)
    require(
        np.diff(path).min() >= 0 and path[-1] == size - 1,
        "The moves go wrong when log weights differ by 3000, on 20 states. Do you allow for any "
        "number of states? If an exponential overflows or underflows, inf/inf and 0/0 are NaN.",
    )
    path = run(np.array([0.0, 0.0, 3000.0]), np.eye(3)[[0, 2, 1]], 1, 5, rng)
    require(path[0] != 1, "Your draws begin with x0. Return the states after steps 1 to n.")
    require((path == 2).all(), "Your chain does not start from x0.")


def _moves(path: Path, log_weights: Floats) -> NDArray[np.intp]:
    """Count a fixed number of moves from each state: 70% of its expected visits."""
    return move_counts(path, (0.7 * len(path) * softmax(log_weights)).astype(int))


def _run(sampler: Any, log_weights: Floats, Q: Floats, x0: int, n: int, rng: Generator) -> Path:
    """Run the student's sampler, and require a path of n valid states."""
    try:
        draws = sampler(log_weights, Q, x0, n, rng)
    except NotYet as hint:
        if isinstance(hint.__cause__, OverflowError | ZeroDivisionError):
            raise NotYet(f"{hint}\nStay in logs: an exponential overflows or underflows.") from None
        raise
    if isinstance(draws, tuple) and len(draws) == 2:
        raise NotYet("Return the draws alone, and not a pair.")
    if isinstance(draws, list) or np.ndim(np.asarray(draws, dtype=object)) == 1:
        got = f"Asked for {n:,} steps, your sampler returned {len(draws):,} states."
        require(len(draws) != n + 1, f"{got} Leave out the start, x0.")
        require(len(draws) != n - 1, f"{got} Check the limits of the loop.")
        require(len(draws) >= n, f"{got} {REPEATS}")
    path = numbers(draws, "The result", (n,))
    require(
        np.isin(path, range(len(Q))).all(),
        f"The states are 0 to {len(Q) - 1}, but your draws include "
        f"{brief(np.setdiff1d(path, range(len(Q))))}. Is an entry left unset after a rejection?",
    )
    return path.astype(np.intp)
