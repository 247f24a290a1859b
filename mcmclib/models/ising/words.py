"""Random bits for tuned loops: a hash of a counter, under a key drawn from `rng` for each step.

Unlike a generator's next number, a word needs no earlier one and no function call, so a loop that
uses them can be vectorized and need not branch.
"""

import numpy as np
from numpy.random import Generator

from mcmclib.extend import jitable

Word = np.uint32
WORDS = 2**32


@jitable
def random_key(rng: Generator) -> tuple[Word, Word]:
    return Word(WORDS * rng.random()), Word(WORDS * rng.random())


@jitable
def random_word(counter: int, key: tuple[Word, Word]) -> Word:
    """32 random bits, by the shifts and multipliers of Chris Wellons's hash triple32.

    Unlike + and *, `np.add` and `np.multiply` wrap round at 32 bits, compiled or not, in silence.
    """
    h = np.add(Word(counter), key[0])
    h = np.add(np.multiply(Word(h ^ Word(h >> 17)), Word(0xED5AD4BB)), key[1])
    h = np.multiply(Word(h ^ Word(h >> 11)), Word(0xAC4C1B51))
    h = np.multiply(Word(h ^ Word(h >> 15)), Word(0x31848BAB))
    return Word(h ^ Word(h >> 14))
