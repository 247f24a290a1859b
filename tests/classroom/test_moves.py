import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from scipy import stats

import mcmclib as mc
from mcmclib.classroom import animate_proposals, moves
from mcmclib.plots.style import GREEN, RED

NORMAL = mc.metropolis_hastings(lambda x: -np.sum(x**2) / 2, mc.proposals.gaussian(2))


@pytest.fixture
def film(monkeypatch):
    """Runs `animate_proposals`, and returns a function from a step to its figure."""

    def run(*arguments, **options):
        shown = []
        monkeypatch.setattr(moves, "animate", lambda draw, frames, fps: shown.append(draw))
        animate_proposals(*arguments, **options)
        return lambda step: (plt.close("all"), shown[0](step), plt.gcf())[-1]

    return run


def line(figure, label):
    (found,) = (line for line in figure.axes[-1].lines if line.get_label() == label)
    return found.get_xydata()


@pytest.mark.parametrize(
    ("target", "proposal", "x0"),
    [
        (mc.models.TwoModes(), mc.proposals.gaussian(5), 0),
        (mc.models.Orion(), mc.proposals.gaussian(4), [0, 0]),
        (stats.gamma(3), mc.proposals.multiplicative(1), 1),
        (lambda x: np.log(x) - x, mc.proposals.multiplicative(1), 1),  # NaN left of 0
        (stats.poisson(3), mc.proposals.plus_minus_one(), 0),
        (lambda x: -(x[0] ** 2), mc.proposals.cauchy(), [0]),
        (lambda x: -x @ x, lambda x, rng: (x + rng.normal(size=2), 0.0), [0, 0]),
    ],
)
def test_it_shows_the_chain_that_sample_gives(film, target, proposal, x0):
    kernel = mc.metropolis_hastings(target, proposal)
    trace = mc.sample(kernel, 30, x0, rng=1)
    last = film(kernel, x0, rng=1)(30)
    drawn = line(last, "chain")[:, -np.size(x0) :]
    np.testing.assert_allclose(drawn, np.vstack([x0, trace.draws.reshape(30, -1)]))
    accepted = round(30 * trace.acceptance_rate[0])
    assert len(line(last, "rejected proposal")) == 30 - accepted
    assert f"{accepted} of 30 accepted" in last.get_suptitle()
    assert len(last.axes[0].texts) == (2 if isinstance(target, mc.models.Orion) else 0)


@pytest.mark.parametrize(("rule", "chance"), [("metropolis", "0.50"), ("barker", "0.33")])
def test_a_frame_gives_the_whole_hastings_chance_and_the_outcome(film, rule, chance):
    def step_right(x, rng):  # the density falls by a factor of 4, and the ratio of q is 2
        return x + 1, np.log(2)

    kernel = mc.metropolis_hastings(lambda x: -abs(x) * np.log(4), step_right, rule)
    frame, views, outcomes = film(kernel, 0.0, 12, rng=1), set(), set()
    for step in range(1, 13):
        figure = frame(step)
        before, after = line(figure, "chain")[-2:, 1]
        word, color = ("accepted", GREEN) if after > before else ("rejected", RED)
        assert f"acceptance {chance}, {word}" in figure.get_suptitle()
        assert figure.axes[0].patches[0].get_edgecolor() == to_rgba(color)
        assert figure.axes[0].lines[-1].get_xdata() == [before + 1]
        views.add(tuple(ax.axis() for ax in figure.axes))
        outcomes.add(word)
    assert (len(views), len(outcomes)) == (1, 2)


def test_wild_proposals_do_not_set_the_view_but_limits_do(film):
    kernel = mc.metropolis_hastings(stats.norm(), mc.proposals.gaussian(1e6))
    assert 6 < np.ptp(film(kernel, 0, rng=1)(30).axes[0].get_xlim()) < 15
    assert film(kernel, 0, limits=(-1, 2), rng=1)(30).axes[0].get_xlim() == (-1, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: animate_proposals(lambda x, rng: x, 0), "must come from metropolis_hastings"),
        (lambda: animate_proposals(mc.mix([NORMAL, NORMAL]), 0), "one part at a time"),
        (lambda: animate_proposals(NORMAL, [0, 0, 0]), "one number or two"),
        (lambda: animate_proposals(NORMAL, "Snowdon"), "one number or two"),
        (lambda: animate_proposals(NORMAL, 0, 10**9), "400 or fewer"),
        (lambda: animate_proposals(NORMAL, 0, 0), "steps must be"),
        (lambda: animate_proposals(NORMAL, [0, 0], limits=(0, 1)), "left, right"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
