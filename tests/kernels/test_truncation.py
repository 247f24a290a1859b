"""A fraction written into a start of integers is kept or refused, and never cut short."""

import numba
import numpy as np
import pytest

import mcmclib as mc
from tests.catalog import walk

MU = (0.3, 0.6)


def label(x, rng):
    x[0] = rng.integers(0, 2)
    return x


def value(x, rng):
    x[1] = rng.normal(MU[x[0]], 0.1)
    return x


def both(x, rng):
    x[0] = rng.integers(0, 2)
    x[1] = rng.normal(MU[x[0]], 0.1)
    return x


def rarely(x, rng):
    x[0] += 1
    if x[0] == 5000:
        x[1] = 0.5
    return x


@pytest.mark.parametrize(
    "kernel",
    [
        both,
        numba.njit(both),
        rarely,
        mc.cycle(label, value),
        mc.mix([label, value]),
        mc.gibbs([label, mc.cycle(value)]),
        walk(lambda x: 0.0, lambda x, rng: (both(x, rng), 0.0)),
    ],
)
def test_a_step_that_needs_integers_and_stores_fractions_is_refused(kernel):
    with pytest.raises(TypeError, match=r"the start has only integers.*int\(x\[0\]\)"):
        mc.sample(kernel, 6000, x0=[0, 0], rng=1)


def test_the_remedy_gives_the_right_mean():
    def step(x, rng):
        x[0] = rng.integers(2)
        x[1] = rng.normal(MU[int(x[0])], 0.1)
        return x

    mc.verify.agree_mean(mc.sample(step, 4000, x0=[0, 0], rng=1).draws[..., 1], 0.45)


def test_whole_numbers_stay_whole():
    draws = mc.sample(mc.cycle(label, label), 50, x0=[0, 7], rng=1).draws
    assert type(draws) is np.ndarray
    assert draws.dtype == np.int64
