"""Parts that hold working memory: tallies, scratch space, a scale that adapts.

Such a part may have any of these methods, which are never compiled:

- `_for_chain(x, burn_in)` returns the part made ready for one chain, with memory sized for `x`;
- `_for_loop(x)` returns it ready for a loop that holds one state at a time, which it may overwrite
  once the chain has left it. Only a part that holds no other state, and is all that moves the
  chain, may pass this on to its fields;
- `_end_burn_in()` is called when draws begin to count;
- `_troubles()` returns a dict from warnings, which may hold `{count}`, to how often each arose;
- `_statistics()` returns a dict for `Trace.statistics`, if the part is the whole kernel.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mcmclib._states import State


def own_copy(part: Any) -> Any:
    """`part` with copies of its writable arrays. Read-only ones, such as data, are shared."""
    if isinstance(part, np.ndarray):
        return part.copy() if part.flags.writeable else part
    return _with_fields(part, own_copy)


def for_chain(part: Any, x: State, burn_in: int = 0) -> Any:
    """A copy of `part` for one chain that starts at `x`."""
    if isinstance(part, np.ndarray):
        return own_copy(part)
    if hasattr(part, "_for_chain"):  # it sees to its own fields, whose states may differ from x
        return own_copy(part)._for_chain(x, burn_in)
    return _with_fields(part, lambda field: for_chain(field, x, burn_in))


def for_loop(part: Any, x: State) -> Any:
    """`part`, free to reuse the memory of the states that a chain has left."""
    return part._for_loop(x) if hasattr(part, "_for_loop") else part


def _with_fields(part: Any, change: Callable[[Any], Any]) -> Any:
    if not isinstance(part, tuple):
        return part
    return tuple.__new__(type(part), map(change, part))


def end_burn_in(part: Any) -> None:
    """Tell every part that wants to know that draws now count."""
    if isinstance(part, tuple):
        for field in part:
            end_burn_in(field)
        if hasattr(part, "_end_burn_in"):
            part._end_burn_in()


def troubles(part: Any) -> Counter[str]:
    """What `part` and the parts within it have to warn of, with the counts added up."""
    if not isinstance(part, tuple):
        return Counter()
    own = Counter(part._troubles() if hasattr(part, "_troubles") else {})
    return +sum(map(troubles, part), own)


def parts_in(part: object) -> Iterator[object]:
    """`part`, and everything in its fields, all the way down."""
    yield part
    if isinstance(part, tuple):
        for field in part:
            yield from parts_in(field)
