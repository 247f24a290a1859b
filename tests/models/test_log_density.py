"""The models that make their own kernels are targets for any other sampler too."""

import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.models import (
    BinomialMixture,
    GaussianMixture,
    HardDisks,
    Ising,
    LinearRegression,
    PoissonMixture,
)
from mcmclib.verify import agree_mean

X, Y = np.arange(8.0) - 3, np.array([0.3, 0.1, 1.4, 0.9, 2.8, 2.1, 2.6, 4.2])


def test_ising_weights_are_those_of_the_enumeration():
    model = Ising(3, 2.5, coupling=-0.7, field=0.4)
    law = model.enumerate()
    logs = np.array([model.log_density(x) for x in law.states])
    np.testing.assert_allclose(np.exp(logs - law.log_partition), law.probabilities)


def test_metropolis_hastings_on_spins_finds_the_exact_energy():
    def flip(x, rng):
        x.flat[rng.integers(x.size)] *= -1
        return x, 0.0

    model = Ising(2, 5, field=0.5)
    trace = mc.sample(mc.metropolis_hastings(model, flip), 4000, np.ones((2, 2), int), rng=1)
    agree_mean(model.energy(trace.draws), model.exact_energy())
    with pytest.raises(ValueError, match="must hold spins"):
        mc.sample(mc.metropolis_hastings(model, mc.proposals.gaussian()), 9, np.ones((2, 2)))


def test_disks_have_density_0_just_where_they_overlap_or_leave_the_square():
    disks, rng, seen = HardDisks(1, 7), np.random.default_rng(1), set()
    for _ in range(60):
        x = disks.lattice()
        x[0] = (x[0] + rng.uniform(-0.1, 0.1, 2)) % 1
        gaps = np.abs(x[1:] - x[0])
        free = np.hypot(*np.minimum(gaps, 1 - gaps).T).min() >= disks.diameter
        assert disks.log_density(x) == (0 if free else -np.inf)
        seen.add(free)
    assert seen == {True, False}
    assert disks.log_density(disks.lattice() + 1) == -np.inf


@pytest.mark.parametrize(
    "options",
    [{}, {"sigma": 0.7}, {"prior_mean": [1, 0], "prior_sd": [2, 0.5], "precision_prior": (3, 2)}],
)
def test_a_regression_is_likelihood_times_prior(options):
    def exact(x):
        sigma = options.get("sigma", x[-1])
        log_p = stats.norm(x[0] + x[1] * X, sigma).logpdf(Y).sum()
        if "prior_sd" not in options:
            return log_p - np.log(sigma)
        log_p += stats.norm([1, 0], [2, 0.5]).logpdf(x[:2]).sum()
        return log_p + stats.gamma(3, scale=1 / 2).logpdf(sigma**-2) - 3 * np.log(sigma)

    model = LinearRegression(X, Y, **options)
    gaps = [model.log_density(x) - exact(x) for x in model.draw(rng=1, size=6)]
    assert np.ptp(gaps) < 1e-9


def test_a_random_walk_on_a_regression_finds_the_exact_means():
    model = LinearRegression(X, Y)
    assert model.log_density([1, 1, -1]) == model.log_density([1, 1, 0]) == -np.inf
    kernel = mc.metropolis_hastings(model, mc.proposals.gaussian(0.15))
    trace = mc.sample(kernel, 50_000, model.draw(rng=1), rng=1)
    agree_mean(trace.draws, [*model.posterior_mean, model.posterior_mean_sigma])


def test_a_mixture_with_one_component_has_the_conjugate_posterior():
    for model, law in [
        (PoissonMixture([0, 3, 4], 1, shape=2, rate=1), stats.gamma(9, scale=1 / 4)),
        (BinomialMixture([0, 3, 4], 5, 1, a=2, b=1), stats.beta(9, 9)),
    ]:
        assert np.ptp([model.log_density([[1], [p]]) - law.logpdf(p) for p in (0.2, 0.9)]) < 1e-9
        assert model.log_density([[1], [-0.1]]) == -np.inf


def test_a_mixtures_density_is_its_posterior_on_the_simplex():
    model, x = GaussianMixture(Y, 2), np.array([[0.3, 0.7], [0, 3], [1, 2]])
    assert model.log_density(x) == model.log_posterior(x)
    assert model.log_density(x * [[1], [1], [-1]]) == -np.inf
    with pytest.raises(ValueError, match="unconstrained"):
        mc.sample(mc.metropolis_hastings(model, mc.proposals.gaussian()), 9, x)
