"""Parts that hold working memory: tallies, scratch space, a scale that adapts."""

from typing import Any

import numpy as np


def own_copy(part: Any) -> Any:
    """`part` with copies of its writable arrays, so that each chain has its own.

    Read-only arrays, such as a model's data, are shared.
    """
    if isinstance(part, np.ndarray):
        return part.copy() if part.flags.writeable else part
    if isinstance(part, tuple):
        fields = map(own_copy, part)
        return type(part)(*fields) if hasattr(part, "_fields") else tuple(fields)
    return part


def end_burn_in(part: Any) -> None:
    """Tell every part that wants to know, by a method `_end_burn_in`, that draws now count."""
    if isinstance(part, tuple):
        for field in part:
            end_burn_in(field)
        if hasattr(part, "_end_burn_in"):
            part._end_burn_in()
