"""How much work a test does, and the stages in which it does it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mcmclib._inputs.arguments import as_number, brief


class Look(NamedTuple):
    """More chains, and then a test on all the chains so far."""

    chains: tuple[int, ...]  # how many stop at each horizon
    risk: float  # its share of the false alarms

    def batches(
        self, horizons: tuple[int, ...], sizes: Sequence[int]
    ) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Counts of chains, at most `sizes[h]` for horizon h, and the horizons that they reach."""
        for h, (chains, size) in enumerate(zip(self.chains, sizes, strict=True)):
            for done in range(0, chains, size):
                yield min(size, chains - done), horizons[: h + 1]


def require_effort(effort: float, least: float) -> None:
    if as_number("effort", effort) < least:
        raise ValueError(f"effort must be {least} or more, not {brief(effort)}. The default is 1.")


def planned(
    usual: Sequence[Look], horizons: Sequence[int], effort: float
) -> tuple[list[Look], int]:
    """The looks at this effort, and the number of steps that they take in all."""
    require_effort(effort, 0.01)
    looks = [Look(tuple(round(n * effort) for n in look.chains), look.risk) for look in usual]
    return looks, sum(n * h for look in looks for n, h in zip(look.chains, horizons, strict=True))
