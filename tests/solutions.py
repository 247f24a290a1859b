"""The answers that the solution notebooks give."""

import contextlib
import functools
import io
import runpy
from pathlib import Path
from unittest import mock

import matplotlib as mpl
import matplotlib.pyplot as plt

from mcmclib import classroom

SOLUTIONS = Path(__file__).parents[1] / "solutions"


@functools.cache
def answers(name):
    """Run a solution notebook's twin. For each check id, the tuple of answers it passes."""
    given = {}

    def keep(task, *values):
        given[task] = values

    with (
        mock.patch.multiple(classroom, check=keep, explore=mock.Mock(), animate=mock.Mock()),
        mpl.rc_context(),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        runpy.run_path(str(SOLUTIONS / f"{name}.py"))
    plt.close("all")
    return given
