"""Two targets on the whole numbers."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._inputs.arguments import as_count, as_positive, brief
from mcmclib._inputs.states import require_whole
from mcmclib._inputs.targets import BuiltInTarget
from mcmclib.extend import State, part

LARGEST = 1e18  # states are 64-bit integers


def one_whole_number(x: State) -> int:
    if np.ndim(x) != 0 or isinstance(x, str):
        raise ValueError(f"This target's states are single whole numbers, not {brief(x)}.")
    return int(require_whole(x))


@part
class LinearPmfLaw(NamedTuple):
    size: int

    def log_density(self, x: int) -> float:
        return math.log(x) if 1 <= x <= self.size else -math.inf

    def draw(self, rng: Generator) -> int:
        # Inversion: the first x at which 1 + ... + x passes a uniform share of the total.
        level = rng.random() * self.size * (self.size + 1) / 2
        return min(int((1 + math.sqrt(1 + 8 * level)) / 2), self.size)

    def check_start(self, x: State) -> int:
        return one_whole_number(x)


@part
class PoissonLaw(NamedTuple):
    rate: float

    def log_density(self, x: int) -> float:
        return x * math.log(self.rate) - math.lgamma(x + 1) if x >= 0 else -math.inf

    def draw(self, rng: Generator) -> int:
        return rng.poisson(self.rate)

    def check_start(self, x: State) -> int:
        return one_whole_number(x)


class LinearPmf(BuiltInTarget):
    """The law on 1, ..., `size` whose probabilities are proportional to the state.

    Examples
    --------
    >>> target = LinearPmf(30)
    >>> print(f"{target.mean:.3f} {target.variance:.3f}")
    20.333 51.556
    """

    discrete = True

    def __init__(self, size: int = 30) -> None:
        size = as_count("size", size, most=LARGEST)
        self._part = LinearPmfLaw(size)
        self.mean = (2 * size + 1) / 3
        self.variance = (size - 1) * (size + 2) / 18
        self.log_normalizer = math.log(size * (size + 1) / 2)
        self.limits = (1, size)

    def __repr__(self) -> str:
        return f"LinearPmf({self._part.size})"


class Poisson(BuiltInTarget):
    """The Poisson law, with probabilities proportional to ``rate**x / x!`` on 0, 1, 2, ...

    Examples
    --------
    >>> target = Poisson(3)
    >>> print(f"{math.exp(target.log_density(2) - target.log_normalizer):.4f}")
    0.2240
    """

    discrete = True

    def __init__(self, rate: float = 3.0) -> None:
        rate = as_positive("rate", rate, most=LARGEST)
        self._part = PoissonLaw(rate)
        self.mean = self.variance = self.log_normalizer = rate
        reach = 4 * math.sqrt(rate) + 2
        self.limits = (max(int(rate - reach), 0), math.ceil(rate + reach))

    def __repr__(self) -> str:
        return f"Poisson({self._part.rate:g})"
