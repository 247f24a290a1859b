"""Set 3: Barker vs Metropolis-Hastings."""

import re
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.checks.barker.samplers import (
    OTHER_RULE,
    exact_matrix,
    sampler,
    wrong_matrices,
)
from mcmclib.classroom.judging import (
    NotYet,
    close,
    diagnose,
    expect,
    function,
    hits_fit,
    normalized,
    number,
    numbers,
    require,
    require_fit,
)
from mcmclib.finite import FiniteChain

RULES = ("metropolis", "barker")


def two_state_example(rng: Generator, metropolis_accepts: Any, barker_accepts: Any) -> None:
    log_weights, Q = np.log([1, 3]), np.array([[0.1, 0.9], [0.2, 0.8]])
    moves = ([0, 1], [1, 0])
    flows = np.exp(log_weights) * Q[moves]
    for rule, answer in zip(RULES, (metropolis_accepts, barker_accepts), strict=True):
        exact = exact_matrix(log_weights, Q, rule)[moves]
        wrong = wrong_matrices(log_weights, Q, rule)
        mistakes = {
            "The order is [A(0, 1), A(1, 0)]. If you kept to it, r is upside down.": (
                (exact / Q[moves])[::-1]
            ),
            "These are P(x, y). Give the chance of acceptance once y has been proposed.": exact,
            "These are the ratios r. A probability cannot exceed 1.": flows[::-1] / flows,
        } | {hint: P[moves] / Q[moves] for hint, P in wrong.items()}
        expect(
            numbers(answer, f"{rule}_accepts", (2,)),
            exact / Q[moves],
            f"{rule}_accepts is off. Find r(0, 1) first; r(1, 0) is its reciprocal.",
            {f"{rule}_accepts: {hint}": value for hint, value in mistakes.items()},
            tolerance=2e-3,
        )


def transition_matrix(rng: Generator, answer: Any) -> None:
    signature = "transition_matrix(log_weights, Q, rule)"
    build = function(answer, signature)
    dense = _random_matrix(rng, 4)
    # 0 to 2 cannot be undone, and several pairs are never proposed either way.
    moves = [[0, 7, 3, 0, 0], [2, 3, 5, 0, 0], [0, 6, 0, 4, 0], [0, 0, 8, 0, 2], [0, 0, 0, 9, 1]]
    sparse = normalized(moves)
    for Q in (dense, sparse):
        log_weights = np.log(rng.permutation([2, 3, 5, 8, 13])[: len(Q)])
        for rule in RULES:
            P = numbers(build(log_weights, Q, rule), "The matrix", Q.shape)
            _judge_matrix(P, log_weights, Q, rule)
    given = sparse.copy()
    function(answer, signature, copies=False)(log_weights, given, "barker")
    require(np.array_equal(given, sparse), "Your function changes Q. Work on a copy of it.")


def _judge_matrix(P: Floats, log_weights: Floats, Q: Floats, rule: str) -> None:
    exact, moves = exact_matrix(log_weights, Q, rule), ~np.eye(len(Q), dtype=bool)
    if close(P, exact):
        return
    require(
        not close(P[moves], exact[moves]),
        "The moves are right, but the diagonal is not. P(x, x) holds both the proposals of x "
        "itself and every rejection, each counted once, so that the row sums to 1.",
    )
    require(
        not P[moves & (Q > 0) & (Q.T == 0)].any(),
        "Your chain makes a move that the proposal cannot undo. What is r for such a move?",
    )
    mistakes = {
        "This is the transpose. Row x holds the probabilities of moving from x.": exact.T,
        "These are the acceptance probabilities. A move must also be proposed.": (
            exact / np.where(Q > 0, Q, 1)
        ),
    } | wrong_matrices(log_weights, Q, rule)
    diagnose(
        lambda wrong: close(P[moves], wrong[moves]),
        {f'With rule="{rule}": {hint}': wrong for hint, wrong in mistakes.items()},
        f'With rule="{rule}" the entries off the diagonal are wrong. Each is the chance that y '
        "is proposed and then accepted. Try your function on the two states of task 3.",
    )


def asymptotic_variance(rng: Generator, answer: Any) -> None:
    variance = function(answer, "asymptotic_variance(P, pi, f)")
    # The uniform part makes correlations die like 0.8**lag, so that a series may be cut off.
    sticky = [0.4 * np.eye(k) + 0.4 * _random_matrix(rng, k) + 0.2 / k for k in (4, 7)]
    # The last has negative correlations, and no rounding hides that its I - P is singular.
    for chain in map(FiniteChain, [*sticky, np.array([[0.25, 0.75], [0.5, 0.5]])]):
        size = len(chain.P)
        P, pi, f = chain.P, chain.stationary(), rng.permutation(size) - 0.25
        exact, centered = chain.asymptotic_variance(f), f - pi @ f
        v, Z = pi @ centered**2, np.linalg.inv(np.eye(size) - P + pi)

        def formula(g: Any, Z: Any = Z, weights: Floats = pi) -> float:
            return float(2 * weights @ (g * (Z @ g)) - weights @ g**2)

        expect(
            number(variance(P, pi, f), "The asymptotic variance"),
            exact,
            "The value is off. Test it on a matrix whose rows all equal pi: the draws are then "
            "independent. Remember that * multiplies entry by entry, and @ is the matrix product.",
            {
                "This is the variance of f under pi. It leaves out the correlations.": v,
                "This is the autocorrelation time, which has no units.": exact / v,
                "This is a standard deviation. Return the variance.": np.sqrt(exact),
                "Lag 0 is counted twice. The sum h already includes it.": exact + v,
                "Lag 0 is counted three times. The sum h already includes it.": exact + 2 * v,
                "Each lag is counted once, but it occurs on both sides of 0.": (exact + v) / 2,
                "f has not been centered. Subtract its mean under pi.": formula(f),
                "Center f at its mean under pi, not at f.mean().": formula(f - f.mean()),
                "The inner product needs the weights pi.": formula(centered, Z, np.ones(size)),
                "P acts on a function from the left, as P @ f.": formula(
                    centered, np.linalg.inv(np.eye(size) - P.T + pi[:, None])
                ),
            },
            tolerance=1e-4,
        )


RUNS, STEPS = 1000, 100
VALUES = np.arange(1, 31)
LINEAR = VALUES / VALUES.sum()


def chain_means(rng: Generator, metropolis_means: Any, barker_means: Any) -> str:
    for rule, answer in zip(RULES, (metropolis_means, barker_means), strict=True):
        name = f"{rule}_means"
        totals = STEPS * numbers(answer, name, (RUNS,))
        require(
            np.allclose(totals, totals.round(), rtol=0, atol=1e-3) and totals.max() <= 30 * STEPS,
            f"{name} should hold averages of exactly {STEPS} values each, without the start.",
        )
        require(
            len(np.unique(totals.round())) > 60,
            f"{name} repeats a few numbers. Make one generator, outside the loop over chains.",
        )
        laws = {kind: _law_of_total(kind) for kind in (*RULES, "independent")}
        require_fit(
            partial(_totals_fit, totals.round()),
            laws[rule],
            {
                f"{name} averages the states. Average the values, each a state plus 1.": (
                    np.roll(laws[rule], -STEPS)
                ),
                f"{name} has the spread that the other rule gives.": laws[OTHER_RULE[rule]],
                f"{name} has the spread of independent draws.": laws["independent"],
            },
            f"{name} has the wrong center or spread. Start each chain from its own draw from "
            "linear_pi, and give your sampler the logs of the weights.",
        )
    return "Both sets of averages have the center and spread that the exact matrices give."


@cache
def _law_of_total(kind: str) -> Floats:
    """The exact law of the sum of the values over `STEPS` steps of the stationary chain."""
    if kind == "independent":
        P = np.tile(LINEAR, (30, 1))
    else:
        P = exact_matrix(np.log(VALUES), np.full((30, 30), 1 / 30), kind)
    joint = np.zeros((len(P), len(P) * STEPS + 1))  # of the state and the sum so far
    joint[:, 0] = LINEAR
    for _ in range(STEPS):
        moved = np.einsum("xy,xs->ys", P, joint)  # @ starts threads, which stall on a busy machine
        joint = np.array([np.roll(row, x) for x, row in zip(VALUES, moved, strict=True)])
    return joint.sum(axis=0)


def _totals_fit(totals: Floats, law: Floats) -> bool:
    """Whether the averages are below the mean, and far from it, as often as `law` says."""
    seen, possible = (t / STEPS - LINEAR @ VALUES for t in (totals, np.arange(len(law))))
    hits = np.array([(seen < 0).sum(), (abs(seen) > 1.8).sum()])
    chances = np.array([law[possible < 0].sum(), law[abs(possible) > 1.8].sum()])
    return hits_fit(hits, len(totals), chances)


def perfect_proposal(rng: Generator, metropolis_multiple: Any, barker_multiple: Any) -> None:
    variance = LINEAR @ (VALUES - LINEAR @ VALUES) ** 2
    for rule, answer in zip(RULES, (metropolis_multiple, barker_multiple), strict=True):
        P = exact_matrix(np.log(VALUES), np.tile(LINEAR, (30, 1)), rule)
        exact = FiniteChain(P).asymptotic_variance(VALUES)
        mistakes = {f"Divide {rule}_multiple by the variance of f under pi.": exact}
        if rule == "barker":
            mistakes |= {
                "Barker's rule does not accept every proposal. What is r?": 1,
                "That is the acceptance probability. Repeats raise the variance.": 0.5,
                "Wasting half of the draws is not the whole cost. Sum the autocorrelations, on "
                "both sides of lag 0.": 2,
            }
        expect(
            number(answer, f"{rule}_multiple"),
            exact / variance,
            f"{rule}_multiple is off. Find r, then the chain's transition matrix.",
            mistakes,
            tolerance=1e-3,
        )


def large_ratio(rng: Generator, example: Any) -> str:
    require(
        isinstance(example, tuple | list) and len(example) == 3,
        f"example should be the three arrays (log_weights, Q, f), but it is {brief(example)}.",
    )
    log_weights, Q, f = example
    try:
        chains = [FiniteChain.metropolis_hastings(log_weights, Q, rule) for rule in RULES]
        require(chains[0].is_irreducible, "The chain must be irreducible, and yours is not.")
        metropolis, barker = (chain.asymptotic_variance(f) for chain in chains)
    except (TypeError, ValueError) as error:
        message = re.sub("^values", "f", str(error).replace("log_density", "log_weights"))
        raise NotYet(message) from None
    require(barker > 0, "Your f is constant, so both variances are 0. Choose one that varies.")
    found = f"Barker's variance is {barker:.3g}, against {metropolis:.3g}."
    require(
        barker > 100 * metropolis,
        f"{found} For a ratio above 100, the Metropolis-Hastings draws must be strongly "
        "negatively correlated, so that chain should hardly ever stay where it is.",
    )
    return found


def law_without_repeats(rng: Generator, answer: Any) -> None:
    law = function(answer, "law_without_repeats(P, pi)")
    for size in (4, 6):
        log_weights = np.log(rng.permutation(size) + 1.0)
        chain = FiniteChain.metropolis_hastings(log_weights, _random_matrix(rng, size))
        P, pi = chain.P, chain.stationary()
        stay = np.diag(P)
        exact = FiniteChain(normalized(P - np.diag(stay))).stationary()
        given = numbers(law(P, pi), "The law", (size,))
        require(close(given.sum(), 1), f"A law sums to 1, but yours sums to {given.sum():.4g}.")
        mistakes = {
            "This is pi itself. Which states lose the most draws?": pi,
            "This favors the states where the chain lingers. They lose draws.": pi / (1 - stay),
            "This is the law of the draws that were deleted.": pi * stay,
            "This ignores how often the chain is at each state.": 1 - stay,
        }
        expect(
            given,
            exact,
            "This is not the law of what is left. Each visit to x leaves one draw: how often, "
            "per step of the full chain, does a visit to x end?",
            {hint: normalized(weights) for hint, weights in mistakes.items()},
        )


def _random_matrix(rng: Generator, size: int) -> Floats:
    return normalized(rng.uniform(0.1, 1, (size, size)) ** 2)


TASKS = {
    1: partial(sampler, "metropolis"),
    2: partial(sampler, "barker"),
    3: two_state_example,
    4: transition_matrix,
    5: asymptotic_variance,
    6: chain_means,
    7: perfect_proposal,
    8: large_ratio,
    9: law_without_repeats,
}
