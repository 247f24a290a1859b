import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcmclib as mc

KERNELS = [
    mc.metropolis_hastings(lambda x: -x * x / 2, mc.proposals.gaussian(2)),
    mc.metropolis_hastings(mc.models.Poisson(3), mc.proposals.plus_minus_one()),
]


@pytest.mark.filterwarnings("ignore:Chain")
@pytest.mark.parametrize("kernel", KERNELS, ids=["interpreted", "compiled"])
@given(n=st.integers(1, 40), more=st.integers(1, 40), thin=st.integers(1, 4))
def test_extend_equals_one_longer_run(kernel, n, more, thin):
    options = {"x0": 2, "chains": 2, "burn_in": 5, "thin": thin, "rng": 1}
    short, long = mc.sample(kernel, n, **options), mc.sample(kernel, n + more, **options)
    for _ in range(2):  # extending leaves the first trace as it was
        extended = short.extend(more)
        np.testing.assert_array_equal(extended.draws, long.draws)
        np.testing.assert_array_equal(extended.acceptance_rate, long.acceptance_rate)
    assert short.draws.shape == (2, n)


def test_summary_has_a_row_for_each_coordinate_of_each_quantity():
    trace = mc.sample(
        KERNELS[0], 1000, x0=0, chains=2, rng=1, record=lambda x: {"x": x, "powers": [x**2, x**3]}
    )
    table = trace.summary()
    assert list(table.index) == ["x", "powers[0]", "powers[1]"]
    cubes = trace["x"] ** 3
    diagnostics = [f(cubes) for f in (mc.diagnostics.mcse, mc.diagnostics.ess, mc.diagnostics.rhat)]
    expected = [cubes.mean(), cubes.std(ddof=1), *np.percentile(cubes, [2.5, 50, 97.5])]
    np.testing.assert_allclose(table.loc["powers[1]"], expected + diagnostics)


def test_asking_for_what_is_not_there_says_what_is():
    trace = mc.sample(KERNELS[0], 10, x0=0, record=lambda x: {"a": x, "b": "name"})
    with pytest.raises(ValueError, match=r"Pick one, as in trace\['a'\]"):
        trace.draws  # noqa: B018
    with pytest.raises(KeyError, match=r"trace.draws\[chain, step\]"):
        trace[0]
    with pytest.raises(TypeError, match="names such as 'b', which have no mean"):
        mc.sample(lambda x, rng: "b", 10, x0="a").summary()


PLANE = mc.metropolis_hastings(lambda x: -x @ x / 2, mc.proposals.gaussian(1.7))
START = pd.Series({"mu": 0.0, "log sigma": 1.0})


@pytest.mark.parametrize(
    "options",
    [
        {"x0": START},
        {"x0": START, "record": np.copy},
        {"starts": [START, START + 1]},
        {"starts": pd.DataFrame([START, START + 1])},
        {"x0": [0, 0], "record": lambda x: pd.Series(x, START.index)},
    ],
)
def test_the_labels_of_a_series_reach_the_summary_and_the_exports(options):
    trace = mc.sample(PLANE, 3000, rng=1, **options).extend(10)
    assert list(trace.summary().index) == list(trace.to_dataframe()) == ["mu", "log sigma"]
    assert list(trace.to_arviz().posterior["x_dim_0"]) == ["mu", "log sigma"]


def test_labels_never_land_on_the_wrong_coordinate():
    reversed_state = mc.sample(PLANE, 5, START, record=lambda x: x[::-1])
    assert list(reversed_state.to_dataframe()) == ["x[0]", "x[1]"]
    with pytest.raises(ValueError, match="same labels, in the same order"):
        mc.sample(PLANE, 5, starts=[START, START[::-1]])


def test_a_notebook_shows_the_summary_and_its_warnings_as_text():
    start = pd.Series(np.zeros(20), ["<script>", *"abcdefghijklmnopqrs"])
    kernel = mc.metropolis_hastings(lambda x: -x @ x / 2, mc.proposals.gaussian(0.3))
    trace = mc.sample(kernel, 100, start, chains=2, rng=1)
    page = trace._repr_html_()
    assert "2 chains of 100 draws" in page
    assert f"{trace.draws[..., 0].mean():.4g}" in page
    assert "8 row(s) that are not shown" in page
    assert "Run for longer" in page
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "x (1, 5)" in mc.sample(mc.models.metro_walk().step, 5, "Snowdon")._repr_html_()
