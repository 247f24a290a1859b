import warnings

import numpy as np
import pandas as pd
import pytest

import mcmclib as mc
from mcmclib import plots
from mcmclib.diagnostics import (
    acf,
    autocorrelation_time,
    batch_means,
    ess,
    mcse,
    multivariate_batch_means,
    rhat,
)
from mcmclib.diagnostics._draws import as_chains
from tests.diagnostics.chains import ar1, exact_time


def chains_of(rho, chains, n, *shape, seed=1):
    return np.moveaxis(ar1(rho, (chains, *shape, n), seed), -1, 1)


def alarm(f, draws):
    """The first warning or error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            f(draws)
        except (RuntimeWarning, ValueError) as reason:
            return str(reason)
    return ""


STICKY = chains_of(0.99, 32, 3000, 2)


@pytest.mark.parametrize(
    "f",
    [
        *(ess, mcse, rhat, acf, autocorrelation_time, batch_means, multivariate_batch_means),
        *(plots.path, plots.scatter),
        *(lambda x, f=f: f(x[..., 0]) for f in (plots.trace, plots.running_mean, plots.acf)),
        lambda x: plots.rank(x[..., :1]),
        lambda x: mc.verify.agree_mean(x, [0, 0]),
        lambda x: mc.verify.stein(x, lambda x: -x @ x / 2),
    ],
)
def test_every_function_notices_steps_that_come_first(f):
    assert "pass the transpose" in alarm(f, STICKY.swapaxes(0, 1))


def test_the_transpose_gives_the_right_size():
    assert ess(STICKY) == pytest.approx(32 * 3000 / exact_time(0.99), rel=0.35)


@pytest.mark.parametrize("rho", [-0.5, 0.5, 0.999])
@pytest.mark.parametrize(
    "shape", [(1, 500, 3), (4, 1000), (4, 500, 2, 3), (32, 300, 1), (100, 200, 2), (500, 200)]
)
def test_only_the_wrong_order_raises_an_alarm(rho, shape):
    for seed in range(5):
        x = chains_of(rho, *shape, seed=seed)
        assert not alarm(as_chains, x)
        assert "transpose" in alarm(as_chains, x.swapaxes(0, 1))


def test_chains_that_mix_quickly_in_different_modes():
    x = ar1(0, (16, 1000)) + np.random.default_rng(2).choice([-5, 5], (16, 1))
    assert "transpose" in alarm(rhat, x.T)


def test_relabeling_does_not_depend_on_the_order_of_chains_and_steps():
    model, rng = mc.models.PoissonMixture([0, 1, 1, 2, 39, 42, 44], k=2), np.random.default_rng(1)
    rates = rng.permuted(rng.normal([1, 41], 0.1, (3, 40, 2)), axis=-1)
    x = np.stack([np.full_like(rates, 0.5), rates], axis=-2)
    np.testing.assert_array_equal(model.relabel(x.swapaxes(0, 1)).swapaxes(0, 1), model.relabel(x))
    assert "transpose" in alarm(model.relabel, x.swapaxes(-1, -2))


def test_steps_that_come_last():
    assert "np.moveaxis(draws, 2, 1)" in alarm(ess, ar1(0.9, (4, 3, 1000)))
    assert "np.moveaxis(draws, 2, 1)" in alarm(ess, ar1(0.9, (4, 30, 1000)))


@pytest.mark.parametrize("rho", [0, 0.5, 0.95])
@pytest.mark.parametrize("shape", [(1000, 12), (200, 30, 2), (24, 1000), (40, 100, 500)])
def test_many_chains_raise_no_alarm_however_they_start(rho, shape):
    x = chains_of(rho, *shape)
    place, step = np.indices(shape, sparse=True)[:2]
    place = place / shape[0] - 0.5
    for shift in (0, 10 * np.sign(place), 20 * place * rho**step, 20 * 0.9**step, (-1) ** step):
        assert not alarm(as_chains, x + shift)


def test_a_trace_is_never_in_doubt():
    trace = mc.sample(lambda x, rng: rng.normal(size=2), 3, x0=[0.0, 0.0], chains=50, rng=1)
    assert not alarm(as_chains, trace)
    assert not alarm(plots.scatter, trace)


def test_named_axes_are_read_by_name():
    xarray = pytest.importorskip("xarray")
    x = chains_of(0.5, 4, 200, 2)
    named = xarray.DataArray(x.T, dims=("coordinate", "draw", "chain"))
    index = pd.MultiIndex.from_product([range(200), range(4)], names=["draw", "chain"])
    table = pd.DataFrame(x.swapaxes(0, 1).reshape(-1, 2), index)
    for draws in (named, table):
        np.testing.assert_array_equal(as_chains(draws), x)


def test_interleaved_chains_are_noticed():
    assert "interleaves 32 chains" in alarm(ess, ar1(0.9, (32, 300)).T.ravel())
    assert not alarm(as_chains, ar1(0.9, (32, 300)).ravel())
