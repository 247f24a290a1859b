"""All the Numba plumbing. No sampler needs to be read with this file open.

Targets, proposals and kernels are NamedTuples with ordinary methods, called *parts*. The
interpreter runs them as they are. Numba compiles the very same methods when every field, all the
way down, is a number, an array, another part or a `numba.njit` function. Fields are run-time
values, so a new scale or data set needs no new compilation.
"""

import contextlib
import functools
import gc
import hashlib
import inspect
import itertools
import math
import pickle
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    is_jitted,
    lower_builtin,
    overload,
    register_jitable,
)

from mcmclib import _states
from mcmclib._arguments import brief, warn
from mcmclib._frozen_globals import warn_if_globals_changed
from mcmclib._states import FINITE_STATE, SAME_SHAPE, BadReturn

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

NEVER_COMPILED = ("classroom", "cli", "plots", "verify")
_MARK = "_is_part"
_COMPILED: dict[Any, Any] = {}
_COMPILING = threading.Lock()
# Numba would otherwise compare the parameters' names and annotations.
_ANY_NAMES: dict[str, Any] = {"strict": False}
# Numba would otherwise compile each function twice, the second time for callers written in C.
_ONCE: dict[str, Any] = {"no_cfunc_wrapper": True}
# A call hands over every field of a part one by one, which can cost more than a step does.
_INLINE: dict[str, Any] = {"jit_options": {"forceinline": True, **_ONCE}}


def jitable(function: F) -> F:
    """Let compiled code call `function`, which stays plain Python for everyone else."""
    return register_jitable(**_ONCE)(function)


def inlined(function: F) -> F:
    """`jitable` for an inner loop that makes no array, returns none, and never divides by 0.

    It is compiled into its caller with no counting of references, which can cost more than the
    arithmetic does.
    """
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True, **_ONCE)(function)


def compilable(cls: type[T]) -> type[T]:
    """Mark a NamedTuple as a part whose methods may be compiled."""
    if not getattr(cls, "_fields", ()):
        raise TypeError(f"{cls.__name__} needs a field: Numba loses the `self` of an empty tuple.")
    setattr(cls, _MARK, True)
    return cls


def _is_part(cls: type) -> bool:
    return _MARK in vars(cls)  # a subclass is not one until it is marked itself


@infer_getattr
class _PartMethods(AttributeTemplate):
    """Numba compiles NamedTuples but not their methods. This adds them, for parts alone."""

    key = types.BaseNamedTuple

    def generic_resolve(self, kind: Any, name: str) -> Any:  # type: ignore[override]
        method = getattr(kind.instance_class, name, None)
        if not (_is_part(kind.instance_class) and inspect.isfunction(method)):
            return None
        template = _call_template(method)
        self.context.refresh()
        return types.BoundFunction(template, kind)


@functools.cache
def _call_template(method: FunctionType) -> type:
    """Tell Numba to treat `part.method(...)` as the jitable function `method(part, ...)`."""
    register_jitable(forceinline=True, **_ONCE)(method)

    class Call(AbstractTemplate):
        key = "method", method

        def generic(self: Any, args: Any, kws: Any) -> Any:
            function = self.context.resolve_value_type(method)
            signature = function.get_call_type(self.context, (self.this, *args), kws)
            return signature and signature.as_method()

    @lower_builtin(Call.key, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function = context.typing_context.resolve_value_type(method)
        signature = function.get_call_type(context.typing_context, signature.args, {})
        call = context.get_function(function, signature)
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, args)

    return Call


def _contents(value: Any) -> Iterator[Any]:
    """`value`, and all that lies within it if it is a part or a plain tuple."""
    yield value
    if type(value) is tuple or _is_part(type(value)):
        for field in value:
            yield from _contents(field)


def _users_code(value: Any) -> list[FunctionType]:
    """The functions that `value` would compile, if the package's digest does not cover them."""
    if is_jitted(value):
        return [cast(FunctionType, value.py_func)]
    package, _, rest = type(value).__module__.partition(".")
    ours = package == "mcmclib" and rest.partition(".")[0] not in NEVER_COMPILED
    if ours or not _is_part(type(value)):
        return []
    return [method for _, method in inspect.getmembers(type(value), inspect.isfunction)]


def can_compile(*values: Any) -> bool:
    """Whether these parts and states hold nothing that needs the interpreter.

    A user's plain function is never compiled: Numba would freeze the globals that it reads, and
    a notebook would silently go on with stale values.
    """
    return not getattr(numba.config, "DISABLE_JIT", False) and all(
        type(item) is tuple
        or _is_part(type(item))
        or isinstance(item, int | float)
        or (isinstance(item, np.ndarray) and item.dtype.kind in "biuf")
        or is_jitted(item)
        for item in _contents(values)
    )


def compiled(function: Any, *arguments: Any) -> Callable[..., Any] | None:
    """`function` compiled for arguments of these types, or None, with a warning, if that fails.

    The result does not look at its arguments' types again, which would take longer than a short
    chain does. It must be given the same types.
    """
    signature = tuple(numba.typeof(argument) for argument in arguments)
    foreign = [code for item in _contents(arguments) for code in _users_code(item)]
    with _COMPILING:
        for code in foreign:
            warn_if_globals_changed(code)
        if (function, signature) not in _COMPILED:
            ours = not foreign
            try:
                with _no_garbage_collection():
                    dispatcher = _compile(function, signature, on_disk=ours)
            except NumbaError as error:
                if ours:
                    raise
                warn(
                    "Your code could not be joined to the compiled sampler, so the sampler runs "
                    "in the interpreter: the draws are right, but slower. A numba.njit function "
                    "must return the type that it is given (floats for floats, arrays for arrays)."
                    + _offending_line(error)
                )
                dispatcher = None
            _COMPILED[function, signature] = dispatcher
        dispatcher = _COMPILED[function, signature]
        return dispatcher and dispatcher.overloads[signature].entry_point


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Numba makes objects by the million, and each collection would walk through them all."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _compile(function: Any, signature: Any, on_disk: bool) -> Any:
    """A dispatcher compiled for one signature, with a cache file of its own if it can have one.

    Numba names the file after the function and notices edits to that function's file alone. So
    the name carries a digest of the whole package, and stale code is never found. It carries the
    signature too, so that two processes never write different code to one file.
    """
    if on_disk:
        twin = FunctionType(function.__code__, function.__globals__, function.__name__)
        stem = f"{function.__name__}_{_package_digest()}_"
        twin.__qualname__ = stem + _digest(repr(signature).encode())
        with contextlib.suppress(RuntimeError, OSError):  # nowhere to write, or a full disk
            dispatcher = numba.njit(twin, nogil=True, cache=True, **_ONCE)
            folder = Path(str(dispatcher.stats.cache_path))
            for file in folder.glob(f"*.{function.__name__}_*.nb?"):
                if stem not in file.name:
                    file.unlink(missing_ok=True)
            try:
                dispatcher.compile(signature)
            except (EOFError, pickle.UnpicklingError):  # a file cut short by a crash
                for file in folder.glob(f"*.{twin.__qualname__}*.nb?"):
                    file.unlink(missing_ok=True)
                dispatcher.compile(signature)
            return dispatcher
    dispatcher = numba.njit(function, nogil=True, **_ONCE)
    dispatcher.compile(signature)
    return dispatcher


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


@functools.cache
def _package_digest() -> str:
    package = Path(__file__).parent
    files = (
        file
        for file in sorted(package.rglob("*.py"))
        if file.relative_to(package).parts[0] not in NEVER_COMPILED
    )
    return _digest(b"".join(file.read_bytes() for file in files))


# Taken now, so that it describes the code that is imported even if a file is edited later.
_package_digest()


@contextlib.contextmanager
def plain_compile_errors(who: str, x: Any) -> Iterator[None]:
    """Turn Numba's report on a user's function that it cannot compile into a short error."""
    try:
        yield
    except NumbaError as error:
        raise TypeError(
            f"Numba cannot compile {who} for a state like x = {brief(x)}. Remove @numba.njit to "
            "run it as plain Python, and check that the start has the shape it expects."
            + _offending_line(error)
        ) from None


def _offending_line(error: NumbaError) -> str:
    lines = [line.strip() for line in str(error).splitlines()]
    source = [line for line, below in itertools.pairwise(lines) if below == "^"]
    return f" The trouble is in this line: {source[0]}" if source else ""


def borrowed(value: T) -> T:
    """`value`, which the caller keeps alive, so that compiled code need not count references to it.

    Counting costs two atomic instructions for every array in a part, at every call of a method.
    Nothing inside the result may be returned to the interpreter.
    """
    return value


@intrinsic
def _uncounted(typing_context: Any, value: Any) -> Any:
    def strip(context: Any, builder: Any, kind: Any, item: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            for i, field in enumerate(cast(Any, kind)):
                stripped = strip(context, builder, field, builder.extract_value(item, i))
                item = builder.insert_value(item, stripped, i)
        elif isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
            fields = context.make_helper(builder, kind, item)
            fields.meminfo = fields.meminfo.type(None)
            item = fields._getvalue()
        return item

    return value(value), lambda context, builder, _, args: strip(context, builder, value, args[0])


_strip_counts: Any = _uncounted  # compiled code calls it without the typing context
overload(borrowed, **_ANY_NAMES)(lambda value: lambda value: _strip_counts(value))


# The compiled twins of the operations in `_states`. Each picks its code by the argument's type.


def _twin_of(function: Any) -> Callable[[Any], Any]:
    return overload(function, **_ANY_NAMES, **_INLINE)


def _is_array(x: Any) -> bool:
    return isinstance(x, types.Array)


@_twin_of(_states.copy_of)
def _copy_of(x: Any) -> Any:
    return (lambda x: x.copy()) if _is_array(x) else (lambda x: x)


_twin_of(_states.lent)(lambda x: lambda x: _states.copy_of(x))


@_twin_of(_states.assign)
def _assign(x: Any, i: Any, value: Any) -> Any:
    def store(x: Any, i: int, value: Any) -> None:
        x[i] = value  # `returned_state` has seen to it that the types agree

    return store


@_twin_of(_states.differs)
def _differs(x: Any, y: Any) -> Any:
    def anywhere(x: Any, y: Any) -> bool:
        found = False
        for i in range(x.size):
            found |= x.flat[i] != y.flat[i]
        return found

    return anywhere if _is_array(x) else (lambda x, y: x != y)


@_twin_of(_states.entry)
def _entry(states: Any, row: Any) -> Any:
    return lambda states, row: _states.copy_of(states[row])


@_twin_of(_states.put)
def _put(out: Any, row: Any, x: Any) -> Any:
    def put_array(out: Any, row: int, x: Any) -> None:
        for i in range(x.size):  # `out[row] = x` takes seconds longer to compile
            out.flat[row * x.size + i] = x.flat[i]

    def put_number(out: Any, row: int, x: Any) -> None:
        out[row] = x

    return put_array if _is_array(x) else put_number


def _draws_like(x: Any, draw: Any) -> Any:
    def fill(x: Any, rng: Any) -> Any:
        z = np.empty(x.shape)
        for i in range(z.size):
            z.flat[i] = draw(rng)
        return z

    return fill if _is_array(x) else (lambda x, rng: draw(rng))


_normal = jitable(lambda rng: rng.standard_normal())
_uniform = jitable(lambda rng: rng.random())
_twin_of(_states.normal_like)(lambda x, rng: _draws_like(x, _normal))
_twin_of(_states.uniform_like)(lambda x, rng: _draws_like(x, _uniform))


@_twin_of(_states.normal_around)
def _normal_around(x: Any, scale: Any, rng: Any, spare: Any) -> Any:
    def fill(x: Any, scale: Any, rng: Any, spare: Any) -> Any:
        y = _room(x, spare)
        for i in range(y.size):
            y.flat[i] = x.flat[i] + _at(scale, i) * rng.standard_normal()
        return y

    return fill if _is_array(x) else lambda x, scale, rng, spare: x + scale * rng.standard_normal()


def _room(x: Any, spare: Any) -> Any:
    """An array for a new state. Only compiled code calls this."""


def _at(value: Any, i: int) -> Any:
    """Entry `i` of an array, or else the number itself. Only compiled code calls this."""


@_twin_of(_room)
def _room_twin(x: Any, spare: Any) -> Any:
    if _is_array(spare):
        return lambda x, spare: spare[int(x.ctypes.data == spare.ctypes.data)]
    return lambda x, spare: np.empty(x.shape)


_twin_of(_at)(lambda a, i: (lambda a, i: a.flat[i]) if _is_array(a) else (lambda a, i: a))


@_twin_of(_states.times)
def _times(a: Any, x: Any) -> Any:
    def matrix_times_vector(a: Any, x: Any) -> Any:
        y = np.zeros(len(a))  # for the usual few dimensions, loops are quicker than BLAS
        for i in range(len(a)):
            for j in range(len(x)):
                y[i] += a[i, j] * x[j]
        return y

    if _is_array(a) and a.ndim == 2 and x.ndim == 1:
        return matrix_times_vector
    return lambda a, x: a * x


_twin_of(_states.total)(lambda x: (lambda x: x.sum()) if _is_array(x) else (lambda x: x))
_twin_of(_states.size_of)(lambda x: (lambda x: x.size) if _is_array(x) else (lambda x: 1))


@_twin_of(_states.returned_number)
def _returned_number(who: Any, value: Any, x: Any) -> Any:
    def only_entry(who: str, value: Any, x: Any) -> float:
        if value.size != 1:
            raise BadReturn(who, value, x, "It must return one number.")
        return float(value.flat[0])

    return only_entry if _is_array(value) else (lambda who, value, x: float(value))


_twin_of(_states.returned_pair)(lambda value, x: lambda value, x: value)


@_twin_of(_states.returned_state)
def _returned_state(who: Any, value: Any, x: Any) -> Any:
    def array(who: str, value: Any, x: Any) -> Any:
        if value.shape != x.shape:
            raise BadReturn(who, value, x, SAME_SHAPE)
        y = np.empty_like(x)
        for i in range(y.size):
            if not math.isfinite(value.flat[i]):
                raise BadReturn(who, value, x, FINITE_STATE)
            y.flat[i] = value.flat[i]
        return y

    def real(who: str, value: Any, x: Any) -> float:
        y = _states.returned_number(who, value, x)
        if not math.isfinite(y):
            raise BadReturn(who, y, x, FINITE_STATE)
        return y

    # Floats for an integer state would be truncated: no twin, so the interpreter takes over.
    entry, wanted = getattr(value, "dtype", value), getattr(x, "dtype", x)
    if not (entry == wanted or isinstance(wanted, types.Float)):
        return None
    if _is_array(x):
        return array
    return real if isinstance(x, types.Float) else (lambda who, value, x: value)
