"""Reads one column of a user's data. An error names the row at fault, and says how to convert it.

Code in the advice calls the column, as a pandas Series, `column`.
"""

import datetime
import decimal
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from mcmclib._compile.states import Array, Floats
from mcmclib._inputs.arguments import brief

if TYPE_CHECKING:
    import pandas as pd

Column: TypeAlias = "Array | pd.Series"
#: The remedy for a column of categories, or a function that makes it from the distinct values.
Advice: TypeAlias = str | Callable[[Sequence[object]], str]
#: What files have where a value is missing, in lower case. "None" is too often a real answer.
BLANKS = {"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "missing", "?", ".", "-", "--"}

_SYMBOLS = "$€£¥₹%"
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COMMA_DECIMAL = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?")
_AMOUNT = re.compile(
    rf"[-+\u2212<>≤≥=~({_SYMBOLS}\s]*([A-Z]{{3}} )?\.?\d[\d.,'\s]*(?!st|nd|rd|th)[^\d]{{0,8}}"
)
_DATE = re.compile(
    r"(\d{4}[-/](0[1-9]|1[0-2])|\d{1,4}([-/.])\d{1,2}\3\d{1,4}([ T].*)?|\d+:\d\d(:\d\d)?( ?[ap]m)?"
    r"|(\d{1,2}[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[- ]\d[\d, ]+)",
    re.IGNORECASE,
)


def is_series(value: object) -> "TypeGuard[pd.Series]":
    return hasattr(value, "iloc") and getattr(value, "ndim", 0) == 1


def is_frame(value: object) -> "TypeGuard[pd.DataFrame]":
    return hasattr(value, "iloc") and getattr(value, "ndim", 0) == 2


def as_column(name: str, value: object) -> Column:
    """As `as_array`, but a table or a matrix with one column is reduced to that column."""
    values = as_array(name, value)
    if values.ndim == 2 and values.shape[1] == 1:
        return values.iloc[:, 0] if is_frame(values) else values[:, 0]
    return values


def as_array(name: str, value: object) -> "Column | pd.DataFrame":
    """A NumPy array. Data from pandas stay in pandas, which keeps their index and categories."""
    if hasattr(value, "iloc"):
        return value
    if hasattr(value, "isna") and getattr(value, "ndim", 0) == 1:  # a Categorical or an Index
        import pandas as pd

        return pd.Series(value)
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.array(None), value.data)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"The rows of {name} must be equally long, not {brief(value)}.") from None
    # One word in a list of numbers would turn them all into text.
    return np.asarray(value, dtype=object) if array.dtype.kind in "US" else array


def require_complete(what: str, column: Column, together: str) -> None:
    """Refuse missing values. This comes first, since a conversion would make them a category.

    `together` names the arguments from which the same rows must be dropped.
    """
    values = np.asarray(column)
    if values.dtype == object:
        import pandas as pd

        gaps = pd.isna(values)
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


def as_numbers(what: str, column: Column, advice: Advice, *, indicator: bool = False) -> Floats:
    """A complete column as new floats.

    With `indicator`, the categories 0 and 1 are let through, since they mean the same as numbers.
    """
    values, for_levels = np.asarray(column), advice if callable(advice) else lambda _: advice
    categorical = str(column.dtype).startswith(("category", "dictionary"))
    if values.dtype.kind not in "biuf":
        for i, value in enumerate(values):
            if remedy := advice_if_times(value):
                raise TypeError(f"{what} {remedy}")
            if not isinstance(value, numbers.Real | np.bool_ | decimal.Decimal):
                kind = "text" if isinstance(value, str) else "something other than real numbers"
                remedy = "" if categorical else advice_if_numbers_as_text(values.tolist())
                levels = list({repr(level): level for level in values.tolist()}.values())
                raise TypeError(
                    f"{what} holds {kind}: {brief(value)} in {row_name(column, i)}. "
                    + (remedy or for_levels(levels))
                )
    try:
        floats = values.astype(float)
    except OverflowError:
        raise ValueError(f"{what} has a number too large for a float: {brief(column)}.") from None
    if categorical and not (indicator and np.isin(floats, (0, 1)).all()):
        levels = np.unique(values).tolist()
        raise TypeError(
            f"{what} holds categories, {brief(levels)}, which would be read as amounts. "
            f"{for_levels(levels)} If they are amounts, convert them with column.astype(float)."
        )
    if (infinite := np.isinf(floats)).any():
        raise ValueError(
            f"{what} has an infinite value in {_rows(column, infinite)}. Look for a log of 0 or a "
            "division by 0, and use a formula that suits those rows too."
        )
    return floats


def _rows(column: Column, chosen: NDArray[np.bool_]) -> str:
    more = int(chosen.sum()) - 1
    return row_name(column, int(chosen.argmax())) + (f", and {more:,} more" if more else "")


def row_name(column: Column, i: int) -> str:
    label = column.index[i] if is_series(column) else i
    return f"row {i}" + ("" if str(label) == str(i) else f" (index {brief(label)})")


def require_same_index(inputs: Mapping[str, object]) -> None:
    """Refuse pandas data whose indexes differ, since rows are paired by position."""
    indexes = [(str(k).strip(), v.index) for k, v in inputs.items() if is_series(v) or is_frame(v)]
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


def advice_if_times(value: object) -> str:
    """The remedy for a date, a period, a duration or a time of day. Otherwise it is empty."""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return (
            "holds durations. Choose a unit, as in "
            "pandas.to_timedelta(column) / pandas.Timedelta(days=1)."
        )
    if isinstance(value, datetime.time):
        return "holds times of day. Convert them to a number, such as the hours since midnight."
    if hasattr(value, "start_time"):  # a pandas Period
        dates, origin = "column.dt.start_time", value.start_time
    elif isinstance(value, datetime.date | np.datetime64):
        dates, origin = "column", value
    else:
        return ""
    return (
        "holds dates. Count the days from one fixed date, the same for any new rows, as in "
        f"(pandas.to_datetime({dates}, utc=True) - pandas.Timestamp('{str(origin)[:10]}', "
        "tz='UTC')) / pandas.Timedelta(days=1)."
    )


def advice_if_numbers_as_text(values: Sequence[object]) -> str:
    """The remedy for text that mostly stands for numbers or dates. For labels it is empty."""
    texts = [str(value).strip() for value in values]
    if all(map(_PLAIN.fullmatch, texts)):
        return "If these are amounts and not labels, convert them with pandas.to_numeric(column)."
    if all(map(_DATE.fullmatch, texts)) and not all(map(_COMMA_DECIMAL.fullmatch, texts)):
        return (
            "These look like dates or times. Read them with pandas.to_datetime, and give it a "
            "format=, so that days and months cannot change places."
        )
    others = [text for text in texts if not (_PLAIN.fullmatch(text) or _AMOUNT.fullmatch(text))]
    if len(others) >= len(texts) / 2:
        return ""
    odd = (others or [text for text in texts if not _PLAIN.fullmatch(text)])[0]
    return (
        f"Most of it looks like numbers, but {brief(odd)} cannot be read as one. Write each as a "
        "plain number, all in one unit and with no symbol. For separators, give pandas.read_csv "
        "thousands=',' if a thousand and a half is 1,000.5, or thousands='.', decimal=',' if it "
        "is 1.000,5. A bound or a code for no answer is not a measurement."
    )
