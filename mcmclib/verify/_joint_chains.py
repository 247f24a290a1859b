"""A user's model, and short chains on its parameters and data together for Geweke's test."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Array, Floats, copy_of, differs
from mcmclib._inputs.arguments import brief, can_call
from mcmclib._inputs.functions import advice_on_function
from mcmclib._inputs.returns import returned_state
from mcmclib._inputs.states import as_state
from mcmclib.extend import Kernel, State, as_kernel
from mcmclib.verify._short_chains import Impossible, fail_if_not_finite, shown

# The parameters and the data are the two halves of a joint state: each is a number or an array.
DrawPrior: TypeAlias = Callable[[Generator], ArrayLike]
DrawData: TypeAlias = Callable[[State, Generator], ArrayLike]
Statistic: TypeAlias = Callable[[State, State], ArrayLike]

CALLS = {
    "draw_prior": "draw_prior(rng)",
    "draw_data": "draw_data(theta, rng)",
    "step_given": "step_given(data)",
    "draw_posterior": "draw_posterior(data, rng)",
    "statistic": "statistic(theta, data)",
}


class ModelFunctions:
    """The user's functions, with checks of their arguments and of what they return."""

    def __init__(self, statistic: Statistic | None, **functions: Callable[..., object]) -> None:
        self.functions = functions if statistic is None else functions | {"statistic": statistic}
        for name, function in self.functions.items():
            count = CALLS[name].count(",") + 1
            swapped = advice_on_function(function, 2) if count == 2 else None
            if isinstance(function, Kernel) or swapped or not can_call(function, count):
                example = f" {swapped}" if swapped else ""
                if name == "step_given":
                    example = (
                        " It makes the sampler for one data set, as in "
                        "lambda data: lambda theta, rng: step(theta, data, rng)."
                    )
                raise TypeError(
                    f"{name} must be a function {CALLS[name]}, not {brief(function)}.{example}"
                )
        self.shapes: dict[str, tuple[int, ...]] = {}

    def labels(self) -> list[str]:
        """The entries of a joint state, as a user would write them."""
        stems = {"draw_prior": "theta", "draw_data": "data", "statistic": "statistic"}
        return [
            f"{stems[name]}{list(index) or ''}"
            for name, shape in self.shapes.items()
            for index in np.ndindex(shape)
        ]

    def _call(self, name: str, *arguments: object) -> Any:
        try:
            return self.functions[name](*arguments)
        except Exception as error:
            given = [shown(a) for a in arguments if not isinstance(a, Generator)]
            where = f", which was given {' and '.join(given)}" if given else ""
            error.add_note(f"This happened in {CALLS[name]}{where}.")
            raise

    def _numbers(self, name: str, *arguments: object) -> State:
        """What one of the functions returns, as a number or a new array."""
        value = self._call(name, *arguments)
        try:
            array = np.array(value)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "biuf" or array.size == 0:
            remedy = "Join the pieces with np.r_[a, b]."
            raise TypeError(
                f"{CALLS[name]} must return a number or one array of numbers, not {brief(value)}. "
                + ("Is a return statement missing?" if value is None else remedy)
            )
        if array.shape != self.shapes.setdefault(name, array.shape):
            raise ValueError(
                f"{CALLS[name]} returned the shape {self.shapes[name]} and then {array.shape}. "
                "Have it return the same shape every time."
            )
        if not np.isfinite(array).all():
            raise NotFinite(f"{CALLS[name]} returned {shown(array)}, but it must be finite.")
        if array.dtype in (np.float64, np.int64):
            return array if array.ndim else array.item()
        return as_state(name, array)


class JointChains(ModelFunctions):
    """Chains whose state is kept as one flat row: theta, the data and the statistic."""

    moved: Array | np.bool_ = np.False_  # for each parameter, whether any step has changed it

    def run(self, count: int, horizons: Sequence[int], rng: Generator) -> Floats:
        """Joint states at the start and at each horizon: (1 + horizons, count, entries)."""
        with np.errstate(divide="ignore"):  # log(0) is an ordinary way to say "zero density"
            return np.stack([self._chain(horizons, rng) for _ in range(count)], axis=1)

    def _chain(self, horizons: Sequence[int], rng: Generator) -> list[Floats]:
        theta = self._numbers("draw_prior", rng)
        data = self._numbers("draw_data", copy_of(theta), rng)
        rows = [self._row(theta, data)]
        for step in range(1, max(horizons, default=0) + 1):
            try:
                if step > 1:
                    data = self._numbers("draw_data", copy_of(theta), rng)
                theta = self._step(theta, data, rng)
                # Look before the data are drawn again: new data would fit any theta, even one
                # from a sampler that ignores the data.
                if step in horizons:
                    rows.append(self._row(theta, data))
            except NotFinite as error:
                raise Impossible(
                    f"The sampler led to theta = {shown(theta)}, where {error}"
                ) from None
        return rows

    def _step(self, theta: State, data: State, rng: Generator) -> State:
        step = self._call("step_given", copy_of(data))
        if not isinstance(step, Kernel):
            as_kernel("What step_given(data) returns", step)
        try:
            moved = step(copy_of(theta), rng)
            moved = returned_state("The step", moved, theta)
        except Exception as error:
            fail_if_not_finite(error)
            error.add_note(f"This happened at theta = {shown(theta)}, data = {shown(data)}.")
            raise
        if differs(theta, moved):
            self.moved = self.moved | np.ravel(theta != moved)
        return moved

    def _row(self, theta: State, data: State) -> Floats:
        pieces = [theta, data]
        if "statistic" in self.functions:
            pieces.append(self._numbers("statistic", copy_of(theta), copy_of(data)))
        return np.concatenate(pieces, axis=None, dtype=float)


class NotFinite(ValueError):
    """A function returned NaN or infinity. After a step, that fails the test and is not raised."""
