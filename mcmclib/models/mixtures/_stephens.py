"""The relabeling algorithm of Stephens (2000)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import warn
from mcmclib.models.mixtures._draws import pieces

MOST_ROUNDS = 200
#: Up to this many allocation probabilities are kept from round to round, and not computed again.
MOST_KEPT = 2**25


def stephens(
    chances: Callable[[slice], Floats], count: int, frequencies: Floats, average: Floats
) -> Any:
    """For each of `count` draws, the old label that each new label stands for: (count, k).

    `chances(piece)` gives those draws' allocation probabilities, as (draws, k, rows). The labels
    are chosen to bring them close to their own average, in Kullback-Leibler divergence. `average`
    is a first guess at that.
    """
    from scipy.optimize import linear_sum_assignment

    slices = list(pieces(count, average.size))
    kept = [chances(piece) for piece in slices] if count * average.size <= MOST_KEPT else None
    labels = np.arange(len(average))
    orders = np.tile(labels, (count, 1))
    for round_ in range(MOST_ROUNDS):
        surprise = -frequencies * np.log(np.maximum(average, 1e-300))
        average, changed = np.zeros_like(average), False
        for number, piece in enumerate(slices):
            p = kept[number] if kept else chances(piece)
            costs = surprise @ p.transpose(0, 2, 1)  # of giving new label j to old label l
            best = np.array([linear_sum_assignment(cost)[1] for cost in costs])
            draws = np.arange(len(p))[:, None]
            old, new = (costs[draws, labels, order].sum(axis=1) for order in (orders[piece], best))
            better = new < old - 1e-12 * np.abs(old)  # ties stay, so that the loop must end
            orders[piece][better] = best[better]
            changed |= better.any()
            average += p[draws, orders[piece]].sum(axis=0) / count
        if round_ > 0 and not changed:
            return orders
    warn(
        f"Some labels were still changing after {MOST_ROUNDS} rounds, so the components are poorly "
        "told apart. Try a smaller k, or use summaries that need no labels."
    )
    return orders
