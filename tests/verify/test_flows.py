"""The pieces on which the bound on false alarms rests."""

import numpy as np
import pytest
from scipy import stats

from mcmclib.verify._flows import sign_test, tallies_for
from mcmclib.verify._invariance import HORIZONS, LOOKS
from mcmclib.verify._quantities import Units
from mcmclib.verify._sets import SameSide, choose_sets


@pytest.fixture
def setting():
    rng = np.random.default_rng(1)

    def draw(n):
        return np.column_stack([rng.normal(size=n), rng.poisson(2, n), rng.random(n) < 0.8])

    pilot = draw(1000)
    units = Units(pilot)
    groups = choose_sets(units, units.scores(pilot), rng)
    return groups, units.scores(draw(203)), units.scores(draw(203))


@pytest.mark.parametrize(("entered", "left"), [(0, 1), (5, 5), (30, 0), (3, 11), (5200, 4800)])
def test_the_sign_test_is_the_exact_binomial_test(entered, left):
    expected = stats.binomtest(entered, entered + left).pvalue
    assert sign_test(np.array(entered), np.array(left)) == pytest.approx(expected, rel=1e-9)


def test_no_crossings_are_no_evidence():
    assert sign_test(np.array(0), np.array(0)) == 1


def test_the_shares_of_the_risk_add_up_to_one(setting):
    tallies = tallies_for(setting[0], HORIZONS)
    assert sum(t.family.size * len(HORIZONS) / t.tests for t in tallies) == pytest.approx(1)
    assert sum(look.risk for look in LOOKS) == pytest.approx(1)


def test_counts_agree_with_testing_each_state_against_each_set(setting):
    groups, before, after = setting

    def members(family, places):
        if isinstance(family, SameSide):
            return places[family.pairs[0]] == places[family.pairs[1]]
        return (family.first[:, None] <= places) & (places <= family.last[:, None])

    for family in (family for group in groups for family in group):
        places = family.classify(before), family.classify(after)
        was, now = (members(family, place) for place in places)
        expected = np.sum([was, ~was & now, was & ~now], axis=2)
        np.testing.assert_array_equal(family.count(*places), expected)
        assert all(family.describe(k) for k in range(family.size))
