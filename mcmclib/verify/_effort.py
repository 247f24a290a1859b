"""How much work a test does, and the stages in which it does it."""

from collections.abc import Sequence
from typing import NamedTuple

from mcmclib._inputs.arguments import as_number, brief


class Look(NamedTuple):
    """One stage of a test: it runs more chains, and then tests all the chains so far."""

    chains: tuple[int, ...]  # how many stop at each horizon
    risk: float  # its share of the false alarms


def require_effort(effort: float, least: float) -> None:
    if as_number("effort", effort) < least:
        raise ValueError(f"effort must be {least} or more, not {brief(effort)}. The default is 1.")


def planned(usual: Sequence[Look], effort: float) -> list[Look]:
    """The usual looks, with their numbers of chains multiplied by `effort`."""
    require_effort(effort, 0.01)
    return [Look(tuple(round(n * effort) for n in look.chains), look.risk) for look in usual]
