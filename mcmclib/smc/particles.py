"""The output of sequential Monte Carlo, with errors from the spread of independent runs."""

import numpy as np

from mcmclib._compile.states import Floats
from mcmclib.direct.estimate import Estimate
from mcmclib.direct.weighted import Integrand, WeightedDraws, nan_if_all_zero


class Particles:
    """What `sequential_monte_carlo` returns. Its attributes are described there."""

    def __init__(
        self, draws: Floats, log_normalizers: Floats, temperatures: Floats, acceptance_rates: Floats
    ) -> None:
        self.draws, self.log_normalizers = draws, log_normalizers
        self.temperatures, self.acceptance_rates = temperatures, acceptance_rates

    @property
    def normalizer(self) -> Estimate:
        """The integral of the unnormalized target: the mean of the runs' unbiased estimates."""
        largest = self.log_normalizers.max()
        z = np.exp(self.log_normalizers - largest)
        return Estimate(z.mean(), z.std(ddof=1) / np.sqrt(len(z)), largest)

    def mean(self, f: Integrand | None = None) -> Estimate:
        """The target's mean of f. Each run counts in proportion to its estimate of the normalizer.

        Parameters
        ----------
        f : function or array_like, optional
            A function that takes all the particles at once, one to a row, and returns a value for
            each; or those values. The default is the particles themselves.
        """
        runs, size, *shape = self.draws.shape
        if f is not None and not callable(f) and np.shape(f)[:2] == (runs, size):
            f = np.reshape(f, (runs * size, *np.shape(f)[2:]))
        values = WeightedDraws(self.draws.reshape(-1, *shape), np.zeros(runs * size))._values(f)
        origin = values[..., :1]  # so that a constant f has no spread at all
        means = (values - origin).reshape(*values.shape[:-1], runs, size).mean(axis=-1)
        w = np.exp(self.log_normalizers - self.log_normalizers.max())
        w /= w.sum()
        shift = (w * means).sum(axis=-1, keepdims=True)
        terms = w * (means - shift)
        error = np.sqrt(np.square(terms).sum(axis=-1) * runs / (runs - 1))
        error = nan_if_all_zero(error, terms, "f has the same mean in every run")
        return Estimate((origin + shift)[..., 0], error, np.zeros_like(error))

    def __repr__(self) -> str:
        runs, size = self.draws.shape[:2]
        return (
            f"Particles({runs} runs of {size:,}, {len(self.temperatures)} stage(s), "
            f"normalizer {self.normalizer})"
        )
