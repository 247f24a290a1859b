"""Identities that every chain must satisfy, and slow, plain ways to the same answers."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from mcmclib import FiniteChain

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
ENTRIES = st.sampled_from([0.0, 0.0, 0.0, 1.0, 2.0, 7.0])


@st.composite
def weights(draw, connected=False):
    size = draw(st.integers(1, 7))
    W = draw(arrays(float, (size, size), elements=ENTRIES, fill=st.nothing()))
    if draw(st.booleans()):  # random entries alone are seldom periodic
        phase = np.arange(size) % draw(st.integers(2, 3))
        W *= phase[None, :] == (phase[:, None] + 1) % (phase.max() + 1)
    ring = np.roll(np.eye(size), 1, axis=1)
    return W + ring if connected else np.where(W.any(axis=1, keepdims=True), W, ring)


def chains(irreducible=False):
    return weights(irreducible).map(lambda W: FiniteChain(W / W.sum(axis=1, keepdims=True)))


@seeded
@given(chains(), st.integers(0, 20))
def test_laws_and_forecasts_are_matrix_powers(chain, n):
    power, f = np.linalg.matrix_power(chain.P, n), np.arange(len(chain.P)) ** 2
    assert_allclose(chain.power(n), power, atol=1e-13)
    assert_allclose(chain.law(n, 0), power[0], atol=1e-13)
    assert_allclose(chain.forecast(f, n), power @ f, atol=1e-11)


@seeded
@given(chains())
def test_classes_are_mutual_reachability(chain):
    reach = np.linalg.matrix_power(np.eye(len(chain.P)) + chain.P, len(chain.P)) > 0
    assert set(chain.classes) == {tuple(np.flatnonzero(row)) for row in reach & reach.T}
    assert chain.closed_classes == [c for c in chain.classes if reach[c[0]].sum() == len(c)]


@seeded
@given(chains())
def test_one_stationary_law_on_each_closed_class(chain):
    laws = chain.stationary_laws()
    assert_allclose(laws @ chain.P, laws, rtol=1e-12)
    assert_allclose(laws.sum(axis=1), 1)
    assert [tuple(np.flatnonzero(law)) for law in laws] == chain.closed_classes
    assert np.isclose(chain.eigenvalues(), 1).sum() == len(laws)


@seeded
@given(chains(irreducible=True))
def test_period_is_the_gcd_of_return_times(chain):
    assert chain.period == math.gcd(*(n for n in range(1, 25) if chain.power(n)[0, 0] > 0))
    assert np.isclose(abs(chain.eigenvalues()), 1).sum() == chain.period


@seeded
@given(chains())
def test_eigenvalues_give_the_traces(chain):
    values = chain.eigenvalues()
    assert (np.diff(abs(values)) < 1e-11).all()
    for n in (1, 2, 3):
        assert (values**n).sum() == pytest.approx(np.trace(chain.power(n)), abs=1e-9)


@seeded
@given(chains(irreducible=True))
def test_reversal(chain):
    back, pi = chain.reversed(), chain.stationary()
    assert_allclose(pi[:, None] * back.P, (pi[:, None] * chain.P).T)
    assert chain.is_reversible == np.allclose(back.P, chain.P)


@seeded
@given(weights(connected=True))
def test_a_graph_walk_is_reversible_with_law_by_degree(W):
    chain, degree = FiniteChain.from_graph(W + W.T), (W + W.T).sum(axis=1)
    assert chain.is_reversible
    assert_allclose(chain.stationary(), degree / degree.sum())


@seeded
@given(chains(irreducible=True), st.sampled_from([0.6, 0.25, 0.01, 1e-6]))
def test_mixing_time_is_the_first_close_step(chain, epsilon):
    lazy = chain.lazy()
    n = lazy.mixing_time(epsilon)
    assert lazy.total_variation(n) <= epsilon + 1e-15
    assert n == 0 or lazy.total_variation(n - 1) > epsilon - 1e-15


@seeded
@given(chains(), st.integers(0, 6))
def test_hitting_times_solve_the_first_step_equations(chain, goal):
    goal %= len(chain.P)
    times, stopped = chain.hitting_times(goal), chain.P.copy()
    stopped[goal] = np.eye(len(stopped))[goal]
    sure = np.linalg.matrix_power(stopped, 2**24)[:, goal] > 1 - 1e-7
    assert (np.isfinite(times) == sure).all()
    assert times[goal] == 0
    sure[goal] = False
    assert_allclose(times[sure], 1 + chain.P[np.ix_(sure, sure)] @ times[sure])


@seeded
@given(chains(irreducible=True))
def test_asymptotic_variance_matches_the_fundamental_matrix(chain):
    pi, values = chain.stationary(), np.arange(len(chain.P)) ** 2
    f = values - pi @ values
    expected = pi @ (f * (2 * np.linalg.solve(np.eye(len(pi)) - chain.P + pi, f) - f))
    assert chain.asymptotic_variance(values) == pytest.approx(expected, abs=1e-9)
    assert chain.asymptotic_variance(values + 1e12) == pytest.approx(expected, abs=1e-9)


@seeded
@given(weights(connected=True), arrays(float, 7, elements=st.floats(-8, 8)))
def test_both_rules_keep_the_target_and_peskun_orders_them(W, log_p):
    W, log_p = W + 2 * W.T, log_p[: len(W)]
    Q, pi = W / W.sum(axis=1, keepdims=True), np.exp(log_p) / np.exp(log_p).sum()
    variances = []
    for rule in ("metropolis", "barker"):
        chain = FiniteChain.metropolis_hastings(log_p, Q, rule)
        assert chain.is_reversible
        assert_allclose(chain.stationary(), pi, rtol=1e-10)
        variances.append(chain.asymptotic_variance(range(len(W))))
    assert variances[0] <= variances[1] * (1 + 1e-9)
