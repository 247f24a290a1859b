"""Reads one column of a user's data, and names the row that is at fault."""

import decimal
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.models._text import BLANKS, if_numbers_as_text, if_times


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def as_column(values: Any) -> Any:
    """The only column of a table or a matrix that has one. Anything else is returned as it is."""
    if values.ndim == 2 and values.shape[1] == 1:
        return values.iloc[:, 0] if hasattr(values, "iloc") else values[:, 0]
    return values


def as_array(name: str, value: Any) -> Any:
    """A NumPy array, or else a pandas object, whose type says more than an array's could."""
    if hasattr(value, "iloc"):
        return value
    if hasattr(value, "isna") and getattr(value, "ndim", 0) == 1:  # a Categorical or an Index
        import pandas as pd

        return pd.Series(value)
    if np.ma.isMaskedArray(value):
        return np.where(np.ma.getmaskarray(value), np.array(None), value.data)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"The rows of {name} must be equally long, not {brief(value)}.") from None
    # One word in a list of numbers would turn them all into text.
    return np.asarray(value, dtype=object) if array.dtype.kind in "US" else array


def require_complete(what: str, column: Any, together: str) -> None:
    """Refuse missing values. This comes first, since a conversion would make them a category.

    `together` names all that must lose the same rows.
    """
    values = np.asarray(column)
    if is_series(column):
        gaps = column.isna().to_numpy()
    elif values.dtype == object:
        gaps = np.array([_is_missing(value) for value in values], bool)
    else:
        gaps = values != values  # NaN and NaT
    if gaps.any():
        raise ValueError(
            f"{what} has a missing value in {_rows(column, gaps)}. Drop those rows from "
            f"{together}, as table.dropna(subset=...) does for the columns that you list. Any "
            "value put in their place would count as observed."
        )
    if values.dtype == object:
        gaps = np.array([isinstance(v, str) and v.strip().lower() in BLANKS for v in values], bool)
        if gaps.any():
            raise ValueError(
                f"{what} has {brief(values[gaps][0])}, which looks like a missing value, in "
                f"{_rows(column, gaps)}. Drop those rows from {together}, or if it is a real "
                "category, rename it."
            )


def _is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ == "NAType":
        return True
    return np.ndim(value) == 0 and bool(value != value)


def as_numbers(
    what: str, column: Any, if_labels: Callable[[list[Any]], str], *, indicator: bool = False
) -> Floats:
    """A complete column as new floats.

    `if_labels` gives the remedy for categories, from the distinct values. With `indicator`, the
    categories 0 and 1 are let through, since they mean the same as the numbers.
    """
    values = np.asarray(column)
    categorical = str(column.dtype).startswith(("category", "dictionary"))
    if values.dtype.kind not in "biuf":
        for i, value in enumerate(values):
            if remedy := if_times(value):
                raise TypeError(f"{what} {remedy}")
            if not isinstance(value, numbers.Real | np.bool_ | decimal.Decimal):
                kind = "text" if isinstance(value, str) else "something other than real numbers"
                remedy = "" if categorical else if_numbers_as_text(values.tolist())
                levels = list({repr(level): level for level in values.tolist()}.values())
                raise TypeError(
                    f"{what} holds {kind}: {brief(value)} in {row_name(column, i)}. "
                    + (remedy or if_labels(levels))
                )
    try:
        floats = values.astype(float)
    except OverflowError:
        raise ValueError(f"{what} has a number too large for a float: {brief(column)}.") from None
    if categorical and not (indicator and np.isin(floats, (0, 1)).all()):
        levels = np.unique(values).tolist()
        raise TypeError(
            f"{what} holds categories, {brief(levels)}, which would be read as amounts. "
            f"{if_labels(levels)} If they are amounts, convert them with column.astype(float)."
        )
    if (infinite := np.isinf(floats)).any():
        raise ValueError(
            f"{what} has an infinite value in {_rows(column, infinite)}. Look for a log of 0 or a "
            "division by 0, and use a formula that suits those rows too."
        )
    return floats


def _rows(column: Any, chosen: Any) -> str:
    more = int(chosen.sum()) - 1
    return row_name(column, int(chosen.argmax())) + (f", and {more:,} more" if more else "")


def row_name(column: Any, i: int) -> str:
    label = column.index[i] if is_series(column) else i
    return f"row {i}" + ("" if str(label) == str(i) else f" (index {brief(label)})")


def require_same_index(inputs: Mapping[Any, Any]) -> None:
    """Rows are paired by position, which is not what a user of pandas expects if indexes differ."""
    indexes = [(str(k).strip(), v.index) for k, v in inputs.items() if hasattr(v, "iloc")]
    for name, index in indexes[1:]:
        first, wanted = indexes[0]
        if not index.equals(wanted):
            i = next((i for i in range(len(index)) if not index[[i]].equals(wanted[[i]])), 0)
            remedy = "Take both from one table"
            if index.is_unique and wanted.isin(index).all():
                remedy = f"Match them by label with {name}.loc[{first}.index]"
            raise ValueError(
                f"{first} and {name} have different indexes: row {i} is {brief(wanted[i])} in one "
                f"and {brief(index[i])} in the other. {remedy}. Only if the rows are in the same "
                f"order already, pass {name}.to_numpy()."
            )
