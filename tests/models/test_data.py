import numpy as np
import pandas as pd
import pytest

from mcmclib.models._data import read_data

A, B, Y = [1, 2, 4, 8, 3], [0, 1, 1, 0, 1], [1, 0, 0, 1, 1]
ROWS = np.c_[A, B]
TABLE = pd.DataFrame({"age": A, "smokes": B})


@pytest.mark.parametrize(
    "X",
    [
        ROWS.tolist(),
        np.asfortranarray(ROWS, dtype=np.float32),
        np.ma.array(ROWS),
        pd.DataFrame(ROWS),
        TABLE,
        TABLE.astype({"smokes": bool}),
        TABLE.astype({"age": "Int64", "smokes": "boolean"}),
        TABLE.astype(object),
        {"age": A, "smokes": pd.Series(B)},
    ],
)
@pytest.mark.parametrize("y", [Y, np.array(Y, bool), pd.Series(Y), pd.DataFrame(Y), np.c_[Y]])
def test_every_form_gives_the_same_arrays(X, y):
    data = read_data(X, y, binary=True)
    np.testing.assert_array_equal(data.Z, np.c_[np.ones(5), ROWS])
    np.testing.assert_array_equal(data.y, Y)
    for array in (data.Z, data.y):
        assert (array.dtype, array.flags.c_contiguous) == (float, True)
        assert not array.flags.writeable


def test_labels():
    assert read_data(TABLE, Y).labels == ("intercept", "age", "smokes")
    assert read_data(TABLE, Y, intercept=False).labels == ("age", "smokes")
    assert read_data(TABLE["age"], Y).labels == ("intercept", "age")
    assert read_data(ROWS, Y).labels == ("intercept", "x0", "x1")
    assert read_data(TABLE[[]], Y).labels == ("intercept",)


def test_the_users_arrays_are_neither_kept_nor_locked():
    X, y = ROWS.astype(float), np.array(Y, float)
    data = read_data(X, y, intercept=False)
    X[0, 0] = y[0] = 99
    assert data.Z[0, 0] == data.y[0] == 1


NAMED_ROWS = TABLE.set_axis(list("vwxyz"))


@pytest.mark.parametrize(
    ("X", "y", "message"),
    [
        (TABLE.assign(town=list("aabbc")), Y, "'town' of X holds text: 'a' in row 0.*get_dummies"),
        (TABLE.assign(town=pd.Categorical(list("aabbc"))), Y, "'town' of X holds text"),
        (TABLE.astype({"age": str}), Y, "'age' of X holds text.*to_numeric"),
        ([[1, 2], [3, "{x}"]], [0, 1], "Column 1 of X holds text: '{x}' in row 1"),
        (TABLE.assign(day=pd.date_range("2020", periods=5)), Y, "'day' of X holds dates"),
        (TABLE.assign(age=[1, 2, None, None, 3]), Y, "'age' .* missing value in row 2, and 1 more"),
        (TABLE.assign(age=pd.array([1, None, 2, 3, 4])), Y, "'age' .* missing value in row 1"),
        (NAMED_ROWS.where(NAMED_ROWS != 8), Y, r"missing value in row 3 \(index 'y'\)"),
        (np.ma.masked_equal(ROWS, 8), Y, "Column 0 of X has a missing value in row 3"),
        (TABLE, [1, None, 0, 1, 1], "y has a missing value in row 1"),
        ([1, 2, np.inf, 4, 5], Y, "infinite value in row 2"),
        (TABLE, Y[:4], "5 row.* but y has 4"),
        (ROWS.T, Y, "transposed"),
        (TABLE, pd.Series(Y)[::-1], "different indexes: row 0 is 0 in one and 4.*y.to_numpy"),
        (Y, TABLE, "y must be one column.*predictors come first"),
        ([[1, 2], [3]], [0, 1], "equally long"),
        ({"a": A, "b": B[:2]}, Y, "equally long"),
        (None, Y, "X must be a table"),
        ([], [], "no rows"),
        (TABLE[["age", "age"]], Y, "more than one column named 'age'"),
        (TABLE.assign(intercept=1), Y, "intercept=False"),
        (TABLE.assign(one=0.1), Y, "'one' of X is constant.*intercept=False"),
        (TABLE.assign(none=0), Y, "'none' of X is 0 in every row"),
        (ROWS[:2], Y[:2], "3 coefficients but only 2 row"),
        (TABLE.assign(quit=1 - TABLE.smokes), Y, "'quit' .* from 'smokes' and 'intercept',"),
        (TABLE, list("nyyny"), "y holds text.* == 'y' for the chance of 'y', or"),
        (TABLE, [1, 2, 2, 1, 2], r"holds \[1, 2\].* == 2 for"),
        (TABLE, A, "5 different values.*no answer"),
    ],
)
def test_an_error_names_the_cause_and_the_way_out(X, y, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read_data(X, y, binary=True)


@pytest.mark.parametrize("units", [(1, 1, 1, 1), (1e-12, 1, 1e9, 1e3), (1e200, 1e-200, 1, 1)])
@pytest.mark.parametrize("shift", [0, 1e11])
def test_collinearity_is_judged_alike_in_any_units(units, shift):
    a, b, c, noise = np.random.default_rng(1).normal(size=(4, 50))

    def table(d):
        return pd.DataFrame(np.c_[a + shift, b, c, d] * units, columns=list("abcd"))

    with pytest.raises(ValueError, match=r"'d' can be computed from 'a'(,| and) 'c'"):
        read_data(table(a - 3 * c), noise)
    assert read_data(table(a - 3 * c + 0.01 * noise), noise).Z.shape == (50, 5)
    assert read_data(table(a - 3 * c), noise, allow_collinear=True).Z.shape == (50, 5)


def test_collinearity_in_float32_is_seen():
    a, b = np.random.default_rng(1).normal(size=(2, 50)).astype(np.float32)
    with pytest.raises(ValueError, match="'x2' can be computed from 'x0' and 'x1',"):
        read_data(np.c_[a, b, a + b], a)


def test_new_rows_are_matched_by_name_or_else_by_position():
    data = read_data(TABLE, Y)
    shuffled = TABLE.assign(note="text")[["note", "smokes", "age"]]
    np.testing.assert_array_equal(data.new_rows(shuffled), data.Z)
    for row in ([4, 1], [[4, 1]], {"smokes": 1, "age": 4}, shuffled.iloc[2]):
        assert data.new_rows(row).tolist() == [[1, 4, 1]]
    assert read_data(A, Y).new_rows([5, 6]).tolist() == [[1, 5], [1, 6]]
    assert read_data(A, Y).new_rows(5).tolist() == [[1, 5]]
    with pytest.raises(ValueError, match="X lacks 'smokes'"):
        data.new_rows(TABLE[["age"]])
    with pytest.raises(ValueError, match=r"3 column.*2 predictor"):
        data.new_rows([[1, 4, 1]])
