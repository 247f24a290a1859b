"""The uniform law on the points x with A x <= b."""

import functools
import math
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from mcmclib._compile.states import Floats, Ints
from mcmclib._inputs.arguments import (
    Seed,
    as_count,
    as_flag,
    as_floats,
    as_positive,
    as_rng,
    brief,
    seed_first,
)
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.direct import Estimate, RejectionSample
from mcmclib.direct._uniforms import BLOCK, as_size
from mcmclib.extend import Kernel
from mcmclib.kernels.gibbs import model_gibbs
from mcmclib.kernels.metropolis_hastings import MetropolisHastings
from mcmclib.models._shared import BuiltInModel, as_points, read_only
from mcmclib.models.polytope import _interior, _shape, _volume
from mcmclib.models.polytope._proposals import BoxAround, RescaledLognormal, SimplexAround
from mcmclib.models.polytope._walks import PolytopeGibbs, PolytopeHitAndRun, PolytopeLaw
from mcmclib.trace import Trace


class Polytope(BuiltInTarget, BuiltInModel):
    """The uniform law on the points x with ``A @ x <= b``.

    It is also a target for any other sampler. Its own kernels start at the Chebyshev center.

    Parameters
    ----------
    A : array_like, shape (m, d)
    b : array_like, shape (m,)
        One row for each wall. Rows may be redundant, and in any units. No bound is implied:
        write x[0] >= 0 as -x[0] <= 0.

    Attributes
    ----------
    dimension : int
    center : vector
    radius : float
        The Chebyshev center and radius, those of a largest ball in the body.
    limits : tuple
        The range (low, high) of each coordinate.

    Raises
    ------
    ValueError
        If the body is empty, flat or unbounded. The message says which.

    Examples
    --------
    >>> import mcmclib as mc
    >>> triangle = Polytope([[-1, 0], [0, -1], [4, 3]], [0, 0, 12])
    >>> print(triangle.center.round(6), round(triangle.radius, 6))
    [1. 1.] 1.0
    >>> draws = mc.sample(triangle.hit_and_run(), 100_000, rng=1).draws
    >>> print(draws.mean(axis=(0, 1)).round(1))
    [1.  1.3]
    """

    def __init__(self, A: ArrayLike, b: ArrayLike) -> None:
        self.A, self.b = read_only(as_floats("A", A)), read_only(as_floats("b", b))
        walls, room, rows = _walls(self.A, self.b)
        self.dimension = self.A.shape[1]
        self._shape = _shape.rounded(walls, room, _interior.interior_point(walls, room, rows))
        center, self.radius = _shape.chebyshev_ball(walls, room, self._shape)
        self.center = read_only(center)
        self._part = PolytopeLaw(read_only(walls.T), read_only(room))

    def __repr__(self) -> str:
        return f"Polytope({len(self.b)} inequalities in {self.dimension} dimensions)"

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> NoReturn:
            if name in ("mean", "variance", "log_normalizer"):
                raise AttributeError(
                    f"A polytope has no exact {name}. Estimate it with hit_and_run() or volume()."
                )
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    @functools.cached_property
    def limits(self) -> tuple[tuple[float, float], ...]:
        """The range (low, high) of each coordinate."""
        low, high = _shape.bounding_box(self._shape)
        return tuple(zip(low.tolist(), high.tolist(), strict=True))

    def contains(self, points: ArrayLike | Trace) -> NDArray[np.bool_]:
        """Whether each point is in the body, up to rounding. The last axis holds the coordinates.

        Examples
        --------
        >>> Polytope([[1], [-1]], [1, 0]).contains([[0.5], [1], [2]]).tolist()
        [True, True, False]
        """
        x = as_points("points", points, self.dimension)
        A, b = self._part.columns.T, self._part.b
        return (x @ A.T - b <= _interior.rounding_in_slack(A, b, x)).all(axis=-1)

    def hit_and_run(self, *, rounded: bool = False) -> Kernel:
        """Pick a random direction, then a uniform point on the chord through x (Smith, 1984).

        Parameters
        ----------
        rounded : bool
            Pick the direction uniformly in coordinates that make the body round. A long thin
            body needs this. The draws are still in the coordinates of `A`.
        """
        rounded = as_flag("rounded", rounded)
        frame = read_only(self._shape.frame[: self.dimension if rounded else 0])
        d, m = self._part.columns.shape
        extra = -m % 8 if m > 16 else 0  # walls 0 <= 1, to fill the processor's vectors exactly
        columns = read_only(np.pad(self._part.columns, [(0, 0), (0, extra)]))
        law = PolytopeLaw(columns, read_only(np.append(self._part.b, np.ones(extra))))
        memory = (np.zeros(size) for size in (d, d, m + extra, m + extra, 1))
        return Kernel(PolytopeHitAndRun(law, frame, *memory), self._part, self)

    def gibbs(self, scan: str = "systematic", *, single_moves: bool = False) -> Kernel:
        """Redraw each coordinate uniformly on its chord. The arguments are `mcmclib.gibbs`'s."""
        part = PolytopeGibbs(self._part, np.zeros(self.dimension), self._part.b.copy())
        return model_gibbs(part, self.dimension, self, scan, single_moves)

    def independence(self) -> Kernel:
        """Propose as `rejection` does, and stay put if the proposal is outside the body."""
        return Kernel(MetropolisHastings(self._part, self._envelope, False), self._part, self)

    def multiplicative(self, alpha: float = 0.04, beta: float = 0.05) -> Kernel:
        """Metropolis-Hastings with y[j] = x[j] exp(Z[j]) / gamma(x), for a body with x >= 0.

        Here gamma(x) is 1 + beta times the largest ``(A @ x)[i] / b[i]`` with ``b[i] > 0``. So
        dividing by it slides x along its ray from the origin, to just short of the far wall. That
        suits a body like a simplex in many dimensions, whose volume is mostly near that wall.

        The default `alpha` and `beta` can trap the chain: it seldom reaches the interior, and then
        stays there for thousands of steps, so error bars are too short. Lecture 17 shows this, and
        larger values that do better.

        Parameters
        ----------
        alpha : float
            The variance of each of the independent normals Z[j].
        beta : float
            The margin to the far wall, above 0.
        """
        alpha, beta = as_positive("alpha", alpha), as_positive("beta", beta)
        for j, (low, high) in enumerate(self.limits):
            if low < -1e-7 * (high - low):
                raise ValueError(
                    f"The multiplicative proposal never changes a sign, so it needs x >= 0, but "
                    f"x[{j}] goes down to {low:.3g} in this polytope. Use hit_and_run()."
                )
        A, b = self._part.columns.T, self._part.b
        proposal = RescaledLognormal(read_only(A[b > 0] / b[b > 0, None]), alpha, beta)
        return Kernel(MetropolisHastings(self._part, proposal, False), self._part, self)

    def rejection(
        self, size: int, rng: Seed = None, *, max_trials: int | None = None
    ) -> RejectionSample:
        """Independent draws: propose from the bounding box, and keep what lands in the body.

        The arguments and the result are those of `mcmclib.direct.rejection`. A `CutSimplex`
        proposes from the whole simplex.

        Examples
        --------
        >>> triangle = Polytope([[-1, 0], [0, -1], [4, 3]], [0, 0, 12])
        >>> print(f"{triangle.rejection(10_000, rng=1).acceptance_rate:.1f}")
        0.5
        """
        size, generator = as_size(size, self.dimension + 1), as_rng(rng)
        limit = 10**6 + 100 * size
        if max_trials is not None:
            limit = as_count("max_trials", max_trials, size)
        draws, times, found, tried = [], [], 0, 0
        while found < size:
            if tried >= limit or 2 * (found + 25) * limit < size * tried:  # plainly hopeless
                raise RuntimeError(
                    f"Gave up with {found:,} of {size:,} draws accepted after {tried:,} proposals "
                    f"(max_trials = {limit:,}): the polytope fills too little of the body around "
                    "it. Use hit_and_run(), or call rejection() with a larger max_trials."
                )
            n = min(max(size, tried, 64), BLOCK // len(self.b) + 1, limit - tried)
            y = self._envelope.draw_many(n, generator)
            inside = np.flatnonzero(self.contains(y))[: size - found]
            draws.append(y[inside])
            times.append(tried + inside)
            found, tried = found + len(inside), tried + n
        return RejectionSample(np.concatenate(draws), np.diff(np.r_[-1, *times]))

    @seed_first
    def draw(self, rng: Seed = None, size: int | None = None) -> Floats:
        """One exact draw by `rejection`, or an array of `size` independent ones."""
        return self.rejection(1, rng).draws[0] if size is None else self.rejection(size, rng).draws

    @seed_first
    def volume(self, rng: Seed = None, *, relative_error: float = 0.03) -> Estimate:
        """Estimate the volume by a telescoping product over nested bodies.

        The body is first made round by a linear map, so its scale and tilt do not matter. It is
        then cut down by smaller and smaller balls, until only a ball is left, and chains estimate
        the share that each cut keeps. The standard error comes from 64 independent runs.

        Parameters
        ----------
        relative_error : float
            The standard error to aim for, as a share of the volume. In few dimensions the
            shortest runs that are safe do better than the default.

        Returns
        -------
        Estimate
            With ``value`` and ``standard_error``, and ``log_value`` and ``relative_error`` for a
            volume that a float cannot hold.

        Examples
        --------
        >>> cube = Polytope(np.vstack([np.eye(10), -np.eye(10)]), np.ones(20))
        >>> volume = cube.volume(rng=1)
        >>> abs(volume.value - 2**10) < 4 * volume.standard_error
        True
        """
        if not 1e-6 <= as_positive("relative_error", relative_error) < 1:
            raise ValueError(
                f"relative_error must be a share from 1e-6 up to 1, not {brief(relative_error)}. "
                "For 3%, give 0.03."
            )
        return _volume.volume(self._shape, float(relative_error), as_rng(rng))

    @functools.cached_property
    def _envelope(self) -> BoxAround | SimplexAround:
        low, high = np.transpose(self.limits)
        return BoxAround(read_only(low), read_only(high))

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        if given is not None:
            return given
        # Machines differ in the center's last digits, and a chain would magnify the difference.
        grid = 2.0 ** (math.frexp(self.radius)[1] - 24)
        return np.round(self.center / grid) * grid


def _walls(A: Floats, b: Floats) -> tuple[Floats, Floats, Ints]:
    """The nonzero rows, scaled by powers of 2 to about length 1, and their row numbers."""
    if A.ndim != 2 or A.size == 0:
        raise ValueError(
            f"A must be a matrix with a row for each inequality and a column for each coordinate, "
            f"but it has shape {A.shape}. The interval [0, 1] is A=[[1], [-1]], b=[1, 0]."
        )
    if b.shape != A.shape[:1]:
        raise ValueError(
            f"b must be a vector with a number for each of the {len(A)} rows of A, but it has "
            f"shape {b.shape}."
        )
    sizes = np.abs(A).max(axis=1)
    if (impossible := np.flatnonzero((sizes == 0) & (b < 0))).size:
        raise _interior.empty_error(impossible[:1])
    if not (rows := np.flatnonzero(sizes)).size:
        raise ValueError(_shape.UNBOUNDED)
    powers = -np.frexp(sizes[rows])[1]
    return np.ldexp(A[rows], powers[:, None]), np.ldexp(b[rows], powers), rows
