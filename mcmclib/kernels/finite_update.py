"""Gibbs and Metropolized Gibbs updates of a coordinate that has finitely many values."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats, weighted_index
from mcmclib._inputs.arguments import as_count, as_flag, as_floats, as_list, brief
from mcmclib._inputs.returns import BadReturn
from mcmclib._inputs.states import as_real, is_whole, require_coordinate
from mcmclib._inputs.targets import LogDensity
from mcmclib.extend import Hooks, Kernel, State, Target, as_target, jitable, part

STRAYED = "Every update must keep to the listed values, and to states of positive density."


@jitable
def metropolized_choice(p: Floats, current: int, rng: Generator) -> int:
    """Propose any value but the current one, in proportion to `p`, and accept it or stay."""
    others = p.copy()
    others[current] = 0.0
    rest = others.sum()  # 1 - p[current], with nothing to cancel
    if rest == 0:
        return current
    new = weighted_index(others / rest, rng)
    # Accept with probability (1 - p[current]) / (1 - p[new]), whose denominator may be 0.
    return new if rng.random() * (rest - p[new] + p[current]) < rest else current


@part
class FiniteUpdate(NamedTuple):
    joint: Target
    coordinate: int
    choices: Floats
    metropolized: bool

    def step(self, x: State, log_p: float, rng: Generator) -> tuple[State, float, bool]:
        j, old = self.coordinate, x[self.coordinate]
        log_w, current, top = np.empty(len(self.choices)), -1, log_p
        for k, value in enumerate(self.choices):
            x[j] = value
            if value == old:
                current = k
            log_w[k] = log_p if value == old else self.joint.log_density(x)
            top = max(top, log_w[k])
        if current < 0 or log_p == -math.inf:
            x[j] = old
            raise BadReturn("Another update", old, x, STRAYED)
        p = np.exp(log_w - top)
        p /= p.sum()
        new = metropolized_choice(p, current, rng) if self.metropolized else weighted_index(p, rng)
        x[j] = self.choices[new]
        return x, log_w[new], new != current

    def log_density(self, x: State) -> float:
        return self.joint.log_density(x)

    def check_start(self, x: State) -> State:
        require_coordinate(x, self.coordinate)
        if x[self.coordinate] not in self.choices:
            raise ValueError(
                f"Coordinate {self.coordinate} of the start, {brief(x)}, is not among its values, "
                f"{brief(self.choices)}. Start at one of them."
            )
        if not is_whole(self.choices):
            x = as_real(x)
        elif x.dtype == bool:
            x = x.astype(np.int64)
        return Hooks(self.joint).check_start(x)


def finite_update(
    log_density: LogDensity, index: int, values: ArrayLike, *, metropolized: bool = False
) -> Kernel:
    """A Gibbs update of one coordinate, which finds its full conditional by trying every value.

    Parameters
    ----------
    log_density : function or built-in target
        Of the whole state, up to a constant. Terms without this coordinate may be left out.
    index : int
        Which coordinate, counting from 0.
    values : list of numbers
        All that the coordinate can be.
    metropolized : bool
        Use Metropolized Gibbs (Liu, 1996): propose from the conditional p with the current value
        left out, and accept with probability min(1, (1 - p[current]) / (1 - p[new])). Every move
        becomes at least as likely, so by Peskun's theorem a random scan is at least as precise.
        The chain can be periodic, and a scan in a fixed order can even be reducible.

    See Also
    --------
    FiniteChain.gibbs : The exact transition matrix of a scan of these updates.

    Examples
    --------
    Two dice, given that they add up to at most 4:

    >>> import mcmclib as mc
    >>> def log_density(x):
    ...     return 0.0 if x[0] + x[1] <= 4 else -np.inf
    >>> kernel = mc.gibbs([finite_update(log_density, j, range(1, 7)) for j in (0, 1)])
    >>> np.unique(mc.sample(kernel, 200, x0=[1, 1], rng=1).draws[0], axis=0).tolist()
    [[1, 1], [1, 2], [1, 3], [2, 1], [2, 2], [3, 1]]
    """
    choices: Array = as_floats("values", as_list("values", values, "[0, 1, 2]"))
    if choices.ndim != 1 or len(np.unique(choices)) < len(choices):
        raise ValueError(f"values must list distinct numbers, each once, not {brief(values)}.")
    if (choices == choices.round()).all() and np.abs(choices).max() < 2**53:
        choices = choices.astype(np.int64)
    choices.flags.writeable = False
    target = as_target(log_density)
    metropolized = as_flag("metropolized", metropolized)
    part = FiniteUpdate(target, as_count("index", index, 0), choices, metropolized)
    return Kernel(part, target)
