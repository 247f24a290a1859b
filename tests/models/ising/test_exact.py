import numpy as np
import pytest

from mcmclib.models import Ising
from mcmclib.models.ising.exact import COLD, HOT, kaufman_energy, onsager_energy
from tests.reference import exact

TEMPERATURES = {"2": 2, "2.269": 2.269, "c": Ising.critical_temperature, "3": 3, "8": 8}


@pytest.mark.parametrize(
    ("T", "J", "B"), [("2", 1, 0), ("2", -1, 0), ("2", 1, 0.5), ("8", 1, 0), ("c", 1, 0)]
)
def test_enumeration(T, J, B):
    law = Ising(4, TEMPERATURES[T], J, B).enumerate()
    found = {
        "energy_per_site": law.probabilities @ law.energy,
        "abs_magnetization": law.probabilities @ abs(law.magnetization),
        "magnetization": law.probabilities @ law.magnetization,
        "log_partition": law.log_partition,
    }
    assert found == pytest.approx(exact(f"ising.enumerated_4x4.T_{T}.J_{J}.B_{B}"), abs=1e-11)


@pytest.mark.parametrize("T", TEMPERATURES)
@pytest.mark.parametrize("size", [4, 32, 100])
def test_kaufman(size, T):
    wanted = exact(f"ising.L_{size}.T_{T}.energy_per_site")
    assert kaufman_energy(size, 1 / TEMPERATURES[T]) == pytest.approx(wanted, abs=1e-11)
    for J in (1, 3, -0.5):
        model = Ising(size, abs(J) * TEMPERATURES[T], J)
        assert model.exact_energy() == pytest.approx(abs(J) * wanted, abs=1e-11)


@pytest.mark.parametrize("T", [0.1, 1, 2.269, 5, 1000])
def test_kaufman_on_an_odd_lattice(T):
    assert kaufman_energy(3, 1 / T) == pytest.approx(Ising(3, T).exact_energy(), rel=1e-7)


@pytest.mark.parametrize("T", [2, 3, 4, 8, 16])
def test_onsager_energy(T):
    wanted = exact(f"ising.infinite.T_{T}.energy_per_site")
    assert Ising(4, T).onsager_energy() == pytest.approx(wanted, abs=1e-12)
    assert Ising(5000, T).exact_energy() == pytest.approx(wanted, abs=1e-11)


def test_the_critical_point():
    assert Ising.critical_temperature == pytest.approx(exact("ising.critical_temperature"))
    assert Ising(4, 1, coupling=-2).critical_temperature == 2 * Ising.critical_temperature
    critical = Ising(4, Ising.critical_temperature)
    assert critical.onsager_energy() == pytest.approx(-np.sqrt(2), abs=1e-12)
    assert critical.onsager_magnetization() == 0


def test_onsager_magnetization():
    wanted = exact("ising.infinite.T_2.magnetization")
    assert Ising(4, 4, coupling=2).onsager_magnetization() == pytest.approx(wanted, abs=1e-12)
    assert Ising(4, 2, coupling=-1).onsager_magnetization() == 0
    assert Ising(4, 1e-9).onsager_magnetization() == 1


@pytest.mark.parametrize("formula", [onsager_energy, lambda K: kaufman_energy(6, K)])
def test_the_formulas_join_their_limits(formula):
    assert formula(1.001 * HOT) == pytest.approx(1.001 * formula(HOT), rel=1e-6)
    assert formula(0.999 * COLD) == pytest.approx(formula(1e9), rel=1e-12)
    assert formula(0) == 0


def test_a_frozen_lattice_does_not_overflow():
    assert Ising(4, 1e-9, field=1).exact_energy() == -3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (Ising(5, 2).enumerate, r"2\^25 states"),
        (Ising(6, 2, field=1).exact_energy, "field = 1 breaks"),
        (Ising(5, 2, coupling=-1).exact_energy, "even size, not 5"),
        (Ising(6, 2, field=1).onsager_energy, "field=0"),
        (Ising(6, 2, field=1).onsager_magnetization, "field=0"),
    ],
)
def test_a_formula_that_does_not_apply_says_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()
