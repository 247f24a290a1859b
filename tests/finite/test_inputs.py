from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

from mcmclib import FiniteChain

P = np.array([[1 / 3, 2 / 3], [0.1, 0.9]])
CHAIN = FiniteChain(P, ["dry", "wet"])


@pytest.mark.parametrize(
    "matrix",
    [
        P.tolist(),
        P.astype(np.float32),
        np.asfortranarray(P),
        np.repeat(P, 2, axis=1)[:, ::2],
        pd.DataFrame(P),
        scipy.sparse.csr_array(P),
        [[Fraction(1, 3), Fraction(2, 3)], [Fraction(1, 10), Fraction(9, 10)]],
    ],
)
def test_forms_of_a_matrix(matrix):
    chain = FiniteChain(matrix)
    assert chain.states == (0, 1)
    assert_allclose(chain.P, P, rtol=1e-7)
    assert_allclose(chain.P.sum(axis=1), 1, rtol=1e-15)


def test_booleans_and_rounding():
    assert FiniteChain([[False, True], [True, False]]).period == 2
    assert FiniteChain([[1 - 0.9 - 0.1, 0.9, 0.1]] * 3).P.min() == 0


def test_labels_decide_the_order():
    frame = pd.DataFrame(P, index=["dry", "wet"], columns=["dry", "wet"])
    shuffled = FiniteChain(frame[["wet", "dry"]])
    assert shuffled.states == ("dry", "wet")
    assert_array_equal(shuffled.P, P)
    assert_array_equal(FiniteChain(frame, states=["wet", "dry"]).P, P[::-1, ::-1])
    assert FiniteChain(frame, states=["a", "b"]).states == ("a", "b")
    assert FiniteChain(pd.DataFrame(P, columns=["dry", "wet"])).states == ("dry", "wet")


@pytest.mark.parametrize(
    "wet",
    [
        [0, 1],
        [False, True],
        [Fraction(0), Fraction(1)],
        {"wet": 1, "dry": 0},
        pd.Series({"wet": 1, "dry": 0}),
        pd.Series([0, 1]),
    ],
)
def test_forms_of_values_and_laws(wet):
    assert_allclose(CHAIN.forecast(wet), P[:, 1])
    assert_allclose(CHAIN.law(1, wet), P[1])


def test_functions_and_partial_dicts():
    assert_allclose(CHAIN.forecast(lambda x: x == "wet"), P[:, 1])
    assert_allclose(CHAIN.forecast(lambda x: Fraction(len(x), 2)), 1.5)
    assert_allclose(CHAIN.law(1, {"wet": 1}), P[1])


def test_the_chain_shares_no_array_with_its_user():
    mine = P.copy()
    chain = FiniteChain(mine)
    mine[0] = chain.stationary()[:] = chain.power(1)[0] = 0
    assert_array_equal(chain.P, P)
    assert_allclose(chain.stationary(), CHAIN.stationary())
    with pytest.raises(ValueError, match="read-only"):
        chain.P[0, 0] = 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FiniteChain(P.T), "columns of P sum to 1.*transpose"),
        (lambda: FiniteChain([[1, 0], [0.3, 0.6]], "ab"), r"row 1 \(state 'b'\) sums to 0.9\b"),
        (lambda: FiniteChain(np.full((3, 3), 0.333)), "row 0 sums to 0.999"),
        (lambda: FiniteChain(np.zeros((9, 9))), "4 more rows"),
        (lambda: FiniteChain([[1, 0], [1.5, -0.5]]), "negative entry -0.5 in row 1"),
        (lambda: FiniteChain([[1, 0], [np.nan, 1]]), "missing value.*row 1"),
        (lambda: FiniteChain(pd.DataFrame([[1, 0], [pd.NA, 1]])), "missing value.*row 1"),
        (lambda: FiniteChain([[1, 0], [1]]), "equal length"),
        (lambda: FiniteChain([[0.5, 0.5]]), r"square.*\(1, 2\)"),
        (lambda: FiniteChain([]), "square"),
        (lambda: FiniteChain(pd.DataFrame(P, ["a", "b"], ["a", "c"])), "same states"),
        (lambda: FiniteChain(P, ["a"]), "1 states but the matrix has 2"),
        (lambda: FiniteChain(P, ["a", "a"]), "'a' 2 times"),
        (lambda: FiniteChain(P, {"a", "b"}), "row order"),
        (lambda: FiniteChain(P, [{}, {}]), "names, numbers or tuples"),
        (lambda: FiniteChain.from_graph([[0, 1], [2, 0]]), r"symmetric.*weights\[0, 1\] is 1"),
        (lambda: FiniteChain.from_graph([[1, 0], [0, 0]]), "row 1 is all 0"),
        (lambda: CHAIN.law(1, "damp"), "start is 'damp'.*'dry', 'wet'"),
        (lambda: CHAIN.law(1, 0), "start is 0, which is not a state"),
        (lambda: CHAIN.law(1, [1, 1]), "start must be a law.*sum 2"),
        (lambda: CHAIN.law(1, [1, 0, 0]), "each of the 2 states"),
        (lambda: CHAIN.law(1, {"damp": 1}), "damp"),
        (lambda: CHAIN.law("dry", 1), "n must be a number"),
        (lambda: CHAIN.power(-1), "n must be a whole number"),
        (lambda: CHAIN.forecast(lambda x: None), "values returned None"),
        (lambda: CHAIN.forecast(pd.Series({"a": 1, "b": 2})), "labeled"),
        (lambda: CHAIN.hitting_times(["dry", "wet"]), "not a state"),
        (lambda: CHAIN.mixing_time(0), "epsilon"),
        (lambda: FiniteChain([[1, 1e-40], [1e-40, 1]]).mixing_time(), r"2\*\*100 steps"),
        (lambda: CHAIN.simulate(1e13, "dry"), "GB.*thin"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError, MemoryError), match=message):
        call()
