"""The tally of crossings, and the exact test that as many chains enter a set as leave it.

If the law is unchanged, then Pr(X_0 in S) = Pr(X_n in S). Take away the chance of being in S at
both times: entering S is as likely as leaving it, whether or not the chain is reversible. The
chains are independent, so of those that crossed, the number that entered is Binomial with
chance 1/2. This is McNemar's test in its exact form.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib.verify._quantities import Scores
from mcmclib.verify._sets import Counts, Family


def sign_test(entered: Counts, left: Counts) -> Floats:
    """Exact two-sided p-values for the hypothesis that either way is as likely."""
    fewer, more = np.minimum(entered, left), np.maximum(entered, left)
    return np.minimum(2 * scipy.special.betainc(np.maximum(more, 1), fewer + 1, 0.5), 1.0)


class Finding(NamedTuple):
    """The evidence from one family, and the lopsided set that shows it best."""

    p_value: float  # the smallest, multiplied by the number of sets that might have given it
    strength: float  # a z-score, which still ranks findings when p-values underflow
    family: Family
    k: int
    group: int
    steps: int
    chains: int
    began: int
    entered: int
    left: int


class Tally:
    """The crossings of one family's sets, at each horizon."""

    def __init__(self, family: Family, group: int, tests: int, horizons: Sequence[int]) -> None:
        self.family, self.group, self.tests, self.horizons = family, group, tests, horizons
        self.counts = np.zeros((3, len(horizons), family.size), dtype=np.int64)
        self.chains = np.zeros(len(horizons), dtype=np.int64)

    def add(self, before: Scores, afters: Sequence[Scores]) -> None:
        """Count a batch of chains that ran to the first `len(afters)` horizons."""
        start = self.family.add_location(before)
        for h, after in enumerate(afters):
            self.counts[:, h] += self.family.count(start, self.family.add_location(after))
            self.chains[h] += before.z.shape[1]

    def most_crossings(self) -> int:
        return int(self.counts[1:].sum(axis=0).max())

    def finding(self) -> Finding:
        _, entered, left = self.counts
        z = np.abs(entered - left) / np.sqrt(np.maximum(entered + left, 1))
        z *= np.where(self.family.plain, 1.15, 1.0)  # in a close call, tell the simpler story
        h, k = divmod(int(z.argmax()), self.family.size)
        p_value = float(sign_test(entered, left).min() * self.tests)
        where = self.family, k, self.group, self.horizons[h], int(self.chains[h])
        return Finding(p_value, z[h, k], *where, *self.counts[:, h, k].tolist())


def tallies_for(groups: list[list[Family]], horizons: Sequence[int]) -> list[Tally]:
    """Bonferroni's rule: the groups share the risk of a false alarm, and so do a group's sets."""
    tallies = []
    for g, group in enumerate(groups):
        tests = len(groups) * sum(family.size for family in group) * len(horizons)
        tallies += [Tally(family, g, tests, horizons) for family in group]
    return tallies
