import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mcmclib.direct import discrete_inversion, gumbel_max, inversion
from tests.direct.laws import Constant, N, counts_fit, fits

WEIGHTS = np.array([0, 3, 1, 0, 4, 2, 0])
LOGS = np.log(WEIGHTS, where=WEIGHTS > 0, out=np.full(7, -np.inf))


def test_inversion_has_the_law_of_its_quantile_function():
    law = stats.expon(scale=2)
    assert fits(inversion(lambda u: -np.log1p(-u) / 0.5, N, rng=1), law)
    assert not fits(inversion(lambda u: -np.log1p(-u) * 0.5, N, rng=1), law)


@pytest.mark.parametrize("law", [stats.cauchy(), stats.Normal(mu=1, sigma=2)])
def test_inversion_takes_scipy_distributions(law):
    assert fits(inversion(law, N, rng=1), law)


@pytest.mark.parametrize("u", [0.0, 1 - 2.0**-53])
def test_the_extreme_uniforms_give_possible_values(u):
    assert np.isfinite(inversion(stats.norm(), 1, Constant(u))).all()
    assert WEIGHTS[discrete_inversion(WEIGHTS, 1, Constant(u))] > 0
    assert WEIGHTS[gumbel_max(LOGS, 1, Constant(u))] > 0
    assert discrete_inversion([0.1] * 10, 1, Constant(u)) < 10


def test_a_uniform_on_a_step_belongs_to_the_outcome_below():
    assert discrete_inversion([1, 1, 2], 1, Constant(0.25)) == 0
    assert discrete_inversion([1, 1, 2], 1, Constant(0.25 + 1e-15)) == 1


@pytest.mark.parametrize("scale", [1, 1e-310, 4e307])
def test_discrete_inversion_at_any_scale(scale):
    draws = discrete_inversion(WEIGHTS * scale, N, rng=1)
    assert counts_fit(draws, WEIGHTS)
    assert not counts_fit(draws, WEIGHTS**1.1)


@pytest.mark.parametrize("shift", [0, -1e5, 1e5])
def test_gumbel_max_at_any_shift(shift):
    assert counts_fit(gumbel_max(LOGS + shift, N, rng=1), WEIGHTS)
    assert not counts_fit(gumbel_max(1.1 * LOGS + shift, N, rng=1), WEIGHTS)


def test_gumbel_max_shares_a_tie_between_huge_logs():
    assert counts_fit(gumbel_max([-1e20, -1e20], N, rng=1), [1, 1])


@pytest.mark.parametrize("convert", [list, pd.Series, np.float32, lambda w: np.repeat(w, 2)[::2]])
def test_any_container_of_weights_gives_the_same_draws(convert):
    expected = discrete_inversion(WEIGHTS, 100, rng=1)
    assert np.array_equal(discrete_inversion(convert(WEIGHTS), 100, rng=1), expected)


@pytest.mark.parametrize(
    ("function", "argument", "message"),
    [
        (inversion, [0.5, 0.5], "use discrete_inversion"),
        (inversion, lambda u: None, "returned None"),
        (inversion, lambda u: 1.0, "one real number for each"),
        (inversion, lambda u: np.log(u - 1), "nan at u = "),
        (inversion, lambda u: math.log(u), "np.vectorize"),
        (discrete_inversion, [1, -2], "row 1 is -2.*gumbel_max"),
        (discrete_inversion, [0, 0], "all 0"),
        (discrete_inversion, [1, np.nan], "missing value.*row 1"),
        (discrete_inversion, [], "one number per outcome"),
        (gumbel_max, [[0, 1]], "one number per outcome"),
        (gumbel_max, [-np.inf, -np.inf], "finite largest"),
        (gumbel_max, [0, np.inf], "finite largest"),
    ],
)
def test_bad_input(function, argument, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function(argument, 10, rng=1)
