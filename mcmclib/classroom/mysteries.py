"""Runs for students to diagnose, with nothing to say how they were made."""

from mcmclib._compile.states import Floats
from mcmclib.classroom.checks.errors.diagnoses import lettered_runs

__all__ = ["mystery_runs"]


def mystery_runs() -> dict[str, Floats]:
    """The eight runs of exercise set 5. They are the same at every call.

    Each is four Metropolis chains on a target of its own, whose exact mean is 0. No draw has been
    discarded.

    Returns
    -------
    dict
        For each letter from "A" to "H", the draws, with shape (4, 3000).

    Examples
    --------
    >>> runs = mystery_runs()
    >>> "".join(runs), runs["A"].shape
    ('ABCDEFGH', (4, 3000))
    """
    return {letter: draws.copy() for letter, (_, draws) in lettered_runs().items()}
