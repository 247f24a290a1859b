"""Where output is going, which decides what sliders, animations and progress bars become."""

import os

from mcmclib._inputs.arguments import as_option

VARIABLE = "MCMCLIB_DISPLAY"
MODES = ("live", "stored", "book")


def display_mode() -> str:
    """Who will see the output.

    "live" is a person at a running kernel, and the default. "stored" is a notebook being run to
    save or compare its outputs. "book" is a page of the static site.
    """
    return as_option(VARIABLE, os.environ.get(VARIABLE) or "live", MODES)
