"""`mcmclib book` on a tiny course with the real configuration. tests/browser reads the real one."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from mcmclib.cli import _book_runs, main
from mcmclib.cli._errors import CommandError
from mcmclib.cli.book import listed_notebooks

ROOT = Path(__file__).parents[2]
CONTENTS = "format: jb-book\nroot: jupyter_book/index\nchapters:\n- file: course/one\n"
SLIDER = """
import matplotlib.pyplot as plt
from mcmclib.classroom import explore
explore(lambda n: plt.plot([0, n]), n=[1, 2])
"""


def write_notebook(path, code, prose="# One"):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=[new_markdown_cell(prose), new_code_cell(code)]), path)


@pytest.fixture
def course(tmp_path, monkeypatch):
    root = tmp_path / "a course"
    folder = root / "jupyter_book"
    shutil.copytree(ROOT / "jupyter_book", folder, ignore=shutil.ignore_patterns("_build", "*.md"))
    (folder / "_toc.yml").write_text(CONTENTS)
    (folder / "index.md").write_text("# Home\n\nRead [one](../course/one.ipynb).\n")
    (root / "pyproject.toml").touch()
    write_notebook(root / "course" / "one.ipynb", "print(6 * 7)")
    library = tmp_path / "library"
    library.mkdir()
    (library / "sampling.py").write_text("steps = 1")
    monkeypatch.setattr(_book_runs, "LIBRARY", library)
    monkeypatch.chdir(root)
    return root


def test_every_notebook_and_page_is_in_the_contents():
    folders = ("course", "exercises", "solutions")
    notebooks = [path for folder in folders for path in sorted(ROOT.glob(f"{folder}/*.ipynb"))]
    assert notebooks
    assert listed_notebooks(ROOT) == notebooks, "List each one, in order, in jupyter_book/_toc.yml."
    contents = (ROOT / "jupyter_book" / "_toc.yml").read_text().split()
    pages = {f"jupyter_book/{path.stem}" for path in ROOT.glob("jupyter_book/*.md")}
    assert pages <= set(contents)


def test_a_build_and_then_one_with_a_warning(course, tmp_path, monkeypatch, capsys):
    other = tmp_path / "jupyter" / "kernels" / "python3"  # the user's kernel for other work
    other.mkdir(parents=True)
    (other / "kernel.json").write_text('{"argv": ["false"], "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    notebook = course / "course" / "one.ipynb"
    write_notebook(notebook, SLIDER)
    write_notebook(course / "solutions" / "unlisted.ipynb", "print('secret')")
    source = notebook.read_bytes()

    assert main(["book"]) == 0
    site = course / "jupyter_book" / "_build" / "html"
    assert f"The site is in {site}" in capsys.readouterr().out
    page = (site / "course" / "one.html").read_text(encoding="utf-8")
    assert "<mcmclib-player" in page
    assert (site / "index.html").is_file()
    assert not list(site.rglob("unlisted*"))
    assert notebook.read_bytes() == source

    write_notebook(notebook, SLIDER, prose="# One\n\nOn to [two](two.ipynb).")
    assert main(["book"]) == 1
    printed = capsys.readouterr()
    assert "reused its last run" in printed.out
    assert "course/one.ipynb" in printed.err
    assert "two.ipynb" in printed.err
    assert "Traceback" not in printed.err
    assert (site / "course" / "one.html").read_text(encoding="utf-8") == page


def test_a_notebook_runs_again_only_when_its_outputs_could_differ(course, monkeypatch):
    runs = []

    def execute(notebook, folder, previous, mode):
        runs.append(folder)
        notebook.cells[-1].outputs = [nbformat.v4.new_output("stream", text=f"run {len(runs)}")]

    monkeypatch.setattr(_book_runs, "execute", execute)
    path, executed = course / "course" / "one.ipynb", course / "executed"

    def build(fresh=False):
        _book_runs.run_notebooks(course, [path], executed, fresh=fresh)
        prose, code = nbformat.read(executed / "course" / "one.ipynb", as_version=4).cells
        return prose.source, code.outputs[0].text

    assert build() == build() == ("# One", "run 1")
    write_notebook(path, "print(6 * 7)", prose="# New title")
    write_notebook(path.with_name("two.ipynb"), "1")
    path.with_name("two.py").write_text("1")
    assert build() == ("# New title", "run 1")
    write_notebook(path, "print(6 * 8)")
    assert build()[1] == "run 2"
    (_book_runs.LIBRARY / "sampling.py").write_text("steps = 2")
    assert build()[1] == "run 3"
    path.with_name("data.csv").write_text("1,2")
    assert build()[1] == "run 4"
    assert build(fresh=True)[1] == "run 5"
    (executed / "course" / "one.ipynb").write_text("{ cut short")
    assert build()[1] == "run 6"


def test_a_cell_that_fails_is_named(course, capsys):
    write_notebook(course / "course" / "one.ipynb", "1 / 0")
    assert main(["book"]) == 1
    error = capsys.readouterr().err
    assert "course/one.ipynb" in error
    assert "cell 2" in error
    assert "ZeroDivisionError" in error
    assert not list(course.glob("jupyter_book/_build/**/one.*"))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (CONTENTS + "- file: course/two\n", "lists course/two, but there is no"),
        (CONTENTS + "- fiel: course/two\n", "cannot be read"),
        ("root: [", "cannot be read"),
    ],
)
def test_bad_contents_are_reported(course, contents, message):
    (course / "jupyter_book" / "_toc.yml").write_text(contents)
    with pytest.raises(CommandError, match=message):
        listed_notebooks(course)


def test_without_the_extra_it_says_what_to_install(course, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "sphinx-mathjax-offline", None)
    assert main(["book"]) == 1
    assert 'pip install ".[book]"' in capsys.readouterr().err
