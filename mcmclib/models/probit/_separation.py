"""Finds data for which the posterior under a flat prior does not exist.

Call a row of Z *signed* once it is negated where y is 0. The data are separated if some beta other
than 0 has no negative product with a signed row. A linear program looks for one.
"""

import numpy as np
import scipy

from mcmclib._compile.states import Floats
from mcmclib.models._data import Data
from mcmclib.models.probit._posterior import inverse_root
from mcmclib.models.probit._priors import EXAMPLE

TIE = 1e-9  # a row this near to the boundary is on it, in units of the data's spread


def require_overlap(data: Data) -> None:
    """Refuse separated data. `data.Z` has full rank."""
    rows = _standardized(data)
    # If they are separated, some beta in the cube has products that sum to 1 or more. If not, 0.
    if _maximum(rows.sum(axis=0), rows) < 0.5:
        return
    if data.intercept and np.ptp(data.y) == 0:
        cause = f"y is {data.y[0]:.0f} in every row, which is complete separation"
        way_out = "add cases with the other outcome"
    else:
        # The largest t such that every product is at least t.
        margin = _maximum(np.eye(rows.shape[1] + 1)[-1], np.c_[rows, -np.ones(len(rows))])
        complete = margin > 2 * TIE
        culprit = _separating_predictor(data, complete)
        cause = (
            f"The data show {'complete' if complete else 'quasi-complete'} separation: "
            f"{culprit or 'a linear combination of the predictors'} splits the rows with y = 1 "
            f"from those with y = 0{'' if complete else ', apart from ties'}"
        )
        way_out = f"drop {culprit}" if culprit else "use fewer predictors"
    raise ValueError(
        f"{cause}. Under a flat prior there is then no posterior, and a chain would drift off to "
        f"infinity. Give a proper prior that suits the units of X, as in {EXAMPLE}, or {way_out}."
    )


def _standardized(data: Data) -> Floats:
    """Signed rows of length 1, in coordinates that do not depend on units or on outliers."""
    Z = data.Z.copy()
    for column in Z.T[data.intercept :]:
        if data.intercept:
            column -= np.median(column)
        column /= np.median(np.abs(column[column != 0]))
    rows = _unit_length((2 * data.y - 1)[:, None] * Z)
    return _unit_length(rows @ inverse_root(rows))


def _unit_length(rows: Floats) -> Floats:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def _maximum(objective: Floats, rows: Floats) -> float:
    """The largest objective·v over the v in the cube [-1, 1]^d with rows v >= 0.

    Few rows bind. So the program starts with none, and takes in the worst offenders until its
    solution satisfies them all. A round costs one pass over the data.
    """
    size = np.abs(objective).max()
    batch = min(len(rows), 10 * len(objective))
    chosen, v = np.zeros(len(rows), bool), np.sign(objective)
    while True:
        products = np.where(chosen, np.inf, rows @ v)
        if products.min() > -TIE:
            return float(objective @ v)
        chosen[np.argpartition(products, batch - 1)[:batch]] = True
        result = scipy.optimize.linprog(
            -objective / size,
            -rows[chosen],
            np.zeros(chosen.sum()),
            bounds=(-1, 1),
            options={"primal_feasibility_tolerance": TIE / 10, "presolve": False},
        )
        if not result.success:
            raise ValueError(
                "The data are too near to separation or collinearity to tell whether a flat prior "
                f"has a posterior. Give a proper prior, as in {EXAMPLE}."
            )
        v = result.x


def _separating_predictor(data: Data, complete: bool) -> str | None:
    """The name of a predictor that separates the data on its own, if there is one."""
    ones = data.y == 1
    for label, column in list(zip(data.labels, data.Z.T, strict=True))[data.intercept :]:
        for x in (column, -column):
            low, high = x[~ones].max(initial=-np.inf), x[ones].min(initial=np.inf)
            gap = high - low if data.intercept else min(high, -low)
            if gap > 0 or (gap == 0 and not complete):
                return repr(label)
    return None
