"""What the README's lines install on each platform. It is resolved here, not run."""

import re
import shutil
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from tests.install.tools import OPEN_COURSE, ROOT, read, uv, versions

pytestmark = pytest.mark.network

INTEL_MAC, ARM_WINDOWS = "x86_64-apple-darwin", "aarch64-pc-windows-msvc"
PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    INTEL_MAC,
    "x86_64-pc-windows-msvc",
    ARM_WINDOWS,
]
ALLOWED = SpecifierSet(read(".python-versions").split()[-1].removeprefix("cpython"))
PYTHONS = list(ALLOWED.filter(f"3.{minor}" for minor in range(8, 20)))
NO_NUMBA = (ARM_WINDOWS, "3.11")  # the student guide gives the remedy
STUDENT_OPTIONS = re.search(r"uv run (.*)mcmclib lab", OPEN_COURSE)[1].split()
SETTINGS = read("pyproject.toml")


def lock(folder, settings):
    """Choose versions afresh, as the first `uv run` in a clone does."""
    (folder / "pyproject.toml").write_text(settings, "utf-8")
    shutil.copy(ROOT / ".python-versions", folder)
    uv("lock", cwd=folder)
    return folder


def install(project, platform, python, options=STUDENT_OPTIONS, check=True):
    """The report of a dry run from wheels alone. Unlike `uv sync`, it needs no such Python."""
    uv("export", "--frozen", "--no-emit-project", *options, "-o", "locked.txt", cwd=project)
    return uv(
        *("pip", "install", "--dry-run", "--no-build", "--no-deps", "--no-config"),
        *("--python-platform", platform, "--python-version", python),
        *("--target", "empty", "-r", "locked.txt"),
        cwd=project,
        check=check,
    ).stderr


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return lock(tmp_path_factory.mktemp("project"), SETTINGS)


@pytest.fixture(scope="module")
def developer_tools():
    settings = tomllib.loads(SETTINGS)
    groups = settings["dependency-groups"] | settings["project"]["optional-dependencies"]
    return {Requirement(line).name for group in groups.values() for line in group}


@pytest.mark.parametrize(
    ("platform", "python"), [(a, b) for a in PLATFORMS for b in PYTHONS if (a, b) != NO_NUMBA]
)
def test_a_student_gets_only_wheels_and_no_developer_tool(
    project, developer_tools, platform, python
):
    installed = versions(install(project, platform, python))
    assert "jupyterlab" in installed
    assert not developer_tools & set(installed)
    if platform != INTEL_MAC:
        assert Version(installed["numba"]) >= Version("0.63")
        assert Version(installed["numpy"]) >= Version("2.4")


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_test_command_adds_the_developer_tools_as_wheels(project, developer_tools, platform):
    installed = versions(install(project, platform, PYTHONS[-1], options=[]))
    assert {"pytest", "nbgrader"} <= developer_tools & set(installed)


def test_choosing_the_versions_builds_no_package(project):
    packages = tomllib.loads((project / "uv.lock").read_text("utf-8"))["package"]
    assert [package["name"] for package in packages if "wheels" not in package] == ["mcmclib"]


@pytest.mark.parametrize(("platform", "python"), [(INTEL_MAC, "3.14"), NO_NUMBA])
def test_the_pythons_left_out_do_lack_wheels(project, platform, python):
    assert "no usable wheels" in install(project, platform, python, check=False)


def test_without_the_upper_bounds_two_platforms_lack_wheels(tmp_path):
    project = lock(tmp_path, re.sub(r'(?m)^ +"[\w-]+<.*platform_machine.*\n', "", SETTINGS))
    for platform in (INTEL_MAC, ARM_WINDOWS):
        assert "no usable wheels" in install(project, platform, "3.13", check=False)


def test_uv_reads_the_range_of_pythons(project):
    request = uv("python", "pin", cwd=project).stdout
    assert SpecifierSet(request.strip().removeprefix("cpython@")) == ALLOWED
