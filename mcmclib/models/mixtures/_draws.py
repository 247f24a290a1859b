"""Reads draws of a mixture's parameters, and hands them back in the form that they came in."""

from collections.abc import Iterator, Mapping
from typing import NoReturn, TypeAlias

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.diagnostics import _axes
from mcmclib.trace import Trace

#: Work on many draws is done in pieces of about this many numbers.
PIECE = 2**18

Draws: TypeAlias = _axes.Draws | Trace | Mapping[str, object]

_RANGES = {"means": (-np.inf, np.inf), "probabilities": (0, 1)}


class RelabeledTrace(Trace):
    """A trace whose labels were changed after the run."""

    def extend(self, n: int, **options: object) -> NoReturn:
        """Refuse, since the new draws would have the old labels."""
        raise ValueError(
            "These draws have been relabeled, and new ones would not be. Extend the original "
            "trace, then relabel the result."
        )


def read_states(name: str, draws: Draws, names: tuple[str, ...], k: int) -> Floats:
    """States, with shape (..., parameters, k), from a trace, a dict or an array."""
    if isinstance(draws, Trace | Mapping):
        if absent := [key for key in names if key not in draws]:
            raise ValueError(f"{name} has no {absent[0]!r}. This model needs {names}.")
        arrays = [_chains_first(f"{name}[{key!r}]", draws[key]) for key in names]
        shapes = {key: array.shape for key, array in zip(names, arrays, strict=True)}
        if len(set(shapes.values())) > 1 or arrays[0].shape[-1:] != (k,):
            raise ValueError(
                f"The arrays in {name} must have one shape, which ends in k = {k}, but their "
                f"shapes are {shapes}. Transpose any whose components are on another axis."
            )
        x = np.stack(arrays, axis=-2)
    else:
        x = _chains_first(name, draws)
        if x.shape[-2:] != (len(names), k):
            raise ValueError(
                f"{name} must be a trace, a dict of {names}, or states with a row for each of "
                f"those and k = {k} columns, but it has shape {x.shape}. If those axes are "
                "elsewhere, transpose it so that they come last."
            )
        in_row, in_column = (np.allclose(w.sum(axis=-1), 1) for w in (x[..., 0, :], x[..., 0]))
        if k == len(names) and in_column and not in_row:
            raise ValueError(
                f"{name} has its weights in a column, but a state has a row for each of {names}. "
                f"Pass the transpose, np.swapaxes({name}, -1, -2)."
            )
    if x.size == 0:
        raise ValueError(f"{name} is empty. Give at least one draw.")
    if (off := np.abs(x[..., 0, :].sum(axis=-1) - 1) > 1e-6).any():
        raise ValueError(
            f"The weights in {name} must sum to 1, but they are {brief(x[off][0, 0])}. "
            "Check that they are the weights of all the components, along the last axis. If they "
            "are, and were rounded or given in proportion, divide them by their sum. A random "
            "walk does not keep the sum at 1, so give it model.unconstrained()."
        )
    return x


def range_error(name: str, x: Floats, names: tuple[str, ...]) -> ValueError | None:
    """The error to raise if a parameter of the states `x` lies outside its range."""
    for row, key in enumerate(names):
        (low, high), values = _RANGES.get(key, (0, np.inf)), x[..., row, :]
        if (outside := (values <= low) | (values >= high)).any():
            bounds = "greater than 0" + " and less than 1" * (high == 1)
            return ValueError(f"The {key} in {name} must be {bounds}, not {values[outside][0]:g}.")
    return None


def _chains_first(name: str, draws: object) -> Floats:
    known = _axes.known_chains(draws)
    return as_floats(name, draws if known is None else known)


def in_form_of(draws: Draws, x: Floats, names: tuple[str, ...]) -> Draws:
    """The states `x` as a trace, a dict or an array, whichever `draws` is."""
    arrays = {name: x[..., row, :] for row, name in enumerate(names)}
    if isinstance(draws, Trace):
        return RelabeledTrace(arrays, x.shape[1], draws._chains, draws._recorder)
    return arrays if isinstance(draws, Mapping) else x


def pooled(x: Floats) -> Floats:
    """The states of all the chains, as (draws, parameters, k)."""
    return x.reshape(-1, *x.shape[-2:])


def pieces(count: int, width: int) -> Iterator[slice]:
    """Slices that cut `count` items, of `width` numbers each, into pieces of size `PIECE`."""
    step = max(PIECE // width, 1)
    return (slice(first, first + step) for first in range(0, count, step))
