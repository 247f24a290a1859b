"""`mcmclib lab`: open the student's own copy of the course in JupyterLab."""

import argparse
import json
import os
import sqlite3
import sys
from pathlib import Path

import nbformat
from ipykernel.kernelspec import get_kernel_dict
from jupyter_server.serverapp import ServerApp
from jupyterlab.labapp import LabApp
from jupytext.config import find_jupytext_configuration_file
from nbformat.sign import NotebookNotary

from mcmclib.cli import _student_copy
from mcmclib.cli._errors import CommandError
from mcmclib.cli._files import write_atomically
from mcmclib.cli._student_copy import Report

FIRST_LECTURE = "course/00_start_here.ipynb"
_OWN_OPTIONS = ("--solutions", "--help", "-h")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [DIR] [--solutions] [JupyterLab options]"
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("my-course"),
        metavar="DIR",
        help="where your copy of the notebooks is kept (default: my-course)",
    )
    parser.add_argument("--solutions", action="store_true", help="copy the worked solutions too")
    parser.epilog = (
        "Other options, such as --port 9999 or --no-browser, go to JupyterLab. A notebook that "
        "you changed is never overwritten: rename or delete it to get a fresh one."
    )


def split_arguments(words: list[str]) -> tuple[list[str], list[str]]:
    """This command's arguments, and JupyterLab's.

    In `--port 9999 notes` the option takes a value and in `--no-browser notes` it does not.
    Only JupyterLab's own table of flags can tell the two apart.
    """
    flags = {
        name
        for names in (*ServerApp().flags, *LabApp.flags, "version")
        for name in ([names] if isinstance(names, str) else names)
    }
    own: list[str] = []
    passed_on: list[str] = []
    expects_value = False
    for position, word in enumerate(words):
        if word == "--":
            return own, passed_on + words[position + 1 :]
        is_option = word.startswith("-")
        if word.partition("=")[0] in _OWN_OPTIONS or not (is_option or expects_value):
            own.append(word)
            expects_value = False
        else:
            passed_on.append(word)
            expects_value = is_option and "=" not in word and word.lstrip("-") not in flags
    return own, passed_on


def run(args: argparse.Namespace) -> int:
    folder = args.folder.expanduser().resolve()
    options = jupyterlab_options(folder, args.passed_on)
    prepare(folder, _student_copy.find_originals(), solutions=args.solutions)
    # Kernels on this path come before any "python3" that the user installed for other work.
    paths = [str(folder / _student_copy.STATE), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    print("Starting JupyterLab. If no browser opens, open the address below.", flush=True)
    LabApp.launch_instance(options)
    return 0


def prepare(folder: Path, originals: Path, *, solutions: bool = False) -> None:
    """Make `folder` ready for JupyterLab, and say what was done there."""
    report = _student_copy.update(folder, originals, solutions=solutions)
    print(_summary(folder, report))
    _trust([folder / name for name in report.added + report.refreshed + report.current])
    _keep_unpaired(folder)
    kernel = folder / _student_copy.STATE / "kernels" / "python3" / "kernel.json"
    write_atomically(kernel, json.dumps(get_kernel_dict(), indent=1).encode())


def jupyterlab_options(folder: Path, passed_on: list[str]) -> list[str]:
    """JupyterLab's command line: the user's options, and what it takes to open the course."""
    # JupyterLab refuses a setting that is given twice. "--LabApp.default_url=..." is default_url.
    given = {word.partition("=")[0].lstrip("-").split(".")[-1] for word in passed_on}
    if given & {"notebook-dir", "notebook_dir", "root_dir"}:
        raise CommandError("give the folder as DIR, as in `mcmclib lab my-course`.")
    options = [f"--ServerApp.root_dir={folder}"]
    if "default_url" not in given:
        options.append(f"--LabApp.default_url=/lab/tree/{FIRST_LECTURE}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "allow_root" not in given:
        options.append("--allow-root")
    # With no screen, Python would hand the terminal to a text browser such as lynx.
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    headless = sys.platform == "linux" and not any(map(os.environ.get, screens))
    if headless and not given & {"browser", "open_browser"}:
        options.append("--no-browser")
    return [option for option in options if option not in passed_on] + passed_on


def _summary(folder: Path, report: Report) -> str:
    counts = {
        "copied": report.added,
        "refreshed": report.refreshed,
        "up to date": report.current,
        "kept as you left them": report.changed + report.held_back + report.unknown,
    }
    lines = [
        f"Your notebooks are in {folder}: "
        + ", ".join(f"{len(names)} {what}" for what, names in counts.items() if names)
        + "."
    ]
    lines += [f"  {name}: you changed it, and a newer version exists." for name in report.held_back]
    lines += [f"  {name}: it differs from the course's version." for name in report.unknown]
    if report.held_back or report.unknown:
        lines.append("To get the course's version, rename yours and run this command again.")
    return "\n".join(lines)


def _trust(notebooks: list[Path]) -> None:
    """Sign notebooks that are exactly the course's, or JupyterLab would hide some outputs."""
    try:
        notary = NotebookNotary()
        try:
            for path in notebooks:
                notary.sign(nbformat.read(path, as_version=4))
        finally:
            notary.store.close()
    except (OSError, ValueError, sqlite3.Error) as error:
        print(f"Some outputs will show only after a run: {error}", file=sys.stderr)


def _keep_unpaired(folder: Path) -> None:
    """Inside a checkout, the jupytext settings for course/ would also match my-course/course/."""
    settings = find_jupytext_configuration_file(str(folder))
    if settings and Path(settings).parent != folder:
        text = '# These notebooks have no .py twins.\nformats = "ipynb"\n'
        write_atomically(folder / "jupytext.toml", text.encode())
