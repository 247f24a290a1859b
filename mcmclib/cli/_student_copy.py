"""The student's own copy of the notebooks, which is refreshed but never overwritten."""

import contextlib
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from mcmclib.cli._errors import CommandError
from mcmclib.cli._files import read_if_there, write_atomically

STATE = ".mcmclib"  # the folder, inside the student's, that belongs to `mcmclib lab`
MANIFEST = f"{STATE}/manifest.json"  # a digest of each notebook as it was handed out
MANIFEST_VERSION = 1
FOLDERS = ("course", "exercises", "solutions")


@dataclass
class Report:
    """What became of each notebook, by its path within the folder."""

    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    current: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # by the student, and there is nothing newer
    held_back: list[str] = field(default_factory=list)  # kept in place of a newer version
    unknown: list[str] = field(default_factory=list)  # different, with no record to say why


def find_originals() -> Path:
    """The folder that holds course/: inside the installed package, or else around it."""
    package = Path(__file__).resolve().parents[1]
    for root in (package / "_notebooks", package.parent):
        if any((root / "course").glob("*.ipynb")):
            return root
    raise CommandError(f"there are no notebooks in or beside {package}. Install mcmclib again.")


def update(folder: Path, originals: Path, *, solutions: bool = False) -> Report:
    """Copy the notebooks into `folder`, leaving alone any that may hold the student's work."""
    _require_own_folder(folder, originals)
    handed_out, may_write = _read_manifest(folder)
    report = Report()
    for original in (file for name in FOLDERS for file in _notebooks(originals / name)):
        name = original.relative_to(originals).as_posix()
        found = read_if_there(folder / name)
        if found is None and original.parent.name == "solutions" and not solutions:
            continue
        content = original.read_bytes()
        if found is not None and _digest(found) == _digest(content):
            report.current.append(name)
        elif found is None or _digest(found) == handed_out.get(name):
            write_atomically(folder / name, content)
            (report.added if found is None else report.refreshed).append(name)
        else:
            if name not in handed_out:
                report.unknown.append(name)
            elif handed_out[name] == _digest(content):
                report.changed.append(name)
            else:
                report.held_back.append(name)
            continue
        handed_out[name] = _digest(content)

    manifest = json.dumps({"version": MANIFEST_VERSION, "files": handed_out}, indent=1).encode()
    if may_write and manifest != read_if_there(folder / MANIFEST):
        write_atomically(folder / MANIFEST, manifest)
    return report


def _notebooks(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.ipynb"))


def _digest(content: bytes) -> str:
    """Of what a student writes. Opening, running and saving a notebook changes only the rest."""
    with contextlib.suppress(ValueError, KeyError, TypeError):  # if damaged, every byte counts
        cells = json.loads(content)["cells"]
        written = [(c["cell_type"], "".join(c["source"]), c.get("attachments")) for c in cells]
        # Shift+Enter in the last cell adds an empty one.
        content = json.dumps([cell for cell in written if cell[1]], sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()


def _read_manifest(folder: Path) -> tuple[dict[str, str], bool]:
    """The recorded hashes, and whether the manifest may be replaced.

    With no record, every file that differs from the course's counts as the student's.
    """
    try:
        manifest = json.loads(read_if_there(folder / MANIFEST) or b"")
        if manifest["version"] > MANIFEST_VERSION:  # a later mcmclib will want it back
            return {}, False
        return dict(manifest["files"]), True
    except (ValueError, KeyError, TypeError):
        return {}, True


def _require_own_folder(folder: Path, originals: Path) -> None:
    remedy = "Name a folder of your own, as in `mcmclib lab my-course`."
    if folder.exists() and not folder.is_dir():
        raise CommandError(f"{folder} is a file, not a folder. {remedy}")
    sources = [(originals / name).resolve() for name in FOLDERS]
    overlaps = any((folder / a).resolve().is_relative_to(b) for a in FOLDERS for b in sources)
    is_checkout = (folder / "pyproject.toml").exists() and (folder / "mcmclib" / "cli").is_dir()
    if overlaps or is_checkout:
        raise CommandError(
            f"{folder.resolve()} holds the course's originals, where an upgrade could overwrite "
            f"your work. {remedy} To edit the course itself, run `jupyter lab` in its checkout."
        )
