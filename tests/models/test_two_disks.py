import numpy as np
import pytest

import mcmclib as mc
from mcmclib.models import TwoDisks
from tests.paths import assert_paths_agree
from tests.reference import exact


def test_reference_values():
    disks = TwoDisks()
    np.testing.assert_allclose(disks.mean, exact("two_discs.mean"))
    assert disks.variance[0] == pytest.approx(exact("two_discs.variance_x1"))
    assert disks.small_probability == pytest.approx(exact("two_discs.small_disc_probability"))


@pytest.mark.parametrize("degrees", [45, -20, 500])
def test_rotated_gibbs_reproduces_them(degrees):
    disks = TwoDisks(degrees)
    trace = mc.sample(disks.gibbs(), 200_000, rng=1)
    back, mean = trace.draws @ disks.rotation, exact("two_discs.mean")
    mc.verify.agree_mean(back, mean)
    mc.verify.agree_mean((back - mean)[..., 0] ** 2, exact("two_discs.variance_x1"))
    mc.verify.agree_mean(disks.in_small(trace), exact("two_discs.small_disc_probability"))


def test_plain_gibbs_stays_in_its_disk():
    disks = TwoDisks()
    draws = mc.sample(disks.gibbs(), 50_000, starts=disks.centers, rng=1).draws
    assert disks.in_small(draws).mean(axis=1).tolist() == [0, 1]


def test_exact_draws_and_marginals():
    disks = TwoDisks(30)
    x = disks.draw(1, 20_000)[None]
    gaps = x - disks.mean
    mc.verify.agree_mean(gaps[..., None] * gaps[..., None, :], disks.covariance)
    for j in (0, 1):
        grid, width = np.linspace(*disks.limits[j], 4001, retstep=True)
        p = width * np.exp([disks.marginal(j)(t) for t in grid])
        np.testing.assert_allclose([p.sum(), p @ grid], [1, disks.mean[j]], rtol=1e-4)


@pytest.mark.parametrize(("degrees", "scan"), [(0, "systematic"), (45, "random_order")])
def test_invariance(degrees, scan):
    disks = TwoDisks(degrees)
    assert mc.verify.invariance(disks.gibbs(scan), disks, rng=1, effort=0.2)


def test_invariance_fails_if_a_coin_picks_the_chord():
    disks = TwoDisks(45)

    def coin(x, rng):
        lengths = [disks._part.chord_across(k, 1, x[0]) for k in (0, 1)]
        k = int(lengths[1] > 0 and rng.random() < 0.5)
        x[1] = disks.centers[k, 1] + lengths[k] * (rng.random() - 0.5)
        return x

    assert not mc.verify.invariance(mc.gibbs([coin]), disks, rng=1, effort=0.2)


def test_both_paths_agree():
    assert_paths_agree(TwoDisks(45).gibbs(), n=50)


def test_a_start_on_the_rim_and_one_outside():
    disks = TwoDisks()
    draws = mc.sample(disks.gibbs(), 50, x0=[1, 2], rng=1).draws[0]
    assert all(disks(x) == 0 for x in draws)
    assert len(np.unique(draws[:, 0])) == 50
    with pytest.raises(ValueError, match="zero density at the start"):
        mc.sample(disks.gibbs(), 5, x0=[0, 0])


def test_bad_arguments():
    with pytest.raises(TypeError, match="degrees must be a number"):
        TwoDisks("45")
    with pytest.raises(ValueError, match="0 or 1"):
        TwoDisks().marginal(2)
    with pytest.raises(ValueError, match="must have 2 coordinates"):
        TwoDisks().in_small([1, 2, 3])
