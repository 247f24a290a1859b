"""What `Probit` accepts, and what it says of the rest."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import linprog

import mcmclib as mc
from mcmclib.models import MultivariateNormal, Normal, Probit

TABLE = pd.DataFrame({"dose": [1.0, 2, 3, 4, 5, 6, 7], "age": [30, 52, 41, 25, 60, 38, 45]})
Y = np.array([0, 1, 0, 1, 0, 0, 1])


@pytest.fixture(scope="module")
def fit():
    model = Probit(TABLE, Y)
    return model, mc.sample(model.gibbs(), 2000, chains=2, rng=1)


def test_summaries_keep_the_names_and_a_run_keeps_only_beta(fit):
    assert list(fit[1].summary().index) == ["beta[intercept]", "beta[dose]", "beta[age]"]
    assert fit[1].names == ("beta",)
    assert Probit(TABLE, Y, intercept=False).names == ("dose", "age")


def test_other_containers_give_the_same_draws(fit):
    for X, y in [(TABLE.to_numpy().tolist(), Y == 1), (TABLE.astype("float32"), pd.Series(Y))]:
        trace = mc.sample(Probit(X, y).gibbs(), 2000, chains=2, rng=1)
        np.testing.assert_array_equal(trace["beta"], fit[1]["beta"])


def test_predictions_match_columns_by_name_and_keep_the_index(fit, monkeypatch):
    model, trace = fit
    own = model.predict(trace)
    monkeypatch.setattr("mcmclib.models.probit.model.BATCH", 9000)
    shuffled = TABLE.assign(extra="text").iloc[::-1, ::-1]
    pd.testing.assert_frame_equal(model.predict(trace["beta"], shuffled), own.iloc[::-1])
    np.testing.assert_allclose(model.predict(trace, TABLE.iloc[3]), own.iloc[[3]])


def test_a_row_of_a_table_with_one_predictor():
    model = Probit(TABLE[["dose"]], Y)
    table = model.predict([[0.0, 1.0]], TABLE.iloc[1])
    assert table["probability"].tolist() == pytest.approx([stats.norm.cdf(2)])


@pytest.mark.parametrize(
    ("X", "y", "message"),
    [
        (TABLE, Y + 1, "0 and 1.*y == 2"),
        (TABLE, np.where(Y, "yes", "no"), "y holds text"),
        (TABLE.assign(age=TABLE["age"].where(Y == 0)), Y, "'age'.*missing value in row 1"),
        (TABLE.assign(town=list("abcabca")), Y, "'town'.*text.*get_dummies"),
        (TABLE.assign(months=12 * TABLE["age"]), Y, "collinear: 'months'.*'age'.*proper prior"),
        (TABLE, 0 * Y, "y is 0 in every row.*proper prior"),
        (TABLE, TABLE["age"] < 40, "show complete separation: 'age'.*proper prior.*drop 'age'"),
        (TABLE.assign(rare=np.eye(7)[1]), Y, "separation.*proper prior"),
        ({"x": [1, 2, 3, 3, 4]}, [0, 0, 0, 1, 1], "quasi-complete separation: 'x'.*ties"),
        ([[0, 2], [2, 0], [1, 3], [3, 1]], [0, 0, 1, 1], "show complete.*linear combination"),
        (
            [[0, 0.3], [0.1, 0.2], [0.3, 0], [0, 0], [0.3, 0.3]],
            [0, 1, 0, 0, 1],
            "quasi-complete.*linear combination",
        ),
    ],
)
def test_bad_data(X, y, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Probit(X, y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": 2}, "prior must be a normal law"),
        ({"prior": "flat"}, "None is flat"),
        ({"prior": stats.t(3)}, "prior must be a normal law"),
        ({"prior": [Normal(), None]}, r"prior\[1\] must be a normal law"),
        ({"prior": []}, "prior is empty"),
        ({"prior": stats.norm(0, -1)}, "greater than 0"),
        ({"prior": stats.norm(0, np.inf)}, "prior=None"),
        ({"prior": stats.norm(0, [1, 1])}, "3 coefficient.*'intercept'"),
        ({"prior": MultivariateNormal([0, 0])}, "3 coefficient"),
        ({"prior": Normal(), "prior_weights": [1]}, "a list of normal laws"),
        ({"prior": [Normal(), Normal()], "prior_weights": [1]}, "prior_weights must be 2"),
    ],
)
def test_bad_priors(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Probit(TABLE, Y, **options)


def test_bad_calls(fit, monkeypatch):
    model, trace = fit
    monkeypatch.setattr("mcmclib._inputs.arguments.available_memory", lambda: 10**6)
    for call, message in [
        (lambda: mc.sample(model.gibbs(), 1, x0=[0, 0]), "vectors of 3"),
        (lambda: mc.sample(model.gibbs(), 1, x0=[0, 1e308, 0]), "overflow"),
        (lambda: model.gradient([0, np.nan, 0]), "x"),
        (lambda: model.metropolis(0), "scale"),
        (lambda: model.predict(trace, level=95), "level"),
        (lambda: model.predict(trace, TABLE[["dose"]]), "lacks 'age'"),
        (lambda: model.predict(TABLE.assign(one=1), trace), "draws come before"),
        (lambda: model.predict(np.zeros((5, 2))), r"\(n, 3\)"),
        (lambda: Probit(TABLE[["age", "dose"]], Y).predict(trace), "run of this model"),
        (lambda: model.latent(np.zeros((1_300_000, 3))), "fewer draws"),
        (model.draw, "no exact sampler"),
    ]:
        with pytest.raises((TypeError, ValueError, MemoryError), match=message):
            call()


def refused(X, y, **options):
    try:
        Probit(X, y, **options)
    except ValueError as error:
        if "separation" not in str(error):
            raise
        return True
    return False


def test_separation_agrees_with_the_dual_program():
    """By Stiemke's lemma, the data overlap if positive weights make the signed rows sum to 0."""
    rng, verdicts = np.random.default_rng(1), []
    for _ in range(120):
        X, intercept = rng.integers(-2, 3, (rng.integers(8, 60), 2)), bool(rng.integers(2))
        y = X @ [1, 1] + rng.normal(0, 0.5, len(X)) > 0
        rows = (2 * y - 1)[:, None] * (np.c_[np.ones(len(X)), X] if intercept else X)
        dual = linprog(np.zeros(len(X)), A_eq=rows.T, b_eq=0 * rows[0], bounds=(1, None))
        in_other_units = X * [1e-12, 3e7] + [0, intercept * 1e12]
        assert refused(in_other_units, y, intercept=intercept) == (not dual.success)
        verdicts.append(dual.success)
    assert 20 < sum(verdicts) < 100


def test_an_outlier_or_a_slight_overlap_is_not_separation():
    assert not refused([1, 2, 3, 4, 1e15], [0, 1, 0, 1, 1])
    assert not refused([1, 2, 3 + 1e-6, 3, 4], [0, 0, 0, 1, 1])


def test_one_row_in_100_000_decides():
    X = np.random.default_rng(1).standard_normal((100_000, 4))
    y = X.sum(axis=1) > 0
    assert refused(X, y)
    y[np.argsort(abs(X).sum(axis=1) + 10 * (X.sum(axis=1) < 0.1))[0]] = False
    assert not refused(X, y)
    rare = np.arange(len(X)) == y.argmax()
    with pytest.raises(ValueError, match="quasi-complete separation: 'x4'"):
        Probit(np.c_[X, rare], y)


@pytest.mark.parametrize("y", [[0, 0, 1], [1, 1, 1]])
def test_a_proper_prior_is_the_way_out(y):
    model = Probit(np.eye(3), y, prior=Normal())  # separated, and with too few rows
    summary = mc.sample(model.gibbs(), 2000, chains=2, rng=1).summary()
    assert (summary["sd"] < 1.1).all()
    assert (summary["r_hat"] < 1.02).all()
