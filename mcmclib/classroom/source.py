"""`show_source`: the library's own code, in a lecture."""

import inspect
import re
import textwrap
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

from mcmclib._inputs.arguments import brief
from mcmclib.extend import Kernel

_DOCSTRING = re.compile(r'(?<=:\n)\s*r?""".*?"""\n+', re.DOTALL)


def show_source(thing: Any) -> None:
    """Show the code that runs, without its docstring.

    Parameters
    ----------
    thing : function, class, kernel, proposal or built-in target
        A kernel shows its step, a proposal how it proposes, and a target its log density.

    Examples
    --------
    >>> import mcmclib as mc
    >>> show_source(mc.proposals.gaussian())
    def propose(self, x: State, rng: Generator) -> tuple[State, float]:
        return normal_around(x, self.scale, rng, self.spare), 0.0  # x + scale * z
    """
    code: Any = thing.part if isinstance(thing, Kernel) else getattr(thing, "_part", thing)
    if isinstance(code, tuple):
        methods = (getattr(code, name, None) for name in ("f", "step", "propose", "log_density"))
        code = next(filter(None, methods), code)
    try:
        source = textwrap.dedent(inspect.getsource(getattr(code, "py_func", code)))
    except (OSError, TypeError):
        raise TypeError(
            f"There is no Python source for {brief(thing)}. Pass a function, a class, a kernel, "
            "a proposal or a built-in target."
        ) from None
    source = _DOCSTRING.sub("", source).removeprefix("@jitable\n").rstrip()
    if get_ipython() is None:
        print(source)
        return
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", source))])
    display({"text/plain": source, "text/markdown": f"{fence}python\n{source}\n{fence}"}, raw=True)
