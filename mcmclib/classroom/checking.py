"""`check`: finds the judge of a task, runs it, and shows the verdict."""

import contextlib
import ctypes
import html
import importlib
import inspect
import os
import pkgutil
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

from mcmclib._inputs.arguments import Seed, as_rng, brief, can_call
from mcmclib._inputs.returns import BadReturn
from mcmclib.classroom import checks
from mcmclib.classroom.judging import NotYet

TIME_LIMIT = 120.0  # seconds; right answers take a few

_LOOKS = {
    "correct": ("✓", "success"),
    "not yet": ("✗", "warning"),
    "not attempted yet": ("○", "info"),
}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. It is true if the answer is correct."""

    task: str
    status: str
    hint: str = ""

    @property
    def passed(self) -> bool:
        return self.status == "correct"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._headline} {self.hint}".rstrip()

    def _ipython_display_(self) -> None:
        """`check` has shown it already, wherever in the cell it was called."""

    @property
    def _headline(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.task}: {self.status}."

    def _show(self) -> None:
        if not self.passed and "NBGRADER_EXECUTION" in os.environ:
            # nbgrader counts a cell as passed unless it raises or writes to stderr. To raise
            # would cut short a cell of the student's that only tries a check.
            print(self, file=sys.stderr)
            return
        if get_ipython() is None:
            print(self)
            return
        box = (
            f'<div class="alert alert-{_LOOKS[self.status][1]} mathjax_ignore tex2jax_ignore" '
            f'style="white-space: pre-wrap"><b>{html.escape(self._headline)}</b> '
            f"{html.escape(self.hint)}</div>"
        )
        display({"text/plain": repr(self), "text/html": box}, raw=True)


def check(task: str, *answers: Any, rng: Seed = 0) -> Verdict:
    """Judge the answer to an exercise, and say *correct*, *not yet* or *not attempted yet*.

    It judges what the answer does, so any right method passes. Where that takes a simulation, a
    right answer fails less than once in 10,000 seeds.

    Parameters
    ----------
    task : str
        The id that the exercise gives, such as "metro.2".
    *answers
        The values or functions that it asks for.
    rng : int or numpy.random.Generator, optional
        The source of randomness for the simulation.

    Returns
    -------
    verdict
        With ``passed``, ``status`` and ``hint``.

    Examples
    --------
    >>> verdict = check("start.1", ...)
    ○ start.1: not attempted yet.
    >>> verdict.passed
    False
    """
    judge = _judge_of(task)
    if not can_call(judge, 1 + len(answers)):
        wanted = ", ".join(list(inspect.signature(judge).parameters)[1:])
        raise TypeError(f'This check is called as check("{task}", {wanted}).')
    generator = as_rng(rng)
    try:
        if any(answer is ... for answer in answers):
            raise NotImplementedError
        # The judge tries hard cases on purpose; what comes of them goes into the hint.
        with _time_limit(), warnings.catch_warnings(action="ignore"):
            verdict = Verdict(task, "correct", judge(generator, *answers) or "")
    except NotImplementedError:
        verdict = Verdict(task, "not attempted yet")
    except (NotYet, BadReturn) as hint:
        verdict = Verdict(task, "not yet", str(hint))
    verdict._show()
    return verdict


def _judge_of(task: str) -> Callable[..., str | None]:
    sets = [module.name for module in pkgutil.iter_modules(checks.__path__)]
    name, _, number = str(task).partition(".")
    if name not in sets:
        raise ValueError(
            f"There is no check {brief(task)}. The first argument is the id that the exercise "
            f'gives, such as "start.1", and begins with one of: {", ".join(sets)}.'
        )
    tasks = importlib.import_module(f"{checks.__name__}.{name}").TASKS
    if number not in map(str, tasks):
        listed = ", ".join(f"{name}.{number}" for number in tasks)
        raise ValueError(f"There is no check {brief(task)}. This set has {listed}.")
    return tasks[int(number)]


class _OutOfTime(BaseException):
    """Not an Exception, so that a student's `except Exception` lets it through."""


@contextlib.contextmanager
def _time_limit() -> Iterator[None]:
    """Stop a loop that never ends, and say so.

    A signal would not do: a process started in the background ignores interrupts.
    """
    this_thread = ctypes.c_ulong(threading.get_ident())
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    timer = threading.Timer(TIME_LIMIT, raise_in, (this_thread, ctypes.py_object(_OutOfTime)))
    timer.daemon = True
    try:
        timer.start()
        yield
    except _OutOfTime:
        raise NotYet(
            f"Your code was still running after {TIME_LIMIT:g} seconds. Look for a loop that "
            "cannot end, such as one that waits for an acceptance."
        ) from None
    finally:
        timer.cancel()
