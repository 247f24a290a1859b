"""The two acceptance rules, as functions of the log of the Hastings ratio r."""

import math

from mcmclib._compile.parts import jitable


@jitable
def metropolis(log_r: float) -> float:
    """min(1, r), the rule of Metropolis et al. (1953) and Hastings (1970)."""
    return 1.0 if log_r >= 0 else math.exp(log_r)


@jitable
def barker(log_r: float) -> float:
    """r / (1 + r), the rule of Barker (1965)."""
    # Exponentiate only negative numbers, which cannot overflow.
    if log_r >= 0:
        return 1 / (1 + math.exp(-log_r))
    r = math.exp(log_r)
    return r / (1 + r)


RULES = {"metropolis": metropolis, "barker": barker}
