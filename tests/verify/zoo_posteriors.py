"""A small Bayesian model, with a right Gibbs sampler and the slips people make in deriving it."""

import numpy as np

# Four normal observations. The mean is N(0, 1) and the precision Gamma(3, 3).
N = 4

FAULTS = {
    "shape counts n - 1 observations": {"shape": 3 + (N - 1) / 2},
    "prior left out of the mean": {"prior_precision": 0},
    "variance used as sd": {"power": 1},
    "sum of squares not halved": {"half": 1},
}


def draw_prior(rng):
    return rng.normal(), rng.gamma(3) / 3


def draw_data(theta, rng):
    return theta[0] + rng.normal(size=N) / np.sqrt(theta[1])


def gibbs(shape=3 + N / 2, prior_precision=1, power=0.5, half=0.5):
    def step_given(y):
        total, squares = float(y.sum()), float(y @ y)

        def step(theta, rng):
            precision = prior_precision + N * theta[1]
            mean = theta[1] * total / precision + rng.normal() / precision**power
            misfit = squares - 2 * mean * total + N * mean**2
            return mean, rng.gamma(shape) / (3 + half * misfit)

        return step

    return step_given


def whole_run(step_given, start=(0.0, 1.0), burn_in=10, n=20):
    """The `draw_posterior` that runs a chain from a fixed start."""

    def draw_posterior(y, rng):
        step, theta = step_given(y), start
        return [theta := step(theta, rng) for _ in range(burn_in + n)][burn_in:]

    return draw_posterior
