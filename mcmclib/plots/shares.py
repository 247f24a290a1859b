"""Draws on a discrete space, against the exact probabilities."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import as_floats, brief
from mcmclib._inputs.targets import LogDensity
from mcmclib.diagnostics._axes import Draws
from mcmclib.extend import State
from mcmclib.plots._common import finish, named_chains, next_color, place_names, scalar_chains
from mcmclib.plots._targets import MOST_STATES, Law, check_count
from mcmclib.plots.style import EXACT_DOTS, axes_or_new

BARS = "mcmclib-shares"  # marks the bars, so that later ones can stand beside them


def pmf(
    draws: Draws,
    target: ArrayLike | Mapping[State, float] | LogDensity | None = None,
    *,
    states: Iterable[State] | None = None,
    ax: Axes | None = None,
    label: str | None = None,
    color: ColorType | None = None,
) -> Axes:
    """Draw each state's share of the pooled draws as a bar, and its exact probability as a dot.

    Bars from several calls on the same axes stand side by side.

    Parameters
    ----------
    draws : array_like, shape (n,) or (chains, n), or Trace
        Numbers or names. If `states` are names, the draws may also be positions among them.
    target : optional
        The exact probabilities, as an array in the order of `states` (0, 1, ... by default) or as
        a dict or Series by state. Or a built-in target, a frozen SciPy distribution or an
        unnormalized log mass function. A function is normalized over `states`, or else over all
        the integers.
    states : sequence, optional
        The states, in order. A number that was drawn is shown even if it is not listed.
    label : str, optional
        An entry for the legend.
    color : color, optional

    Examples
    --------
    >>> ax = pmf(["sun", "sun", "rain", "sun"], [0.7, 0.3], states=["sun", "rain"])
    >>> ax = pmf(np.random.default_rng(1).integers(0, 3, size=500), [1 / 3, 1 / 3, 1 / 3])
    """
    shares = _shares(draws)
    states = None if states is None else _as_states(states)
    if target is not None and hasattr(target, "items"):  # a dict or a Series
        keys = _as_states([key for key, _ in target.items()])
        exact = _given_probabilities([value for _, value in target.items()], keys)
        states = states or keys
        if _are_names(states) != _are_names(keys):
            raise ValueError(
                f"target is keyed by {brief(keys)}, but states is {brief(states)}. "
                "Use names in both, or numbers in both."
            )
    elif isinstance(target, list | tuple | np.ndarray):
        if states is None and _are_names(shares):
            raise ValueError("The draws are names. Give their order in the target with states=.")
        states = states or list(range(as_floats("target", target).size or 1))
        exact = _given_probabilities(target, states)
    else:
        exact = {} if target is None else _probabilities_of(Law(target), states, list(shares))
    if states is not None and _are_names(states):
        shares = _by_name(shares, states)
    elif _are_names(shares) and (states or not _are_names(exact or shares)):
        raise ValueError(f"The draws are names, {brief(list(shares))}, but the states are numbers.")

    named = _are_names(shares)
    shown = list(dict.fromkeys([*(states or []), *exact, *shares]))
    shown = shown if named else sorted(shown)
    ax = axes_or_new(ax)
    at = np.array(place_names(ax.xaxis, shown) if named else shown, dtype=float)
    _bars(ax, at, np.array([shares.get(s, 0.0) for s in shown]), next_color(ax, color), label)
    if exact:
        style = {**EXACT_DOTS, "markersize": 4 if len(shown) <= 60 else 2}
        ax.plot(at, [exact.get(s, 0.0) for s in shown], label="exact", **style)
    if named:
        width = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi  # inches
        if len(ax.get_xticks()) * max(map(len, shown)) > 11 * width:
            for name in ax.get_xticklabels():
                name.set(rotation=45, ha="right", rotation_mode="anchor")
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.margins(y=0.2)  # room for the legend
    return finish(ax, "state", "probability" if exact else "share of draws")


def _shares(draws: Draws) -> dict[State, float]:
    if named := named_chains(draws, in_sequence=False):
        values, counts = named[0], np.bincount(named[1].ravel())
    else:
        numbers, counts = np.unique(scalar_chains(draws, in_sequence=False), return_counts=True)
        values = numbers[: MOST_STATES + 1].tolist()
    check_count(len(counts))
    return dict(zip(values, counts / counts.sum(), strict=True))


def _are_names(states: Iterable[State]) -> bool:
    return isinstance(next(iter(states)), str)


def _as_states(states: object) -> list[State]:
    listed = [] if isinstance(states, str) or not np.iterable(states) else list(states)
    if all(isinstance(state, str) for state in listed):
        listed = [str(state) for state in listed]
    elif as_floats("states", listed).ndim == 1:
        listed = np.asarray(listed).tolist()
    else:  # tuples, say, which serve as names
        listed = [str(state) for state in listed]
    if not listed or len(set(listed)) < len(listed):
        raise ValueError(f"states must list each state once, not {brief(states)}.")
    check_count(len(listed))
    return listed


def _given_probabilities(target: object, states: list[State]) -> dict[State, float]:
    p = as_floats("target", target)
    if p.shape != (len(states),):
        raise ValueError(
            f"target has shape {p.shape}, but there are {len(states)} states. "
            "Give one probability for each."
        )
    # The tail of an infinite space may be left off, so the sum may fall a little short.
    if (p < 0).any() or not 0.95 <= p.sum() <= 1.01:
        raise ValueError(
            f"target must hold probabilities, but {brief(p)} has sum {p.sum():.6g} and minimum "
            f"{p.min():.6g}. If these are weights, divide them by their sum."
        )
    return dict(zip(states, p, strict=True))


def _probabilities_of(
    law: Law, states: list[State] | None, seen: list[State]
) -> dict[State, float]:
    if law.discrete is False:
        raise ValueError("The target is continuous, so it has no probabilities. Use histogram.")
    if states is not None and law.log_normalizer is None:
        log_p = law.log_density(np.array(states))
        law.require_mass(log_p)
        return dict(zip(states, np.exp(log_p - np.logaddexp.reduce(log_p)), strict=True))
    if _are_names(seen) or _are_names(states or seen) or any(state % 1 for state in seen):
        raise ValueError(
            f"The states are not whole numbers: the draws are {brief(seen)}. "
            "List the states with states=, and give the target as their probabilities."
        )
    low, high = int(min(seen)), int(max(seen))
    if states is None:
        check_count(high - low + 1)
        if law.log_normalizer is None:
            law.survey(low, high, whole=True)
        if (limits := law.limits) is not None:
            low, high = min(low, math.ceil(limits[0])), max(high, math.floor(limits[1]))
        check_count(high - low + 1)
        states = list(range(low, high + 1))
    points = np.union1d(states, np.array(seen, dtype=int))
    return dict(zip(points.tolist(), law.heights(points), strict=True))


def _by_name(shares: dict[State, float], names: list[str]) -> dict[State, float]:
    """The shares keyed by name, whether the draws were names or positions."""
    name_of = {name: name for name in names} if _are_names(shares) else dict(enumerate(names))
    for state in shares:
        if state not in name_of:
            raise ValueError(
                f"draws holds {brief(state)}, which is neither one of the states {brief(names)} "
                f"nor a position from 0 to {len(names) - 1}."
            )
    return {name_of[state]: share for state, share in shares.items()}


def _spacing(at: Floats) -> float:
    """The room that one state has. Among a few whole numbers it is 1, whichever were drawn."""
    if len(at) == 1 or (np.ptp(at) <= 100 and not (at % 1).any()):
        return 1.0
    return float(np.diff(at).min())


def _bars(ax: Axes, at: Floats, heights: Floats, color: ColorType, label: str | None) -> None:
    """Add one set of bars, and narrow the earlier sets to make room for it."""
    corners = np.zeros((len(at), 4, 2))
    corners[:, :, 0] = at[:, None] + 0.4 * _spacing(at) * np.array([-1, -1, 1, 1])
    corners[:, 1:3, 1] = heights[:, None]
    earlier = [bars for bars in ax.collections if bars.get_gid() == BARS]
    new = PolyCollection(list(corners), facecolor=color, alpha=0.75, label=label, gid=BARS)
    new.sticky_edges.y.append(0)
    ax.add_collection(new)
    ax.autoscale_view()

    count = len(earlier) + 1
    for i, bars in enumerate([*earlier, new]):
        place, among = (0, 1) if bars is new else (i, count - 1)
        for path in bars.get_paths():
            x = np.asarray(path.vertices)[:, 0]
            width = np.ptp(x)
            start = x.min() - place * width
            x[:] = start + (i + (x > x.min())) * width * among / count
