"""Numba reads a global once, when it compiles. This notices one that has changed since."""

import dis
import functools
import warnings
import weakref
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import cast

import numpy as np
from numba.extending import is_jitted

_first_seen: weakref.WeakKeyDictionary[FunctionType, dict[str, object]]
_first_seen = weakref.WeakKeyDictionary()


def warn_at(function: FunctionType, message: str) -> None:
    """Warn, pointing at the definition of a user's function."""
    code = function.__code__
    warnings.warn_explicit(message, RuntimeWarning, code.co_filename, code.co_firstlineno)


def warn_if_globals_changed(function: FunctionType) -> None:
    """Warn if what a user's compiled function reads has changed since its first run here."""
    now = dict(_read_by(function, set()))
    for name, before in _first_seen.setdefault(function, now).items():
        if now.get(name, before) != before:
            warn_at(
                function,
                f"{name} has changed since {function.__qualname__} was compiled, and compiled "
                "code goes on with the old value. To use the new one, run again the definitions "
                "of the compiled code that reads it.",
            )


def _read_by(function: FunctionType, seen: set[FunctionType]) -> Iterator[tuple[str, object]]:
    """The outside names that `function` and its compiled callees read, with a fingerprint each."""
    seen.add(function)
    scope = function.__globals__
    values = {name: scope[name] for name in _global_names(function.__code__) if name in scope}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        values[name] = cell.cell_contents
    for name, value in values.items():
        if is_jitted(value):
            yield name, (value.py_func.__code__.co_code, value.py_func.__code__.co_consts)
            if value.py_func not in seen:
                yield from _read_by(cast(FunctionType, value.py_func), seen)
        elif isinstance(value, np.ndarray | np.generic):
            yield name, (value.shape, hash(value.tobytes()))
        elif isinstance(value, int | float | tuple):
            yield name, repr(value)


@functools.lru_cache(256)
def _global_names(code: CodeType) -> frozenset[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    inner = (_global_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return frozenset(names.union(*inner))
