"""Imports follow the table in contributing.md."""

import ast
import collections
import importlib
import re
from pathlib import Path

import mcmclib
from mcmclib._compile.parts import is_built_in, is_part

PACKAGE = Path(mcmclib.__file__).parent
TABLE = (PACKAGE.parent / "jupyter_book/contributing.md").read_text(encoding="utf-8")
ROWS = re.findall(r"(?m)^\| (`.*?) \|", TABLE.split("## Layout")[1].split("\n## ")[0])
DEPTH = {name: i for i, row in enumerate(ROWS) for name in re.findall(r"`(\w+)(?:/|\.py)`", row)}
FILES = {
    file.relative_to(PACKAGE).with_suffix("").parts: file
    for file in PACKAGE.rglob("*.py")
    if not (file.parent == PACKAGE and file.stem.startswith("__"))
}


def imported(source):
    """Every dotted name that is imported, inside functions and for type checkers too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def wrong_imports(room, source):
    for package, *rest in imported(source):
        below = rest and (rest[0] == "__version__" or DEPTH.get(rest[0], -1) >= DEPTH[room])
        numba = package in ("numba", "llvmlite") and room != "_compile"
        if numba or (package == "mcmclib" and not below):
            yield ".".join([package, *rest])


def test_the_table_lists_every_module():
    assert {parts[0] for parts in FILES} == set(DEPTH)


def test_imports_point_down():
    found = {
        parts: list(wrong_imports(parts[0], file.read_text(encoding="utf-8")))
        for parts, file in FILES.items()
    }
    assert {parts: wrong for parts, wrong in found.items() if wrong} == {}


def test_an_import_that_points_up_is_noticed():
    source = "def f():\n import numba, mcmclib\n from mcmclib import plots, direct, hmc"
    wrong = ["numba", "mcmclib", "mcmclib.plots", "mcmclib.hmc"]
    assert list(wrong_imports("kernels", source)) == wrong


def test_no_two_built_in_parts_share_a_name():
    names = [".".join(["mcmclib", *parts]).removesuffix(".__init__") for parts in FILES]
    modules = [importlib.import_module(name) for name in names if ".cli" not in name]
    classes = {item for m in modules for item in vars(m).values() if isinstance(item, type)}
    counts = collections.Counter(c.__name__ for c in classes if is_part(c) and is_built_in(c))
    assert counts.most_common(1)[0][1] == 1, counts.most_common(3)
