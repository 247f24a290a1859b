"""The two ends of the path of laws, evaluated at many points at once."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mcmclib._compile.dispatch import can_compile, compiled
from mcmclib._compile.states import Floats, entry
from mcmclib._inputs.functions import plain_compile_errors
from mcmclib._inputs.scipy_laws import Distribution, is_discrete, scipy_log_density
from mcmclib._inputs.targets import BuiltInTarget, HasLogDensity, LogDensity, require_log_density
from mcmclib.direct._batches import BatchProposal, BatchTarget, require_cover
from mcmclib.extend import Hooks, as_target


class Cloud(NamedTuple):
    """Particles, with shape (runs, size, d), and what is known at each."""

    x: Floats
    log_q: Floats
    log_ratio: Floats  # of the target to the reference


def log_densities(target: HasLogDensity, points: Floats, out: Floats) -> None:
    for i in range(len(points)):
        out[i] = target.log_density(entry(points, i))


class Density:
    """A log density at many points: in a compiled loop if it can be, else as a batch."""

    def __init__(self, law: LogDensity, example: Floats) -> None:
        self._part, self._batch, self._loop = as_target(law), BatchTarget(law), None
        if can_compile(self._part):
            x = entry(example, 0)
            with plain_compile_errors("your function", x), np.errstate(divide="ignore"):
                self._part.log_density(Hooks(self._part).check_start(x))
            self._loop = compiled(
                log_densities, self._part, np.ascontiguousarray(example), np.empty(1)
            )

    def __call__(self, points: Floats) -> Floats:
        out = np.empty(len(points))
        if self._loop is None:
            return self._batch.log_density(points) if len(points) else out
        self._loop(self._part, np.ascontiguousarray(points), out)
        return out


class Path:
    """A reference that can be drawn from, and a target."""

    def __init__(self, target: LogDensity, reference: Distribution | BuiltInTarget) -> None:
        require_log_density("log_density", target)
        for name, law in (("log_density", target), ("reference", reference)):
            whole = isinstance(law, BuiltInTarget) and law.discrete
            if whole or (scipy_log_density(law) and is_discrete(law)):
                raise ValueError(
                    f"{name} is discrete, but the particles move by normal steps. For a law on "
                    "the whole numbers, use parallel_tempering with a discrete proposal."
                )
        self._source = BatchProposal(reference, "reference")
        require_cover(target, reference, "reference")
        self.shape = self._source.shape
        example = self._source.draw(2, np.random.default_rng(0))[0].astype(float)
        self._target, self._reference = Density(target, example), Density(reference, example)
        self._log_constant = getattr(reference, "log_normalizer", 0.0)  # SciPy's are normalized

    def start(self, runs: int, size: int, rng: Generator) -> Cloud:
        """Exact draws from the reference."""
        x = self._source.draw(runs * size, rng)[0].astype(float)
        cloud = self.at(x.reshape(runs, size, -1))
        alive = np.isfinite(cloud.log_ratio).sum(axis=1).min()
        if alive < min(size, 2 * cloud.x.shape[-1] + 2):
            raise ValueError(
                f"Only {alive} of a run's {size:,} draws from reference fell where the target has "
                "mass. Use a reference that is closer to the target's support, or a larger size."
            )
        return cloud

    def at(self, x: Floats) -> Cloud:
        points = x.reshape(-1, *self.shape)
        log_q = self._reference(points) - self._log_constant
        inside = log_q > -np.inf  # elsewhere a likelihood need not be defined
        log_ratio = np.full(len(points), -np.inf)
        log_ratio[inside] = self._target(points[inside]) - log_q[inside]
        return Cloud(x, log_q.reshape(x.shape[:2]), log_ratio.reshape(x.shape[:2]))
