"""What a model adds to its kernels, and how named draws leave the library."""

from typing import NamedTuple

import numpy as np
import pytest

import mcmclib as mc
from mcmclib.extend import Model


class Ends(NamedTuple):
    def measure(self, x, out):
        out[:] = x.sum(), x[0], x[-1]


class Counter(Model):
    def __init__(self):
        self.quantities = {"sum": (), "ends": (["first", "last"],)}
        self.measurer = Ends()

    def initial_state(self, given, rng):
        return rng.random(3) if given is None else given

    def kernel(self):
        return mc.Kernel(mc.cycle(lambda x, rng: x + rng.normal(size=3)).part, model=self)


def test_a_model_starts_each_chain_and_keeps_its_quantities():
    trace = mc.sample(Counter().kernel(), 100, chains=2, rng=1)
    assert trace.names == ("sum", "ends")
    full = mc.sample(mc.mix([Counter().kernel()]), 100, chains=2, rng=1, record=np.copy)
    np.testing.assert_array_equal(full["ends"], full.draws[..., [0, 2]])
    np.testing.assert_array_equal(full["sum"], full.draws.sum(axis=2))
    with pytest.raises(ValueError, match="named 'sum' already"):
        mc.sample(Counter().kernel(), 1, record=lambda x: {"sum": 0})


@pytest.fixture
def trace():
    def record(x):
        return {"x": x.reshape(1, 3), "up": x[0] > 0, "sign": "+" if x[0] > 0 else "minus"}

    return mc.sample(Counter().kernel(), 20, chains=2, rng=1, record=record)


def test_to_dataframe(trace):
    table = trace.to_dataframe()
    assert list(table)[:4] == ["sum", "ends[first]", "ends[last]", "x[0, 0]"]
    assert table.loc[(1, 7), "x[0, 2]"] == trace.draws[1, 7, 0, 2]
    assert table["up"].dtype == bool


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_to_arviz_survives_a_round_trip(trace, tmp_path):
    import arviz

    trace.to_arviz().to_netcdf(str(tmp_path / "run.nc"))
    posterior = arviz.from_netcdf(str(tmp_path / "run.nc")).posterior
    for name in trace.names:
        np.testing.assert_array_equal(posterior[name].values, trace[name])
    last = posterior["ends"].sel(ends_dim_0="last")
    np.testing.assert_array_equal(last.values, trace["ends"][..., 1])
    assert float(arviz.rhat(trace.to_arviz(), var_names="sum")["sum"]) == pytest.approx(
        mc.diagnostics.rhat(trace["sum"])
    )
