import numpy as np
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
