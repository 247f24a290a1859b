"""Numbers as text, with as many digits as their error supports."""

import math


def _exponent(value: float, digits: int) -> int:
    """The power of ten of `value`, once it is rounded to so many significant digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def to_error(value: float, error: float) -> str:
    """`value` to the decimal place of the second digit of `error`."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:z.6g}"
    place = _exponent(error, 2) - 1
    value = round(value, -place)
    if -6 <= place <= 4 or (place < 0 and abs(value) >= 1e-3):
        return f"{value:z.{max(-place, 0)}f}"
    if value == 0:
        return "0"
    return f"{value:.{min(_exponent(value, 15) - place, 16)}e}"


def with_error(value: float, error: float) -> str:
    """The text "value ± error", with two digits of the error."""
    return f"{to_error(value, error)} ± {to_error(error, error)}"
