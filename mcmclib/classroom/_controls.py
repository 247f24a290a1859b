"""A slider's name, values and labels, checked."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmclib._inputs.arguments import brief

MAX_VALUES = 10_000


@dataclass(frozen=True)
class Slider:
    """`labels[i]` is shown for `values[i]`, and `start` is the first position."""

    name: str
    values: Sequence[Any]
    labels: Sequence[str]
    start: int


def as_sliders(sliders: Mapping[str, Any], start: Any) -> list[Slider]:
    """The sliders that the arguments of `explore` stand for."""
    if not 1 <= len(sliders) <= 2:
        given = f"{len(sliders)} ({', '.join(sliders)})" if sliders else "none"
        raise ValueError(
            f"explore takes one or two sliders, as in explore(draw, scale=[0.1, 1, 10]), but was "
            f"given {given}. Set any other quantity inside draw."
        )
    start = {} if start is None else start
    if not isinstance(start, Mapping):
        raise TypeError(
            f"start must be a dict from a slider's name to its first value, not {brief(start)}. "
            f"Try start={{{next(iter(sliders))!r}: {brief(start)}}}."
        )
    for name in start:
        if name not in sliders:
            raise ValueError(
                f"start names {brief(name)}, which is not a slider. "
                f"Use {' or '.join(map(repr, sliders))}."
            )
    result = []
    for name, given_values in sliders.items():
        require_ordered(name, given_values, f"{name}=[0.1, 1, 10]")
        values = list(itertools.islice(given_values, MAX_VALUES + 1))
        if not values:
            raise ValueError(f"{name} is empty. Give it values, as in {name}=[0.1, 1, 10].")
        if len(values) > MAX_VALUES:
            raise ValueError(f"{name} has over {MAX_VALUES:,} values. A few dozen are plenty.")
        labels = _labels(values)
        position = _position(name, values, labels, start[name]) if name in start else 0
        result.append(Slider(name, values, labels, position))
    return result


def require_ordered(name: str, values: Any, example: str) -> None:
    """Refuse what is not a series of values in a definite order."""
    scalar = isinstance(values, np.ndarray) and values.ndim == 0
    if scalar or isinstance(values, str | bytes | Set) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list of values, as in {example}, not {brief(values)}.")


def setting(sliders: Sequence[Slider], positions: Sequence[int]) -> str:
    """Where the sliders stand, as in "scale = 1, n = 100"."""
    return ", ".join(f"{s.name} = {s.labels[i]}" for s, i in zip(sliders, positions, strict=True))


def _labels(values: list[Any]) -> list[str]:
    """Labels with the fewest digits, from four up, that tell the values apart."""
    distinct = len({_label(value, 12) for value in values})
    for digits in range(4, 13):
        labels = [_label(value, digits) for value in values]
        if len(set(labels)) == distinct:
            break
    return labels


def _label(value: Any, digits: int) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e9
        return str(int(value)) if whole else f"{value:.{digits}g}"
    if isinstance(value, list | tuple):
        return "(" + ", ".join(_label(item, digits) for item in value) + ")"
    return str(getattr(value, "__name__", value))


def _position(name: str, values: list[Any], labels: list[str], wanted: Any) -> int:
    for position, value in enumerate(values):
        if value is wanted or np.array_equal(value, wanted):
            return position
    # np.linspace(0, 1, 11) holds 0.30000000000000004, and its slider shows 0.3.
    if isinstance(wanted, numbers.Real):
        for position, value in enumerate(values):
            if isinstance(value, float | np.floating) and (
                math.isclose(value, wanted) or float(labels[position]) == wanted
            ):
                return position
    shown = labels if len(labels) <= 12 else [*labels[:10], "...", labels[-1]]
    raise ValueError(
        f"start puts {name} at {brief(wanted)}, which is not among its values. "
        f"Choose one of {', '.join(shown)}."
    )
