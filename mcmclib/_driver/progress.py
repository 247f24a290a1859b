"""A progress bar that appears only when a run turns out to be long, and a person is watching."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from mcmclib._driver.display import display_mode
from mcmclib._inputs.arguments import as_flag

PATIENCE = 1.5  # seconds


@contextlib.contextmanager
def progress_bar(total: int, progress: bool | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the number of steps just done."""
    if progress is not None:
        progress = as_flag("progress", progress, "None shows a bar if the run is long.")
    wanted = (_is_watched() if progress is None else progress) and display_mode() == "live"
    bar, due, done = None, None, 0

    def advance(steps: int) -> None:
        nonlocal bar, due, done
        done += steps
        if bar is not None:
            bar.update(steps)
        elif wanted:
            due = due or time.monotonic() + PATIENCE  # from the first steps, after any compiling
            if progress or time.monotonic() > due:
                from tqdm.auto import tqdm

                bar = tqdm(total=total, initial=done, unit="step", unit_scale=True, leave=False)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def _is_watched() -> bool:
    """Whether stderr is a terminal or a notebook's cell, and not a file or a pipe."""
    in_cell = any(base.__module__.startswith("ipykernel.") for base in type(sys.stderr).__mro__)
    return in_cell or (sys.stderr is not None and sys.stderr.isatty())
