"""A normal law in any dimension, truncated to a box."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats, times
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib._inputs.states import real_point
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.direct.truncated import require_ordered, truncated_draw
from mcmclib.extend import Kernel, State, jitable, normal_like, part
from mcmclib.kernels.gibbs import model_gibbs
from mcmclib.models._box_moments import BoxMoments, CenteredBox
from mcmclib.models._shared import BuiltInModel, read_only
from mcmclib.models.normals import REACH, MultivariateNormal, MultivariateNormalLaw

MOST_TRIES = 20_000
HOPELESS = "Rejection found no exact draw from this box in 20,000 tries. Sample it with gibbs()."


@jitable
def in_box(x: Floats, lower: Floats, upper: Floats) -> bool:
    inside = True
    for j in range(len(x)):
        inside &= lower[j] <= x[j] <= upper[j]
    return inside


@part
class BoxNormalLaw(NamedTuple):
    normal: MultivariateNormalLaw
    lower: Floats
    upper: Floats
    # The rest serves `draw`. At mode + t, the log density is -slope·t - t' precision t / 2.
    mode: Floats
    slope: Floats
    spreads: Floats  # of independent normals, which are wider than the target in every direction
    surplus: Floats  # the target's precision matrix less theirs

    def log_density(self, x: Floats) -> float:
        return self.normal.log_density(x) if in_box(x, self.lower, self.upper) else -math.inf

    def draw(self, rng: Generator) -> Floats:
        """Rejection from two envelopes in turn. Whichever is accepted, the draw is exact."""
        for _ in range(MOST_TRIES):
            # Independent truncated normals suit a small box, or one far out in a tail.
            x = np.empty(len(self.mode))
            for j, sd in enumerate(self.spreads):
                center = self.mode[j] - self.slope[j] * sd * sd
                x[j] = truncated_draw(self.lower[j], self.upper[j], center, sd, rng)
            t = x - self.mode
            if (t * times(self.surplus, t)).sum() / 2 < rng.standard_exponential():
                return x
            # The whole normal, moved to the mode, suits a large one.
            t = times(self.normal.factor, normal_like(x, rng))
            inside = in_box(self.mode + t, self.lower, self.upper)
            if inside and (self.slope * t).sum() < rng.standard_exponential():
                return self.mode + t
        raise RuntimeError(HOPELESS)

    def check_start(self, x: State) -> Floats:
        return self.normal.check_start(x)


@part
class BoxNormalUpdates(NamedTuple):
    mean: Floats
    precision: Floats
    lower: Floats
    upper: Floats

    def step_at(self, j: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        pull = 0.0
        for k in range(len(x)):
            if k != j:
                pull += self.precision[j, k] * (x[k] - self.mean[k])
        center = self.mean[j] - pull / self.precision[j, j]
        sd = 1 / math.sqrt(self.precision[j, j])
        x[j] = truncated_draw(self.lower[j], self.upper[j], center, sd, rng)
        return x, log_p, 1.0  # always accepted

    def log_density_at(self, j: int, x: State) -> float:
        return 0.0 if in_box(x, self.lower, self.upper) else -math.inf

    def check_start(self, x: State) -> Floats:
        return real_point(x, self.mean.shape)


class BoxNormal(BuiltInTarget, BuiltInModel):
    """The normal law N(mean, covariance), given that lower <= x <= upper in every coordinate.

    `gibbs` works in any dimension. The exact moments come from quadrature, which reaches three or
    four dimensions as a rule, and seven for a small box. `draw` uses rejection, which is quick
    unless many coordinates are both strongly dependent and truncated. Where the quadrature or the
    rejection would take too long, there is an error.

    Parameters
    ----------
    lower, upper : number or vector
        The corners of the box. Entries may be ``-np.inf`` and ``np.inf``.
    mean, covariance : number or vector, and matrix
        The moments of the normal before truncation. The default covariance is the identity.

    Attributes
    ----------
    normal : MultivariateNormal
        The law before truncation.
    lower, upper : vector
    mean, variance, covariance : array
        The exact moments *after* truncation.

    Examples
    --------
    >>> import mcmclib as mc
    >>> target = BoxNormal(2, 2.5, covariance=[[1, 0.7], [0.7, 1]])
    >>> print(f"{target.probability:.5f}", target.mean.round(3))
    0.00283 [2.222 2.222]
    >>> print(f"{mc.sample(target.gibbs(), 50_000, rng=1).draws.mean():.2f}")
    2.22
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        mean: ArrayLike = 0,
        covariance: ArrayLike | None = None,
    ) -> None:
        self.lower, self.upper, center = _as_vectors(lower, upper, mean, covariance)
        self.normal = MultivariateNormal(center, covariance)
        normal, sds = self.normal._part, np.sqrt(self.normal.variance)
        box = self._box = CenteredBox(self.lower - center, self.upper - center, normal.inverse, sds)
        mode = np.clip(center + box.mode, self.lower, self.upper)
        low, high = box.reach(REACH**2 / 2)
        self.limits = tuple(zip(mode + low, mode + high, strict=True))

        roots = np.sqrt(np.diag(box.precision))
        least = max(np.linalg.eigvalsh(box.precision / np.outer(roots, roots))[0], 1e-16)
        spreads = 1 / (roots * math.sqrt(least))
        surplus = box.precision - np.diag(spreads**-2)
        fields = self.lower, self.upper, mode, box.slope, spreads, surplus
        self._part = BoxNormalLaw(normal, *map(read_only, fields))

    def __repr__(self) -> str:
        given = (self.lower, self.upper, self.normal.mean, self.normal.covariance)
        return f"BoxNormal({', '.join(map(brief, given))})"

    def gibbs(self, scan: str = "systematic", *, single_moves: bool = False) -> Kernel:
        """The Gibbs sampler, whose updates are truncated normals. By default it starts at the mode.

        The arguments are those of `mcmclib.gibbs`.
        """
        updates = BoxNormalUpdates(self.normal.mean, self._box.precision, self.lower, self.upper)
        return model_gibbs(updates, len(self.lower), self, scan, single_moves)

    @property
    def probability(self) -> float:
        """The chance that a draw from `normal` falls in the box."""
        return math.exp(self.log_normalizer - self.normal.log_normalizer)

    @cached_property
    def log_normalizer(self) -> float:  # type: ignore[override]
        return self._moments.log_mass

    @cached_property
    def mean(self) -> Floats:
        return read_only(self.normal.mean + self._moments.mean)

    @cached_property
    def covariance(self) -> Floats:
        return read_only(self._moments.covariance)

    @cached_property
    def variance(self) -> Floats:
        return read_only(np.diag(self._moments.covariance))

    @cached_property
    def _moments(self) -> BoxMoments:
        return self._box.moments()

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        return self._part.mode if given is None else given


def _as_vectors(lower: object, upper: object, mean: object, covariance: object) -> list[Floats]:
    """The corners and the mean, each with an entry for every coordinate."""
    given = [
        as_floats("lower", lower, allow_infinite=True),
        as_floats("upper", upper, allow_infinite=True),
        as_floats("mean", mean),
    ]
    shapes = {array.shape for array in given}
    if covariance is not None:
        shapes.add(as_floats("covariance", covariance).shape[:1])
    shapes.discard(())
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or shape == (0,):
        raise ValueError(
            f"lower, upper, mean and covariance must agree on one dimension, but they are "
            f"{brief(lower)}, {brief(upper)}, {brief(mean)} and {brief(covariance)}. Give vectors "
            "of d numbers and a d × d matrix. On the line, use direct.truncated_normal."
        )
    vectors = [read_only(np.broadcast_to(array, shape)) for array in given]
    require_ordered(vectors[0], vectors[1])
    return vectors
