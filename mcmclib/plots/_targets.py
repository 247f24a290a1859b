"""Turns each kind of target into normalized values that can be drawn."""

import math
from collections.abc import Iterable

import numpy as np

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.returns import BadReturn, returned_number
from mcmclib._inputs.scipy_laws import is_discrete, scipy_log_density
from mcmclib._inputs.targets import BuiltInTarget, function_of, require_log_density
from mcmclib.direct._batches import states_in
from mcmclib.extend import State
from mcmclib.models.orion import OrionLaw
from mcmclib.smc._path import Density

# A view is chosen from these quantiles of a law.
LEVELS = np.array([0.0005, 0.025, 0.975, 0.9995])
MOST_STATES = 5000


class Law:
    """A built-in target, a SciPy distribution or a log density, behind one interface.

    Attributes
    ----------
    discrete : bool or None
        None for a function, which does not say.
    limits : ndarray or None
        Where nearly all the mass lies, if that is known without a search.
    log_normalizer : float or None
        None if it must be found numerically.
    stars : ndarray or None
        Orion's, which are drawn with its contours.
    grids : dict
        The log density on each planar grid asked for so far. An animation asks for one many times.
    """

    def __init__(self, target: object) -> None:
        require_log_density("target", target)
        self._function, self._is_scipy = function_of(target), bool(scipy_log_density(target))
        self._failure: Exception | None = None
        self.grids: dict[tuple[float, ...], Floats] = {}
        owner = getattr(self._function, "__self__", None)
        is_ours = isinstance(owner, BuiltInTarget) and self._function == owner.log_density
        self._built_in = owner if is_ours else None
        part = getattr(self._built_in or target, "_part", target)
        self.stars = np.array(part.stars) if isinstance(part, OrionLaw) else None
        self.discrete: bool | None = getattr(self._built_in, "discrete", None)
        self.log_normalizer: float | None = getattr(self._built_in, "log_normalizer", None)
        limits = getattr(self._built_in, "limits", None)
        self.limits = None if limits is None else np.array(limits, dtype=float)
        if self._is_scipy:
            self.discrete, self.log_normalizer = is_discrete(target), 0.0
            self.limits = _scipy_limits(target)

    def log_density(self, points: Array) -> Floats:
        """The unnormalized log density at each point, and -inf wherever it has no value.

        A figure asks about points that no chain would visit, where a formula that is good enough
        for sampling may overflow or take the log of a negative number.
        """
        with np.errstate(all="ignore"):
            if self._is_scipy:
                values = np.asarray(self._function(points), dtype=float).reshape(len(points))
            elif self._built_in is not None and points.ndim == 2:
                # Interpreted, a planar grid would keep a slider waiting.
                values = Density(self._built_in, points)(points)
            else:
                values = np.array([self._at(x) for x in states_in(points.copy())])
        return np.where(values < math.inf, values, -math.inf)

    def heights(self, points: Array) -> Floats:
        """The normalized density at each point. `survey` comes first, if the normalizer is None."""
        return np.exp(self.log_density(points) - (self.log_normalizer or 0))

    def masses(self, low: float, high: float) -> tuple[Floats, Floats]:
        """The whole numbers from `low` to `high`, and the probability of each."""
        check_count(high - low + 1)
        k = np.arange(math.ceil(low), math.floor(high) + 1, dtype=np.int64)
        return k.astype(float), self.heights(k)

    def survey(self, low: float, high: float, whole: bool = False) -> Floats:
        """Find the normalizer, searching outward from (low, high). Return the range to show."""
        found = (
            _survey_integers(self, int(low), int(high)) if whole else _survey_line(self, low, high)
        )
        self.log_normalizer = found[0]
        self.limits = np.array(found[1]) if self.limits is None else self.limits
        return np.array(found[1])

    def _at(self, x: State) -> float:
        try:
            return returned_number("The log density", self._function(x), x)
        except BadReturn:
            raise
        except (ArithmeticError, ValueError) as error:
            self._failure = error
            return -math.inf

    def require_mass(self, log_p: Floats) -> None:
        """Refuse a grid with nothing on it. If the function raised an error, that is the cause."""
        if log_p.max() == -math.inf:
            raise ValueError(
                "The target's density is 0 or undefined at every point tried. Check that it is a "
                "log density of states like these, and that the figure reaches its support."
            ) from self._failure


def _scipy_limits(distribution: object) -> Floats | None:
    quantile = getattr(distribution, "ppf", None) or getattr(distribution, "icdf", None)
    if quantile is not None:
        return np.array(view(quantile(LEVELS)))
    mean, cov = getattr(distribution, "mean", None), getattr(distribution, "cov", None)
    if isinstance(mean, np.ndarray) and isinstance(cov, np.ndarray):  # a multivariate normal
        return (mean[:, None] + np.sqrt(np.diag(cov))[:, None] * [-3.5, 3.5]).squeeze()
    return None


def check_count(count: float) -> None:
    """Refuse more states than a figure can tell apart."""
    if count > MOST_STATES:
        raise ValueError(
            f"There are {count:,.0f} states, too many to draw one by one. "
            "Show fewer, or use plots.histogram."
        )


def view(quantiles: Iterable[float]) -> tuple[float, float]:
    """The range to show, from the quantiles at `LEVELS`: all of a light tail, part of a heavy."""
    lowest, low, high, highest = map(float, quantiles)
    reach = (high - low) / 2 or math.inf
    return max(lowest, low - reach), min(highest, high + reach)


def _survey_line(law: Law, low: float, high: float) -> tuple[float, tuple[float, float]]:
    """The log normalizer of a density on the line, and the range to show.

    The search starts from (low, high) but covers the whole line. Were it to stop where the draws
    do, a chain that missed a mode would seem to match the target perfectly.
    """
    center, width = low / 2 + high / 2, high - low
    far = math.asinh(1e9 * max(1, 1 / width))
    outward = center + width * np.sinh(np.linspace(-far, far, 2001))
    x = np.union1d(np.linspace(low, high, 301), outward)
    log_p = law.log_density(x)
    law.require_mass(log_p)
    for _ in range(60):
        coarse = _coarse_intervals(x, log_p)
        if not coarse.any() or len(x) > 20_000:
            break
        middles = (x[:-1][coarse] + x[1:][coarse]) / 2
        values = law.log_density(middles)
        x, order = np.unique(np.concatenate([x, middles]), return_index=True)
        log_p = np.concatenate([log_p, values])[order]

    p = np.exp(log_p - log_p.max())
    cdf = np.concatenate([[0], np.cumsum(np.diff(x) * (p[:-1] + p[1:]) / 2)])
    inner = np.interp(center + (x[[0, -1]] - center) / 10, x, cdf)
    if inner[1] - inner[0] < 0.99 * cdf[-1]:
        raise ValueError(
            "The target cannot be normalized: its density does not die away. Pass the log of the "
            "density, and return -np.inf outside its support."
        )
    return log_p.max() + math.log(cdf[-1]), view(np.interp(LEVELS, cdf / cdf[-1], x))


def _coarse_intervals(x: Floats, log_p: Floats) -> Array:
    """The intervals to halve: those whose mass is uncertain, and those beside a sharp peak."""
    p, widths = np.exp(log_p - log_p.max()), np.diff(x)
    doubtful = widths * np.abs(np.diff(p)) > 2e-4 * (widths @ (p[:-1] + p[1:]) / 2)
    left, middle, right = log_p[:-2], log_p[1:-1], log_p[2:]
    peak = (middle >= left) & (middle >= right) & (middle - 1 > np.minimum(left, right))
    doubtful[:-1] |= peak
    doubtful[1:] |= peak
    return doubtful


def _survey_integers(law: Law, low: int, high: int) -> tuple[float, tuple[float, float]]:
    """The log normalizer of a mass function on all the integers, and the range to show."""
    remedy = "List the states, as in states=range(1, 7), or return -np.inf outside them."
    for reach in (1_000, 100_000):
        k = np.arange(low - reach, high + reach + 1)
        try:
            log_p = law.log_density(k)
        except LookupError:  # a table, which a negative index would read from its far end
            raise ValueError(f"The target is not defined on all the integers. {remedy}") from None
        law.require_mass(log_p)
        cdf = np.cumsum(np.exp(log_p - log_p.max()))
        if cdf[-reach // 2] - cdf[reach // 2] > 0.999 * cdf[-1]:
            return log_p.max() + math.log(cdf[-1]), view(k[np.searchsorted(cdf / cdf[-1], LEVELS)])
    raise ValueError(f"The target cannot be normalized over all the integers. {remedy}")
