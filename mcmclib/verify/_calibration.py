"""Simulation-based calibration of a whole posterior computation."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._driver.progress import progress_bar
from mcmclib._inputs.arguments import Seed, as_rng
from mcmclib.diagnostics._axes import Draws
from mcmclib.extend import State
from mcmclib.verify._effort import require_effort
from mcmclib.verify._joint_chains import DrawData, DrawPrior, Statistic
from mcmclib.verify._replications import Replications
from mcmclib.verify._short_chains import Impossible
from mcmclib.verify._verdicts import FALSE_ALARMS, InvarianceResult, small_p

DATA_SETS = 1000

# Ranges of ranks, with their names in a verdict.
RANGES = (
    (0.0, 0.5, "below the median"),
    (0.25, 0.75, "in the central 50%"),
    (0.05, 0.95, "in the central 90%"),
    (0.0, 0.2, "in the lowest 20%"),
    (0.8, 1.0, "in the highest 20%"),
    (0.0, 0.05, "in the lowest 5%"),
    (0.95, 1.0, "in the highest 5%"),
)
STAKES = np.outer([-1, 1], [0.1, 0.2, 0.4, 0.7, 0.95]).ravel()


@dataclass(frozen=True, repr=False)
class CalibrationResult(InvarianceResult):
    """The verdict of `calibration`, with the ranks behind it."""

    ranks: Floats = field(compare=False)
    control_ranks: Floats = field(compare=False)


def calibration(
    draw_prior: DrawPrior,
    draw_data: DrawData,
    draw_posterior: Callable[[State, Generator], Draws],
    rng: Seed = None,
    *,
    statistic: Statistic | None = None,
    effort: float = 1.0,
) -> CalibrationResult:
    """Test a whole posterior computation by simulation-based calibration (Talts et al., 2018).

    Parameters from the prior are an exact draw from the posterior of the data that they go on to
    generate. So their rank among the sampler's draws should look like that of any other draw.
    This tests the start, the burn-in and any later processing as well as the step, and the method
    need not be a Markov chain.

    Parameters
    ----------
    draw_prior, draw_data : function
        ``draw_prior(rng)`` and ``draw_data(theta, rng)``, as in `geweke`.
    draw_posterior : function
        ``draw_posterior(data, rng)`` runs the sampler afresh, with the `rng` that it is given, and
        returns its draws after burn-in: an array with one `theta` to a row, or a `Trace`. At most
        100 of them are used, evenly spaced, and 20 will do.
    statistic : function, optional
        ``statistic(theta, data)`` returns further numbers to rank. The log likelihood is a good
        choice: without it, a sampler that ignores the data and draws from the prior passes.
    effort : float
        A multiple of the usual work, which is 1,000 data sets and two calls of `draw_posterior`
        for each. It must be at least 0.1.

    Returns
    -------
    result
        As from `invariance`: it is true if the sampler passed, prints its reason, and has the
        attributes `passed`, `reason` and `p_value`. It also has `ranks`, the ranks of the true
        values on a scale from 0 to 1, with a row for each data set and a column for each entry of
        `theta` and then of the statistic; and `control_ranks`, the same for a draw from the other
        run. The two have the same law if the sampler is right. Both are empty if a draw was not
        finite.

    Notes
    -----
    A sampler whose kept draws each have the posterior law fails less than once in 10,000 runs, at
    any effort and however strong their autocorrelation. There is no need to thin. Ranks among
    autocorrelated draws are not uniform, so the test does not ask that they be: it compares them
    with the ranks of the draws of a second, independent run on the same data. Too short a burn-in
    is a real fault, and can fail.

    A pass is evidence, not proof. The test cannot see a small error, errors that cancel over the
    data sets, a mistake that model and sampler share, or wrong dependence between parameters
    unless a statistic shows it.

    Examples
    --------
    A Poisson rate with a Gamma(2, 1) prior has the posterior Gamma(2 + sum, 1 + n).

    >>> import mcmclib as mc
    >>> model = lambda rng: rng.gamma(2), lambda theta, rng: rng.poisson(theta, size=3)
    >>> def right(data, rng):
    ...     return rng.gamma(2 + data.sum(), size=50) / (1 + len(data))
    >>> def wrong(data, rng):
    ...     return rng.gamma(2 + data.sum(), size=50) / len(data)
    >>> mc.verify.calibration(*model, right, rng=1, effort=0.3).passed
    True
    >>> print(mc.verify.calibration(*model, wrong, rng=1, effort=0.3))  # doctest: +ELLIPSIS
    Failed. The sampler is not calibrated. In 300 simulated data sets, the true theta...
    """
    replications = Replications(
        statistic, draw_prior=draw_prior, draw_data=draw_data, draw_posterior=draw_posterior
    )
    generator = as_rng(rng)
    require_effort(effort, 0.1)
    count = round(DATA_SETS * effort)
    rows = []
    try:
        with progress_bar(count, None) as advance:
            for _ in range(count):
                rows.append(_compare(*replications.draw(generator), generator))
                advance(1)
    except Impossible as error:
        nothing = np.empty((0, len(replications.labels())))
        return CalibrationResult(False, 0.0, str(error), nothing, nothing)
    replications.check_randomness()

    ranks, controls, truth_in, draws_in = map(np.array, zip(*rows, strict=True))
    p_value, i, k = betting_test(truth_in - draws_in)
    if p_value >= FALSE_ALARMS:
        reason = (
            f"In {count:,} simulated data sets, there is no sign that the true parameters rank "
            f"differently from the sampler's own draws (p = {p_value:.2g})."
        )
    else:
        reason = (
            f"The sampler is not calibrated. In {count:,} simulated data sets, the true "
            f"{replications.labels()[i]} lay {RANGES[k][2]} of the draws "
            f"{truth_in[:, i, k].mean():.1%} of the time, but a draw from a second run did so "
            f"{draws_in[:, i, k].mean():.1%} of the time. A right sampler would make the two about "
            f"equal ({small_p(p_value)}). The fault may lie in the step, the burn-in, or what is "
            "done to the data or the draws."
        )
    return CalibrationResult(p_value >= FALSE_ALARMS, p_value, reason, ranks, controls)


def _compare(
    truth: Floats, first: Floats, second: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats, Floats]:
    """The truth's rank, a control's rank, and the share of each that lies in each range.

    Given the data and one run, the truth and a draw of the other run have the same law. So the
    two shares have the same mean. Each run takes a turn as the yardstick.
    """
    low, high = np.array([bounds[:2] for bounds in RANGES]).T
    shares = []
    for yardstick, other in ((first, second), (second, first)):
        ranks = ranks_among(np.vstack([truth, other]), yardstick, rng)
        inside = (low <= ranks[..., None]) & (ranks[..., None] < high)
        shares.append([inside[0], inside[1:].mean(axis=0)])
    truth_in, draws_in = np.mean(shares, axis=0)
    return ranks[0], ranks[rng.integers(1, len(ranks))], truth_in, draws_in


def ranks_among(values: Floats, draws: Floats, rng: np.random.Generator) -> Floats:
    """Ranks in each column, with ties broken at random: uniform on (0, 1) if all are i.i.d."""
    below = (draws < values[:, None]).sum(axis=1)
    tied = (draws == values[:, None]).sum(axis=1)
    return (below + rng.random(values.shape) * (tied + 1)) / (len(draws) + 1)


def betting_test(differences: Floats) -> tuple[float, int, int]:
    """A p-value for independent rows in [-1, 1] having mean 0, and the most suspect entry.

    A gambler whose fortune is multiplied by 1 + stake * difference in each round has an expected
    fortune of 1, and so has the average of many gamblers. By Markov's inequality it reaches 1 / p
    with probability at most p, for any number of rows (Waudby-Smith and Ramdas, 2024).
    """
    log_fortunes = np.array([np.log1p(stake * differences).sum(axis=0) for stake in STAKES])
    log_average = scipy.special.logsumexp(log_fortunes) - np.log(log_fortunes.size)
    _, i, k = np.unravel_index(log_fortunes.argmax(), log_fortunes.shape)
    return float(np.exp(-max(log_average, 0.0))), int(i), int(k)
