"""Reads a mixture's data, which may be a frequency table, and its priors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib.extend import part
from mcmclib.models import _columns
from mcmclib.models._shared import read_only

#: Up to this many equal observations are quicker to allocate one by one than all at once.
FEW = 12
LARGEST_COUNT = 2**53


@part
class MixtureRows(NamedTuple):
    """Read-only columns. Only a binomial has a use for `trials`."""

    y: Floats
    trials: Floats
    frequencies: Floats


def _read_only_rows(*columns: Floats) -> MixtureRows:
    return MixtureRows(*map(read_only, columns))


def is_one_number(value: object) -> bool:
    return np.isscalar(value) or getattr(value, "ndim", 1) == 0


def read_column(name: str, value: object, whole: bool = False) -> Floats:
    """One column of numbers or, with `whole`, of counts."""
    column = _columns.as_column(name, value if np.iterable(value) else as_floats(name, value))
    if column.ndim != 1:
        raise ValueError(
            f"{name} must be one column of numbers, but it has shape {column.shape}. Pick one, as "
            "in table['value']. A table's column of counts goes in frequencies=."
        )
    together = "at" if name == "at" else "y, and any frequencies or trials"
    _columns.require_complete(name, column, together)
    floats = _columns.as_numbers(name, column, "A mixture is for measurements or counts.")
    bad = (floats < 0) | (floats % 1 != 0) | (floats > LARGEST_COUNT)
    if whole and bad.any():
        i = int(bad.argmax())
        raise ValueError(
            f"{name} must hold counts, whole numbers from 0 to 2**53, but it has {floats[i]:g} in "
            f"{_columns.row_name(column, i)}. Give the counts themselves, not shares or rates."
        )
    return floats


def read_rows(
    y: ArrayLike, frequencies: ArrayLike | None, whole: bool, trials: ArrayLike = 0
) -> MixtureRows:
    """The user's rows, in their order. One number may stand for all the `trials`."""
    values = read_column("y", y, whole)
    if is_one_number(trials):
        trials = np.full(len(values), trials)
    given = {"trials": trials, "frequencies": frequencies}
    if frequencies is None:
        given["frequencies"] = np.ones(len(values))
    columns = [read_column(name, column, whole=True) for name, column in given.items()]
    for name, column in zip(given, columns, strict=True):
        if len(column) != len(values):
            raise ValueError(
                f"y has {len(values):,} row(s) but {name} has {len(column):,}. "
                "Give one for each row."
            )
    _columns.require_same_index({"y": y, **given})
    if columns[1].sum() == 0:
        why = "Every frequency is 0" if len(values) else "y is empty"
        raise ValueError(f"{why}, so there is nothing to fit. Give at least one observation.")
    return _read_only_rows(values, *columns)


def tabulated(rows: MixtureRows) -> MixtureRows:
    """Each distinct observation once, in increasing order, with its frequency."""
    order = np.lexsort((rows.trials, rows.y))
    y, trials, frequencies = (column[order[rows.frequencies[order] > 0]] for column in rows)
    firsts = np.flatnonzero(np.r_[True, (np.diff(y) != 0) | (np.diff(trials) != 0)])
    return _read_only_rows(y[firsts], trials[firsts], np.add.reduceat(frequencies, firsts))


def for_allocation(table: MixtureRows) -> MixtureRows:
    """The table with its rare observations written out, a row for each."""
    copies = np.where(table.frequencies <= FEW, table.frequencies, 1).astype(int)
    columns = table.y, table.trials, table.frequencies / copies
    return _read_only_rows(*(column.repeat(copies) for column in columns))


def sorted_groups(values: Floats, frequencies: Floats, k: int) -> Floats:
    """How much of each row falls in each of k equal groups, from low to high: (k, rows)."""
    order = np.argsort(values, kind="stable")
    ends = np.r_[0, frequencies[order].cumsum()]
    cuts = np.linspace(0, ends[-1], k + 1)[:, None]
    groups = np.empty((k, len(values)))
    groups[:, order] = np.diff(np.clip(ends, cuts[:-1], cuts[1:]))
    return groups


def per_component(name: str, value: object, k: int, positive: bool = True) -> Floats:
    """A prior's parameter for each component, read-only. One number stands for all k."""
    given = as_floats(name, value)
    if given.shape not in ((), (k,)):
        raise ValueError(
            f"{name} must be one number, or one for each of the {k} components, not {brief(value)}."
        )
    if positive and (given <= 0).any():
        raise ValueError(
            f"{name} must be greater than 0, not {brief(value)}. A component can be empty, so its "
            "prior must be proper."
        )
    return read_only(np.full(k, given))
