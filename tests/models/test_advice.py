"""Data that a model would misread, and what following the advice does to it."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from mcmclib import datasets
from mcmclib.models import (
    BinomialMixture,
    GaussianMixture,
    LinearRegression,
    PoissonMixture,
    Probit,
)
from mcmclib.models._data import read_data

X, Y = np.random.default_rng(1).normal(size=(2, 90))
GROUPS = pd.Categorical([1, 2, 3] * 30)
COLUMNS = [GROUPS, pd.Series(GROUPS), pd.CategoricalIndex(GROUPS), pd.DataFrame({"g": GROUPS})]


def refusal(f, *arguments):
    with pytest.raises((TypeError, ValueError)) as caught:
        f(*arguments)
    return str(caught.value)


def follow(message, pattern, **names):
    return eval(re.search(pattern, message)[0], {"pandas": pd, "np": np, **names})


@pytest.mark.parametrize("groups", [*COLUMNS, {"x": X, "g": GROUPS}])
@pytest.mark.parametrize(("model", "y"), [(LinearRegression, Y), (Probit, Y > 0)])
def test_categories_get_an_effect_each(groups, model, y):
    dummies = follow(refusal(model, groups, y), r"pandas.get_dummies.*True\)", X=groups)
    np.testing.assert_array_equal(read_data(dummies, y).Z[:, -2:], np.c_[GROUPS == 2, GROUPS == 3])


@pytest.mark.parametrize("groups", COLUMNS)
@pytest.mark.parametrize(
    "use",
    [
        lambda groups: LinearRegression(X, groups),
        lambda groups: Probit(X, groups),
        lambda groups: read_data(X, Y).new_rows(groups),
        lambda groups: GaussianMixture(groups, 2),
        lambda groups: PoissonMixture(groups, 2),
        lambda groups: PoissonMixture(np.arange(90), 2, frequencies=groups),
        lambda groups: BinomialMixture(np.ones(90), groups, 2),
        lambda groups: BinomialMixture([1, 4], 5, 2)._points(groups),
    ],
)
def test_categories_are_nowhere_read_as_amounts(groups, use):
    assert "holds categories, [1, 2, 3]" in refusal(use, groups)


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA, "", "N/A"])
@pytest.mark.parametrize("form", [list, pd.Series, pd.Categorical])
def test_missing_values_are_reported_first(blank, form):
    answers, words = form(["yes", "no", blank] * 30), ["a", "b"] * 45
    for data in ((X, answers), (words, answers), ({"a": words, "b": answers}, Y > 0)):
        message = refusal(Probit, *data)
        assert re.search("missing value.* row 2, and 29 more", message)
        assert not re.search("==|get_dummies", message)


@pytest.mark.parametrize("form", [list, pd.Series, pd.Categorical])
def test_the_first_row_does_not_choose_which_answer_is_1(form):
    y = form(["no", "yes", "yes"] * 30)
    assert follow(refusal(Probit, X, y), r"\S+ == '\w+'", y=y).mean() == pytest.approx(2 / 3)


def test_new_columns_in_different_orders_are_not_paired_by_position():
    a, b = pd.Series(X), pd.Series(Y)
    new_rows = read_data({"a": a, "b": b}, X * Y).new_rows
    assert "b.loc[a.index]" in refusal(new_rows, {"a": a, "b": b[::-1]})


def test_a_third_answer_is_not_made_a_no():
    assert "==" not in refusal(Probit, X, ["yes", "no", "refused"] * 30)


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["11,264", "2.25", "1,000.5"], {"thousands": ","}),
        (["11.264", "2,25", "1.000,5"], {"thousands": ".", "decimal": ","}),
    ],
)
def test_formatted_numbers_keep_their_values(texts, options):
    message = refusal(LinearRegression, texts, Y[:3])
    assert "get_dummies" not in message
    assert ", ".join(f"{k}={v!r}" for k, v in options.items()) + " if" in message
    table = pd.read_csv(io.StringIO("\n".join(texts)), sep=";", header=None, **options)
    assert table[0].tolist() == [11264, 2.25, 1000.5]


def test_prices_are_not_taken_for_categories():
    assert "no symbol" in refusal(LinearRegression, ["$1,200.50", "$3", "$7"], Y[:3])


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_dates_become_days(zone):
    dates = pd.Series(pd.date_range("2020", periods=90, tz=zone))
    days = follow(refusal(LinearRegression, dates, Y), r"\(pandas.*days=1\)", column=dates)
    np.testing.assert_allclose(np.diff(days), 1)


def test_powers_of_a_year_need_centering():
    year = np.linspace(1990, 2020, 90)[:, None]
    assert "center it" in refusal(LinearRegression, year ** [1, 2, 3, 4], Y)
    assert len(LinearRegression((year - 2000) ** [1, 2, 3, 4], Y).labels) == 5
    assert "center" not in refusal(LinearRegression, np.c_[X, 2 * X], Y)


def test_ties_that_would_make_a_component():
    rng = np.random.default_rng(1)
    y = rng.normal(3, 1, 2000)
    for tied in (y.round(), np.maximum(y, 2), np.r_[y, np.zeros(100)]):
        with pytest.warns(RuntimeWarning, match="y has ties"):
            GaussianMixture(tied, 3)
    with pytest.warns(RuntimeWarning, match="y has ties"):
        GaussianMixture([1, 2, 3, 4, 5], 3, frequencies=[100, 500, 800, 500, 100])
    for harmless in (y, y.round(2), y.round() + rng.uniform(-0.5, 0.5, 2000), datasets.galaxies()):
        GaussianMixture(harmless, 3)  # the suite makes a warning an error


def test_a_default_prior_that_would_widen_a_cluster():
    y = np.r_[X, Y + 1000]
    with pytest.warns(RuntimeWarning, match="as in sigma0="):
        GaussianMixture(y, 2)
    GaussianMixture(y, 2, sigma0=1)
