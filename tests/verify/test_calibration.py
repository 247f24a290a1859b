import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.verify import calibration
from mcmclib.verify._calibration import betting_test
from tests.verify import zoo_posteriors as zoo

# One observation of a standard normal theta, with unit noise. The posterior is N(y / 2, 1 / 2).
MODEL = lambda rng: rng.normal(), lambda theta, rng: theta + rng.normal()


def sampler(shift=0.0, scale=1.0, rho=0.0):
    """Each draw has exactly the stated law, and any two have the correlation `rho`."""

    def draw_posterior(y, rng):
        z = rho**0.5 * rng.normal() + (1 - rho) ** 0.5 * rng.normal(size=20)
        return y / 2 + (shift + scale * z) / 2**0.5

    return draw_posterior


def test_independent_draws_pass_with_uniform_ranks():
    result = calibration(*MODEL, sampler(), rng=1)
    assert str(result).startswith("Passed. In 1,000 simulated data sets")
    assert result.ranks.shape == result.control_ranks.shape == (1000, 1)
    assert stats.kstest(result.ranks[:, 0], "uniform").pvalue > 1e-4


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"shift": 0.6}, "theta lay"), ({"scale": 0.5}, "central"), ({"scale": 2}, "central")],
)
def test_a_wrong_center_or_spread_fails(fault, words):
    result = calibration(*MODEL, sampler(**fault), rng=1, effort=0.5)
    assert result.passed is bool(result) is False
    assert result.p_value < 1e-4
    assert words in result.reason


def test_autocorrelation_bends_the_ranks_but_raises_no_alarm():
    result = calibration(*MODEL, sampler(rho=0.9), rng=1)
    assert result
    assert stats.kstest(result.ranks[:, 0], "uniform").pvalue < 1e-12
    assert stats.ks_2samp(result.ranks[:, 0], result.control_ranks[:, 0]).pvalue > 1e-4
    assert not calibration(*MODEL, sampler(rho=0.9, shift=1), rng=1, effort=0.5)


def test_the_bets_are_fair_for_skewed_differences():
    rng = np.random.default_rng(1)
    wins = rng.random((400, 200, 1, 1)) < 0.05
    p = np.array([betting_test(rows - 0.05)[0] for rows in wins])
    assert (p <= 0.05).sum() <= stats.binom.isf(1e-4, 400, 0.05)
    assert betting_test(np.concatenate(wins) - 0.04)[0] < 1e-4


def test_a_gibbs_sampler_passes_unless_it_is_wrong():
    def verdict(step_given):
        run = zoo.whole_run(step_given)
        return calibration(zoo.draw_prior, zoo.draw_data, run, rng=1, effort=0.4)

    assert verdict(zoo.gibbs())
    assert "theta[1]" in verdict(zoo.gibbs(half=1)).reason


def test_a_right_step_fails_without_its_burn_in():
    def step_given(y):
        return lambda x, rng: y / 2 + 0.8 * (x - y / 2) + 0.6 * rng.normal() / 2**0.5

    def verdict(burn_in):
        return calibration(*MODEL, zoo.whole_run(step_given, 10.0, burn_in), rng=1, effort=0.4)

    assert not verdict(0)
    assert verdict(60)


def test_only_a_statistic_exposes_a_sampler_that_ignores_the_data():
    def prior(y, rng):
        return rng.normal(size=20)

    def fit(theta, y):
        return -((y - theta) ** 2)

    assert calibration(*MODEL, prior, rng=1, effort=0.4)
    result = calibration(*MODEL, prior, rng=1, effort=0.6, statistic=fit)
    assert "true statistic lay" in result.reason
    assert result.ranks.shape == (600, 2)
    assert calibration(*MODEL, sampler(), rng=1, effort=0.2, statistic=fit)


def test_ties_are_broken_fairly():
    model = lambda rng: rng.random() < 0.5, lambda theta, rng: theta ^ (rng.random() < 0.2)

    def guess(error):
        return lambda y, rng: y ^ (rng.random(30) < error)

    result = calibration(*model, guess(0.2), rng=1, effort=0.5)
    assert result
    assert stats.kstest(result.ranks[:, 0], "uniform").pvalue > 1e-4
    assert not calibration(*model, guess(0.0), rng=1)


def test_a_trace_will_do_and_a_seed_fixes_the_result():
    def run(y, rng):
        return mc.sample(lambda x, rng: rng.normal(y / 2, 0.5**0.5), 3, x0=0.0, chains=2, rng=rng)

    first, again = (calibration(*MODEL, run, rng=2, effort=0.1) for _ in range(2))
    assert first
    assert first == again
    np.testing.assert_array_equal(first.ranks, again.ranks)


def test_stuck_or_missing_draws_fail():
    assert not calibration(*MODEL, lambda y, rng: np.full(20, y / 2), rng=1, effort=0.2)
    result = calibration(*MODEL, lambda y, rng: [0.0, np.nan], rng=1)
    assert (result.passed, result.p_value, result.ranks.shape) == (False, 0, (0, 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"draw_posterior": lambda y: y}, r"draw_posterior\(data, rng\)"),
        ({"draw_posterior": lambda y, rng: None}, "return statement"),
        ({"draw_posterior": lambda y, rng: rng.normal()}, r"must be \(n,\)"),
        ({"draw_posterior": lambda y, rng: rng.normal(size=(1, 9))}, r"shape \(1, 9\)"),
        ({"draw_posterior": lambda y, rng: sampler()(y, np.random.default_rng(1))}, "fixed seed"),
        ({"draw_prior": lambda rng: 0.5}, "new random draw"),
        ({"effort": 0.01}, "effort must be"),
    ],
)
def test_misuse_is_an_error(change, message):
    arguments = {"draw_prior": MODEL[0], "draw_data": MODEL[1], "draw_posterior": sampler()}
    with pytest.raises((TypeError, ValueError), match=message):
        calibration(**arguments | {"effort": 0.1} | change, rng=1)
