"""Running a notebook to get outputs that are the same from one run to the next."""

import importlib
import os
import re
import subprocess
import tempfile
import textwrap
from pathlib import Path

from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from mcmclib._driver import display
from mcmclib.cli import _pictures
from mcmclib.cli._cells import Cell, describe
from mcmclib.cli._errors import CommandError

CELL_TIMEOUT = 600  # seconds
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]{6,}(?=>)")  # as in <function step at 0x7f3a5c>
COLOR = re.compile(r"\x1b\[[0-9;]*m")


class _ThisPython(KernelSpecManager):
    """Whatever kernels the user has installed, the running interpreter."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(**get_kernel_dict())


def kernel_environment(scratch: Path, mode: str = "stored") -> dict[str, str]:
    """The environment of a kernel whose outputs are to be stored, or compared with stored ones."""
    # On a new machine this builds the font cache, and says so on stderr.
    importlib.import_module("matplotlib.font_manager")
    return {
        **os.environ,
        display.VARIABLE: mode,
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "IPYTHONDIR": str(scratch),  # no start-up files of the user's, and no shared history
    }


def execute(
    notebook: NotebookNode, folder: Path, previous: list[Cell], mode: str = "stored"
) -> None:
    """Run `notebook` in `folder` and fill in its outputs.

    A picture that looks the same as in the `previous` cells keeps the bytes it had there.
    """
    _run(notebook, folder, mode)
    before = {cell.get("id"): cell.get("outputs", []) for cell in previous}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = _join_streams(cell.outputs)
            pictures = [o.get("data", {}).get("image/png") for o in before.get(cell.id, [])]
            for output in cell.outputs:
                _make_repeatable(output, list(filter(None, pictures)))


def _run(notebook: NotebookNode, folder: Path, mode: str) -> None:
    started: list[int] = []
    client = NotebookClient(
        NotebookNode(notebook, metadata=NotebookNode()),  # the kernel's versions stay out
        km=AsyncKernelManager(kernel_spec_manager=_ThisPython()),
        timeout=CELL_TIMEOUT,
        record_timing=False,
        store_widget_state=False,
        on_cell_execute=lambda cell, cell_index: started.append(cell_index),
    )
    problems: dict[int, str] = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        environment = kernel_environment(Path(scratch), mode)
        try:
            client.execute(
                cwd=str(folder),
                env=environment,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cleanup_kc=True,
            )
        except CellExecutionError as error:
            outputs = notebook.cells[started[-1]].outputs
            lines = [line for output in outputs for line in output.get("traceback", [])]
            problems[started[-1]] = "\n".join(lines) or f"{error.ename}: {error.evalue}"
        except CellTimeoutError:
            problems[started[-1]] = f"It was still running after {CELL_TIMEOUT} seconds."
        except (DeadKernelError, RuntimeError) as error:
            if not started:
                raise CommandError(f"the kernel did not start: {error}") from error
            problems[started[-1]] = "The kernel died."

    for index, cell in enumerate(notebook.cells):
        outputs = cell.get("outputs", [])
        if stderr := "".join(o.text for o in outputs if o.get("name") == "stderr"):
            problems.setdefault(index, f"It wrote to stderr:\n{stderr}")
    if problems:
        reports = [
            f"In {describe(notebook.cells, index)}\n"
            + textwrap.indent(COLOR.sub("", problem).rstrip(), "  ")
            for index, problem in sorted(problems.items())
        ]
        raise CommandError("it did not run cleanly, so nothing was stored.\n" + "\n".join(reports))


def _join_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Printed text arrives in pieces whose ends depend on timing."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == joined[-1].output_type == "stream":
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _make_repeatable(output: NotebookNode, old_pictures: list[str]) -> None:
    if output.output_type == "stream":
        output.text = ADDRESS.sub("", output.text)
    elif output.output_type == "error":  # from a cell tagged raises-exception
        output.traceback = [f"{output.ename}: {output.evalue}"]  # the rest names local paths
    else:
        if "text/plain" in output.data:
            output.data["text/plain"] = ADDRESS.sub("", output.data["text/plain"])
        if "image/png" in output.data:
            new = _pictures.shrink(output.data["image/png"])
            same = (old for old in old_pictures if _pictures.same_picture(old, new))
            output.data["image/png"] = next(same, new)
