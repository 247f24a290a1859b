"""Simulated data sets, each with two runs of the user's sampler, for calibration."""

from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib._compile.states import Array, Floats, copy_of
from mcmclib._inputs.arguments import brief
from mcmclib.diagnostics._axes import is_trace
from mcmclib.extend import State
from mcmclib.verify._joint_chains import ModelFunctions, NotFinite
from mcmclib.verify._short_chains import Impossible, shown

MOST_DRAWS = 100
SAME_RUNS = 30  # if this many pairs of runs are equal and none differ, the seed is fixed


class Replications(ModelFunctions):
    """Runs of the sampler on simulated data. Each draw is a row: theta, then the statistic."""

    first_theta: State = None
    prior_varies = runs_differ = False
    same_runs = 0

    def labels(self) -> list[str]:
        return [label for label in super().labels() if not label.startswith("data")]

    def draw(self, rng: Generator) -> tuple[Floats, Floats, Floats]:
        """The true row, and the rows of two independent runs on data that it generated."""
        with np.errstate(divide="ignore"):  # log(0) is an ordinary way to say "zero density"
            theta = self._numbers("draw_prior", rng)
            data = self._numbers("draw_data", copy_of(theta), rng)
            truth = self._rows(np.array([theta]), data)
            first, second = self._run(data, rng), self._run(data, rng)
        if self.first_theta is None:
            self.first_theta = theta
        self.prior_varies |= not np.array_equal(theta, self.first_theta)
        self.runs_differ |= not np.array_equal(first, second)
        self.same_runs += not self.runs_differ and bool((first != first[0]).any())
        return truth, first, second

    def check_randomness(self) -> None:
        """Refuse functions that have been seen to ignore their rng."""
        if not self.prior_varies:
            raise ValueError(
                f"draw_prior returned {shown(self.first_theta)} every time it was called. "
                "It must make a new random draw each time, with the rng that it is given."
            )
        if not self.runs_differ and self.same_runs >= SAME_RUNS:
            raise ValueError(
                "draw_posterior returned the same draws whenever it was given the same data. It "
                "must use the rng that it is given, as in mc.sample(..., rng=rng), "
                "and not a fixed seed."
            )

    def _run(self, data: State, rng: Generator) -> Floats:
        draws = self._as_draws(self._call("draw_posterior", copy_of(data), rng))
        if not np.isfinite(draws).all():
            raise Impossible(
                f"draw_posterior returned a draw that is NaN or infinite for data = {shown(data)}."
            )
        kept = np.linspace(0, len(draws) - 1, min(len(draws), MOST_DRAWS)).round().astype(int)
        try:
            return self._rows(draws[kept], data)
        except NotFinite as error:
            raise Impossible(f"At one of the draws for data = {shown(data)}, {error}") from None

    def _as_draws(self, value: Any) -> Array:
        shape = self.shapes["draw_prior"]
        try:
            draws = np.concatenate(value.draws) if is_trace(value) else np.asarray(value)
        except (TypeError, ValueError, AttributeError):  # ragged, or a trace of named quantities
            draws = np.array(None)
        if draws.dtype.kind not in "biuf":
            remedy = "Join a model's named quantities with np.column_stack."
            raise TypeError(
                f"draw_posterior(data, rng) must return an array of draws, not {brief(value)}. "
                + ("Is a return statement missing?" if value is None else remedy)
            )
        if draws.shape[1:] != shape or draws.ndim == 0 or len(draws) < 2:
            wanted = ", ".join(["n", *map(str, shape)]) if shape else "n,"
            raise ValueError(
                f"draw_posterior(data, rng) returned the shape {draws.shape}, but it must be "
                f"({wanted}): n draws, 2 or more, each shaped like a draw of the prior. "
                "Return a Trace as it is, and transpose an array whose draws come last."
            )
        return draws

    def _rows(self, thetas: Array, data: State) -> Floats:
        rows = thetas.reshape(len(thetas), -1).astype(float)
        if "statistic" not in self.functions:
            return rows
        extra = [self._numbers("statistic", copy_of(theta), copy_of(data)) for theta in thetas]
        return np.hstack([rows, np.reshape(extra, (len(rows), -1))])
