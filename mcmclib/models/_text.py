"""Says what a column holds in place of numbers, and how to convert it without changing its meaning.

Code in the advice calls the column, as a pandas Series, `column`.
"""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from mcmclib._inputs.arguments import brief

#: What files have where a value is missing, in lower case. "None" is too often a real answer.
BLANKS = {"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "missing", "?", ".", "-", "--"}

_SYMBOLS = "$€£¥₹%"
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COMMA_GROUPS = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d+)(\.\d+)?")
_COMMA_DECIMAL = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?")
_AMOUNT = re.compile(
    rf"[-+\u2212<>≤≥=~({_SYMBOLS}\s]*([A-Z]{{3}} )?\.?\d[\d.,'\s]*(?!st|nd|rd|th)[^\d]{{0,8}}"
)
_DATE = re.compile(
    r"(\d{4}[-/](0[1-9]|1[0-2])|\d{1,4}([-/.])\d{1,2}\3\d{1,4}([ T].*)?|\d+:\d\d(:\d\d)?( ?[ap]m)?"
    r"|(\d{1,2}[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[- ]\d[\d, ]+)",
    re.IGNORECASE,
)


def if_times(value: object) -> str:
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


def if_numbers_as_text(values: Sequence[object]) -> str:
    """The remedy for text that mostly stands for numbers or dates. For labels it is empty."""
    texts = [str(value).strip() for value in values]
    if all(map(_PLAIN.fullmatch, texts)):
        return "If these are amounts and not labels, convert them with pandas.to_numeric(column)."
    if all(map(_DATE.fullmatch, texts)) and not all(map(_COMMA_DECIMAL.fullmatch, texts)):
        return (
            "These look like dates or times. Read them with pandas.to_datetime, and give it a "
            "format=, so that days and months cannot change places."
        )
    if remedy := _if_formatted(texts):
        return remedy
    others = [text for text in texts if not (_PLAIN.fullmatch(text) or _AMOUNT.fullmatch(text))]
    if len(others) >= len(texts) / 2:
        return ""
    odd = (others or [text for text in texts if not _PLAIN.fullmatch(text)])[0]
    return (
        f"Most of it looks like numbers, but {brief(odd)} cannot be read as one. Write each as a "
        "plain number, all in one unit. A bound or a code for no answer is not a measurement."
    )


def _if_formatted(texts: list[str]) -> str:
    """The remedy for numbers with separators, and with one symbol that they all share."""
    symbols = {"".join(c for c in text if c in _SYMBOLS) for text in texts}
    if len(symbols) > 1:
        return ""
    spaces = {c for text in texts for c in text if c.isspace()}
    noise = "".join(sorted(spaces | set(symbols.pop())))
    bare = ["".join(c for c in text if c not in noise) for text in texts]
    if any(re.search(r"\d\s+(?!\d{3}(?!\d))\d", text) for text in texts):  # two numbers
        return ""
    i = next((i for i, text in enumerate(bare) if "," in text), 0)
    stripped = "column.astype(str)" + "".join(f".str.replace({c!r}, '')" for c in noise)
    ways = []
    if all(map(_COMMA_GROUPS.fullmatch, bare)):
        ways.append((bare[i].replace(",", ""), ".str.replace(',', '')" * ("," in bare[i])))
    if all(map(_COMMA_DECIMAL.fullmatch, bare)) and any(c in bare[i] for c in ",."):
        number = bare[i].replace(".", "").replace(",", ".")
        ways.append((number, ".str.replace('.', '').str.replace(',', '.')"))
    return " ".join(
        f"If {brief(texts[i])} is the number {number}, use {stripped}{code}.astype(float)."
        for number, code in ways
    )
