"""The hard disks of 1953: their start, their kernel, and what is measured on them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import (
    MOST_BINS,
    as_count,
    as_floats,
    as_number,
    as_positive,
    brief,
    require_memory,
)
from mcmclib._inputs.states import real_point
from mcmclib.diagnostics import mcse
from mcmclib.diagnostics._axes import Chains, check_axes
from mcmclib.diagnostics._draws import halves, warn_if_few_effective
from mcmclib.diagnostics.autocorrelation import geyer_time
from mcmclib.direct.estimate import Estimate
from mcmclib.extend import Kernel
from mcmclib.models._shared import BuiltInModel
from mcmclib.models.hard_disks._geometry import ROUNDING, as_arrangements, nearest, pair_distances
from mcmclib.models.hard_disks._sweep import DiskMeasures, DiskSweep, contact_weight
from mcmclib.trace import Trace

BYTES_PER_DISK = 200  # for the state, its copies, the cells and the tree that checks a start
FEWEST_FOR_ERROR = 10  # arrangements per chain


class RadialDistribution(NamedTuple):
    """The middle of each ring in diameters, g there, and its Monte Carlo standard error."""

    distance: Floats
    value: Floats
    standard_error: Floats


class HardDisks(BuiltInModel):
    """Equal disks on the unit torus. All arrangements with no overlap are equally likely.

    This is the model of Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953). A state is
    an array of shape ``(n_disks, 2)``, the centers, in the unit square.

    Parameters
    ----------
    k : int
        There are 56 k² disks. The 224 of 1953 are k = 2.
    nu : float
        How loose they are, from 0 (nearly touching) up to 8 (points), 8 excluded. With the
        spacing d = 1 / (7k), the diameter is d (1 - 2^(nu - 8)).

    Attributes
    ----------
    k, nu, n_disks, diameter
    max_step : float
        d minus the diameter: the half-width of the square in which the 1953 sweep proposes.
    packing_fraction : float
        The share of the area that the disks cover.

    Examples
    --------
    >>> import mcmclib as mc
    >>> disks = HardDisks(k=2, nu=3)
    >>> print(disks.n_disks, f"{disks.packing_fraction:.3f}")
    224 0.842
    >>> trace = mc.sample(disks.metropolis(), 1600, rng=1)
    >>> print(f"{trace['nearest_distance'].mean():.3f}")
    1.008
    """

    def __init__(self, k: int = 2, nu: float = 3) -> None:
        self._k, self._nu = as_count("k", k, most=1e9), as_number("nu", nu)
        if not 0 <= self._nu < 8 or self.diameter <= 0:
            raise ValueError(
                f"nu must be at least 0 and less than 8, where the disks shrink to points, not "
                f"{brief(nu)}. Try nu=3 for tight disks or nu=6 for loose ones."
            )
        what = f"k = {self.k:,} means 56 k² = {self.n_disks:,} disks, which"
        require_memory(what, BYTES_PER_DISK * self.n_disks, "Use a smaller k: k=2 gives 224 disks.")
        # g(r) falls off over about one lattice gap, and in a gas over about a radius.
        window = min(self.max_step, self.diameter / 2)
        self.quantities = {"nearest_distance": (), "pressure": ()}
        self.measurer: DiskMeasures = DiskMeasures(self.diameter, window, 7 * self.k)

    def __repr__(self) -> str:
        return f"HardDisks(k={self.k}, nu={self.nu:g})"

    @property
    def k(self) -> int:
        return self._k

    @property
    def nu(self) -> float:
        return self._nu

    @property
    def n_disks(self) -> int:
        return 56 * self.k**2

    @property
    def diameter(self) -> float:
        return (1 - 2 ** (self.nu - 8)) / (7 * self.k)

    @property
    def max_step(self) -> float:
        return 2 ** (self.nu - 8) / (7 * self.k)

    @property
    def packing_fraction(self) -> float:
        return self.n_disks * math.pi * self.diameter**2 / 4

    def log_density(self, x: ArrayLike) -> float:
        """0 for one arrangement in the unit square with no overlap, and -inf for any other.

        Examples
        --------
        >>> disks = HardDisks(k=1, nu=7)
        >>> disks.log_density(disks.lattice()), disks.log_density(disks.lattice() / 3)
        (0.0, -inf)
        """
        centers = real_point(as_floats("x", x), (self.n_disks, 2))
        inside = centers.min() >= 0 and centers.max() <= 1
        allowed = inside and nearest(centers, 1).min() >= self.diameter * (1 - ROUNDING)
        return 0.0 if allowed else -math.inf

    def lattice(self) -> Floats:
        """The default start: 8k rows of 7k disks, every other row shifted by half a spacing.

        The disks are numbered row by row, from the bottom left.

        Examples
        --------
        >>> HardDisks(k=2).lattice().shape
        (224, 2)
        """
        row, column = np.divmod(np.arange(self.n_disks), 7 * self.k)
        across = (column + 0.25 + 0.5 * (row % 2)) / (7 * self.k)
        return np.column_stack([across, (row + 0.5) / (8 * self.k)])

    def metropolis(self, max_step: float | None = None) -> Kernel:
        """The 1953 kernel. One step is a sweep, which offers each disk in turn a move.

        A move is uniform in a square, and is accepted unless it makes an overlap. With cell
        lists, its cost does not grow with the number of disks.

        The trace keeps ``"nearest_distance"``, the mean over disks of `nearest_distances`, and
        ``"pressure"``, a noisy reading whose mean is `pressure`. With ``record=np.copy`` it
        keeps the centers too, as ``"x"``.

        Parameters
        ----------
        max_step : float, optional
            The most that a move changes each coordinate. The default is the model's `max_step`.

        Examples
        --------
        >>> import mcmclib as mc
        >>> trace = mc.sample(HardDisks(2, 6).metropolis(), 100, thin=16, record=np.copy, rng=1)
        >>> trace["x"].shape
        (1, 100, 224, 2)
        """
        remedy = f"It is in units of the box, where the diameter is {self.diameter:.3g}."
        given = self.max_step if max_step is None else max_step
        step = as_positive("max_step", given, most=0.5, remedy=remedy)  # 0.5 reaches everywhere
        return Kernel(DiskSweep(self.n_disks, self.diameter, step, 7 * self.k), model=self)

    def nearest_distances(self, states: ArrayLike | Trace) -> Floats:
        """The distance from each center to the nearest other, in diameters, so that 1 is contact.

        `states` has shape ``(..., n_disks, 2)``, or is a trace made with ``record=np.copy``. The
        result has shape ``(..., n_disks)``.

        Examples
        --------
        >>> disks = HardDisks(k=1, nu=7)
        >>> print(f"{disks.nearest_distances(disks.lattice()).mean():.3f}")
        2.000
        """
        return self._nearest(states, 1)[..., 0]

    def six_nearest_distances(self, states: ArrayLike | Trace) -> Floats:
        """As `nearest_distances`, for the six nearest: a last axis holds them in increasing order.

        Examples
        --------
        >>> disks = HardDisks(k=1, nu=7)
        >>> disks.six_nearest_distances(disks.lattice())[0].round(3).tolist()
        [2.0, 2.0, 2.016, 2.016, 2.016, 2.016]
        """
        return self._nearest(states, 6)

    def radial_distribution(
        self, states: ArrayLike | Trace, limit: float | None = None, bins: int = 100
    ) -> RadialDistribution:
        """g(r): the number of pairs at distance r, relative to independent uniform points.

        Parameters
        ----------
        states : array_like or Trace
            One arrangement, a chain of them with shape ``(n, n_disks, 2)``, several chains, or a
            trace made with ``record=np.copy``.
        limit : float, optional
            The largest distance, in diameters. It can reach half the box. The default is 5, or
            half the box if that is less.
        bins : int
            The number of rings of equal width between contact and `limit`.

        Returns
        -------
        distance, value, standard_error : ndarray, shape (bins,)
            A named tuple. Distances are the middles of the rings, in diameters. The errors allow
            for autocorrelation, and are NaN for chains of fewer than 10 arrangements.

        Examples
        --------
        >>> import mcmclib as mc
        >>> disks = HardDisks(k=2, nu=6)
        >>> trace = mc.sample(disks.metropolis(), 100, thin=16, record=np.copy, rng=1)
        >>> g = disks.radial_distribution(trace)
        >>> print(f"{g.value[0]:.0f} at contact, {g.value[-1]:.0f} far away")
        3 at contact, 1 far away
        """
        half_box = 0.5 / self.diameter
        top = min(5, half_box) if limit is None else as_number("limit", limit)
        if not 1 < top <= half_box:
            raise ValueError(
                f"limit is in diameters, and must be above 1 (contact) and at most "
                f"{math.floor(100 * half_box) / 100} (half the box), not {brief(limit)}."
            )
        bins = as_count("bins", bins, most=MOST_BINS)
        edges = np.linspace(1, top, bins + 1)
        x = self._chains(states)
        counts = np.empty((*x.shape[:2], bins))
        for index in np.ndindex(x.shape[:2]):
            r = pair_distances(x[index], top * self.diameter) / self.diameter
            counts[index] = np.histogram(np.maximum(r, 1), bins, (1, top))[0]
        g = counts / (math.comb(self.n_disks, 2) * np.pi * np.diff((edges * self.diameter) ** 2))
        return RadialDistribution((edges[:-1] + edges[1:]) / 2, g.mean(axis=(0, 1)), _errors(g))

    def pressure(self, states: ArrayLike | Trace) -> Estimate:
        """The pressure as a multiple of an ideal gas's, PA / (NkT), with its Monte Carlo error.

        It is 1 + (N - 1) π d₀² g(d₀) / 2, where d₀ is the diameter. The contact value g(d₀) comes
        from a cubic fitted to g over gaps up to `max_step`, or up to a radius if that is less.

        Parameters
        ----------
        states : Trace or array_like
            A trace of this model's kernel, or arrangements as for `radial_distribution`. Leave
            out the burn-in: readings near the lattice are far off.

        Returns
        -------
        estimate
            With ``value`` and ``standard_error``. A solid has slow vibrations, so trust the error
            only from several chains or many thousands of sweeps.

        Examples
        --------
        >>> import mcmclib as mc
        >>> disks = HardDisks(k=2, nu=6)
        >>> trace = mc.sample(disks.metropolis(), 4000, burn_in=200, rng=1)
        >>> print(f"{disks.pressure(trace).value:.1f}")
        4.2
        """
        if isinstance(states, Trace) and "pressure" in states:
            if states._recorder.measurer != self.measurer:
                raise ValueError(
                    f"states is a trace of another model than {self!r}. "
                    "Ask the model whose kernel made it."
                )
            readings = states["pressure"]
        else:
            x, window = self._chains(states), self.measurer.window
            readings = np.empty(x.shape[:2])
            for index in np.ndindex(readings.shape):
                r = pair_distances(x[index], self.diameter + window)
                weight = contact_weight(r, self.diameter, window).sum()
                readings[index] = 1 + weight / (2 * self.n_disks)
        error = mcse(Chains(readings))
        return Estimate(np.array(readings.mean()), np.array(error), np.array(0.0))

    def initial_state(self, given: ArrayLike | None, rng: Generator) -> ArrayLike:
        return self.lattice() if given is None else given

    def _nearest(self, states: ArrayLike | Trace, count: int) -> Floats:
        x = as_arrangements("states", states, self.n_disks, self.diameter)
        distances = np.array([nearest(one, count) for one in x.reshape(-1, self.n_disks, 2)])
        return distances.reshape(*x.shape[:-1], count) / self.diameter

    def _chains(self, states: ArrayLike | Trace) -> Floats:
        """Arrangements with shape (chains, n, n_disks, 2)."""
        x = as_arrangements("states", states, self.n_disks, self.diameter)
        if x.ndim > 4:
            raise ValueError(
                f"states has shape {x.shape}. Give at most (chains, n, {self.n_disks}, 2)."
            )
        if x.ndim == 4 and len(x) > 1 and not isinstance(states, Trace):
            check_axes(x, "states")
        return x.reshape((1,) * (4 - x.ndim) + x.shape)


def _errors(g: Floats) -> Floats:
    """Each ring's standard error. It is 0 for an empty ring, where `mcse` would warn."""
    if g.shape[1] < FEWEST_FOR_ERROR:
        return np.full(g.shape[2], np.nan)
    errors, sizes = np.zeros(g.shape[2]), []
    for ring in range(g.shape[2]):
        split = halves(g[..., ring])
        if np.ptp(split) > 0:
            sizes.append(split.size / geyer_time(split))
            errors[ring] = split.std(ddof=1) / math.sqrt(sizes[-1])
    if sizes:
        warn_if_few_effective(np.median(sizes))
    return errors
