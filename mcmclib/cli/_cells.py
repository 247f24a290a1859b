"""The two forms of a notebook, .ipynb and py:percent, and what it means for them to agree."""

import copy
import difflib
import hashlib
import json
from collections.abc import Mapping
from typing import TypeAlias

import jupytext
import nbformat
from jupytext.config import JupytextConfiguration
from nbformat import NotebookNode

Cell: TypeAlias = NotebookNode

KERNELSPEC = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
LANGUAGE = {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"}

# The same header as JupyterLab writes under [tool.jupytext] in pyproject.toml.
_JUPYTEXT = JupytextConfiguration(notebook_metadata_filter="kernelspec,-jupytext")

# Cell metadata that Jupyter writes when a cell is merely run or looked at.
_TRACES = {"ExecuteTime", "collapsed", "execution", "jupyter", "scrolled", "trusted", "vscode"}
_DEFAULTS = {"deletable": True, "editable": True, "slideshow": {"slide_type": ""}, "tags": []}
# Cell metadata in which jupytext remembers the layout of the script.
_LAYOUT = {"cell_marker", "lines_to_end_of_cell_marker", "lines_to_next_cell"}


def new_cell(cell_type: str, source: str, metadata: Mapping[str, object] | None = None) -> Cell:
    """A cell that has not been run, and has no id yet."""
    cell: dict[str, object] = {"cell_type": cell_type, "source": source}
    cell["metadata"] = copy.deepcopy(metadata or {})
    if cell_type == "code":
        cell |= {"execution_count": None, "outputs": []}
    return nbformat.from_dict(cell)


def as_written(cells: list[Cell]) -> list[Cell]:
    """What the author wrote, without outputs or other traces of a run.

    Empty cells go too: Shift+Enter adds one at the end of a notebook.
    """
    written = []
    for cell in cells:
        metadata = {
            key: value
            for key, value in cell.metadata.items()
            if key not in _TRACES and (key, value) not in _DEFAULTS.items()
        }
        if source := cell.source.replace("\r\n", "\n").rstrip().lstrip("\n"):
            written.append(new_cell(cell.cell_type, source, metadata))
    return written


def from_script(text: str) -> list[Cell]:
    """The cells of a py:percent script."""
    return as_written(jupytext.reads(text, "py:percent", config=_JUPYTEXT).cells)


def to_script(cells: list[Cell]) -> str:
    """The py:percent script of these cells."""
    notebook = to_notebook(as_written(cells))
    return jupytext.writes(notebook, "py:percent", config=_JUPYTEXT)


def through_script(cells: list[Cell]) -> list[Cell]:
    """The cells as they come back from a script, which is the form in which twins are compared."""
    return from_script(to_script(cells))


def to_notebook(cells: list[Cell], previous: list[Cell] | None = None) -> NotebookNode:
    """A notebook of these cells, each with the id that it had among the `previous` ones."""
    cells = copy.deepcopy(cells)
    taken: set[str] = set()
    for old, new in _counterparts(previous or [], cells):
        if old.get("id") and old.id not in taken:
            new.id = old.id
            taken.add(old.id)
    # A script has no place for pasted pictures, so they are handed on from the last .ipynb.
    pictures = {k: v for old in previous or [] for k, v in old.get("attachments", {}).items()}
    for cell in cells:
        used = {k: v for k, v in pictures.items() if f"attachment:{k}" in cell.source}
        if used and cell.cell_type == "markdown":
            cell.attachments = used
        seed = cell.source
        while "id" not in cell:
            seed = fingerprint(seed)[:8]
            if seed not in taken:
                cell.id = seed
                taken.add(seed)
    metadata = {"kernelspec": KERNELSPEC, "language_info": LANGUAGE}
    return nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


def _counterparts(old: list[Cell], new: list[Cell]) -> list[tuple[Cell, Cell]]:
    """Pairs of the same cell before and after an edit: unchanged, moved, or edited in place."""
    before, after = ([(c.cell_type, c.source.strip()) for c in cells] for cells in (old, new))
    runs = difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    origin: dict[int, int] = {}

    def claim(j: int, candidates: list[int]) -> None:
        free = [i for i in candidates if i not in origin.values()]
        if free and j not in origin:
            origin[j] = free[0]

    for kind, i0, i1, j0, j1 in runs:
        if kind == "equal":
            origin.update(zip(range(j0, j1), range(i0, i1), strict=True))
    for j, key in enumerate(after):
        claim(j, [i for i, other in enumerate(before) if other == key])
    for kind, i0, i1, j0, j1 in runs:
        if kind == "replace":
            for j in range(j0, j1):
                claim(j, [i for i in range(i0, i1) if before[i][0] == after[j][0]])
    return [(old[i], new[j]) for j, i in origin.items()]


def fingerprint(value: object) -> str:
    """A short digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def cells_digest(cells: list[Cell]) -> str:
    """A digest that changes when an author edits a cell, and at no other time."""
    return fingerprint(
        [
            (c.cell_type, c.source, {k: v for k, v in c.metadata.items() if k not in _LAYOUT})
            for c in cells
        ]
    )


def code_cells(cells: list[Cell]) -> list[Cell]:
    """The cells that a kernel is given to run."""
    return [c for c in cells if c.cell_type == "code" and c.source.strip()]


def outputs_digest(cells: list[Cell]) -> str:
    """A digest of the outputs, together with the code that they stand under."""
    return fingerprint([(c.source, c.execution_count, c.outputs) for c in code_cells(cells)])


def describe(cells: list[Cell], index: int) -> str:
    """A cell as a message names it: its place and its opening lines."""
    lines = cells[index].source.splitlines()
    shown = [line[:100] for line in lines[:4]] + ["..."] * (len(lines) > 4)
    return f"cell {index + 1}:\n" + "\n".join(f"  | {line}" for line in shown)
