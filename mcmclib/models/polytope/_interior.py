"""Finds a point inside A x <= b, or shows that the body is empty or flat.

A linear program answers to about seven digits, in whatever units it is given. So it is only ever
asked for a suggestion, in coordinates that zoom in on the trouble, and each verdict is checked
against the user's own numbers.
"""

from typing import TYPE_CHECKING

import numpy as np
import scipy

from mcmclib._compile.states import Floats, Ints
from mcmclib._inputs.arguments import brief

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

ROUNDING = 1e-14  # a sum cannot be trusted beyond this share of its terms
ZOOMS, STRETCH = 12, 1e4
FAR = 100.0  # in units of the zoom, the most that one linear program may move the point

FLAT = (
    "The polytope is flat: it has no volume, or is too thin for floats to tell its sides apart. "
    "If two rows of A x <= b amount to an equation, use it to eliminate a variable. If the body "
    "is tiny and far from the origin, move the origin."
)


def rounding_in_slack(A: Floats, b: Floats, x: Floats) -> Floats:
    """How far each entry of b - A x may be from the truth."""
    return ROUNDING * (np.abs(x) @ np.abs(A).T + np.abs(b))


def lengths(rows: Floats) -> Floats:
    """The length of each row, even if its square is too large or small for a float."""
    return np.hypot.reduce(rows, axis=1, initial=0.0)


def minimize(cost: Floats, A: Floats, b: Floats, bounds: object = (None, None)) -> "OptimizeResult":
    """SciPy's result for a linear program that is known to have a solution."""
    for method in ("highs-ds", "highs-ipm"):
        result = scipy.optimize.linprog(cost, A, b, bounds=bounds, method=method)
        if result.success:
            return result
    raise ValueError(
        "A linear program on this polytope failed, so its rows may be nearly dependent. Remove "
        f"redundant rows, and give the variables similar scales. SciPy says: {result.message}"
    )


def even_frame(A: Floats) -> Floats:
    """Axes in which the walls' normals are spread evenly. An unbounded line gets no axis."""
    units = np.abs(A / lengths(A)[:, None]).max(axis=0)
    units[units == 0] = 1
    normals = A / units
    _, sizes, axes = np.linalg.svd(normals / lengths(normals)[:, None], full_matrices=False)
    seen = sizes > ROUNDING * sizes[0]
    return axes[seen].T / sizes[seen] / units[:, None]


def interior_point(A: Floats, b: Floats, rows: Ints) -> Floats:
    """A point that is strictly inside every wall. `rows` numbers the walls as the user does."""
    x, units = np.zeros(A.shape[1]), _typical_sizes(A, b)
    frame = units[:, None] * even_frame(A * units)
    for _ in range(ZOOMS):
        slack, rounding = b - A @ x, rounding_in_slack(A, b, x)
        if (slack > rounding).all():
            return x
        norms = lengths(A @ frame)
        normals, distances = A @ frame / norms[:, None], slack / norms
        clear = distances[np.abs(slack) > rounding]
        unit = abs(clear.min()) if len(clear) else 1.0  # the worst violation, or the nearest wall

        # The largest ball, of at most one unit. Its radius is negative if nothing fits.
        k = frame.shape[1]
        walls = np.column_stack([normals, np.ones(len(A))])
        room = distances.clip(-unit, k * FAR**2 * unit) / unit  # farther walls are out of reach
        ball = minimize(-np.eye(k + 1)[k], walls, room, [(-FAR, FAR)] * k + [(None, 1)])
        x = x + unit * (frame @ ball.x[:k])

        # The dual solution weights the walls that hold the ball in, so that their normals cancel.
        blame = (-ball.ineqlin.marginals).clip(min=0)
        pinching = blame > 1e-9
        if ball.x[k] < -1e-6 and _contradict(A, b, x, pinching * blame / norms):
            raise empty_error(rows[pinching])
        if ball.x[k] < 1e-6:
            weighted = normals * np.where(pinching, STRETCH, 1)[:, None]
            frame = frame @ np.linalg.inv(np.linalg.qr(weighted, mode="r"))
    raise ValueError(FLAT)


def _typical_sizes(A: Floats, b: Floats) -> Floats:
    """For each coordinate, the median distance at which the walls cross its axis."""
    logs = np.ma.log(np.abs(b))[:, None] - np.ma.log(np.abs(A))
    medians = np.ma.median(logs, axis=0)
    if not medians.count():
        return np.ones(A.shape[1])
    return np.exp((medians - medians.mean()).filled(0))


def _contradict(A: Floats, b: Floats, x: Floats, weights: Floats) -> bool:
    """Whether this sum of the rows reads 0 <= a negative number (Farkas's lemma)."""
    cancel = (np.abs(weights @ A) <= 1e-11 * (weights @ np.abs(A))).all()
    return bool(cancel and weights @ (b - A @ x + rounding_in_slack(A, b, x)) < 0)


def empty_error(rows: Ints) -> ValueError:
    which = f"row {rows[0]}" if len(rows) == 1 else f"all of the rows {brief(rows)}"
    return ValueError(
        f"The polytope is empty: no x satisfies {which} of A x <= b. Check the signs: a lower "
        "bound x[0] >= 2 is written -x[0] <= -2."
    )
