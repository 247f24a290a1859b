"""The independence proposal, which ignores the current state."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, cast

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib._inputs.mixups import advice_if_model
from mcmclib._inputs.returns import returned_state
from mcmclib._inputs.scipy_laws import Distribution, is_discrete, scipy_draw, scipy_log_density
from mcmclib._inputs.states import as_real, as_whole
from mcmclib._inputs.targets import BuiltInTarget, HasLogDensity, require_exact_law
from mcmclib.extend import Hooks, State, part


class ExactLaw(HasLogDensity, Protocol):
    def draw(self, rng: Generator, /) -> State: ...


@part
class Independence(NamedTuple):
    q: ExactLaw
    log_normalizer: float = 0.0

    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        y = self.q.draw(rng)
        return y, self.q.log_density(x) - self.q.log_density(y)

    def log_q(self, y: State, x: State) -> float:
        return self.q.log_density(y) - self.log_normalizer

    def check_start(self, x: State) -> State:
        x = Hooks(self.q).check_start(x)
        if not math.isfinite(self.q.log_density(x)):
            raise ValueError(
                f"The proposal's density is 0 or infinite at the start, {brief(x)}, so every move "
                "would be misjudged. Start elsewhere, and use a proposal that covers the target."
            )
        return x


class SciPyLaw(NamedTuple):
    """A SciPy distribution with the methods of a built-in target."""

    distribution: Distribution
    log_pdf: Callable[[State], Floats]
    example: State

    def draw(self, rng: Generator) -> State:
        return returned_state("The distribution", scipy_draw(self.distribution, rng), self.example)

    def log_density(self, x: State) -> float:
        # A distribution with array parameters has independent coordinates.
        return float(np.sum(self.log_pdf(x)))

    def check_start(self, x: State) -> State:
        if np.shape(x) != np.shape(self.example):
            raise ValueError(
                f"The proposal draws states of shape {np.shape(self.example)}, but the start, "
                f"{brief(x)}, has shape {np.shape(x)}. For a vector, use a multivariate "
                "distribution or give one parameter per coordinate, as in t(5, loc=[0, 0])."
            )
        return as_whole(x) if is_discrete(self.distribution) else as_real(x)


def independence(distribution: Distribution | BuiltInTarget) -> Independence:
    """Propose a fresh draw from one fixed distribution q, wherever the chain is.

    The chain does well if q resembles the target and has tails at least as heavy.

    Parameters
    ----------
    distribution : frozen SciPy distribution or built-in target
        Continuous or discrete. A built-in one runs compiled.

    Examples
    --------
    >>> import scipy.stats
    >>> y, log_q_ratio = independence(scipy.stats.t(5)).propose(0.0, np.random.default_rng(1))
    >>> log_q_ratio > 0  # nothing is more likely under q than 0
    True
    """
    if isinstance(distribution, BuiltInTarget):
        require_exact_law("distribution", distribution)
        if not hasattr(distribution._part, "draw"):
            raise TypeError(
                f"distribution is {brief(distribution)}, whose draws are too slow to propose. "
                f"{advice_if_model(distribution)}"
            )
        return Independence(distribution._part, float(distribution.log_normalizer))
    try:
        example = np.asarray(scipy_draw(distribution, np.random.default_rng(0)))
        log_pdf = cast(Callable[[State], Floats], scipy_log_density(distribution))
        log_pdf(example)
    except (AttributeError, TypeError):
        raise TypeError(
            f"distribution must be a frozen SciPy distribution, such as scipy.stats.t(5), or a "
            f"built-in target, not {brief(distribution)}."
        ) from None
    return Independence(
        SciPyLaw(distribution, log_pdf, example if example.ndim else example.item())
    )
