"""Reads a user's predictors and outcome, for the regression models."""

import numbers
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_flag, brief
from mcmclib.models import _columns
from mcmclib.models._columns import Column, as_array, as_numbers, is_frame, is_series

if TYPE_CHECKING:
    import pandas as pd

#: Predictors: an array, a DataFrame, a dict of columns, or one column.
Table: TypeAlias = ArrayLike | Mapping[str, ArrayLike]

INTERCEPT = "intercept"
#: A column is collinear with others if they leave less than this share of its spread unexplained.
#: It is above the rounding of float32.
COLLINEAR = 1e-6
NEGATIONS = ("no", "un", "neg", "fail", "absent", "-")  # how the name of a 0 tends to begin
ROUNDING = 8 * np.finfo(float).eps


class Data(NamedTuple):
    """Checked data. The arrays are read-only copies, in C order."""

    Z: Floats  # (rows, coefficients), with a first column of ones if there is an intercept
    y: Floats
    labels: tuple[str, ...]  # of the columns of Z
    intercept: bool
    named: bool  # whether the labels are the user's own

    def new_rows(self, X: object) -> Floats:
        """Rows like those of `Z` for new predictors, which are matched by name if they have any.

        A flat list is one row, or else a column if the model has a single predictor.
        """
        wanted = self.labels[self.intercept :]
        given: object = [X] if isinstance(X, numbers.Real) else X
        if self.named and is_series(X) and set(wanted) <= set(map(str, X.index)):
            given = X.to_dict()  # one row of a table
        if self.named and (is_frame(given) or isinstance(given, Mapping)):
            by_label = {str(name): column for name, column in given.items()}
            if absent := [label for label in wanted if label not in by_label]:
                raise ValueError(f"X lacks {_listed(absent)}. The model needs {_listed(wanted)}.")
            given = {label: by_label[label] for label in wanted}
        columns = _as_matrix(_as_frame(given, "X"), lambda _: "Code it as it was for the fit.")
        if columns.shape == (len(wanted), 1) and np.asarray(X).ndim == 1:
            columns = columns.T
        if columns.shape[1] != len(wanted):
            raise ValueError(
                f"X has {columns.shape[1]} column(s), but the model has {len(wanted)} "
                f"predictor(s): {_listed(wanted)}. Give a row per case, and no column of ones."
            )
        return _design(columns, self.intercept)


def read_data(
    X: Table,
    y: ArrayLike,
    intercept: bool = True,
    *,
    binary: bool = False,
    allow_collinear: bool = False,
) -> Data:
    """The design matrix and the outcome, or an error that says what to change.

    `X` is a table with a row for each case, a dict of columns or one column. With `binary`, `y`
    must be 0/1 or booleans. Only a proper prior can `allow_collinear` predictors.
    """
    intercept = as_flag("intercept", intercept)
    frame, response = _as_frame(X, "both X and y"), _columns.as_column("y", y)
    if response.ndim != 1:
        raise ValueError(
            f"y must be one column, with a value for each case, but it has shape {response.shape}. "
            "The predictors come first and the outcome second, as in (table[['x']], table['y'])."
        )
    _columns.require_complete("y", response, "both X and y")
    named = list(frame.columns) != list(range(frame.shape[1]))
    labels = tuple(str(name) if named else f"x{name}" for name in frame.columns)
    table = "X" if is_frame(X) else "pandas.DataFrame(X)"
    advice = f"For an effect of each category, use pandas.get_dummies({table}, columns="
    columns = _as_matrix(frame, lambda name: f"{advice}[{name!r}], drop_first={intercept}).")
    outcome = _outcome(response, binary, "y" if hasattr(y, "dtype") else "np.asarray(y)")
    if len(columns) != len(outcome):
        flipped = columns.shape[1] == len(outcome)
        raise ValueError(
            f"X has {len(columns):,} row(s) but y has {len(outcome):,} value(s). "
            + ("X looks transposed: try np.transpose(X)." if flipped else "Give one for each case.")
        )
    _columns.require_same_index({"X": X, "y": y} if not isinstance(X, Mapping) else {**X, "y ": y})
    if len(outcome) == 0:
        raise ValueError("X and y have no rows. Give at least one case.")
    if not (labels or intercept):
        raise ValueError("X has no columns and intercept is False, so there is nothing to fit.")
    if intercept and INTERCEPT in labels:
        raise ValueError(
            f"X has a column named {INTERCEPT!r}, and the model adds its own. Drop or rename the "
            "column, or pass intercept=False."
        )
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"X has more than one column named {twice[0]!r}. Drop or rename one.")
    if not allow_collinear:
        _require_full_rank(columns, labels, intercept)
    Z = _design(columns, intercept)
    Z.flags.writeable = outcome.flags.writeable = False
    return Data(Z, outcome, (INTERCEPT,) * intercept + labels, intercept, named)


def _design(columns: Floats, intercept: bool) -> Floats:
    Z = np.ones((len(columns), intercept + columns.shape[1]))
    Z[:, int(intercept) :] = columns
    return Z


def _as_frame(X: object, together: str) -> "pd.DataFrame":
    """The predictors, which have no missing values but may not be numbers yet."""
    import pandas as pd

    if isinstance(X, Mapping) and X:
        columns = {name: as_array("X", v if np.ndim(v) else [v]) for name, v in X.items()}
        shapes = {name: column.shape for name, column in columns.items()}
        if len(set(shapes.values())) > 1 or max(map(len, shapes.values())) > 1:
            raise ValueError(f"The columns of X must be equally long, not {brief(shapes)}.")
        _columns.require_same_index(X)
        frame = pd.DataFrame(columns)
    elif (array := as_array("X", X)).ndim in (1, 2):
        frame = pd.DataFrame(array, copy=False)
    else:
        raise ValueError(
            f"X must be a table with a row for each case, or one column, not {brief(X)}."
        )
    for name, column in frame.items():
        _columns.require_complete(f"Column {name!r} of X", column, together)
    return frame


def _as_matrix(frame: "pd.DataFrame", advice: Callable[[object], str]) -> Floats:
    """The columns as numbers. `advice(name)` is the remedy for a column of categories."""
    matrix = np.empty(frame.shape)
    for j, (name, column) in enumerate(frame.items()):
        matrix[:, j] = as_numbers(f"Column {name!r} of X", column, advice(name), indicator=True)
    return matrix


def _outcome(column: Column, binary: bool, y: str) -> Floats:
    """The outcome as numbers. `y` is the code for it as an array, for use in the advice."""
    if not binary:
        return as_numbers("y", column, "For an outcome with two categories, use Probit.")
    outcome = as_numbers("y", column, lambda levels: _which_is_1(levels, y), indicator=True)
    if not ((outcome == 0) | (outcome == 1)).all():
        values = [int(v) if v.is_integer() else v for v in np.unique(outcome).tolist()]
        raise ValueError(
            f"y must hold 0 and 1, or booleans, but it holds {brief(values)}. "
            + _which_is_1(values, y)
        )
    return outcome


def _which_is_1(levels: Sequence[object], y: str) -> str:
    """How to code y as 0 and 1. With three values, a comparison would turn two of them into 0."""
    spellings = {str(level).strip().lower(): level for level in levels}
    if len(levels) > 2 or len(spellings) < len(levels):
        listed = f", {brief(levels)}" * isinstance(levels[0], str)  # numbers are listed already
        return (
            f"It has {len(levels):,} different values{listed}. Drop any rows that mean no "
            "answer from both X and y, and then recode each value that is left as 0 or 1."
        )
    # Either choice is a valid model. The usual one comes first: "yes", "true", "pos", "2".
    order = sorted(spellings, key=lambda word: (not word.startswith(NEGATIONS), word), reverse=True)
    choices = (
        f"{y} == {spellings[word]!r} for the chance of {spellings[word]!r}" for word in order
    )
    return f"Say which value counts as 1: pass {', or '.join(choices)}."


def _require_full_rank(columns: Floats, labels: tuple[str, ...], intercept: bool) -> None:
    """Name the first column that the ones before it determine, in whatever units they are."""
    rows, count = columns.shape
    if rows < count + intercept:
        raise ValueError(
            f"There are {count + intercept} coefficients but only {rows} row(s), too few to tell "
            "them apart. Use fewer predictors or more rows, or give a proper prior."
        )
    sizes = np.abs(columns).max(axis=0)
    scaled = columns / np.where(sizes > 0, sizes, 1)  # so that no square overflows
    means = scaled.mean(axis=0) * intercept
    centered = scaled - means
    spreads = np.sqrt((centered**2).mean(axis=0))
    for label, size, spread in zip(labels, sizes, spreads, strict=True):
        if size == 0:
            raise ValueError(f"Column {label!r} of X is 0 in every row. Drop it.")
        if spread <= 8 * ROUNDING:
            raise ValueError(
                f"Column {label!r} of X is constant, so it is collinear with the intercept that "
                "the model adds. Drop the column, or pass intercept=False."
            )
    if count < 2:
        return
    R = np.linalg.qr(centered / spreads, mode="r") / np.sqrt(rows)
    noise = ROUNDING / spreads  # a column far from 0 has lost digits
    for j in range(1, count):
        weights = np.linalg.solve(R[:j, :j], R[:j, j])
        tolerance = COLLINEAR + noise[j] + np.abs(weights) @ noise[:j]
        if abs(R[j, j]) < tolerance:
            matter = np.abs(weights) > min(10 * tolerance, np.abs(weights).max() / 2)
            others = [labels[i] for i in np.flatnonzero(matter)]
            offsets = means / spreads
            if abs(offsets[j] - weights @ offsets[:j]) > 10 * tolerance * (1 + abs(offsets[j])):
                others.append(INTERCEPT)
            remedy = "Drop"
            # Powers of a variable far from 0 are nearly collinear, even to within rounding.
            if abs(R[j, j]) > tolerance - COLLINEAR or np.abs(offsets[: j + 1]).max() > 10:
                remedy = (
                    "If they are powers or products of a variable far from 0, such as a year, "
                    "center it first, as in (year - 2000) ** 2: the fitted curve is the same. "
                    "Otherwise drop"
                )
            raise ValueError(
                f"The predictors are collinear: {labels[j]!r} can be computed from "
                f"{_listed(others)}, so the data cannot tell their coefficients apart. "
                f"{remedy} {labels[j]!r}, or give a proper prior."
            )


def _listed(labels: Sequence[str]) -> str:
    *most, last = [repr(label) for label in labels] or ["no columns"]
    return f"{', '.join(most)} and {last}" if most else last
