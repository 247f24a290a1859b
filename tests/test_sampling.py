import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcmclib as mc
from mcmclib._driver import progress as _progress
from mcmclib.proposals import gaussian

NORMAL = mc.metropolis_hastings(lambda x: -np.sum(x**2) / 2, gaussian(2))
POISSON = mc.metropolis_hastings(mc.models.Poisson(3), mc.proposals.plus_minus_one())


def count(x, rng):
    return x + 1


@given(n=st.integers(1, 60), burn_in=st.integers(0, 40), thin=st.integers(1, 25))
def test_the_draws_are_the_states_after_the_right_steps(n, burn_in, thin):
    trace = mc.sample(count, n, x0=0, burn_in=burn_in, thin=thin)
    assert trace.draws.tolist() == [[burn_in + thin * (i + 1) for i in range(n)]]


@pytest.mark.parametrize(("x0", "shape"), [(0, ()), ([0], (1,)), (np.zeros((2, 3)), (2, 3))])
def test_draws_have_the_shape_of_the_start(x0, shape):
    assert mc.sample(NORMAL, 5, x0=x0, chains=3, rng=1).draws.shape == (3, 5, *shape)


def test_chains_are_independent_and_more_chains_leave_the_first_alone():
    def noise(x, rng):
        return rng.standard_normal()

    four = mc.sample(noise, 5000, x0=0.0, chains=4, rng=1).draws
    assert np.abs(np.corrcoef(four) - np.eye(4)).max() < 5 / np.sqrt(5000)
    np.testing.assert_array_equal(mc.sample(noise, 5000, x0=0.0, chains=2, rng=1).draws, four[:2])


def test_a_seed_repeats_and_a_generator_moves_on():
    def run(rng):
        return mc.sample(NORMAL, 50, x0=0, rng=rng).draws.tolist()

    generator = np.random.default_rng(1)
    assert run(1) == run(1) == run(generator) != run(generator)
    assert run(None) != run(None)


def test_each_chain_has_its_own_start():
    trace = mc.sample(count, 1, starts=pd.DataFrame([[0, 1], [10, 11]]))
    assert trace.draws.tolist() == [[[1, 2]], [[11, 12]]]


@pytest.mark.parametrize(
    "x0", [[0, 1], (0, 1), [False, True], pd.Series([0, 1]), np.float32([0, 9, 1])[::2]]
)
def test_any_container_of_the_start_gives_the_same_draws(x0):
    clean = mc.sample(NORMAL, 30, x0=np.array([0.0, 1.0]), rng=1).draws
    np.testing.assert_array_equal(mc.sample(NORMAL, 30, x0=x0, rng=1).draws, clean)


@pytest.mark.parametrize("wrap", [lambda f: f, numba.njit], ids=["plain", "njit"])
def test_a_step_that_works_in_place_on_an_integer_start_is_not_truncated(wrap):
    def step(x, rng):
        x[0] = rng.random()
        return x

    start = np.array([0, 0])
    draws = mc.sample(wrap(step), 50, x0=start, rng=1).draws[0, :, 0]
    assert len(set(draws)) == 50
    assert start.tolist() == [0, 0]


def test_a_step_on_whole_numbers_may_use_them_as_indices():
    def step(x, rng):
        return [[1, 2, 0][x[0]], x[0]]

    assert mc.sample(step, 3, x0=[0, 0]).draws.tolist() == [[[1, 0], [2, 1], [0, 2]]]


def test_states_may_be_names():
    trace = mc.sample(lambda x, rng: x + "a", 3, x0="b")
    assert trace.draws.tolist() == [["ba", "baa", "baaa"]]


@pytest.mark.parametrize("kernel", [NORMAL, POISSON])
def test_record_keeps_a_function_of_the_state(kernel):
    draws = mc.sample(kernel, 200, x0=3, rng=1).draws
    trace = mc.sample(kernel, 200, x0=3, rng=1, record=lambda x: {"big": x > 2, "pair": [x, -x]})
    np.testing.assert_array_equal(trace["big"], draws > 2)
    np.testing.assert_array_equal(trace["pair"][..., 1], -draws)


def test_a_record_that_starts_whole_is_not_truncated_later():
    trace = mc.sample(count, 40, x0=0, record=lambda x: 0 if x < 30 else 0.5)
    assert trace.draws[0, -1] == 0.5


def test_the_acceptance_rate_leaves_out_the_burn_in():
    trace = mc.sample(lambda x, rng: min(x + 1, 15), 10, x0=0, burn_in=10)
    assert trace.acceptance_rate.tolist() == [0.5]


def test_a_chain_that_never_moved_is_reported():
    with pytest.warns(RuntimeWarning, match="Chain 1 never moved in 200 steps"):
        mc.sample(lambda x, rng: 2 * x, 200, starts=[1.0, 0.0])


def test_an_error_in_a_step_names_the_chain_and_step():
    with pytest.raises(ZeroDivisionError) as error:
        mc.sample(lambda x, rng: x + 1 + 0 / (x - 40), 100, starts=[41, 0])
    assert error.value.__notes__ == ["This happened in chain 1, step 41."]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "n must be a whole number of 1 or more, not 0"),
        ({"n": 2.5}, "n must be a whole number"),
        ({"thin": 0}, "thin must be"),
        ({"burn_in": -1}, "burn_in must be"),
        ({"rng": "one"}, "rng must be"),
        ({"x0": None}, "Say where the chain starts"),
        ({"x0": [0, np.nan]}, "x0 has a missing value .* row 1"),
        ({"x0": []}, "x0 is empty"),
        ({"starts": [0, 1]}, "not both"),
        ({"x0": None, "starts": [0, 1], "chains": 3}, "chains is 3 but starts lists 2"),
        ({"x0": None, "starts": [0, [1, 2]]}, r"starts\[1\] has shape"),
        ({"record": 3}, "record must be a function"),
        ({"record": lambda x: None}, "record returned None"),
        ({"executor": 4}, "ProcessPoolExecutor"),
        ({"progress": "yes"}, "progress must be"),
        ({"n": 10**13}, r"80,000.0 GB.*thin=.*record="),
        ({"kernel": lambda x: -x}, "make a kernel first"),
        ({"kernel": lambda x, rng: None}, "returned None.*return missing"),
        ({"kernel": lambda x, rng: (x, True)}, "same shape as x"),
        ({"kernel": lambda x, rng: np.nan}, r"returned nan at x = 0 \(chain 0, step 1\)"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError, MemoryError), match=message):
        mc.sample(**{"kernel": NORMAL, "n": 10, "x0": 0, **arguments})


@pytest.mark.parametrize(
    ("mode", "patience", "progress", "shown"),
    [
        ("live", -1, None, True),
        ("live", 1e6, None, False),
        ("live", 1e6, True, True),
        ("live", -1, False, False),
        ("stored", -1, True, False),
        ("book", -1, None, False),
    ],
)
def test_only_long_live_runs_show_a_bar(mode, patience, progress, shown, monkeypatch, capsys):
    monkeypatch.setenv("MCMCLIB_DISPLAY", mode)
    monkeypatch.setattr(_progress, "PATIENCE", patience)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    mc.sample(count, 100, x0=0, progress=progress)
    assert ("step/s" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("progress", [None, True])
def test_a_log_file_gets_a_bar_only_if_it_is_asked_for(progress, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "PATIENCE", -1)
    mc.sample(count, 100, x0=0, progress=progress)
    assert ("step/s" in capsys.readouterr().err) == bool(progress)


def test_a_step_without_a_generator_is_told_so():
    with pytest.raises(TypeError, match=r"takes one argument.*lambda x, rng"):
        mc.sample(lambda x: x + 1, 10, x0=0)
    with pytest.raises(TypeError, match="lacks rng"):
        mc.metropolis_hastings(abs, lambda x: (x + 1, 0.0))
