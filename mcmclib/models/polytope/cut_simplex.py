"""A simplex with one more wall: a polytope whose volume and moments are known exactly."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, as_number, brief
from mcmclib.models.polytope._proposals import SimplexAround
from mcmclib.models.polytope.model import Polytope

LECTURE_A = (0.513, 0.944, 0.960, 0.116, 0.032, 0.944, 0.691, 0.489, 0.020, 0.710)


class CutSimplex(Polytope):
    """The polytope of the x with x >= 0, sum(x) <= 1 and ``a @ x <= cut``.

    Its `rejection` and `independence` propose from the whole simplex.

    Parameters
    ----------
    a : array_like, shape (d,)
        The default is the ten numbers of lecture 17, from Eric Slud's minicourse on MCMC.
    cut : float, optional
        The default is the mean of `a`.

    Attributes
    ----------
    volume_fraction : float
        The exact share of the simplex, of volume 1 / d!, that the cut leaves.
    log_normalizer : float
        The log of the exact volume.
    mean, variance : vector
        The exact moments of each coordinate.

    Examples
    --------
    >>> body = CutSimplex()
    >>> print(f"{body.volume_fraction:.4f} {body.mean[:6].sum():.4f}")
    0.6668 0.5230
    >>> print(f"{CutSimplex(cut=body.a.sum() / 20).volume_fraction:.4f}")
    0.0203
    """

    def __init__(self, a: ArrayLike = LECTURE_A, cut: float | None = None) -> None:
        a = as_floats("a", a)
        if a.ndim != 1 or not a.any():
            raise ValueError(f"a must be a vector that is not all zeros, not {brief(a)}.")
        d = len(a)
        self.cut = math.fsum(a) / d if cut is None else as_number("cut", cut)
        super().__init__(np.vstack([-np.eye(d), np.ones(d), a]), [0] * d + [1, self.cut])
        self.a = self.A[-1]
        self._envelope = SimplexAround(d)

        # Weighting the uniform law by x[j] gives a Dirichlet law, which is the uniform law on a
        # larger simplex with vertex j doubled. So every moment is a ratio of volumes.
        heights = np.append(a, 0) - self.cut
        log_share = _log_share_below(heights)
        once, twice = (
            np.exp([_log_share_below(np.append(heights, [h] * k)) - log_share for h in heights[:d]])
            for k in (1, 2)
        )
        self.volume_fraction = math.exp(log_share)
        self.log_normalizer = log_share - math.lgamma(d + 1)
        self.mean = once / (d + 1)
        self.variance = 2 * twice / ((d + 1) * (d + 2)) - self.mean**2

    def __repr__(self) -> str:
        return f"CutSimplex(a={brief(self.a)}, cut={self.cut:g})"


def _log_share_below(heights: Floats) -> float:
    """The log share of a simplex where a linear function is negative, given its vertex values.

    A uniform point is a vector of exponentials over its sum. So the question is which of two
    queues of exponential waits ends last, and by lack of memory that is settled one wait at a
    time (the recursion of Varsi, 1973). Nothing is subtracted, and ties do no harm.
    """
    above = heights[heights > 0].tolist()
    shares = [0.0] + [-math.inf] * len(above)
    for depth in (-heights[heights < 0]).tolist():
        for k, height in enumerate(above, start=1):
            shares[k] = np.logaddexp(
                shares[k - 1] + math.log(depth), shares[k] + math.log(height)
            ) - math.log(depth + height)
    return float(shares[-1])
