"""Chains whose answers are known in closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mcmclib as mc
from mcmclib import FiniteChain

RUIN = [[1, 0, 0, 0], [0.5, 0, 0.5, 0], [0, 0.5, 0, 0.5], [0, 0, 0, 1]]
ROTATION = [[0, 0.9, 0.1], [0.1, 0, 0.9], [0.9, 0.1, 0]]


def two_state(a, b):
    return FiniteChain([[1 - a, a], [b, 1 - b]])


def cycle(size):
    return np.roll(np.eye(size), 1, axis=1)


def birth_death(up, down):
    P = np.diag(up, 1) + np.diag(down, -1)
    return FiniteChain(P + np.diag(1 - P.sum(axis=1)))


def test_two_state_formulas():
    chain = two_state(0.1, 0.3)
    assert_allclose(chain.eigenvalues(), [1, 0.6])
    for n in (0, 1, 2, 7):
        assert chain.total_variation(n) == pytest.approx(0.75 * 0.6**n)
        assert chain.total_variation(n, start=0) == pytest.approx(0.25 * 0.6**n)
        assert_allclose(chain.forecast([0, 1], n), 0.25 + np.array([-0.25, 0.75]) * 0.6**n)
    assert [chain.mixing_time(e) for e in (0.8, 0.5, 0.25, 0.01)] == [0, 1, 3, 9]


@pytest.mark.parametrize("e", [1e-14, 1e-20])
def test_nearly_reducible_chain_keeps_its_digits(e):
    chain = two_state(e, 3 * e)
    assert chain.is_irreducible
    assert_allclose(chain.stationary(), [0.75, 0.25], rtol=1e-13)
    assert_allclose(chain.hitting_times(1), [1 / e, 0], rtol=1e-13)
    assert chain.asymptotic_variance([0, 1]) == pytest.approx(3 / 16 * (2 - 4 * e) / (4 * e))
    assert chain.mixing_time() == pytest.approx(np.log(3) / (4 * e))


def test_weakly_coupled_blocks():
    W = np.kron(np.eye(2), [[1, 2, 3], [2, 0, 1], [3, 1, 5]])
    W[2, 3] = W[3, 2] = 1e-14
    assert_allclose(FiniteChain.from_graph(W).stationary(), W.sum(axis=1) / W.sum(), rtol=1e-13)


def test_two_modes_across_a_valley_below_the_smallest_float():
    up = np.r_[np.full(10, 1e-50), np.full(10, 0.5)]
    chain = birth_death(up, up[::-1])
    assert_allclose(chain.stationary()[[0, 10, 20]], [0.5, 0, 0.5], rtol=1e-11)
    assert chain.is_reversible
    assert_allclose(chain.reversed().P, chain.P, rtol=1e-11)


def test_answers_beyond_floating_point_are_refused():
    steep = birth_death(np.full(10, 1e-50), np.full(10, 0.5))
    with pytest.raises(ValueError, match="for floating point"):
        steep.hitting_times(10)
    with pytest.raises(ValueError, match="too large for floating point"):
        two_state(1e-320, 0.5).hitting_times(1)


def test_huge_powers_do_not_drift():
    assert_allclose(FiniteChain(ROTATION).power(10**30), 1 / 3, rtol=1e-13)
    assert_array_equal(FiniteChain(cycle(2)).law(10**30 + 1, 0), [0, 1])


def test_reducible_chain():
    chain = FiniteChain(RUIN, states=["broke", 1, 2, "rich"])
    assert chain.classes == [("broke",), (1, 2), ("rich",)]
    assert chain.closed_classes == [("broke",), ("rich",)]
    assert not chain.is_irreducible
    assert_array_equal(chain.stationary_laws(), [[1, 0, 0, 0], [0, 0, 0, 1]])
    assert_array_equal(chain.hitting_times("rich"), [np.inf, np.inf, np.inf, 0])
    assert_allclose(chain.eigenvalues(), [1, 1, 0.5, -0.5])
    for ask in (chain.stationary, chain.mixing_time, lambda: chain.asymptotic_variance(range(4))):
        with pytest.raises(ValueError, match=r"not unique.*broke.*rich.*stationary_laws"):
            ask()
    with pytest.raises(ValueError, match=r"transient states, \[1, 2\]"):
        chain.reversed()


def test_transient_states_leave_the_law_unique():
    chain = FiniteChain([[0.5, 0.5, 0], [0, 0.9, 0.1], [0, 0.3, 0.7]])
    assert_allclose(chain.stationary(), [0, 0.75, 0.25])
    assert chain.asymptotic_variance([99, 0, 1]) == pytest.approx(0.75)
    assert_allclose(chain.hitting_times(2), [12, 10, 0])


def test_a_trap_beyond_the_goal_does_not_matter():
    chain = FiniteChain([[0.5, 0.5, 0], [0, 0, 1], [0, 0, 1]])
    assert_allclose(chain.hitting_times(1), [2, 0, np.inf])


def test_periods():
    assert FiniteChain(cycle(6)).period == 6
    assert FiniteChain(cycle(6)).lazy().period == 1
    assert FiniteChain(ROTATION).period == 1  # with no loop
    assert FiniteChain(np.eye(5)[[1, 0, 3, 4, 2]]).period == 6
    with pytest.raises(ValueError, match=r"period 6.*lazy"):
        FiniteChain(cycle(6)).mixing_time()
    assert FiniteChain(cycle(6)).asymptotic_variance(range(6)) == pytest.approx(0)


def test_doubly_stochastic_is_not_reversible():
    chain = FiniteChain(ROTATION)
    assert_allclose(chain.stationary(), 1 / 3)
    assert not chain.is_reversible
    assert_allclose(chain.reversed().P, chain.P.T)
    assert_allclose(chain.eigenvalues(), [1, -0.5 + 0.4j * 3**0.5, -0.5 - 0.4j * 3**0.5])


def test_a_rare_one_way_move_breaks_reversibility():
    assert not FiniteChain([[0.5, 0.5, 1e-15], [0.5, 0, 0.5], [0, 0.5, 0.5]]).is_reversible


def test_one_state():
    chain = FiniteChain([[1]])
    assert (chain.period, chain.mixing_time(), chain.asymptotic_variance([3])) == (1, 0, 0)
    assert chain.simulate(2, 0).tolist() == [0, 0]


def moves_fit(path, P):
    """Whether the count of each move is within 5 standard errors of what P says."""
    counts = np.zeros((len(P), len(P)))
    np.add.at(counts, (path[:-1], path[1:]), 1)
    expected = counts.sum(axis=1, keepdims=True) * P
    return (abs(counts - expected) <= 5 * np.sqrt(expected * (1 - P))).all()


def test_simulation_follows_the_rows():
    chain = FiniteChain(ROTATION)
    for path in chain.simulate(5000, 0, rng=1), mc.sample(chain.step, 5000, x0=0, rng=1).draws[0]:
        assert moves_fit(path, chain.P)
        assert not moves_fit(path, chain.P.T)


def test_simulate_is_repeated_step():
    chain, rng = FiniteChain(ROTATION, states="abc"), np.random.default_rng(3)
    path = ["b"]
    for _ in range(50):
        path.append(chain.step(path[-1], rng))
    assert chain.simulate(50, "b", rng=3).tolist() == path[1:]


def test_simulate_draws_its_start_from_a_law():
    chain, rng = FiniteChain(np.eye(2)), np.random.default_rng(1)
    share = np.mean([chain.simulate(1, [0.2, 0.8], rng=rng) for _ in range(1000)])
    assert abs(share - 0.8) < 5 * np.sqrt(0.16 / 1000)


@pytest.mark.parametrize("states", [["a", "long name", "c"], [5, 7, 9], [(0, 1), (0, 0), (1, 0)]])
def test_any_kind_of_state_can_be_sampled(states):
    chain = FiniteChain(cycle(3), states)
    expected = np.array(states)[[1, 2, 0]].tolist()
    assert chain.simulate(3, states[0]).tolist() == expected
    assert mc.sample(chain.step, 3, x0=states[0]).draws[0].tolist() == expected
    assert_array_equal(chain.law(1, states[0]), [0, 1, 0])
