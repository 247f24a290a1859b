"""Tests draws against a smooth log density, by the kernel Stein discrepancy."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_rng
from mcmclib._inputs.targets import LogDensity
from mcmclib.diagnostics import ess
from mcmclib.diagnostics._axes import Chains, Draws
from mcmclib.diagnostics._draws import as_chains, never_moved
from mcmclib.extend import Hooks, State, as_target
from mcmclib.verify._effort import require_effort
from mcmclib.verify._short_chains import Impossible, shown
from mcmclib.verify._verdicts import FALSE_ALARMS, InvarianceResult

POINTS = 4000
BLOCKS = 50
FEWEST_EFFECTIVE = 400  # makes a block 8 autocorrelation times long
FLIPS = 99_999  # so that a p-value can be as small as 0.00001
STEP = 1e-4  # of a central difference, in standard deviations
BEYOND = 0.5  # how far past the outermost draws to look for an edge, likewise


@dataclass(frozen=True, repr=False)
class SteinResult(InvarianceResult):
    """The verdict of `stein`, with the estimate behind it."""

    squared_discrepancy: float


def stein(
    draws: Draws, log_density: LogDensity, rng: Seed = None, *, effort: float = 1.0
) -> SteinResult:
    """Test whether draws follow a smooth density, by the kernel Stein discrepancy.

    If s is the gradient of the log density, then s(X) f(X) + f'(X) has mean 0 under the target,
    for every well-behaved f. The discrepancy is the largest such mean in the draws, over a rich
    class of f. It needs no exact draws, no normalizing constant and no access to the sampler.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n, ...), or Trace
        Draws after burn-in, in the order in which they were made. They must be worth at least 400
        independent ones.
    log_density : function, SciPy distribution or built-in target
        It must be continuous, piecewise smooth and finite everywhere. Transform a bounded
        parameter first, with its Jacobian. The gradient is found by central differences.
    rng : int or numpy.random.Generator, optional
        The source of randomness for the bootstrap.
    effort : float
        A multiple of the usual number of draws to use, which is at most 4,000, evenly spaced. The
        time grows as its square. It must be at least 0.1.

    Returns
    -------
    result
        As from `invariance`: it is true if the draws passed, prints its reason, and has the
        attributes `passed`, `reason` and `p_value`. It also has `squared_discrepancy`, an estimate
        that scatters on both sides of 0 for right draws. The p-value is set to 0, and the estimate
        to NaN, if a chain never moved or a draw has zero density.

    Notes
    -----
    The kernel is the inverse multiquadric (1 + r^2 / d)^(-1/2) of Gorham and Mackey (2017), where
    r is distance in standard deviations of the draws and d is the dimension.

    To allow for autocorrelation the draws are cut into 50 consecutive blocks. Pairs from the same
    or adjacent blocks are left out, and the p-value comes from giving each block a random sign: a
    wild bootstrap, after Chwialkowski, Strathmann and Gretton (2016). The draws fail when it is
    below 0.0001. So right draws fail about once in 10,000 runs. Unlike that of the other tests,
    this rate is an approximation, which relies on blocks far longer than the autocorrelation time.

    A pass is evidence, not proof. The test cannot see a missing mode or wrong weights of separated
    modes, nor a mistake in `log_density` that the sampler shares. It weakens in high dimension.

    Examples
    --------
    >>> import mcmclib as mc
    >>> draws = np.random.default_rng(1).normal(size=2000)
    >>> mc.verify.stein(draws, lambda x: -(x**2) / 2, rng=1).passed
    True
    >>> print(mc.verify.stein(1.3 * draws, lambda x: -(x**2) / 2, rng=1))  # doctest: +ELLIPSIS
    Failed. The draws do not follow the density...
    """
    chains, generator = as_chains(draws), as_rng(rng)
    require_effort(effort, 0.1)
    pooled = np.concatenate(chains)
    count = min(len(pooled), round(POINTS * effort)) // BLOCKS * BLOCKS
    try:
        _check_length(chains)
        points = pooled[np.linspace(0, len(pooled) - 1, count).round().astype(int)]
        gradients = _gradients(log_density, points)
    except Impossible as error:
        return SteinResult(False, 0.0, str(error), math.nan)

    x = points.reshape(count, -1)
    unit = x.std(axis=0) * math.sqrt(x.shape[1])
    means = _block_means((x - x.mean(axis=0)) / unit, gradients * unit)
    estimate = float(means.sum() / math.comb(BLOCKS - 1, 2))
    p_value = _wild_bootstrap(means, generator)
    if p_value >= FALSE_ALARMS:
        reason = (
            f"In {count:,} draws, the squared Stein discrepancy is {estimate:.2g}, which is no "
            f"sign that they depart from the density (p = {p_value:.2g})."
        )
    else:
        reason = (
            f"The draws do not follow the density. In {count:,} of them the squared Stein "
            f"discrepancy is {estimate:.2g}, where right draws would give about 0 (p < 0.0001). "
            "The fault may lie in the sampler, in too short a burn-in or in log_density."
        )
    return SteinResult(p_value >= FALSE_ALARMS, p_value, reason, estimate)


def _check_length(chains: Floats) -> None:
    """Refuse draws too few or too sticky for non-adjacent blocks to be nearly independent."""
    size = float(chains.shape[0] * chains.shape[1])
    if size >= FEWEST_EFFECTIVE:
        # With a chain or more to each block, only adjacent blocks can share a chain.
        separate = len(chains) >= BLOCKS
        if never_moved(np.concatenate(chains)[None] if separate else chains).any():
            raise Impossible(
                "A chain never moved in some coordinate, so its draws follow no density. Is every "
                "proposal rejected, or is a coordinate never updated?"
            )
        if separate:
            return
        if chains.shape[1] < 10:  # too short for an estimate, so count one draw for each
            size = len(chains)
        else:
            x = chains.reshape(*chains.shape[:2], -1)
            # A chain that swings from side to side can still be slow to change its distance.
            distance = np.abs(x - x.mean(axis=(0, 1)))
            distance = distance[..., ~never_moved(distance).any(axis=0)]
            size = ess(Chains(np.concatenate([x, distance], axis=2))).min()
    if not size >= FEWEST_EFFECTIVE:
        raise ValueError(
            f"draws are worth about {size:.0f} independent ones, and the test needs "
            f"{FEWEST_EFFECTIVE} to tell a fault from autocorrelation. Run for longer, or use a "
            "sampler that mixes faster."
        )


def stein_kernel(x: Floats, sx: Floats, y: Floats, sy: Floats) -> Floats:
    """The Stein kernel of (1 + |x - y|^2)^(-1/2), between rows `x` and `y` with scores `s`."""
    r2 = (x * x).sum(axis=1)[:, None] + (y * y).sum(axis=1) - 2 * x @ y.T
    cross = (sx * x).sum(axis=1)[:, None] + (sy * y).sum(axis=1) - sx @ y.T - x @ sy.T
    k2 = 1 / (1 + r2)
    return np.sqrt(k2) * (sx @ sy.T + k2 * (cross + x.shape[1] - 3 * r2 * k2))


def _block_means(x: Floats, s: Floats) -> Floats:
    """The mean of the Stein kernel between blocks a and b, for b > a + 1. The rest is 0."""
    xs, ss = np.split(x, BLOCKS), np.split(s, BLOCKS)
    means = np.zeros((BLOCKS, BLOCKS))
    for a, b in zip(*np.triu_indices(BLOCKS, 2), strict=True):
        means[a, b] = stein_kernel(xs[a], ss[a], xs[b], ss[b]).mean()
    return means


def _wild_bootstrap(means: Floats, rng: Generator) -> float:
    """How often random signs on the blocks give a total as large as that with no signs."""
    as_large = 0
    for _ in range(9):  # in batches, to bound the memory
        signs = 2.0 * rng.integers(2, size=(FLIPS // 9, BLOCKS), dtype=np.int8) - 1
        as_large += int((np.einsum("ij,ij->i", signs @ means, signs) >= means.sum()).sum())
    return (1 + as_large) / (1 + FLIPS)


def _gradients(log_density: LogDensity, points: Floats) -> Floats:
    """The gradient of the log density at each point, by central differences, as flat rows."""
    target, shape = as_target(log_density), points.shape[1:]
    if (points == points.round()).all() and np.abs(points).max() < 2**52:
        raise ValueError(
            "draws are all whole numbers, but the Stein test needs a smooth density. "
            "For a discrete target use verify.invariance."
        )
    x = points.reshape(len(points), -1)
    sd = x.std(axis=0)
    if not sd.all():
        raise Impossible("A coordinate has the same value in all the draws that were used.")

    def state(row: Floats) -> State:
        return row.reshape(shape) if shape else row.item()

    def log_p(row: Floats) -> float:
        return target.log_density(state(row))

    Hooks(target).check_start(state(x[0]))
    with np.errstate(divide="ignore", invalid="ignore"):
        for row in x:
            if log_p(row) == -math.inf:
                raise Impossible(f"The target has zero density at the draw {shown(state(row))}.")
        gradients = np.empty_like(x)
        for i, step in enumerate(np.diag(sd)):
            _refuse_an_edge(log_p, x[x[:, i].argmin()] - BEYOND * step)
            _refuse_an_edge(log_p, x[x[:, i].argmax()] + BEYOND * step)
            up, down = x + STEP * step, x - STEP * step
            rises = [log_p(a) - log_p(b) for a, b in zip(up, down, strict=True)]
            gradients[:, i] = rises / (up - down)[:, i]
    if not np.isfinite(gradients).all():
        row = x[np.isfinite(gradients).all(axis=1).argmin()]
        raise ValueError(
            f"log_density has no finite gradient at the draw {shown(state(row))}. Transform a "
            "bounded parameter to the whole line, and center one that is far from 0."
        )
    return gradients


def _refuse_an_edge(log_p: Callable[[Floats], float], row: Floats) -> None:
    """Refuse a support with an edge, where Stein's identity fails even for right draws."""
    try:
        inside = log_p(row) > -math.inf
    except ValueError:  # NaN, or math.log of a negative number
        inside = False
    if not inside:
        raise ValueError(
            f"log_density is not finite at {shown(row.squeeze())}, just beyond the draws, and the "
            "Stein test needs a density with no edge. Transform the draws and the density to the "
            "whole line: for x > 0, test np.log(draws) against "
            "lambda z: log_density(np.exp(z)) + z."
        )
