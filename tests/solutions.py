"""For the tests of checks: the hint that a wrong answer gets, and the solution's own answers."""

import ast
import contextlib
import dis
import functools
import io
from pathlib import Path
from types import CodeType

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat

from mcmclib.classroom import check

SOLUTIONS = Path(__file__).parents[1] / "solutions"

# The warm-up of lecture 0 has no solution notebook.
WARM_UP = """
def laplace_log_density(x):
    return -abs(x)

check("start.1", laplace_log_density)
"""


def hint_for(prefix, task, *given):
    """The hint for an answer that must be judged wrong."""
    verdict = check(f"{prefix}.{task}", *given)
    assert verdict.status == "not yet"
    return verdict.hint


@functools.cache
def code_cells():
    """The code cells of each solution notebook."""
    notebooks = (nbformat.read(path, as_version=4) for path in sorted(SOLUTIONS.glob("*.ipynb")))
    return [[cell for cell in book.cells if cell.cell_type == "code"] for book in notebooks]


@functools.cache
def check_calls():
    """For each check id: the statements before it, its arguments, and where its task begins."""
    found = {}
    for source in [WARM_UP, *(path.read_text() for path in sorted(SOLUTIONS.glob("*.py")))]:
        body, first_line = ast.parse(source).body, 0
        for i, statement in enumerate(body):
            match statement:
                case ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(task), *arguments])):
                    found.setdefault(task, (body[:i], arguments, first_line))
                    first_line = statement.lineno
    return found


@functools.cache
def answers(prefix, task):
    """The answers that the solution passes to a check. Only what defines them is run."""
    earlier, arguments, _ = check_calls()[f"{prefix}.{task}"]
    names, namespace = [argument.id for argument in arguments], {}
    run(needed_for(names, earlier), namespace)
    return tuple(namespace[name] for name in names)


def needed_for(names, statements):
    """Those of the statements on which the final values of these names depend."""
    wanted, needed = set(names), []
    for statement in reversed(statements):
        assigned, changed, used = _effects(statement)
        if (assigned | changed) & wanted:
            needed.append(statement)
            wanted = (wanted - assigned) | used
    return needed[::-1]


def run(statements, namespace):
    """Run statements of a solution, and discard what they print and draw."""
    with mpl.rc_context(), contextlib.redirect_stdout(io.StringIO()):
        exec(compile(ast.Module(statements, []), "<solution>", "exec"), namespace)
    plt.close("all")


@functools.cache
def _effects(statement):
    """The names that a statement assigns, changes in place, and needs."""
    assigned, used = _names(compile(ast.Module([statement], []), "<solution>", "exec"))
    changed = set()
    for node in [] if isinstance(statement, ast.FunctionDef) else ast.walk(statement):
        match node:
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                changed.add(name)
            case ast.Attribute(ast.Name(name), "append"):
                changed.add(name)
    return assigned, changed, used


def _names(code):
    """The global names that compiled code assigns, and those that it needs from elsewhere."""
    assigned, used = set(), set()
    for step in dis.get_instructions(code):
        if step.opname == "STORE_NAME":
            assigned.add(step.argval)
        elif step.opname in ("LOAD_NAME", "LOAD_GLOBAL") and step.argval not in assigned:
            used.add(step.argval)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            used |= _names(inner)[1] - assigned
    return assigned, used
