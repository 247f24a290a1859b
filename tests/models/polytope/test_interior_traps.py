"""What lecture 17 says of the multiplicative chain in the interior of the tight body."""

import numpy as np
import pytest

import mcmclib as mc
from mcmclib.models import CutSimplex

TIGHT = CutSimplex(cut=CutSimplex().a.sum() / 20)


def s(x):
    return np.maximum(x.sum(axis=-1), x @ TIGHT.a / TIGHT.cut)


@pytest.mark.filterwarnings("ignore:The draws are worth fewer")  # a run that is in a trap
@pytest.mark.parametrize(("alpha", "beta", "honest"), [(0.04, 0.05, False), (0.4, 0.2, True)])
def test_error_bars_fail_unless_the_proposal_reaches_the_interior(alpha, beta, honest):
    runs = s(mc.sample(TIGHT.multiplicative(alpha, beta), 30_000, chains=30, rng=1).draws)
    misses = sum(abs(run.mean() - 10 / 11) > 2 * mc.diagnostics.mcse(run) for run in runs)
    assert (misses <= 7) == honest  # honest bars miss more often once in 10,000 trials
