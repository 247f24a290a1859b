"""Rejection sampling under an envelope of the user's choice."""

import math
from dataclasses import dataclass

import numpy as np

from mcmclib._compile.states import Array, Floats, Ints
from mcmclib._inputs.arguments import Seed, as_count, as_number, as_rng, brief
from mcmclib._inputs.scipy_laws import Distribution
from mcmclib._inputs.targets import BuiltInTarget, LogDensity
from mcmclib.direct._batches import BatchProposal, BatchTarget, require_cover
from mcmclib.direct._uniforms import BLOCK, as_size, uniforms

FIRST_BATCH = 1000  # so that the bound is put to the test even if one draw is asked for


@dataclass(frozen=True, eq=False, repr=False)
class RejectionSample:
    """What `rejection` returns.

    Attributes
    ----------
    draws : ndarray, shape (size, ...)
        Independent draws from the target.
    trials : ndarray, shape (size,)
        The number of proposals that each draw took, the accepted one included.

    Examples
    --------
    >>> RejectionSample(draws=np.array([0.3, 0.6]), trials=np.array([1, 4]))
    RejectionSample(2 draws from 5 trials, acceptance rate 0.4)
    """

    draws: Array
    trials: Ints

    @property
    def acceptance_rate(self) -> float:
        """The share of proposals accepted. It estimates Z / M, with Z the target's total mass."""
        return len(self.trials) / int(self.trials.sum())

    def __repr__(self) -> str:
        return (
            f"RejectionSample({len(self.draws):,} draws from {self.trials.sum():,} trials, "
            f"acceptance rate {self.acceptance_rate:.3g})"
        )


def rejection(
    log_density: LogDensity,
    proposal: Distribution | BuiltInTarget,
    log_bound: float,
    size: int,
    rng: Seed = None,
    *,
    max_trials: int | None = None,
) -> RejectionSample:
    """Draw y from q, and keep it with probability ``exp(log_density(y)) / (M q(y))``.

    Parameters
    ----------
    log_density : function, frozen SciPy distribution or built-in target
        It need not be normalized. A function that takes an array of points, one to a row, is
        much faster than one that takes a single point, but either will do.
    proposal : frozen SciPy distribution or built-in target
        The law q, which must cover the target. For a box, give one parameter per coordinate, as
        in ``scipy.stats.uniform(loc=[-1, -1], scale=2)``.
    log_bound : float
        log M, where ``log_density(x) <= log M + log q(x)`` for every x, with q normalized.
    size : int
        The number of draws to keep.
    max_trials : int, optional
        The most proposals to make in all. The default is a million, and 100 more for each draw.

    Returns
    -------
    RejectionSample
        With ``draws``, the ``trials`` that each took, and the ``acceptance_rate``.

    Raises
    ------
    ValueError
        If the target is above the envelope at any proposal. A violation where no proposal
        happens to land goes unseen, so a run that passes does not prove the bound.
    RuntimeError
        If `max_trials` proposals give fewer than `size` draws, or as soon as they plainly will.

    Examples
    --------
    >>> from scipy import stats
    >>> result = rejection(lambda x: np.log(x), stats.uniform(), 0.0, 100_000, rng=1)
    >>> print(f"mean {result.draws.mean():.2f}, {result.trials.mean():.1f} trials a draw")
    mean 0.67, 2.0 trials a draw
    """
    target, q = BatchTarget(log_density), BatchProposal(proposal)
    require_cover(log_density, proposal)
    log_m, width, generator = as_number("log_bound", log_bound), math.prod(q.shape), as_rng(rng)
    size = as_size(size, width + 1)
    limit = 10**6 + 100 * size if max_trials is None else as_count("max_trials", max_trials, size)

    draws, times, found, tried = [], [], 0, 0
    while found < size and not _will_run_out(found, size, tried, limit):
        y, log_q = q.draw(_batch_size(size - found, found, tried, width), generator)
        log_accept = _log_acceptance(target.log_density(y), log_q, log_m, y)
        accepted = np.flatnonzero(np.log(uniforms(generator, len(y))) < log_accept)
        accepted = accepted[tried + accepted < limit][: size - found]
        draws.append(y[accepted])
        times.append(tried + accepted)
        found, tried = found + len(accepted), tried + len(y)
    if found < size:
        raise RuntimeError(_out_of_trials(found, size, min(tried, limit), limit))
    trials: Array = np.diff(np.concatenate(times), prepend=-1)
    return RejectionSample(np.concatenate(draws), trials)


def _will_run_out(found: int, size: int, tried: int, limit: int) -> bool:
    """Whether the limit is reached, or would be even at a far better rate than that seen so far."""
    return tried >= limit or 2 * (found + 25) * limit < size * tried


def _batch_size(missing: int, found: int, tried: int, width: int) -> int:
    """Enough proposals to finish at the rate seen so far, if they can be held at once."""
    needed = max(int(1.1 * missing * (tried + 1) / (found + 1)), FIRST_BATCH)
    # More rows than columns, so that a target that mistakes one for the other is found out.
    return max(min(needed, BLOCK // width), width + 1)


def _log_acceptance(log_p: Floats, log_q: Floats, log_m: float, y: Array) -> Floats:
    """The log chance of accepting each proposal. It is an error if the bound fails at one."""
    log_accept = log_p - log_q - log_m
    # An envelope may touch the target, and rounding must not count against it there.
    rounding = 1e-9 + 1e-14 * (np.abs(log_q) + abs(log_m))
    if (log_accept > rounding).any():
        i = log_accept.argmax()
        raise ValueError(
            f"log_bound = {log_m:.6g} is too small by at least {log_accept[i]:.3g}: the target is "
            f"above the envelope at x = {_rounded(y[i])}. Use the maximum of log_density(x) - "
            "log q(x). If there is none, the proposal needs heavier tails."
        )
    return log_accept


def _rounded(point: Array) -> str:
    return f"{point:.4g}" if np.ndim(point) == 0 else brief(np.round(point, 4))


def _out_of_trials(found: int, size: int, tried: int, limit: int) -> str:
    remedy = (
        f"At this rate it needs about {tried * size / found:.0e} in all. Raise max_trials, or use"
        if found
        else "Check that the proposal reaches the target and that log_bound is a log, or use"
    )
    return (
        f"Gave up with {found:,} of {size:,} draws accepted after {tried:,} proposals (max_trials "
        f"= {limit:,}). {remedy} a tighter bound or a proposal closer to the target."
    )
