import math

import numpy as np
import pytest
from scipy import stats

import mcmclib as mc
from mcmclib.direct import WeightedDraws, importance_sample
from mcmclib.verify import agree

pytestmark = pytest.mark.filterwarnings("error")

TARGET, PROPOSAL = stats.gamma(7.8, scale=1 / 2), stats.gamma(7)


def log_target(x):
    return 6.8 * np.log(x) - 2 * x


def holds(estimate, exact):
    agree(estimate.value, exact, estimate.standard_error)


def test_both_estimators_and_the_constant():
    holds(importance_sample(TARGET, PROPOSAL, 50_000, rng=1).integral(), 3.9)
    sample = importance_sample(log_target, PROPOSAL, 50_000, rng=2)
    holds(sample.mean(), 3.9)
    holds(sample.mean(lambda x: x > 5), TARGET.sf(5))
    holds(sample.constant_ratio(), math.gamma(7.8) / 2**7.8)


def test_weights_that_leave_out_the_proposal_are_caught():
    x = PROPOSAL.rvs(50_000, random_state=1)
    with pytest.raises(AssertionError, match="is off by"):
        holds(WeightedDraws(x, log_target(x)).mean(), 3.9)


def test_the_ideal_proposal_has_no_variance():
    estimate = importance_sample(TARGET, stats.gamma(8.8, scale=1 / 2), 1000, rng=1).integral()
    assert estimate.value == pytest.approx(3.9, rel=1e-12)
    assert estimate.standard_error < 1e-12


def test_a_function_of_one_point_gives_the_same_weights():
    def one_point(x):
        return 6.8 * math.log(x) - 2 * x if x > 0 else -math.inf

    slow, fast = (importance_sample(f, PROPOSAL, 100, rng=1) for f in (one_point, log_target))
    np.testing.assert_allclose(slow.log_weights, fast.log_weights)


def test_a_built_in_target_in_the_plane():
    target = mc.models.ConditionedNormal()
    sample = importance_sample(target, stats.multivariate_normal([2.7, 2.7], 0.3), 5000, rng=1)
    holds(sample.mean(), target.mean)
    holds(sample.constant_ratio(), math.exp(target.log_normalizer))


def test_a_discrete_target():
    sample = importance_sample(stats.poisson(3), stats.nbinom(2, 0.4), 20_000, rng=1)
    holds(sample.integral(), 3)
    assert sample.draws.dtype.kind == "i"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((stats.norm(), PROPOSAL, 100), ValueError, "covers the whole target"),
        ((lambda x: np.log(x), stats.norm(), 100), ValueError, "(?i)nan"),
        ((lambda x: None, stats.norm(), 100), (TypeError, ValueError), "None"),
        ((3.0, PROPOSAL, 100), TypeError, "log_density"),
        ((TARGET, np.exp, 100), TypeError, "proposal must be"),
        ((TARGET, PROPOSAL, 1), ValueError, "size"),
        ((TARGET, PROPOSAL, 1e14), MemoryError, "GB"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        importance_sample(*arguments, rng=1)
