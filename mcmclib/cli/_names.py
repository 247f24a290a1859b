"""Which global names a notebook's code binds and uses."""

import ast
import builtins
import re
import symtable
from collections.abc import Iterator

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_INNER_SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def parse(source: str) -> ast.Module:
    """The syntax tree of a cell, line for line, with IPython's magics passed over."""
    try:
        return ast.parse(source)
    except SyntaxError:
        return ast.parse(re.sub(r"(?m)^([ \t]*)[%!]+[A-Za-z].*", r"\1pass", source))


def bindings(node: ast.AST) -> Iterator[tuple[int, str]]:
    """The line (counted from 0) and name of each assignment, definition and import at top level."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, (*_FUNCTIONS, ast.ClassDef)):
            yield child.lineno - 1, child.name
        elif isinstance(child, ast.alias):
            yield child.lineno - 1, (child.asname or child.name).partition(".")[0]
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.lineno - 1, child.id
        elif isinstance(child, ast.AugAssign):
            continue  # it changes a value that was made elsewhere
        elif not isinstance(child, _INNER_SCOPES):
            yield from bindings(child)


def checked(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """The line and name of each variable in the arguments of a `check(...)` call."""
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] == "check":
            for argument in (*call.args, *call.keywords):
                names = (node.id for node in ast.walk(argument) if isinstance(node, ast.Name))
                yield from ((call.lineno - 1, name) for name in names)


def in_function(tree: ast.Module, lines: range) -> bool:
    """Whether the code on these lines is part of a function that begins above them."""
    return any(
        inner.lineno - 1 in lines
        for function in ast.walk(tree)
        if isinstance(function, _FUNCTIONS) and function.lineno - 1 < lines.start
        for inner in ast.walk(function)
        if isinstance(inner, ast.stmt)
    )


def globals_used(tree: ast.Module) -> set[str]:
    """The global names that the code reads, at top level or from inside a function."""
    used = set()
    tables = [symtable.symtable(ast.unparse(tree), "<cell>", "exec")]
    while tables:
        table = tables.pop()
        tables += table.get_children()
        used |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return used - set(dir(builtins))
