"""Small notebooks and checkouts for testing the commands."""

import shutil
from pathlib import Path

import nbformat

from mcmclib.cli import _cells

ROOT = Path(__file__).parents[2]
BEGIN, END = "### BEGIN SOLUTION", "### END SOLUTION"
TEXT_BEGIN, TEXT_END = f"<!-- {BEGIN} -->", f"<!-- {END} -->"


def code(*lines, **metadata):
    return _cells.new_cell("code", "\n".join(lines), metadata)


def text(*lines):
    return _cells.new_cell("markdown", "\n".join(lines))


def make_checkout(folder):
    """An empty course with this project's settings."""
    for name in ("course", "solutions", "exercises", "tests"):
        (folder / name).mkdir(parents=True)
    for name in ("pyproject.toml", "tests/__init__.py", "tests/plugin.py"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def write_script(path, *cells):
    path.write_bytes(_cells.to_script(list(cells)).encode())
    return path


def write_notebook(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(_cells.to_notebook(list(cells)), path)
    return path


def read(path):
    return nbformat.read(path.with_suffix(".ipynb"), as_version=4)


def replace(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))


def snapshot(folder):
    """The content of every file, and its inode and time, which show an idle rewrite."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path: (path.read_bytes(), path.stat().st_ino, path.stat().st_mtime_ns) for path in files
    }
