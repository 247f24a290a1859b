"""Objects that do their work when they are made, and so refuse to be changed afterward."""

import inspect
import sys
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from mcmclib._inputs.arguments import warn


class Fixed:
    """Refuses an assignment or an override that the samplers and exact answers would ignore."""

    #: Methods whose formulas the library holds elsewhere, so that it never calls an override.
    _final: ClassVar[tuple[str, ...]] = (
        "__call__",
        "contains",
        "draw",
        "energy",
        "gradient",
        "log_density",
        "log_likelihood",
        "log_posterior",
        "log_prior",
    )
    _override_remedy: ClassVar[str] = (
        "Write the new law as a function of your own, which may call this one, and give that to "
        "a sampler such as metropolis_hastings."
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        base = _built_in(cls)
        if base is cls:
            return
        for name in dir(base):
            ours = inspect.getattr_static(base, name)
            is_data = _is_protected(name) and not callable(getattr(base, name))
            if (is_data or name in cls._final) and inspect.getattr_static(cls, name) is not ours:
                raise TypeError(
                    f"{cls.__name__} overrides {base.__name__}.{name}, but the library would go "
                    f"on using the original. {cls._override_remedy}"
                )

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __setattr__(self, name: str, value: object) -> None:
            base = _built_in(type(self))
            if not _is_protected(name):
                pass
            elif _is_ours(sys._getframe(1).f_globals.get("__name__", "")):
                vars(self)["_made_with"] = {name, *vars(self).get("_made_with", ())}
                if isinstance(value, np.ndarray):  # nor can it be changed in place
                    value = value.view()
                    value.flags.writeable = False
            elif name in (*vars(self).get("_made_with", ()), *dir(base)) or (
                base is type(self) and name in inspect.signature(base).parameters
            ):
                raise AttributeError(
                    f"A {base.__name__} cannot be changed once it is made, so {name} cannot be "
                    "set. Make a new one with the values that you want."
                )
            elif base is type(self):
                warn(
                    f"Setting {name} has no effect on what this {base.__name__} does. To change "
                    "that, make a new one with the values that you want."
                )
            object.__setattr__(self, name, value)


def _is_protected(name: str) -> bool:
    return not name.startswith("_") and name != "limits"  # only figures read the limits


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "mcmclib"


def _built_in(cls: type) -> type:
    """The nearest class of the library that `cls` is or inherits from."""
    return next(base for base in cls.__mro__ if _is_ours(base.__module__))
