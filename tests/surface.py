"""The public names of the installed package. `python -m tests.surface` prints them as JSON."""

import argparse
import importlib
import inspect
import json
import pkgutil
import pydoc
import re

import mcmclib
from mcmclib.classroom import checks
from mcmclib.cli import COMMANDS

#: Notebooks and the manual use these, though no `__all__` lists them.
PATHS = [
    "mcmclib.kernels.hmc.leapfrog",
    "mcmclib.kernels.parallel_tempering.Ladder.offer_swap",
    "mcmclib.models.box_normal.BoxNormalUpdates.step_at",
    "mcmclib.direct.beta_gamma.standard_gamma",
    *(
        f"mcmclib.classroom.judging.{name}"
        for name in ("counts_fit", "diagnose", "draws_fit", "expect", "function", "numbers")
    ),
]


def parameters(function):
    """As they are written, without annotations. A value that cannot be called has None."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    written = [("keyword " if p.kind is p.KEYWORD_ONLY else "") + str(p) for p in plain]
    return [re.sub("<.* object at .*>", "<object>", text) for text in written]


def public_names():
    found = pkgutil.walk_packages(mcmclib.__path__, "mcmclib.")
    for name in ["mcmclib", *(module.name for module in found if "._" not in module.name)]:
        module = importlib.import_module(name)
        for member in getattr(module, "__all__", ()):
            yield f"{name}.{member}"
            if inspect.isclass(cls := getattr(module, member)):
                own = set(dir(cls)) - set(dir(tuple)) - set(dir(Exception))
                yield from (f"{name}.{member}.{key}" for key in sorted(own) if key[0] != "_")


def options(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"mcmclib.cli.{command}").add_arguments(parser)
    return [name for action in parser._actions for name in action.option_strings or [action.dest]]


def check_ids():
    """With the number of answers that each takes."""
    for module in pkgutil.iter_modules(checks.__path__):
        tasks = getattr(importlib.import_module(f"{checks.__name__}.{module.name}"), "TASKS", {})
        for number, judge in tasks.items():
            yield f"{module.name}.{number}", len(parameters(judge)) - 1


if __name__ == "__main__":
    sections = {
        "names": {name: parameters(pydoc.locate(name)) for name in [*public_names(), *PATHS]},
        "commands": {command: options(command) for command in COMMANDS},
        "checks": dict(check_ids()),
    }
    lines = {
        title: ",\n".join(
            f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items()
        )
        for title, rows in sections.items()
    }
    print(
        "{\n" + ",\n".join(f' "{title}": {{\n{rows}\n }}' for title, rows in lines.items()) + "\n}"
    )
