"""The normal law truncated to an interval, by rejection (Robert, 1995).

Inverting the normal distribution function fails about 8 standard deviations out. Here each kind
of interval has its own envelope, and about half of the proposals or more are accepted, wherever
the interval lies. Draws in a tail are measured from the bound, so that no digits cancel.

Compiled kernels call `normal_excess` and `truncated_draw`. Those two check nothing, and a NaN
passes through them: each loop asks whether to *reject*, which is false of NaN.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.dispatch import can_compile, compiled
from mcmclib._compile.parts import inlined, jitable
from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_count, as_floats, as_rng, brief
from mcmclib.direct._uniforms import as_size

Row: TypeAlias = Floats | list[float]  # the interpreter is faster with a list

FEW = 50  # draws, which the interpreter makes in less time than it takes to find compiled code


@inlined
def normal_excess(a: float, rng: Generator) -> float:
    """Z - a, for a standard normal Z given that Z >= a.

    So ``normal_excess(-m, rng)`` is a draw from N(m, 1) given that it is positive.
    """
    if a < 0.6:
        while True:
            z = rng.standard_normal()
            if a >= 0:
                z = abs(z)
            if not z < a:
                return z - a
    # The exponential envelope with the best rate, which is 1 / scale = a + scale.
    scale = 2 / (a + math.sqrt(a * a + 4)) if a < 1e150 else 1 / a
    while True:
        e = rng.standard_exponential()
        miss = scale * (e - 1)
        if not miss * miss > 2 * rng.standard_exponential():
            return scale * e


@jitable
def _excess_up_to(width: float, a: float, rng: Generator) -> float:
    """Z - a, for a standard normal Z given that 0 <= a <= Z <= a + width."""
    if width * (a + width / 2) < 1:  # the density falls by less than a factor of e
        while True:
            t = width * rng.random()
            if not t * (a + t / 2) > rng.standard_exponential():
                return t
    while True:
        t = normal_excess(a, rng)
        if not t > width:
            return t


@jitable
def _around_zero(a: float, b: float, rng: Generator) -> float:
    """A standard normal Z given that a <= Z <= b, where a < 0 < b."""
    if b - a < 2.5:  # below sqrt(2 pi), a flat envelope has less area than the whole normal
        while True:
            z = a + (b - a) * rng.random()
            if not z * z > 2 * rng.standard_exponential():
                return z
    while True:
        z = rng.standard_normal()
        if not (z < a or z > b):
            return z


@jitable
def truncated_draw(lower: float, upper: float, mean: float, sd: float, rng: Generator) -> float:
    """One draw from N(mean, sd²) on [lower, upper]. It needs lower <= upper and sd > 0."""
    a, b, width = (lower - mean) / sd, (upper - mean) / sd, (upper - lower) / sd
    if not width > 0:
        return lower if width == 0 else math.nan
    if a >= 0:
        x = lower + sd * _excess_up_to(width, a, rng)
    elif b <= 0:
        x = upper - sd * _excess_up_to(width, -b, rng)
    else:
        x = mean + sd * _around_zero(a, b, rng)
    return lower if x < lower else upper if x > upper else x  # rounding may overstep a bound


def fill_truncated(out: Floats, lower: Row, upper: Row, mean: Row, sd: Row, rng: Generator) -> None:
    """Fill `out` with draws. Each parameter has an entry for every draw, or one for all."""
    for i in range(len(out)):
        out[i] = truncated_draw(
            lower[min(i, len(lower) - 1)],
            upper[min(i, len(upper) - 1)],
            mean[min(i, len(mean) - 1)],
            sd[min(i, len(sd) - 1)],
            rng,
        )


def truncated_normal(
    lower: ArrayLike,
    upper: ArrayLike,
    mean: ArrayLike = 0,
    sd: ArrayLike = 1,
    size: int | tuple[int, ...] | None = None,
    rng: Seed = None,
) -> Any:
    """Draw from N(mean, sd²), given that the draw lies between `lower` and `upper`.

    The draws are exact, and take about as long far out in a tail, or on a very narrow interval,
    as they do anywhere else.

    Parameters
    ----------
    lower, upper : float or array_like
        The bounds, in the units of the draws and not in standard deviations. They may be
        ``-np.inf`` and ``np.inf``.
    mean, sd : float or array_like
        Of the normal law before it is truncated.
    size : int or tuple of int, optional
        The shape of the result. By default the four arguments are broadcast together, and there
        is one draw for each entry.
    rng : None, int or Generator
        In a loop, pass a Generator: a seed would give the same draw each time.

    Examples
    --------
    >>> print(f"{truncated_normal(38, np.inf, size=10_000, rng=1).mean():.2f}")
    38.03
    >>> truncated_normal([-np.inf, 100], [-50, 101], rng=1).round().tolist()
    [-50.0, 100.0]
    """
    generator = as_rng(rng)
    given = [x for x in (lower, upper, mean, sd) if isinstance(x, float | int)]
    if size is None and len(given) == 4:
        # A Gibbs update asks for one draw at a time, and arrays would be ten times as slow.
        low, high, center, spread = map(float, given)
        if low < high and math.isfinite(center) and 0 < spread < math.inf:
            return truncated_draw(low, high, center, spread, generator)

    arrays, shape = _as_parameters(lower, upper, mean, sd, size)
    out = np.empty(math.prod(shape))
    flat = [(x if x.size == 1 else np.broadcast_to(x, shape)).flatten() for x in arrays]
    fast = len(out) > FEW and can_compile(out) and compiled(fill_truncated, out, *flat, generator)
    if fast:
        fast(out, *flat, generator)
    else:
        lows, highs, means, sds = (x.tolist() for x in flat)
        fill_truncated(out, lows, highs, means, sds, generator)
    return out.reshape(shape) if shape else out.item()


def _as_parameters(
    lower: object, upper: object, mean: object, sd: object, size: object
) -> tuple[list[Floats], tuple[int, ...]]:
    """The four parameters as arrays, and the shape of the result."""
    if lower is None or upper is None:
        raise TypeError("A bound is None. For no bound, use lower=-np.inf or upper=np.inf.")
    lower = as_floats("lower", lower, allow_infinite=True)
    upper = as_floats("upper", upper, allow_infinite=True)
    arrays = [lower, upper, as_floats("mean", mean), as_floats("sd", sd)]
    shapes = [array.shape for array in arrays]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"lower, upper, mean and sd have the shapes {shapes}, which do not broadcast. "
            "Give each as one number, or with an entry for each draw."
        ) from None
    if (arrays[3] <= 0).any():
        raise ValueError(f"sd must be greater than 0, not {brief(arrays[3].min())}.")
    require_ordered(lower, upper)
    if size is not None:
        wanted = tuple(as_count("size", n) for n in (size if np.iterable(size) else [size]))
        pairs = zip(shape[::-1], wanted[::-1], strict=False)
        if len(shape) > len(wanted) or any(have not in (1, want) for have, want in pairs):
            raise ValueError(
                f"size is {brief(size)}, but the other arguments have shape {shape}. Leave size "
                f"out for one draw each, or use size={(*wanted, *shape)} for several."
            )
        shape = wanted
    as_size(max(math.prod(shape), 1))
    return arrays, shape


def require_ordered(lower: Floats, upper: Floats) -> None:
    """Refuse bounds with no room between them, and name the first such pair."""
    empty = lower >= upper
    if empty.any():
        index = tuple(np.argwhere(empty)[0].tolist())
        low, high = (bound[index] for bound in np.broadcast_arrays(lower, upper))
        where = f" at entry {list(index)}" if index else ""
        raise ValueError(
            f"lower must be less than upper, but{where} they are {brief(low)} and {brief(high)}. "
            "Give the lower bound first, and leave room between the two."
        )
