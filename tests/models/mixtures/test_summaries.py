"""Densities, relabeling and bad input."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.models import BinomialMixture, GaussianMixture, PoissonMixture
from mcmclib.models.mixtures import _draws, base
from tests.reference import exact

Y = np.array([0.3, 2.0, -1.0, 2.0, 5.5])
STATE = {"weights": [0.3, 0.7], "means": [0.0, 3.0], "sds": [1.0, 2.0]}


def test_the_default_priors_and_start():
    y, known = mc.datasets.galaxies(), exact("data.galaxies.velocity")
    model = GaussianMixture(y, 2)
    prior = [values[0] for values in model._family[:4]]
    assert prior == pytest.approx([known["mean"], known["sd"], 0.1, known["sd"] / 4])
    halves = np.sort(y["velocity"]).reshape(2, -1)
    np.testing.assert_allclose(model._default_start()[:2], [[0.5, 0.5], halves.mean(axis=1)])


def test_the_gaussian_log_posterior_matches_scipy():
    model = GaussianMixture(Y, 2, concentration=[2, 3], mu0=1, tau=2, beta=0.5, sigma0=3)
    w, means, sds = map(np.array, STATE.values())
    likelihood = np.log(stats.norm.pdf(Y[:, None], means, sds) @ w).sum()
    of_sds = stats.gamma.logpdf(sds**-2, 0.5, scale=1 / 4.5) + np.log(2 / sds**3)
    prior = stats.beta.logpdf(0.3, 2, 3) + (stats.norm.logpdf(means, 1, 2) + of_sds).sum()
    assert model.log_likelihood(STATE) == pytest.approx(likelihood)
    assert model.log_posterior(STATE) == pytest.approx(likelihood + prior)


def test_the_binomial_log_posterior_and_density_match_scipy():
    y, trials, x = np.array([0, 3, 4]), np.array([3, 5, 4]), np.array([[0.3, 0.7], [0.2, 0.9]])
    model = BinomialMixture(y, trials, 2, a=2, b=[3, 4])
    density = stats.binom.pmf(y[:, None], trials[:, None], x[1]) @ x[0]
    np.testing.assert_allclose(model.density(x, np.c_[y, trials]), density)
    prior = stats.beta.logpdf(x[1], 2, [3, 4]).sum()
    assert model.log_posterior(x) == pytest.approx(np.log(density).sum() + prior)


def test_the_averaged_density_and_its_band(monkeypatch):
    monkeypatch.setattr(_draws, "PIECE", 64)  # so that the work is cut up
    model, at = GaussianMixture(Y, 2), np.array([-3, 0.5, 4, 1e300])
    x = np.array([model.draw_prior(rng=seed) for seed in range(40)])
    with np.errstate(over="ignore"):
        each = (stats.norm.pdf(at[:, None, None], x[:, 1], x[:, 2]) * x[:, 0]).sum(axis=2).T
    np.testing.assert_allclose(model.density(x, at), each, atol=1e-100)
    expected = [each.mean(axis=0), *np.quantile(each, [0.1, 0.9], axis=0)]
    np.testing.assert_allclose(model.averaged_density(x, at, level=0.8), expected, atol=1e-100)


@pytest.fixture(scope="module")
def tangled():
    """Three components that no one parameter tells apart, with their true and shuffled labels."""
    rng = np.random.default_rng(1)
    y = rng.normal([0, 0, 8], [0.5, 4, 0.5], (150, 3)).ravel()
    model = GaussianMixture(y, 3)
    start = [[1 / 3] * 3, [0, 0, 8], [0.5, 4, 0.5]]
    trace = mc.sample(model.gibbs(), 300, x0=start, chains=2, record=np.copy, rng=2)
    orders = rng.permuted(np.tile([0, 1, 2], (2, 300, 1, 1)), axis=-1)
    return model, trace, np.take_along_axis(trace["x"], orders, axis=-1)


@pytest.mark.parametrize("most_kept", [0, 2**25])
def test_stephens_recovers_labels_that_no_ordering_does(tangled, most_kept, monkeypatch):
    monkeypatch.setattr(base, "MOST_KEPT", most_kept)
    model, trace, shuffled = tangled
    truth = trace["x"][..., np.argsort(np.median(trace["means"], axis=(0, 1)))]
    np.testing.assert_array_equal(model.relabel(shuffled), truth)
    for name in ("weights", "means", "sds"):
        widest = model.order(shuffled, name)[..., 2, :].argmax(axis=-1)
        nearest = model.order(shuffled, name)[..., 1, :].argmax(axis=-1)
        assert min(np.mean(z == z[0, 0]) for z in (widest, nearest)) < 0.99


def test_stephens_improves_on_its_first_guess_and_warns_if_cut_short(monkeypatch):
    model = GaussianMixture(mc.datasets.galaxies(), 6)
    x = mc.sample(model.gibbs(), 200, thin=20, record=np.copy, rng=1)["x"][0]

    def divergence(states):
        p = model._chances(states, model._table)
        return (p * np.log(p / p.mean(axis=0))).sum()

    best = divergence(model.relabel(x))
    assert best < divergence(model.order(x, "means"))
    monkeypatch.setattr(base, "MOST_ROUNDS", 1)
    with pytest.warns(RuntimeWarning, match="still changing"):
        assert best < divergence(model.relabel(x))


@pytest.mark.parametrize("row", range(3))
def test_ordering_moves_whole_components_and_changes_no_invariant(tangled, row):
    model, _, shuffled = tangled
    ordered = model.order(shuffled, by=("weights", "means", "sds")[row])
    assert (np.diff(ordered[..., row, :]) >= 0).all()
    np.testing.assert_allclose(model.log_posterior(ordered), model.log_posterior(shuffled))
    np.testing.assert_allclose(*(model.co_clustering(x, Y) for x in (ordered, shuffled)))


def test_allocations_follow_the_new_labels(tangled):
    model, _, shuffled = tangled
    z = model.allocations(model.relabel(shuffled), rng=1)
    assert z.shape == (2, 300, 450)
    assert (z[..., 2::3] == 2).mean() > 0.9
    assert (model.allocations(shuffled, rng=1)[..., 2::3] == 2).mean() < 0.5


def test_a_relabeled_trace_has_a_summary_but_cannot_be_extended(tangled):
    model, trace, _ = tangled
    before = trace["sds"].copy()
    ordered = model.order(trace, by="sds")
    assert ordered.names == ("weights", "means", "sds")
    assert ordered.summary().loc["sds[2]", "mean"] == pytest.approx(before.max(axis=2).mean())
    np.testing.assert_array_equal(trace["sds"], before)
    with pytest.raises(ValueError, match="Extend the original"):
        ordered.extend(10)


def test_permutations_are_uniform_and_keep_components_whole():
    step, rng = PoissonMixture([1, 2], 3).permute_labels().part.step, np.random.default_rng(1)
    start = np.array([[0.1, 0.3, 0.6], [1, 3, 6]])
    x = np.array([step(start, 0.0, rng)[0] for _ in range(3000)])
    np.testing.assert_allclose(x[:, 1], 10 * x[:, 0])
    _, counts = np.unique(x[:, 1], axis=0, return_counts=True)
    assert len(counts) == 6
    assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize(
    "form", [list, pd.Series, pd.DataFrame, np.float32, lambda y: np.repeat(y, 2)[::2]]
)
def test_any_form_of_column_will_do(form):
    y = np.array([0, 1, 1, 7, 3])
    x = [[0.5, 0.5], [1, 4]]
    assert PoissonMixture(form(y), 2).log_posterior(x) == PoissonMixture(y, 2).log_posterior(x)


def test_the_model_keeps_its_own_copy_of_the_data():
    y = Y.copy()
    model = GaussianMixture(y, 2)
    y[:] = 0
    np.testing.assert_array_equal(model.membership(STATE), GaussianMixture(Y, 2).membership(STATE))


def test_one_value_may_be_an_array_with_no_axes():
    model = GaussianMixture(Y, 2)
    assert model.density(STATE, np.array(0.5)) == model.density(STATE, 0.5)


MODEL = GaussianMixture(Y, 2)
SHIFTED = pd.Series([1, 2], index=[1, 2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GaussianMixture([1, np.nan, 2], 2), "missing value.*row 1"),
        (lambda: GaussianMixture(pd.Series([1, None, 2], dtype="Int64"), 2), "missing.*row 1"),
        (lambda: GaussianMixture([1, np.inf], 2), "infinite"),
        (lambda: GaussianMixture(pd.Series(["a", "b"]), 2), "text"),
        (lambda: GaussianMixture([], 2), "y is empty"),
        (lambda: GaussianMixture(3, 2), "one column"),
        (lambda: GaussianMixture(mc.datasets.saxony(), 2), "frequencies="),
        (lambda: GaussianMixture([4, 4], 2), "Give tau and sigma0"),
        (lambda: GaussianMixture([0, 1e200], 2), "another unit"),
        (lambda: GaussianMixture(Y, 0), "k must be a whole number"),
        (lambda: GaussianMixture(Y, 10**9), "at most 1,000"),
        (lambda: GaussianMixture(Y, 2, beta=0), "must be proper"),
        (lambda: GaussianMixture(Y, 2, tau=[1, 2, 3]), "each of the 2"),
        (lambda: PoissonMixture([1, 2.5], 2), "counts.*2.5 in row 1"),
        (lambda: PoissonMixture([-1, 2], 2), "counts.*-1 in row 0"),
        (lambda: PoissonMixture([0, 0], 2), "Give its rate"),
        (lambda: PoissonMixture([1, 2], 2, frequencies=[0.5, 0.5]), "not shares"),
        (lambda: PoissonMixture([1, 2], 2, frequencies=[1]), "one for each row"),
        (lambda: PoissonMixture([1, 2], 2, frequencies=[0, 0]), "Every frequency is 0"),
        (lambda: PoissonMixture(pd.Series([1, 2]), 2, frequencies=SHIFTED), "different indexes"),
        (lambda: BinomialMixture([1, 7], 5, 2), "7 successes in row 1, out of 5"),
        (lambda: BinomialMixture([1, 2], [5, 6], 2).density([[0.5] * 2] * 2, [1]), "pairs"),
        (lambda: BinomialMixture([1], 5, 1).log_likelihood([[1], [1]]), "less than 1"),
        (lambda: MODEL.order(STATE, by="mean"), "'weights', 'means', 'sds'"),
        (lambda: MODEL.relabel({"weights": [0.5, 0.5]}), "no 'means'"),
        (lambda: MODEL.relabel(np.ones((10, 2))), "must be a trace"),
        (lambda: GaussianMixture(Y, 3).relabel(STATE), "ends in k = 3"),
        (lambda: MODEL.averaged_density(STATE, [0], level=95), "between 0 and 1"),
        (lambda: MODEL.density(STATE, []), "at is empty"),
        (lambda: MODEL.membership(STATE, [1e300]), "zero density under every"),
        (lambda: MODEL.gibbs()(STATE | {"weights": [1, 1]}), "sum to 1"),
        (lambda: MODEL.gibbs()(STATE | {"sds": [1, 0]}), "sds in the start must be greater"),
        (lambda: MODEL.gibbs()(STATE | {"sds": [1e-300] * 2}), "zero density"),
        (lambda: MODEL.gibbs()([list(STATE.values())] * 2), "must be one state"),
        (lambda: MODEL.unconstrained()([0, 0]), "vectors of 6"),
        (lambda: MODEL.unconstrained().parameters([0, 0]), "6 coordinates"),
        (lambda: MODEL.unconstrained().draw(), "no exact draws"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_too_few_trials_earn_a_warning():
    with pytest.warns(RuntimeWarning, match="3 trials"):
        BinomialMixture([True, False], 1, 2)


def test_results_that_would_not_fit_in_memory_are_refused():
    model, x = PoissonMixture([1, 2], 2, frequencies=[10**13, 1]), [[0.5, 0.5], [1, 2]]
    with pytest.raises(MemoryError, match="membership"):
        model.allocations(x)
    with pytest.raises(MemoryError, match="at="):
        model.co_clustering(x, at=np.ones(10**6))
