"""Recognizes one thing given in place of another, so that an error can say what was meant.

The classes that it recognizes import this file, so it knows them by their names.
"""

import inspect
import sys
from types import FunctionType
from typing import Any, TypeGuard

# Methods of a SciPy distribution or a built-in target, which are easily taken for one another.
LAW_METHODS = ("pdf", "pmf", "cdf", "sf", "ppf", "logpdf", "logpmf", "logcdf", "logsf", "rvs")


def _is_from(package: str, thing: object) -> bool:
    return str(getattr(thing, "__module__", "")).partition(".")[0] == package


def is_a(value: object, name: str) -> bool:
    """Whether `value` is an instance of the library's class of this name."""
    return any(base.__name__ == name and _is_from("mcmclib", base) for base in type(value).__mro__)


def _makes_a_kernel(function: object) -> TypeGuard[FunctionType]:
    made = inspect.isroutine(function) and getattr(function, "__annotations__", {}).get("return")
    return getattr(made, "__name__", "") == "Kernel" and _is_from("mcmclib", made)


def law_method(value: object) -> str:
    """The name, such as "pdf", of a method of a law. For anything else it is empty."""
    if not inspect.ismethod(value) or value.__name__ not in LAW_METHODS:
        return ""
    owner = type(value.__self__)
    return value.__name__ if _is_from("scipy", owner) or _is_from("mcmclib", owner) else ""


def is_scipy_law(value: object) -> bool:
    """Whether it is a SciPy distribution or its method, which can be called with anything."""
    owner = value.__self__ if inspect.ismethod(value) else value
    return _is_from("scipy", type(owner)) and hasattr(owner, "rvs")


def describe(value: object) -> str | None:
    """Words for a thing whose repr is an address or a whole table, or else None."""
    if isinstance(value, type):
        return f"the class {value.__name__}"
    if inspect.ismethod(value):
        return f"the method {value.__name__}"
    if inspect.isfunction(value):
        return "a lambda" if value.__name__ == "<lambda>" else f"the function {value.__name__}"
    if is_scipy_law(value):
        name = getattr(getattr(value, "dist", value), "name", None)
        return f"SciPy's {name or type(value).__name__.removesuffix('_frozen')} distribution"
    if _is_from("pandas", type(value)) and hasattr(value, "columns"):
        return f"a DataFrame of shape {getattr(value, 'shape', '')}"
    return None


def advice_if_not_called(value: object) -> str:
    """The remedy for something that makes a target, proposal or kernel, and was never called."""
    if isinstance(value, type):
        return f"Make one first: {value.__name__}(...)." if _is_from("mcmclib", value) else ""
    if _makes_a_kernel(value):
        return f"Call it to make the kernel: {value.__name__}(...)."
    proposals = vars(sys.modules["mcmclib.proposals"]).values()
    if inspect.isfunction(value) and any(value is maker for maker in proposals):
        return f"Call it to make the proposal: {value.__name__}(...)."
    if is_scipy_law(value) and callable(value) and not inspect.ismethod(value):
        # One without shape parameters, such as norm, stands for its standard form.
        needs = getattr(value, "numargs", 1)
        return "Freeze it with its parameters, as in scipy.stats.gamma(2)." if needs else ""
    return ""


def advice_if_model(value: object) -> str:
    """The remedy for a model or a finite chain, given in place of one of its samplers."""
    if is_a(value, "FiniteChain"):
        return "Pass its step method, as in sample(chain.step, n, x0)."
    makers = inspect.getmembers(type(value), _makes_a_kernel)
    calls = ", ".join(f"model.{name}()" for name, _ in makers if not name.startswith("_"))
    return f"A model makes its own kernels for sample: {calls}." if calls else ""


def advice_if_not_numbers(value: Any) -> str:
    """The remedy for a result or a function, given in place of the numbers that it has."""
    if isinstance(value, list | tuple) and value and is_a(value[0], "Trace"):
        return "Join their chains: np.concatenate([t.draws for t in traces])."
    if inspect.isfunction(value) or inspect.ismethod(value):
        return "Call it, and pass what it returns."
    if is_a(value, "Trace"):
        return f"Take them from the trace, as in trace[{value.names[0]!r}]."
    if is_a(value, "WeightedDraws"):
        return "These draws are weighted: estimate with their mean() method."
    held = [name for name in ("draws", "value", "P") if name in dir(value)]
    return f"Pass its .{held[0]}." if held and _is_from("mcmclib", type(value)) else ""
