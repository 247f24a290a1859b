"""The allocation step, which all the mixtures share.

A state `x` has a column for each component. Row 0 holds the weights, and the rows below it the
components' own parameters.
"""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats, Scale
from mcmclib.extend import jitable
from mcmclib.models.mixtures._rows import MixtureRows

#: Rows are taken this many at a time, so that their odds stay in the processor's cache.
BLOCK = 256
#: The least that a Gamma draw may be. One with a small shape can underflow to 0, which has no log.
TINY = 1e-200

Pair: TypeAlias = tuple[float, float]


class Family(Protocol):
    """A kind of component, with its prior.

    The first three methods also take many states at once, along a third axis of `x`. The last four
    are never compiled.
    """

    def component_terms(self, x: Floats, j: int) -> tuple[Scale, ...]:
        """What the density of component j needs that is the same for every row."""

    def component_log_density(self, terms: tuple[Scale, ...], y: Scale, trials: Scale) -> Scale:
        """The log density of an observation, less a constant that no parameter affects."""

    def component_log_prior(self, x: Floats, j: int) -> Scale:
        """The log prior density of the parameters in column j."""

    def component_statistics(self, x: Floats, j: int, y: float, trials: float) -> Pair:
        """The two numbers that an observation adds to the totals of component j."""

    def update_component(self, x: Floats, j: int, totals: Floats, rng: Generator) -> None:
        """Draw the parameters in column j, given the size and totals of its group."""

    def component_from_reals(self, u: Floats, x: Floats, j: int) -> Scale:
        """Set column j from unconstrained coordinates, and return the log of the Jacobian."""

    def to_reals(self, x: Floats) -> list[Floats]:
        """The inverse of `component_from_reals`, for all the columns."""

    def log_constants(self, rows: MixtureRows) -> Floats:
        """What `component_log_density` leaves out."""

    def fit_groups(self, table: MixtureRows) -> list[Floats]:
        """The parameters at the default start, from the sorted data cut into equal groups."""

    def draw_prior(self, rng: Generator) -> list[Floats]:
        """A draw of the parameters from their prior."""


@jitable
def positive_gamma(shape: float, rng: Generator) -> float:
    draw = rng.standard_gamma(shape)
    return TINY if draw < TINY else draw  # quicker to compile than max


@jitable
def draw_binomial(n: int, p: float, rng: Generator) -> int:
    """How many of n uniforms lie below p. `rng.binomial` takes seconds longer to compile.

    The middle one has a Beta law, and settles half of the others.
    """
    count = 0
    while n > 12:
        rank = n // 2
        first = positive_gamma(float(rank), rng)
        middle = first / (first + positive_gamma(float(n + 1 - rank), rng))
        if middle < p:
            count, n, p = count + rank, n - rank, (p - middle) / (1 - middle)
        else:
            n, p = rank - 1, p / middle
    for _ in range(n):
        count += rng.random() < p
    return count


@jitable
def allocate(family: Family, rows: MixtureRows, x: Floats, rng: Generator) -> Floats:
    """Draw a component for every observation. Return each one's size and totals: (k, 3).

    The next draw of the parameters depends on nothing else, so the allocations are not kept.
    """
    k, size = x.shape[1], len(rows.y) if len(rows.y) < BLOCK else BLOCK
    totals, running = np.zeros((k, 3)), np.zeros((k, size))
    levels, labels = np.empty(size), np.empty(size, np.uint64)  # np.zeros is slower to compile
    for first in range(0, len(rows.y), BLOCK):
        y, trials = rows.y[first : first + BLOCK], rows.trials[first : first + BLOCK]
        frequencies = rows.frequencies[first : first + BLOCK]
        running_odds(family, x, y, trials, running, levels)

        # Inversion: the label is the number of running totals that lie below a uniform level.
        for i in range(len(y)):
            levels[i], labels[i] = rng.random() * running[k - 1, i], 0
        for j in range(k - 1):
            for i in range(len(y)):
                labels[i] += running[j, i] < levels[i]
        for i in range(len(y)):
            if frequencies[i] == 1:
                j = labels[i]
                one, other = family.component_statistics(x, j, y[i], trials[i])
                totals[j, 0] += 1
                totals[j, 1] += one
                totals[j, 2] += other

        # Equal observations are shared out by one multinomial draw, a binomial at a time.
        for i in range(len(y)):
            if frequencies[i] > 1:
                left = int(frequencies[i])
                for j in range(k - 1, -1, -1):
                    taken = left
                    if j > 0:
                        taken -= draw_binomial(left, running[j - 1, i] / running[j, i], rng)
                    one, other = family.component_statistics(x, j, y[i], trials[i])
                    totals[j, 0] += taken
                    totals[j, 1] += taken * one
                    totals[j, 2] += taken * other
                    left -= taken
    return totals


@jitable
def running_odds(
    family: Family, x: Floats, y: Floats, trials: Floats, running: Floats, top: Floats
) -> None:
    """Set `running[j, i]` to the sum of row i's odds for components 0 to j.

    The odds are weight times density, over the largest such product, whose log goes in `top`.
    Every inner loop runs along the rows, so that the processor can take several at once.
    """
    for i in range(len(y)):
        top[i] = -np.inf
    for j in range(x.shape[1]):
        log_weight, terms, odds = np.log(x[0, j]), family.component_terms(x, j), running[j]
        for i in range(len(y)):
            odds[i] = log_weight + family.component_log_density(terms, y[i], trials[i])
            top[i] = odds[i] if odds[i] > top[i] else top[i]
    for j in range(x.shape[1]):
        odds = running[j]
        for i in range(len(y)):
            odds[i] = exp_of_minus(top[i] - odds[i])
        if j > 0:
            below = running[j - 1]
            for i in range(len(y)):
                odds[i] += below[i]


@jitable
def exp_of_minus(gap: float) -> float:
    """exp(-gap) for gap >= 0, to within 1e-13. Beyond 48 it stays at exp(-48), or 1e-21.

    A call to `math.exp` takes one number at a time, and would be most of the cost of a step. This
    is a Taylor series at -gap / 256, squared eight times, which compiles to vector instructions.
    """
    t = (gap if gap < 48.0 else 48.0) * (-1 / 256)
    s = t * t
    e = (1 + t) + s * ((1 / 2 + t * (1 / 6)) + s * (1 / 24 + t * (1 / 120)))
    e += (s * s * s) * ((1 / 720 + t * (1 / 5040)) + s * (1 / 40320))
    for _ in range(8):
        e *= e
    return e
