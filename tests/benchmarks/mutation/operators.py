"""Mechanical mistakes: in the syntax tree of a function or a formula, and in a value."""

import ast
import copy
import difflib
import itertools
import re
from collections import Counter

import numpy as np

OPERATORS = {
    "sign": {ast.Add: ast.Sub, ast.Sub: ast.Add},
    "operator": {ast.Mult: ast.Div, ast.Div: ast.Mult, ast.MatMult: ast.Mult},
    "comparison": {ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd},
}
FLIPPED = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Eq: ast.NotEq, ast.Is: ast.IsNot}
BOUNDARY = {ast.Lt: ast.LtE, ast.Gt: ast.GtE}
OPPOSITE = {"min": "max", "argmin": "argmax", "minimum": "maximum", "any": "all", "sum": "mean"}
for pairs in (FLIPPED, BOUNDARY, OPPOSITE):
    pairs |= {new: old for old, new in pairs.items()}
DROPPABLE = {"abs", "sqrt", "log", "exp", "floor", "inv", "cholesky", "sort", "cumsum"}
COUNTS = {"range", "arange", "integers"}


class NoChange(BaseException):
    """The mutant has turned out to be the solution itself."""


def transposed(factor):
    """Mutants call this. Whether a factor is a matrix is only known when it is used."""
    if np.ndim(factor) < 2:
        raise NoChange
    return np.swapaxes(factor, -1, -2)


def code_mutants(statement):
    """Yield (kind, description, source) for each mutant of a statement.

    The description is the changed line, so it stays the same when other lines are edited.
    """
    original = ast.unparse(statement)
    tree, seen, described = ast.parse(original), {original}, Counter()
    for kind, source in _sources(tree):
        if source not in seen:
            seen.add(source)
            change = _change(original, source)
            described[change] += 1
            yield kind, change + (f" #{n}" if (n := described[change]) > 1 else ""), source


def _sources(tree):
    for node, holder, key in list(_places(tree)):
        for kind, new in _replacements(node):
            holder[key] = new
            yield kind, ast.unparse(ast.fix_missing_locations(tree))
            holder[key] = node
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef):
            for kind in _stale_versions(function):
                yield kind, ast.unparse(ast.fix_missing_locations(tree))


def _places(node):
    """Each node below this one, with the list or dict that holds it and its key there."""
    for name, value in ast.iter_fields(node):
        holder, keys = (value, range(len(value))) if type(value) is list else (vars(node), [name])
        for key in keys:
            if isinstance(holder[key], ast.AST):
                yield holder[key], holder, key
                yield from _places(holder[key])


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _parsed(template, *nodes):
    return ast.parse(template.format(*(f"({ast.unparse(n)})" for n in nodes)), mode="eval").body


def _replacements(node):
    """Yield (kind, new node) for each mistake that could be made at this node."""
    if isinstance(node, ast.BinOp | ast.AugAssign):
        for kind, table in OPERATORS.items():
            if type(node.op) in table:
                yield kind, _with(node, op=table[type(node.op)]())
    match node:
        case ast.Constant(bool()):
            pass
        case ast.Constant(int(value)):
            yield from (("off by one", ast.Constant(value + d)) for d in (1, -1) if value + d >= 0)
        case ast.Constant(float(value)):
            yield "constant", ast.Constant(2 * value or 1.0)
        case ast.UnaryOp(ast.USub() | ast.Not(), operand):
            yield "sign", operand
        case ast.BinOp(left, ast.MatMult(), right):
            yield "transposed", _with(node, left=_parsed("transposed({})", left))
            yield "transposed", _with(node, right=_parsed("transposed({})", right))
        case ast.BinOp(left, op, right):
            yield "dropped term", left
            if isinstance(op, ast.Add | ast.Mult | ast.BitAnd):
                yield "dropped term", right
            elif isinstance(op, ast.Sub | ast.Div):
                yield "transposed", _with(node, left=right, right=left)
        case ast.BoolOp(op, values):
            yield "comparison", _with(node, op=ast.Or() if type(op) is ast.And else ast.And())
            for i in range(len(values)):
                yield "dropped term", _with(node, values=values[:i] + values[i + 1 :])
        case ast.Compare(_, [op]):
            for kind, table in [("comparison", FLIPPED), ("off by one", BOUNDARY)]:
                if type(op) in table:
                    yield kind, _with(node, ops=[table[type(op)]()])
        case ast.Attribute(value, "T"):
            yield "transposed", value
        case ast.Subscript(_, ast.Tuple([i, j]) as index) if not isinstance(i, ast.Slice):
            yield "transposed", _with(node, slice=_with(index, elts=[j, i]))
        case ast.Call(ast.Name(name) | ast.Attribute(_, name) as called, arguments):
            yield from _call_replacements(node, called, name, arguments)
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            for target, value in zip(targets, values, strict=True):
                if isinstance(target, ast.Subscript):
                    yield "stale", _with(node, targets=[target], value=value)
    match node:
        case ast.AugAssign() | ast.Assign([ast.Subscript(), *_]) | ast.Expr(ast.Call()):
            yield "stale", ast.Pass()


def _call_replacements(node, called, name, arguments):
    if name in OPPOSITE:
        field = "id" if isinstance(called, ast.Name) else "attr"
        yield "operator", _with(node, func=_with(called, **{field: OPPOSITE[name]}))
    if name == "len":
        yield "off by one", _parsed("{} - 1", node)
    if name in COUNTS and arguments:
        yield "off by one", _with(node, args=[*arguments[:-1], _parsed("{} - 1", arguments[-1])])
    if name in DROPPABLE and arguments:
        yield "dropped term", arguments[0]
    if name in ("log", "log1p"):
        yield "log10", _parsed("np.log10({})" if name == "log" else "np.log10(1 + {})", *arguments)
    if name == "cholesky":
        yield "transposed", _parsed("{}.T", node)


def _stale_versions(function):
    """Change the function in place, yield the kind of the change, and undo it."""
    body, parameters = function.body, [parameter.arg for parameter in function.args.args]
    if "rng" in parameters:
        function.body = [*ast.parse("rng = np.random.default_rng(0)").body, *body]
        yield "stale"
        function.body = body
    # Each use of a variable that is updated gets, in turn, the value that it had at first.
    for name, first in _updated_variables(function, parameters):
        later = body[first:]
        function.body = [*body[:first], *ast.parse(f"old_{name} = copy({name})").body, *later]
        updating = next(i for i, statement in enumerate(later) if name in _stored(statement))
        updating += not isinstance(later[updating], ast.For | ast.While)
        for statement in later[updating:]:
            written = {id(n.value) for n in ast.walk(statement) if _is_item_store(n)}
            for node in ast.walk(statement):
                is_read = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
                if is_read and node.id == name and id(node) not in written:
                    node.id = f"old_{name}"
                    if f"len(old_{name})" not in ast.unparse(statement):
                        yield "stale"
                    node.id = name
        function.body = body


def _updated_variables(function, parameters):
    """Each variable that is assigned again, and how many statements give its first value."""
    first, updated = dict.fromkeys(parameters, 0), {}
    for i, statement in enumerate(function.body):
        for name in sorted(_stored(statement)):
            if name in first:
                updated[name] = first[name]
            elif isinstance(statement, ast.Assign):
                first[name] = i + 1
    return updated.items()


def _is_item_store(node):
    return isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)


def _stored(statement):
    """The variables that a statement assigns, or assigns an item of."""
    if isinstance(statement, ast.FunctionDef):
        return set()
    nodes = [n for n in ast.walk(statement) if isinstance(getattr(n, "ctx", None), ast.Store)]
    targets = (n.value if _is_item_store(n) else n for n in nodes)
    return {target.id for target in targets if isinstance(target, ast.Name)}


def _change(original, source):
    old, new = ([line.strip() for line in text.splitlines()] for text in (original, source))
    new = [line for line in new if not re.fullmatch(r"old_\w+ = copy\(\w+\)|pass", line)]
    lines = list(difflib.unified_diff(old, new, n=0))[2:]
    added = [line[1:] for line in lines if line[0] == "+"]
    return added[0] if added else "without " + lines[-1][1:]


def value_mutants(value):
    """Yield (description, value) for each mutant of an answer that is not a function."""
    if isinstance(value, dict):
        for a, b in itertools.pairwise(value):
            yield f"{a} and {b} swapped", value | {a: value[b], b: value[a]}
    elif isinstance(value, list) and all(isinstance(item, str) for item in value):
        for item in value:
            others = [other for other in value if other != item]
            yield f"without {item}", others
            yield f"the letter before {item}", [*others, chr(ord(item) - 1)]
    elif isinstance(value, tuple) and any(np.ndim(part) for part in value):
        for i, part in enumerate(value):
            for description, new in value_mutants(part):
                yield f"part {i}, {description}", (*value[:i], new, *value[i + 1 :])
    else:
        x = np.asarray(value, float)
        formulas = ["x + 1", "x - 1", "-x", "1 - x", "2 * x", "x / 2", "1 / x", "x**2", "x**0.5"]
        formulas += ["x / np.log(10)", "x.T"] + ["x[..., ::-1]", "np.roll(x, 1, -1)"] * bool(x.ndim)
        with np.errstate(all="ignore"):
            yield from [(formula, eval(formula, {"x": x, "np": np})) for formula in formulas]
