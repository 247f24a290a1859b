"""Spares compiled code from counting references to what its caller keeps alive."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

T = TypeVar("T")


def borrowed(value: T) -> T:
    """`value`, uncounted in compiled code. Nothing inside it may be returned to the interpreter.

    Counting costs two atomic instructions for every array in a part, at every call of a method.
    """
    return value


def _strip(context: Any, builder: ir.IRBuilder, kind: types.Type, item: ir.Value) -> ir.Value:
    if isinstance(kind, types.BaseTuple):
        for i, field in enumerate(cast(Iterable[types.Type], kind)):
            stripped = _strip(context, builder, field, builder.extract_value(item, i))
            item = builder.insert_value(item, stripped, i)
    elif isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
        fields = context.make_helper(builder, kind, item)
        fields.meminfo = fields.meminfo.type(None)
        item = fields._getvalue()
    return item


def _uncounted(typing_context: object, value: types.Type) -> tuple[object, Callable[..., ir.Value]]:
    return value(value), lambda context, builder, _, args: _strip(context, builder, value, args[0])


_strip_counts = cast(Callable[[object], object], intrinsic(_uncounted))
overload(borrowed, strict=False)(lambda value: lambda value: _strip_counts(value))
