"""Reading the manual's commands, and running installers."""

import os
import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
# These would point another Python, or uv, at the environment and the package under test.
OUR_VARIABLES = ("PYTHONPATH", "VIRTUAL_ENV", "UV_PROJECT_ENVIRONMENT", "UV_PYTHON")


def read(name):
    return (ROOT / name).read_text("utf-8")


def fenced(name, language):
    """The code blocks of a page that are in `language`."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)\n```$", read(name))


def outside_environment():
    return {name: value for name, value in os.environ.items() if name not in OUR_VARIABLES}


def run(*command, cwd, check=True):
    done = subprocess.run(
        command,
        cwd=cwd,
        env=outside_environment(),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def uv(*arguments, cwd, check=True):
    program = os.environ.get("UV") or shutil.which("uv")  # `uv run` sets the variable
    assert program, "These tests need uv. Start them with `uv run pytest -m network`."
    return run(program, *arguments, cwd=cwd, check=check)


def versions(requirements):
    """The version of each package in lines such as numba==0.61.2, by its normalized name."""
    pairs = re.findall(r"(?m)^(?: \+ )?([\w.-]+)==(\S+)", requirements)
    return {re.sub(r"[_.]", "-", name.lower()): version for name, version in pairs}


OPEN_COURSE, RUN_TESTS = fenced("README.md", "bash")[:2]
