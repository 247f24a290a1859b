"""Random choices among a few things, inside a step."""

from numpy.random import Generator

from mcmclib._compile.parts import jitable
from mcmclib._compile.states import Floats, Ints


@jitable
def random_index(count: int, rng: Generator) -> int:
    """One of 0, ..., count - 1, each as likely. Several times quicker than `rng.integers`."""
    return int(count * rng.random())


@jitable
def weighted_index(probabilities: Floats, rng: Generator) -> int:
    """An index drawn with these probabilities, by inversion."""
    u = rng.random()
    for i in range(len(probabilities) - 1):
        u -= probabilities[i]
        if u < 0:
            return i
    return len(probabilities) - 1


@jitable
def shuffled(items: Ints, rng: Generator) -> Ints:
    """A copy of an array in random order. `rng.permutation` takes seconds longer to compile."""
    items = items.copy()
    for k in range(len(items) - 1):
        j = k + random_index(len(items) - k, rng)
        items[k], items[j] = items[j], items[k]
    return items
