"""The tally of crossings, and the exact test that as many chains enter a set as leave it.

If the law is unchanged, then Pr(X_0 in S) = Pr(X_n in S). Take away the chance of being in S at
both times: entering S is as likely as leaving it, whether or not the chain is reversible. The
chains are independent, so of those that crossed, the number that entered is Binomial with
chance 1/2. This is McNemar's test in its exact form.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from mcmclib._compile.states import Floats, Ints
from mcmclib._driver.progress import progress_bar
from mcmclib.verify._effort import Look
from mcmclib.verify._quantities import Scores
from mcmclib.verify._sets import Family
from mcmclib.verify._verdicts import FALSE_ALARMS


def sign_test(entered: Ints, left: Ints) -> Floats:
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

    def change(self, digits: int = 1) -> str:
        """The set and what became of its share, as in "x > 2 rose from 2.3% to 4.0%"."""
        before, after = self.began, self.began + self.entered - self.left
        return (
            f"{self.family.describe(self.k)} {'rose' if after > before else 'fell'} from "
            f"{before / self.chains:.{digits}%} to {after / self.chains:.{digits}%}"
        )


class Tally:
    """The crossings of one family's sets, at each horizon."""

    def __init__(self, family: Family, group: int, tests: int, horizons: Sequence[int]) -> None:
        self.family, self.group, self.tests, self.horizons = family, group, tests, horizons
        self.counts = np.zeros((3, len(horizons), family.size), dtype=np.int64)
        self.chains = np.zeros(len(horizons), dtype=np.int64)

    def add(self, before: Scores, afters: Sequence[Scores]) -> None:
        """Count a batch of chains that ran to the first `len(afters)` horizons."""
        start = self.family.classify(before)
        for h, after in enumerate(afters):
            self.counts[:, h] += self.family.count(start, self.family.classify(after))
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


def follow_chains(
    run: Callable[[int, Sequence[int]], Iterable[Scores]],
    tallies: list[Tally],
    looks: list[Look],
    sizes: list[int],
    suspects: int | None = None,
) -> tuple[float, Finding | None]:
    """The p-value, and the simplest set that fails the test if there is one.

    ``run(count, horizons)`` gives the scores of new chains at the start and at each horizon, and
    `sizes` limits the count for each last horizon. Before the last look, `tallies` is cut down to
    its most lopsided `suspects`. That is safe, since Bonferroni's rule allowed for every set.
    """
    p_value, horizons = 1.0, tallies[0].horizons
    with progress_bar(sum(int(np.dot(look.chains, horizons)) for look in looks), None) as advance:
        for look in looks:
            for h, (chains, size) in enumerate(zip(look.chains, sizes, strict=True)):
                for done in range(0, chains, size):
                    count = min(size, chains - done)
                    before, *afters = run(count, horizons[: h + 1])
                    for tally in tallies:
                        tally.add(before, afters)
                    advance(count * horizons[h])
            findings = {tally: tally.finding() for tally in tallies}
            p_value = min(p_value, *(found.p_value / look.risk for found in findings.values()))
            if failed := [f for f in findings.values() if f.p_value / look.risk < FALSE_ALARMS]:
                return p_value, min(failed, key=lambda f: (f.group, -f.strength))
            if suspects and look is looks[-2]:
                tallies[:] = sorted(tallies, key=lambda tally: findings[tally].p_value)[:suspects]
    return p_value, None
