"""A Sphinx extension: which files are pages, the notebooks' outputs, and the API reference."""

import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from sphinx.application import Sphinx
from sphinx.config import Config

EXECUTED = Path(__file__).parents[1] / "_build" / "executed"
MARKER = "<!-- The reference is generated here, from each public module's __all__. -->"


def setup(app: Sphinx) -> None:
    app.connect("config-inited", read_only_listed_pages, priority=950)  # after the contents load
    app.connect("source-read", fill_in)
    app.connect("autodoc-process-docstring", keep_colons, priority=400)  # before napoleon
    app.connect("autodoc-process-docstring", keep_bars, priority=400)
    app.connect("html-page-context", drop_thebe)


def read_only_listed_pages(app: Sphinx, config: Config) -> None:
    """Nothing else in the repository is published, such as solutions taken out of the contents."""
    names = [page.removesuffix(".ipynb").removesuffix(".md") for page in config.external_site_map]
    config.include_patterns = [name + suffix for name in names for suffix in (".ipynb", ".md")]


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    """Swap a notebook for the copy that `mcmclib book` ran, and the marker for the reference."""
    if str(app.env.doc2path(page)).endswith(".ipynb"):
        source[0] = (EXECUTED / f"{page}.ipynb").read_text(encoding="utf-8")
    elif MARKER in source[0]:
        sections = reference(importlib.import_module("mcmclib"))
        source[0] = source[0].replace(MARKER, "\n".join(sections))


def keep_colons(
    app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]
) -> None:
    """Napoleon takes what precedes a colon in a property's summary for a type. Give it none."""
    if what in ("attribute", "property") and lines and ":" in lines[0]:
        lines[0] = f": {lines[0]}"


def keep_bars(
    app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]
) -> None:
    """In a docstring's prose, |x| is an absolute value and not a reStructuredText substitution."""
    code = r"(?:^ *>>>.*(?:\n.+)*|^( *).*::\n(?:\n|\1 .*)+|`+[^`]+`+)"
    text = re.sub(rf"(?m){code}|\\?\|", lambda m: r"\|" if m[0] == "|" else m[0], "\n".join(lines))
    lines[:] = text.split("\n")


def drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: object) -> None:
    """Jupyter Book adds this loader of remote kernels twice, which is an error on every page."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]


def reference(module: ModuleType) -> Iterator[str]:
    """A Markdown section for `module`, then one for each module that it makes public."""
    members = {name: getattr(module, name) for name in module.__all__}
    directives = [f".. automodule:: {module.__name__}"]
    for name, member in members.items():
        if inspect.isclass(member):
            options = "   :members:\n   :inherited-members: tuple, dict, Exception, BaseException"
            directives.append(f".. autoclass:: {name}\n{options}")
        elif callable(member):
            directives.append(f".. autofunction:: {name}")
        elif not inspect.ismodule(member):
            directives.append(f".. py:data:: {name}\n   :value: {member!r}")
    yield f"## {module.__name__}\n\n```{{eval-rst}}\n" + "\n\n".join(directives) + "\n```\n"
    for member in members.values():
        if inspect.ismodule(member):
            yield from reference(member)
