"""`mcmclib book`: run the notebooks and build the course as a web site."""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from mcmclib.cli._book_runs import run_notebooks
from mcmclib.cli._errors import CommandError
from mcmclib.cli._execute import COLOR
from mcmclib.cli.sync import find_root

EXTRA = ("jupyter_book.sphinx", "sphinx-mathjax-offline")  # modules that the extra brings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fresh", action="store_true", help="run every notebook, even if nothing has changed"
    )
    parser.epilog = (
        "The pages are those in jupyter_book/_toc.yml. A notebook is run again when its code, a "
        "data file beside it, the library or an installed package has changed. Any warning fails "
        "the build, and a failed build leaves the previous site in place."
    )


def run(args: argparse.Namespace) -> int:
    _require_extra()
    root = find_root()
    build = root / "jupyter_book" / "_build"
    executed = build / "executed"
    run_notebooks(root, listed_notebooks(root), executed, fresh=args.fresh)

    print("Building the pages.", flush=True)
    build.mkdir(exist_ok=True)
    # From nothing each time: Sphinx keeps deleted pages, and warns only about pages it rereads.
    with tempfile.TemporaryDirectory(prefix="draft-", dir=build) as draft:
        site = _build_pages(root, Path(draft))
        if (build / "html").exists():
            shutil.rmtree(build / "html")
        site.rename(build / "html")
    print(f"The site is in {build / 'html'}\nOpen {(build / 'html' / 'index.html').as_uri()}")
    return 0


def listed_notebooks(root: Path) -> list[Path]:
    """The notebooks in the table of contents, in its order."""
    import yaml
    from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml

    try:
        pages = list(parse_toc_yaml(root / "jupyter_book" / "_toc.yml"))
    except (MalformedError, yaml.YAMLError, FileNotFoundError) as error:
        raise CommandError(f"jupyter_book/_toc.yml cannot be read: {error}") from None
    notebooks = []
    for page in pages:
        name = page.removesuffix(".ipynb").removesuffix(".md")
        if (root / f"{name}.ipynb").is_file():
            notebooks.append(root / f"{name}.ipynb")
        elif not (root / f"{name}.md").is_file():
            raise CommandError(
                f"jupyter_book/_toc.yml lists {page}, but there is no {name}.ipynb or {name}.md. "
                "Check the spelling; `mcmclib sync` makes a notebook from its .py twin."
            )
    return notebooks


def _require_extra() -> None:
    for module in EXTRA:
        try:
            # The folder jupyter_book/ can pass for the package, so look for a module inside it.
            found = importlib.util.find_spec(module)
        except ModuleNotFoundError:
            found = None
        if found is None:
            raise CommandError(
                "building the site needs the book extra. In the course's folder, run "
                '`pip install ".[book]"`, or use `uv run mcmclib book`.'
            )


def _build_pages(root: Path, output: Path) -> Path:
    """Run Jupyter Book with its output under `output`, and return the site's folder."""
    folder = root / "jupyter_book"
    command = [
        *(sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"),
        *("build", str(root), "--path-output", str(output)),
        *("--config", str(folder / "_config.yml"), "--toc", str(folder / "_toc.yml")),
        *("--warningiserror", "--nitpick", "--keep-going", "--quiet"),
    ]
    result = subprocess.run(
        command,
        env={**os.environ, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode != 0:
        # After Sphinx's report comes Jupyter Book's own traceback, which only says to look above.
        report = result.stderr.rsplit("Traceback (most recent call last):", 1)[0].strip()
        report = COLOR.sub("", report or result.stderr).replace(f"{root}{os.sep}", "")
        raise CommandError(f"the site was not built. Warnings count as errors.\n{report}")
    return output / "_build" / "html"
