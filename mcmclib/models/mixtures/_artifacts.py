"""Warns of data on which a normal mixture's sds would come from the prior alone."""

import math

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import warn
from mcmclib.models.mixtures._rows import MixtureRows

FEWEST_TIED = 5
FEWEST_IN_A_CLUSTER = 10


def warn_of_ties(table: MixtureRows, beta: Floats, sigma0: Floats) -> None:
    """Warn if a component would gain by shrinking onto one repeated value.

    On m equal values only the prior keeps an sd from 0, at sqrt(2 beta sigma0² / (m + 2 beta)).
    Against a smooth density f, such a spike gains about m (log(m / (n f sd sqrt(2 pi))) - 3/2)
    in log posterior, and it pays about log n for its place and weight.
    """
    values, _, counts = table
    tied = np.flatnonzero(counts >= FEWEST_TIED)
    if len(beta) == 1 or len(values) == 1 or len(tied) == 0:
        return
    m, j = counts[tied], np.argmin(beta * sigma0**2)
    sds = sigma0[j] * np.sqrt(2 * beta[j] / (m + 2 * beta[j]))
    # n f is the mean count of the nearest other values, over their spacing.
    low, high = np.maximum(tied - 3, 0), np.minimum(tied + 3, len(values) - 1)
    totals = np.r_[0, counts.cumsum()]
    others = np.maximum(totals[high + 1] - totals[low] - m, 1)
    smooth = others / (values[high] - values[low])
    gains = m * (np.log(m / (smooth * sds * math.sqrt(2 * math.pi))) - 1.5)
    if gains.max() > math.log(totals[-1]):
        i = gains.argmax()
        warn(
            f"y has ties: {m[i]:,.0f} of its {totals[-1]:,.0f} observations equal "
            f"{values[tied[i]]:g}. A component can shrink onto one such value, with an sd near "
            f"{sds[i]:.2g} that comes from the prior alone, and it is then no cluster. If y was "
            "rounded to steps of h, add uniform noise between -h/2 and h/2 to each observation, "
            "which adds about h²/12 to each variance. If the value is a detection limit, a true "
            "zero or a code for no answer, do not: it needs a model of its own. For counts, use "
            "PoissonMixture."
        )


def warn_if_sigma0_is_wide(table: MixtureRows, beta: Floats, sigma0: Floats) -> None:
    """Warn if the default sigma0, which follows the spread of all the data, swamps a cluster's."""
    values, _, counts = table
    cuts = np.sort(np.argsort(-np.diff(values))[: len(beta) - 1]) + 1  # at the widest gaps
    prior_squares = 2 * float(np.min(beta * sigma0**2))
    for y, weights in zip(np.split(values, cuts), np.split(counts, cuts), strict=True):
        mean, size = np.average(y, weights=weights), weights.sum()
        squares = weights @ (y - mean) ** 2
        if len(y) >= FEWEST_IN_A_CLUSTER and squares < prior_squares:
            sd = math.sqrt(squares / size)
            warn(
                f"The {size:,.0f} observations near {mean:.4g} have an sd of {sd:.2g}, but far "
                f"clusters or outliers make the default sigma0 {sigma0[0]:.3g}, which would widen "
                f"their component to about {math.sqrt((squares + prior_squares) / size):.2g}. "
                f"Give a guess at a component's sd, as in sigma0={sd:.2g}."
            )
            return
