"""An estimate and its standard error, stored with a log scale so that neither underflows."""

import math
from typing import Any

import numpy as np

from mcmclib._compile.states import Array, Floats
from mcmclib.diagnostics._draws import plain
from mcmclib.diagnostics._rounding import with_error

# Beyond these logs a float is infinite, or begins to lose digits.
_LOWEST, _HIGHEST = math.log(np.finfo(float).tiny), math.log(np.finfo(float).max)


class Estimate:
    """A Monte Carlo estimate. It prints as "value ± standard error".

    A function with several values at each draw gives an array for each attribute.

    Attributes
    ----------
    value, standard_error : float
        Reading either is an error if the estimate is too large or too small for a float.
    log_value : float
        The log of the estimate, however large or small. It is NaN for a negative estimate.
    relative_error : float
        The standard error as a share of the estimate. When small, it is also the standard error
        of `log_value`.

    Examples
    --------
    >>> from mcmclib.direct import WeightedDraws
    >>> ratio = WeightedDraws([0, 1, 2, 3], [-5000.0] * 4).constant_ratio()
    >>> print(f"{ratio.log_value:.1f}")
    -5000.0
    """

    def __init__(self, scaled: Floats, scaled_error: Floats, log_scale: Floats) -> None:
        self._scaled, self._scaled_error, self._log_scale = scaled, scaled_error, log_scale

    @property
    def value(self) -> Any:
        return self._unscaled(self._scaled)

    @property
    def standard_error(self) -> Any:
        return self._unscaled(self._scaled_error)

    @property
    def log_value(self) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            return plain(np.log(self._scaled) + self._log_scale)

    @property
    def relative_error(self) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            return plain(self._scaled_error / np.abs(self._scaled))

    def _log_size(self, scaled: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.abs(scaled)) + self._log_scale

    def _out_of_range(self) -> Array:
        size = self._log_size(self._scaled)
        return np.isfinite(size) & ((size < _LOWEST) | (size > _HIGHEST))

    def _unscaled(self, scaled: Floats) -> Any:
        if (outside := self._out_of_range()).any():
            size = np.extract(outside, self._log_size(self._scaled))[0]
            raise OverflowError(
                f"The estimate is of size exp({size:.1f}), which a float cannot hold. Read "
                "log_value and relative_error. For a mean under a target whose constant is "
                "unknown, use mean() in place of integral()."
            )
        return plain(np.sign(scaled) * np.exp(self._log_size(scaled)))

    def __repr__(self) -> str:
        if np.ndim(self._scaled):
            parts = zip(self._scaled, self._scaled_error, self._log_scale, strict=True)
            return f"[{', '.join(repr(Estimate(*part)) for part in parts)}]"
        if self._out_of_range():
            sign = "-" if self._scaled < 0 else ""
            return (
                f"{sign}exp({with_error(float(self._log_size(self._scaled)), self.relative_error)})"
            )
        return with_error(self.value, self.standard_error)
