import numpy as np
import pandas as pd
import pytest

import mcmclib as mc
from mcmclib.models import Ising


def start(model, name):
    return model.initial_state(name, np.random.default_rng(1))


@pytest.mark.parametrize("size", [2, 3, 17, 200])
@pytest.mark.parametrize("x0", ["hot", "up"])
def test_what_a_trace_keeps_is_true_of_its_lattices(size, x0):
    model = Ising(size, 1.5, coupling=0.7, field=-0.2)
    trace = mc.sample(model.heat_bath(), 5, x0=x0, record=np.copy, rng=1)
    assert trace.draws.shape == (1, 5, size, size)
    assert trace.draws.dtype == np.int8
    np.testing.assert_allclose(trace["energy"], model.energy(trace.draws), atol=1e-14)
    np.testing.assert_allclose(trace["magnetization"], trace.draws.mean(axis=(2, 3)))


def test_lattices_are_kept_only_on_request():
    trace = mc.sample(Ising(100, temperature=2.269, coupling=1, field=0).checkerboard(), 1000)
    assert trace.names == ("energy", "magnetization")
    assert trace["energy"].shape == (1, 1000)


def test_named_starts():
    model = Ising(100, 2)
    assert abs(start(model, "hot").mean()) < 0.05
    np.testing.assert_array_equal(start(model, None), start(model, "hot"))
    assert [start(model, name).mean() for name in ("cold", "up", "down")] == [1, 1, -1]


@pytest.mark.parametrize(("J", "B"), [(1, 0), (1, -0.1), (-1, 0), (-1, 3), (-1, 5), (0, -1)])
def test_the_cold_start_is_a_ground_state(J, B):
    model = Ising(4, 1, J, B)
    assert model.energy(start(model, "cold")) == model.enumerate().energy.min()


def test_hot_chains_start_apart():
    first, second = mc.sample(Ising(20, 9).wolff(), 1, chains=2, record=np.copy, rng=1).draws
    assert (first != second).mean() > 0.3


@pytest.mark.parametrize("form", [np.ndarray.tolist, np.float32, np.asfortranarray, pd.DataFrame])
def test_a_given_lattice_may_come_in_any_form_and_is_left_alone(form):
    model = Ising(6, 3)
    x, kernel = start(model, "hot"), model.checkerboard()
    given = form(x)
    energies = [mc.sample(kernel, 20, x0=x0, rng=1)["energy"] for x0 in (x, given)]
    np.testing.assert_array_equal(*energies)
    np.testing.assert_array_equal(given, start(model, "hot"))


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        ("warm", "'hot', 'cold', 'up', 'down', not 'warm'"),
        (np.ones((5, 5)), r"shape \(4, 4\).*shape \(5, 5\)"),
        (1, r"shape \(4, 4\)"),
        (np.eye(4), r"holds 0.0.*2 \* x - 1"),
        (np.full((4, 4), 257), "holds 257"),
    ],
)
def test_bad_starts(x0, message):
    with pytest.raises(ValueError, match=message):
        mc.sample(Ising(4, 2).metropolis(), 1, x0=x0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 2), "size must be a whole number of 2 or more"),
        ((4.5, 2), "size must be a whole number"),
        ((10**6, 2), "side of the lattice"),
        ((4, 0), "temperature must be greater than 0"),
        ((4, np.inf), "temperature must be a finite"),
        ((4, 1e-320), "overflow"),
        ((4, 2, np.nan), "coupling must be a finite"),
    ],
)
def test_bad_models(arguments, message):
    with pytest.raises(ValueError, match=message):
        Ising(*arguments)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (Ising(5, 2).checkerboard, "even size, not 5"),
        (Ising(4, 2, field=0.1).wolff, "field = 0.1 breaks"),
        (Ising(4, 2, field=0.1).swendsen_wang, "field = 0.1 breaks"),
        (Ising(5, 2, coupling=-1).wolff, "even size, not 5"),
        (Ising(5, 2, coupling=-1).swendsen_wang, "even size, not 5"),
        (Ising(4, 2, coupling=0).metropolis, "every flip is accepted"),
    ],
)
def test_a_kernel_that_does_not_apply_says_why(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_parameters_cannot_be_changed_behind_the_kernels():
    with pytest.raises(AttributeError):
        Ising(4, 2).temperature = 3
