"""Exact answers for random walks: on the line by a grid, and in many dimensions by the limit."""

import numpy as np
import pytest
from scipy import optimize, stats

import mcmclib as mc
from mcmclib.classroom import ExactWalk
from mcmclib.models import MultivariateNormal, Normal, TwoModes
from mcmclib.proposals import cauchy, gaussian, uniform
from tests.reference import REFERENCE, exact

MIXTURE = TwoModes()
QUANTITIES = {"x": None, "indicator": lambda x: x > MIXTURE.antimode}


def three_digits(value):
    return pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("sigma", [1, 5, 25])
def test_the_mixture(sigma):
    walk, key = ExactWalk(MIXTURE, gaussian(sigma)), f"mixture.sigma_{sigma}"
    assert walk.acceptance_rate == three_digits(exact(f"{key}.acceptance_rate"))
    for name, f in QUANTITIES.items():
        assert 1 - walk.acf(1, f)[1] == three_digits(
            1 - exact(f"{key}.lag1_autocorrelation_{name}")
        )
        tau = exact(f"{key}.autocorrelation_time")[name]
        assert walk.autocorrelation_time(f) == three_digits(tau)


@pytest.mark.parametrize("name", QUANTITIES)
def test_the_best_step_and_the_step_of_the_narrow_mode(name):
    f, wanted = QUANTITIES[name], REFERENCE[f"mixture.sigma_minimizing_lag1_{name}"]
    best = optimize.minimize_scalar(
        lambda sigma: ExactWalk(MIXTURE, gaussian(sigma)).acf(1, f)[1], bounds=(1, 25)
    )
    assert (best.x, best.fun) == three_digits((wanted["value"], wanted["lag1_autocorrelation"]))
    slow = ExactWalk(MIXTURE, gaussian(1 / 3)).autocorrelation_time(f)
    assert slow == three_digits(exact("mixture.sigma_one_third.autocorrelation_time")[name])


def test_the_normal_at_any_location_and_scale():
    walk, key = ExactWalk(Normal(100, 10), gaussian(24)), "normal.gaussian_rwm_2.4"
    assert walk.acceptance_rate == three_digits(exact(f"{key}.acceptance_rate"))
    assert walk.acf(1)[1] == three_digits(exact(f"{key}.lag1_autocorrelation"))
    assert walk.autocorrelation_time() == three_digits(exact(f"{key}.autocorrelation_time"))
    assert 2 * walk.acf(200).sum() - 1 == pytest.approx(walk.autocorrelation_time())
    for a in (0.3, 3, 30):
        rate = exact(f"normal.uniform_window_{a}.acceptance_rate")
        assert ExactWalk(Normal(), uniform(a)).acceptance_rate == three_digits(rate)


def test_cauchy_steps_agree_with_a_simulation_and_gaussian_steps_do_not():
    kernel = mc.metropolis_hastings(lambda x: -x * x / 2, cauchy(2))
    rates = mc.sample(kernel, 500, starts=Normal().draw(1, 60), rng=2).acceptance_rate
    error = stats.sem(rates)
    mc.verify.agree(rates.mean(), ExactWalk(Normal(), cauchy(2)).acceptance_rate, error)
    with pytest.raises(AssertionError):
        mc.verify.agree(rates.mean(), ExactWalk(Normal(), gaussian(2)).acceptance_rate, error)


def test_the_limit_of_many_dimensions():
    limit, d, n, thin = exact("normal.high_dimension_limit"), 200, 1000, 50

    def acceptance(scale, d):  # lecture 6 derives this
        return 2 * stats.t.cdf(-scale / 2, d)

    best = optimize.minimize_scalar(lambda s: -(s**2) * acceptance(s, 1e9) / 4, bounds=(1, 5))
    assert (best.x, acceptance(best.x, 1e9), -best.fun) == three_digits(
        (limit["scale"], limit["acceptance_rate"], limit["d_times_efficiency"])
    )

    def measure(scale):
        target = MultivariateNormal(np.zeros(d))
        kernel = mc.metropolis_hastings(target, gaussian(scale / np.sqrt(d)))
        trace = mc.sample(kernel, n, starts=target.draw(1, 6), thin=thin, rng=2)
        moved = trace.acceptance_rate
        # Acceptances are all but independent. Twice the binomial variance allows for the rest.
        error = np.sqrt(2 * moved.mean() * (1 - moved.mean()) / (6 * n * thin))
        mc.verify.agree(moved.mean(), acceptance(scale, d), error)
        times = (n * thin * trace.draws.mean(axis=1) ** 2 / d).ravel()
        mc.verify.agree(times.mean(), 1 / limit["d_times_efficiency"], stats.sem(times))

    measure(limit["scale"])
    with pytest.raises(AssertionError, match=r"exact 3\.0"):
        measure(1.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ExactWalk(stats.norm(), gaussian()), "target must be"),
        (lambda: ExactWalk(Normal(), gaussian([1, 2])), "one number for its size"),
        (lambda: ExactWalk(Normal(), mc.proposals.multiplicative(1)), "proposal must be"),
        (lambda: ExactWalk(Normal(), gaussian(0.01)), "cannot resolve"),
        (lambda: ExactWalk(TwoModes(sd=0.01), gaussian()), "cannot resolve"),
        (lambda: ExactWalk(TwoModes(0.5, 20, 1), uniform(1)).autocorrelation_time(), "too slow"),
        (lambda: ExactWalk(Normal(), gaussian()).acf(-1), "max_lag"),
        (lambda: ExactWalk(Normal(), gaussian()).acf(1, 3), "f must be a function"),
        (lambda: ExactWalk(Normal(), gaussian()).acf(1, lambda x: x > 99), "not all of them"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
