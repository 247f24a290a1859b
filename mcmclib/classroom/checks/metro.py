"""Set 2: the metro walk. Task 7 is a proof, and has no check."""

from functools import partial
from numbers import Rational
from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib.classroom.judging import (
    NotYet,
    close,
    diagnose,
    expect,
    expect_counts,
    function,
    has_length,
    move_counts,
    normalized,
    number,
    numbers,
    require,
    require_seeded,
)
from mcmclib.finite import FiniteChain
from mcmclib.models.metro import LINES, STATIONS, metro_walk

ORIGINAL, NO_LINGER, LAZY = map(metro_walk, ("original", "no_linger", "lazy"))

# Unlike the metro walks it is not reversible and has complex eigenvalues, and of another size.
OTHER = FiniteChain(
    [[0.1, 0.7, 0.0, 0.2], [0.0, 0.2, 0.8, 0.0], [0.3, 0.0, 0.1, 0.6], [0.9, 0.1, 0.0, 0.0]]
)
MIRRORED = FiniteChain(OTHER.P[::-1, ::-1])
PERIODIC = FiniteChain([[0, 0.25, 0.75, 0], [0, 0, 0, 1], [0, 0, 0, 1], [1, 0, 0, 0]])
CHAINS = [FiniteChain(walk.P) for walk in (ORIGINAL, NO_LINGER, LAZY)] + [OTHER, PERIODIC]

ONE_TRACK = normalized(ORIGINAL.P > 0)
ENTRYWISE = "P ** n raises each entry to a power. A matrix power is a repeated matrix product."


def _expect_matrix(answer: Any, name: str, walk: FiniteChain, mistakes: dict[str, Any]) -> None:
    P = numbers(answer, name, (5, 5))
    if close(P, walk.P):
        return
    wrong = STATIONS[int(np.abs(P - walk.P).max(axis=1).argmax())]
    sums = P.sum(axis=1)
    otherwise = f"In {name}, look again at the row for {wrong}. Where can she go from there?"
    if close(P, walk.P, 0.01):
        otherwise = f"{name} is nearly right. Write fractions such as 1/3, not rounded decimals."
    elif not close(sums, np.ones(5), 0.02):
        worst = int(np.abs(sums - 1).argmax())
        otherwise = f"In {name}, the row for {STATIONS[worst]} sums to {sums[worst]:.3g}, not 1."
    transposed = f"{name} is transposed. Row x holds the probabilities of moving from x."
    diagnose(lambda mistake: close(P, mistake), {transposed: walk.P.T, **mistakes}, otherwise)


def n_step_chances(rng: Generator, P_original: Any, chances: Any) -> None:
    mistakes = {
        "Two tracks join Lionel-Groulx and Berri-UQAM, and each counts.": ONE_TRACK,
        "In P_original she may linger at Longueuil.": NO_LINGER.P,
    }
    _expect_matrix(P_original, "P_original", ORIGINAL, mistakes)
    f = function(chances, "chances(P, start, goal, n)")
    cases = [(ORIGINAL, 1, 3, 10), (OTHER, 2, 0, 7), (OTHER, 3, 3, 4), (ORIGINAL, 0, 4, 1000)]
    for chain, start, goal, n in cases:
        given = f(chain.P, start, goal, n)
        require(
            not has_length(given, n),
            "chances returned n values. There are n + 1, since step 0 counts.",
        )
        powers = np.array([np.linalg.matrix_power(chain.P, k) for k in range(n + 2)])
        entrywise = chain.P[start, goal] ** np.arange(n + 1)
        expect(
            numbers(given, "The result of chances", (n + 1,)),
            powers[:-1, start, goal],
            f"chances is wrong from state {start} to state {goal} of a chain on {len(chain.P)} "
            "states. Begin with the law of X_0, advance it step by step, and use every argument.",
            {
                "These are the chances of going from goal to start. A law is a row vector: "
                "which side of P does it go on?": powers[:-1, goal, start],
                "The values begin at step 1. Record step 0 first.": powers[1:, start, goal],
                ENTRYWISE: entrywise,
            },
        )


def variants(rng: Generator, P_no_linger: Any, P_lazy: Any) -> None:
    lingers = "In P_no_linger she still lingers at Longueuil."
    single = "Two tracks still join Lionel-Groulx and Berri-UQAM."
    mistakes = {lingers: ORIGINAL.P, single: normalized(NO_LINGER.P > 0)}
    _expect_matrix(P_no_linger, "P_no_linger", NO_LINGER, mistakes)
    mistakes = {
        "P_lazy is the lazy version of the original walk. Start from the walk with no "
        "lingering.": ORIGINAL.lazy().P,
        "P_lazy has a number added to every entry. Staying put is the identity matrix, "
        "np.eye(5).": (1 + NO_LINGER.P) / 2,
    }
    _expect_matrix(P_lazy, "P_lazy", LAZY, mistakes)


def _is_complex(value: Any) -> bool:
    try:
        return np.iscomplexobj(value) and not np.abs(np.imag(value)).max() < 1e-9
    except ValueError:  # ragged, which `numbers` puts into words
        return False


def stationary_law(rng: Generator, stationary: Any) -> None:
    f = function(stationary, "stationary(P)")
    for chain in CHAINS:
        size, pi = len(chain.P), chain.stationary()
        given = f(chain.P)
        which = (
            "It is not stationary. Is it the eigenvector whose eigenvalue is nearest to 1? They "
            "come in no fixed order, and a periodic chain has others of modulus 1."
        )
        require(not _is_complex(given), which)
        # Every other left eigenvector sums to 0, so rescaling it may divide by 0.
        law = numbers(given, "The result of stationary", (size,), infinite=which)
        if close(law, pi):
            continue
        require(
            np.ptp(law) > 1e-9,
            "All entries are equal, as in a right eigenvector of P. A law is a left eigenvector.",
        )
        require(
            not close(law, pi * law.sum()) or not law.any(),
            "The direction is right, but the entries do not sum to 1. Rescale the eigenvector.",
        )
        raise NotYet(
            f"It fails on a chain with {size} states and period {chain.period}. {which} "
            "Each eigenvector is a column of the result, not a row."
        )


def speeds(rng: Generator, rate: Any, distance: Any) -> None:
    f = function(rate, "rate(P)")
    # The first has two negative eigenvalues, so that each mistake gives a value of its own.
    for chain in [FiniteChain(normalized([[1, 4, 8], [4, 0, 20], [8, 20, 0]])), *CHAINS]:
        values = chain.eigenvalues()
        given = f(chain.P)
        signed = "rate must be a modulus. Eigenvalues can be negative or complex."
        require(not _is_complex(given), signed)
        mistakes = {
            "rate returned 1 for an aperiodic chain. Set the eigenvalue 1 aside, and remember that "
            "rounding may keep it from being exactly 1.": 1,
            "rate is the second largest eigenvalue by value. A negative one can be slower: sort "
            "by modulus.": np.sort(values.real)[-2],
            signed: values[1].real,
            "rate is the gap, 1 minus what was asked for.": 1 - abs(values[1]),
        }
        if chain.period > 1:
            hint = "rate is wrong for a periodic chain. Do you set aside 1 and no other eigenvalue?"
            mistakes = {}
        else:
            hint = f"rate is wrong for a chain on {len(chain.P)} states. Print the moduli."
        expect(number(given, "The result of rate"), abs(values[1]), hint, mistakes)

    g = function(distance, "distance(P, n)")
    for chain, n in [
        (ORIGINAL, 3),
        (OTHER, 2),
        (LAZY, 5),
        (NO_LINGER, 8),
        (OTHER, 0),
        (MIRRORED, 2),
    ]:
        pi = chain.stationary()
        errors, exact = np.abs(chain.power(n) - pi), chain.total_variation(n)
        by_start = errors.sum(axis=1) / 2
        expect(
            number(g(chain.P, n), "The result of distance"),
            exact,
            f"distance is wrong at n = {n}. Compare each row of the nth power of P with the "
            "stationary law of that same P, and keep the worst.",
            {
                "distance is twice too large. Look at the definition again.": 2 * exact,
                "distance sums down the columns. Each start is a row.": errors.sum(0).max() / 2,
                "distance averages over the starts. Take the worst.": by_start.mean(),
                "distance takes the largest single difference, not a sum.": errors.max(),
                ENTRYWISE: np.abs(chain.P**n - pi).sum(axis=1).max() / 2,
            },
        )


def graphs(rng: Generator, graph_law: Any, W_original: Any, W_lazy: Any) -> None:
    f = function(graph_law, "graph_law(W)")
    for W in (
        np.array([[0, 3, 1], [3, 5, 0], [1, 0, 0]]),
        np.array(LINES) + 7 * np.eye(5, dtype=int),
    ):
        given, degrees = f(W), W.sum(axis=1)
        looped, bare, count = degrees + W.diagonal(), degrees - W.diagonal(), (W > 0).sum(axis=1)
        expect(
            numbers(given, "The result of graph_law", (len(W),)),
            normalized(degrees),
            "graph_law is not stationary for the walk, or does not sum to 1.",
            {
                "graph_law counts each loop twice. Here it counts once.": normalized(looped),
                "graph_law leaves out the loops. They are part of the degree.": normalized(bare),
                "graph_law counts the neighbors. Their weights matter.": normalized(count),
            },
        )
        total, entries = int(degrees.sum()), np.ravel(given)
        require(
            all(isinstance(p, Rational) and total % int(p.denominator) == 0 for p in entries),
            "The values of graph_law are right but not exact. Build each Fraction from two whole "
            "numbers, never from a float.",
        )
    for name, answer, walk in ("W_original", W_original, ORIGINAL), ("W_lazy", W_lazy, LAZY):
        weights = numbers(answer, name, (5, 5))
        require(
            close(weights, weights.round()) and weights.min() >= 0 and weights.any(axis=1).all(),
            f"{name} must hold whole numbers of 0 or more, with an edge at every station.",
        )
        require(close(weights, weights.T), f"{name} must be symmetric: an edge runs both ways.")
        require(
            close(np.diag(normalized(weights)), np.diag(walk.P)),
            f"The loops of {name} give the wrong chance of staying. That chance is the loop's "
            "weight over the sum of its row.",
        )
        require(
            close(normalized(weights), walk.P),
            f"The loops of {name} are right, but not the other edges. Count the tracks on the map.",
        )


def forecasts(rng: Generator, forecast: Any) -> None:
    g = function(forecast, "forecast(P, f, n)")
    for chain, n in [(ORIGINAL, 3), (OTHER, 1), (OTHER, 6), (LAZY, 0)]:
        f = rng.uniform(1, 5, len(chain.P))
        expect(
            numbers(g(chain.P, f, n), "The result of forecast", f.shape),
            chain.forecast(f, n),
            f"forecast is wrong at n = {n}. From each start, average f over the law of X_n.",
            {
                "This treats f as a law. A function is a column vector: which side of P does it "
                "go on?": f @ chain.power(n),
                ENTRYWISE: chain.P**n @ f,
                "It looks one step ahead, whatever n is.": chain.forecast(f, 1),
                "It looks one step too far ahead.": chain.forecast(f, n + 1),
            },
        )


def _expect_moves(path: Any, chain: FiniteChain) -> None:
    P, moves = chain.P, chain.P - np.diag(np.diag(chain.P))
    expect_counts(
        move_counts(path, [1000] * len(P)),
        P,
        "The moves out of each state do not follow its row of P. Draw a fresh random number "
        "at every step, and use the row of the current state.",
        {
            "Every step is drawn from the row of the start. Update the state.": P[path[0]],
            "The states are independent draws, not a walk.": chain.stationary(),
            "The walker never stays put. A pause is a step too.": normalized(moves),
            "The moves follow the columns of P. Use its rows.": normalized(P.T),
            "Every possible move is equally likely. Use the probabilities.": normalized(P > 0),
        },
        "the state after {row}",
    )


def simulation(rng: Generator, simulate: Any) -> None:
    f = function(simulate, "simulate(P, start, n, rng)")

    def run(chain: FiniteChain, start: int, n: int, source: Generator) -> Any:
        given = f(chain.P, start, n, source)
        require(
            not has_length(given, n),
            "The path has n states. It should have n + 1, since it begins with the start.",
        )
        path = numbers(given, "The path", (n + 1,))
        require(
            np.isin(path, range(len(chain.P))).all(),
            f"The path must hold state numbers, from 0 to {len(chain.P) - 1} for this chain.",
        )
        require(path[0] == start, "The path must begin with start.")
        return path.astype(int)

    for chain, start in (ORIGINAL, 1), (OTHER, 2):
        _expect_moves(run(chain, start, 10_000, rng), chain)
    require_seeded(partial(run, OTHER, 0, 200), rng)
    expect(
        run(FiniteChain(np.roll(np.eye(7), 1, axis=1)), 6, 9, rng),
        np.arange(6, 16) % 7,
        "On a ring of 7 states, where x always moves to x + 1, the path from 6 goes astray. Is "
        "every entry filled in, from the first step to the last?",
    )


def hitting(rng: Generator, hitting_times: Any) -> None:
    f = function(hitting_times, "hitting_times(P, goal)")
    for chain, goal in [(CHAINS[0], 4), (CHAINS[2], 1), (OTHER, 2), (OTHER, 0)]:
        size, exact = len(chain.P), chain.hitting_times(goal)
        given = f(chain.P, goal)
        require(
            not has_length(given, size - 1),
            "One entry is missing. Put the goal back in its place, with a time of 0.",
        )
        others = np.arange(size) != goal
        returning, transposed = 1 + chain.P @ exact, np.zeros(size)
        system = np.eye(size - 1) - chain.P[np.ix_(others, others)]
        transposed[others] = np.linalg.solve(system.T, np.ones(size - 1))
        expect(
            numbers(given, "The result of hitting_times", (size,)),
            exact,
            f"hitting_times is wrong for goal = {goal} in a chain on {size} states. Does each "
            "equation count the first step, and does the goal have an equation of its own?",
            {
                "At the goal this gives the time to return. She is there already.": returning,
                "Every time is 1 too large. The goal's own equation has no step in it.": exact + 1,
                "The signs are reversed. Check the rearranging of the equations.": -exact,
                "The system is transposed. The first step from x follows row x.": transposed,
            },
        )


TASKS = {
    1: n_step_chances,
    2: variants,
    3: stationary_law,
    4: speeds,
    5: graphs,
    6: forecasts,
    8: simulation,
    9: hitting,
}
