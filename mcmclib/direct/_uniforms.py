"""Uniforms in bulk: how many may be asked for, and how they are kept off 0 and 1."""

from collections.abc import Iterator

from numpy.random import Generator

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_count, require_memory

BLOCK = 2**17  # numbers handled at once, few enough to stay in the processor's cache


def as_size(size: object, width: int = 1) -> int:
    """A number of draws, of `width` numbers each, that fits in memory."""
    count = as_count("size", size)
    needed = 4 * 8 * count * width  # the result and three working copies
    remedy = "Draw them in smaller batches, and keep a summary of each."
    require_memory(f"size = {count:,} draws of {width:,} number(s) each", needed, remedy)
    return count


def uniforms(rng: Generator, shape: int | tuple[int, ...]) -> Floats:
    """Uniforms strictly inside (0, 1). `rng.random` may give 0, whose log is infinite."""
    return rng.random(shape).clip(min=2.0**-54)


def blocks(size: int, width: int) -> Iterator[int]:
    """Split `size` rows of `width` numbers into counts of rows that are small enough to hold."""
    rows = max(BLOCK // width, 1)
    for start in range(0, size, rows):
        yield min(rows, size - start)
