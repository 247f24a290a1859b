"""Targets and proposals that handle many points at once, one point to a row."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Array, Floats, State
from mcmclib._inputs.arguments import brief
from mcmclib._inputs.returns import BadReturn
from mcmclib._inputs.scipy_laws import (
    Distribution,
    is_discrete,
    require_dimension,
    scipy_draw,
    scipy_log_density,
)
from mcmclib._inputs.targets import (
    NOT_A_LOG_DENSITY,
    BuiltInTarget,
    LogDensity,
    as_target,
    function_of,
    require_exact_law,
)


class BatchTarget:
    """A log density, given the whole batch if it can take one and else a point at a time."""

    def __init__(self, target: LogDensity) -> None:
        self._part = as_target(target)
        self._scipy = scipy_log_density(target)
        self._function = function_of(target)
        self._built_in = isinstance(getattr(self._function, "__self__", None), BuiltInTarget)

    def log_density(self, points: Array) -> Floats:
        with np.errstate(all="ignore"):  # np.where computes both branches; a NaN is reported below
            values = self._together(points)
            if values is None:
                values = np.array(
                    [self._part.log_density(x) for x in states_in(points)], dtype=float
                )
        if not (valid := values < np.inf).all():
            i = valid.argmin()
            raise BadReturn("The log density", values[i], points[i], NOT_A_LOG_DENSITY)
        return values

    def _together(self, points: Array) -> Floats | None:
        require_dimension(self._function, points[0])
        if self._scipy is not None:
            return _scipy_rows(self._scipy, points)
        if self._built_in:
            self._function(states_in(points[:1])[0])  # which refuses a point of the wrong shape
            return None
        try:
            values = np.asarray(self._function(points.copy()))
        except Exception:  # written for one point; a true error will show itself again there
            return None
        if values.shape != (len(points),) or values.dtype.kind not in "iuf":
            return None
        # A function of one point can give the right shape by accident, having mixed up the rows.
        rows = [0, -1, int(values.argmax())]
        for x, value in zip(states_in(points[rows]), values[rows], strict=True):
            with contextlib.suppress(Exception):  # written for batches alone
                if not np.isclose(self._part.log_density(x), value):
                    return None
        return values.astype(float)


class BatchProposal:
    """A frozen SciPy distribution or a built-in target: draws, and their normalized log density."""

    def __init__(self, proposal: Distribution | BuiltInTarget, name: str = "proposal") -> None:
        self._law, rng = proposal, np.random.default_rng(0)
        if isinstance(proposal, BuiltInTarget):
            require_exact_law(name, proposal)
            self.shape = np.shape(proposal.draw(rng))
            return
        with contextlib.suppress(AttributeError, TypeError):
            if log_density := scipy_log_density(proposal):
                self._log_density, self.shape = log_density, np.shape(scipy_draw(proposal, rng))
                return
        raise TypeError(
            f"{name} must be a frozen SciPy distribution, such as scipy.stats.t(5), or a "
            f"built-in target, not {brief(proposal)}."
        )

    def draw(self, n: int, rng: Generator) -> tuple[Array, Floats]:
        """`n` points, and the log density at each."""
        law = self._law
        if isinstance(law, BuiltInTarget):
            y = law.draw(rng, n)
            return y, BatchTarget(law).log_density(y) - law.log_normalizer
        y = scipy_draws(law, n, self.shape, rng)
        log_q = _scipy_rows(self._log_density, y)
        if not (finite := np.isfinite(log_q)).all():
            i = finite.argmin()
            raise ValueError(
                f"proposal has a log density of {log_q[i]} at its own draw {brief(y[i])}. "
                "Check its parameters, or choose a less extreme one."
            )
        return y, log_q


def scipy_draws(law: Any, n: int, shape: tuple[int, ...], rng: Generator) -> Array:
    """`n` draws, each of this shape, from a SciPy distribution of the older kind or the newer."""
    if not hasattr(law, "rvs"):
        return law.sample(n, rng=rng)
    if hasattr(law, "dist"):  # a law on the line; array parameters make it a vector
        return law.rvs(size=(n, *shape), random_state=rng)
    return law.rvs(size=max(n, 2), random_state=rng)[:n]  # size=1 drops an axis


def require_cover(target: object, proposal: object, name: str = "proposal") -> None:
    """Refuse a proposal that is known never to visit part of the target. No draw could show it."""
    kinds = [_discrete(law) for law in (target, proposal)]
    if None not in kinds and kinds[0] != kinds[1]:
        first, second = ("discrete" if kind else "continuous" for kind in kinds)
        raise ValueError(f"The target is {first} and {name} is {second}. Use a {first} {name}.")
    if hasattr(target, "support") and hasattr(proposal, "support"):
        (low, high), (start, end) = target.support(), proposal.support()
        if np.any(low < start) or np.any(high > end):
            raise ValueError(
                f"The target ranges from {brief(low)} to {brief(high)}, but {name} only from "
                f"{brief(start)} to {brief(end)}. Use a {name} that covers the whole target."
            )


def _discrete(law: object) -> bool | None:
    if isinstance(law, BuiltInTarget):
        return law.discrete
    return None if scipy_log_density(law) is None else is_discrete(law)


def states_in(points: Array) -> list[State]:
    """Each row as a state: a Python number, or a view of the row."""
    return points.tolist() if points.ndim == 1 else list(points)


def _scipy_rows(log_density: Callable[[Array], Floats], points: Array) -> Floats:
    """A SciPy log density at each row. A law with array parameters has independent coordinates."""
    # The Dirichlet law alone wants its points in columns.
    columns = type(getattr(log_density, "__self__", None)).__name__ == "dirichlet_frozen"
    values = np.asarray(log_density(points.T if columns else points), dtype=float)
    if values.shape[:1] != (len(points),):
        raise ValueError(
            f"The proposal draws points of shape {points.shape[1:]}, which the target does not "
            "take. Give them the same dimension."
        )
    return values.reshape(len(points), -1).sum(axis=1)
