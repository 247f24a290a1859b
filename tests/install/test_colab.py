"""The student guide's Colab cell, run on Colab's versions of the packages."""

import json
import shlex
import sys
import tomllib

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from mcmclib.cli.lab import FIRST_LECTURE
from tests.install.tools import ROOT, fenced, outside_environment, read, run, uv, versions

pytestmark = pytest.mark.network

ADDRESS = "git+https://github.com/OWNER/REPOSITORY"
PINS_FILE = ROOT / "tests/install/colab_pins.txt"
PINS = versions(PINS_FILE.read_text("utf-8"))
WIDGET = "application/vnd.jupyter.widget-view+json"

MOVE_THE_SLIDER = """
import ipywidgets

(box,) = (w for w in ipywidgets.Widget.widgets.values() if isinstance(w, ipywidgets.VBox))
slider, image, text = box.children
before = bytes(image.value)
slider.set_state({"index": 4})  # what the browser sends
assert image.value[1:4] == b"PNG" and image.value != before
assert "scale = 3" in text.value, text.value
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """The interpreter of an environment with pip and Colab's versions."""
    folder = tmp_path_factory.mktemp("colab")
    cutoff = tomllib.loads(read("pyproject.toml"))["tool"]["uv"]["exclude-newer"]
    uv("venv", "--python", sys.executable, folder, cwd=folder)
    options = ["--python", folder, "--exclude-newer", cutoff]
    uv("pip", "install", *options, "pip", "-r", PINS_FILE, cwd=folder)
    return uv("python", "find", folder, cwd=folder).stdout.strip()


def execute(cells, python, folder):
    class Colab(KernelSpecManager):
        def get_kernel_spec(self, kernel_name):
            return KernelSpec(argv=[python, "-m", "ipykernel_launcher", "-f", "{connection_file}"])

    manager = AsyncKernelManager(kernel_spec_manager=Colab())
    client = NotebookClient(new_notebook(cells=cells), km=manager, timeout=600)
    environment = outside_environment() | {"IPYTHONDIR": str(folder)}
    return client.execute(cwd=folder, env=environment, cleanup_kc=True).cells


def replaced_by(python, requirement, folder):
    """Which of Colab's packages `pip install` would replace."""
    options = ["--dry-run", "--report", "report.json"]
    run(python, "-m", "pip", "install", *options, requirement, cwd=folder)
    report = json.loads((folder / "report.json").read_text("utf-8"))
    lines = ("{name}=={version}".format_map(item["metadata"]) for item in report["install"])
    return set(versions("\n".join(lines))) & set(PINS)


def test_the_cell_replaces_nothing_and_lecture_0_runs_after_it(python, tmp_path):
    (cell,) = fenced("jupyter_book/student_guide.md", "ipython")
    assert ADDRESS in cell
    cells = [
        new_code_cell(cell.replace(ADDRESS, shlex.quote(ROOT.as_posix()))),
        *nbformat.read(ROOT / FIRST_LECTURE, as_version=4).cells,
        new_code_cell(MOVE_THE_SLIDER),
        new_code_cell("print(mc.__file__)"),
        new_code_cell('check("start.1", lambda x: -abs(x));'),
        new_code_cell('check("start.1", lambda x: abs(x));'),
    ]
    _, *lecture, _, location, right, wrong = execute(cells, python, tmp_path)

    installed = versions(uv("pip", "freeze", "--python", python, cwd=tmp_path).stdout)
    assert {name: installed[name] for name in PINS} == PINS
    assert "site-packages" in location.outputs[0].text
    outputs = [output for cell in lecture for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert {WIDGET, "image/png"} <= {kind for output in outputs for kind in output.get("data", {})}
    assert "✓" in str(right.outputs)
    assert "Look at the sign" in str(wrong.outputs)


def test_a_plain_install_would_replace_nothing_either(python, tmp_path):
    assert replaced_by(python, ROOT, tmp_path) == set()


def test_a_higher_floor_would_replace_a_package(python, tmp_path):
    assert "ipywidgets" in replaced_by(python, "ipywidgets>=8.1", tmp_path)
