import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

from mcmclib import FiniteChain
from tests.reference import exact

UNIFORM = np.full((3, 3), 1 / 3)


@pytest.mark.parametrize(("rule", "key"), [("metropolis", "mh"), ("barker", "barker")])
def test_linear30(rule, key):
    x = np.arange(1, 31)
    chain = FiniteChain.metropolis_hastings(np.log, np.full((30, 30), 1 / 30), rule, states=x)
    pi = chain.stationary()
    assert pi @ x == pytest.approx(exact("linear30.mean"))
    assert pi @ (x - pi @ x) ** 2 == pytest.approx(exact("linear30.variance"))
    variance = exact(f"linear30.{key}.asymptotic_variance")
    assert chain.asymptotic_variance(x) == pytest.approx(variance, rel=1e-12)
    accepted_in_place = (1 if rule == "metropolis" else 0.5) / 30
    rate = 1 - pi @ np.diag(chain.P) + accepted_in_place
    assert rate == pytest.approx(exact(f"linear30.{key}.acceptance_rate"))


def test_forms_of_the_target_and_the_proposal():
    target, Q = scipy.stats.poisson(3), FiniteChain(UNIFORM, [2, 3, 4])
    for log_density in (target, target.logpmf, target.logpmf([2, 3, 4]) - 5000):
        chain = FiniteChain.metropolis_hastings(log_density, Q)
        assert chain.states == (2, 3, 4)
        assert_allclose(chain.stationary(), np.array([4, 4, 3]) / 11)


def test_states_of_zero_density_are_transient():
    chain = FiniteChain.metropolis_hastings(np.log, UNIFORM)
    assert chain.closed_classes == [(1, 2)]
    assert_allclose(chain.stationary(), [0, 1 / 3, 2 / 3])


def test_a_move_that_cannot_be_undone_is_rejected():
    chain = FiniteChain.metropolis_hastings([0, 0, 0], np.roll(np.eye(3), 1, axis=1))
    assert_allclose(chain.P, np.eye(3))


def test_rounding_does_not_hide_a_period():
    Q = FiniteChain.from_graph([[0, 3, 0], [3, 0, 7], [0, 7, 0]])
    assert FiniteChain.metropolis_hastings(np.log([3, 10, 7]), Q).period == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, np.nan, 0], UNIFORM), "log_density has a missing value.*row 1"),
        (([0, np.inf, 0], UNIFORM), r"\+inf at state 1"),
        (([-np.inf] * 3, UNIFORM), "every state"),
        (([0, 0], UNIFORM), "each of the 3 states"),
        ((lambda x: x > 0, UNIFORM), "must return a log"),
        (([0, 0, 0], UNIFORM / 2), "Each row of Q"),
        (([0, 0, 0], UNIFORM, "boltzmann"), "rule must be one of"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        FiniteChain.metropolis_hastings(*arguments)
