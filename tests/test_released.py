"""Whatever 0.2.0 offered, as `surface.py` wrote it into released.json, can still be called so."""

import json
import pydoc
import typing
from pathlib import Path

import pytest

from tests.surface import check_ids, options, parameters

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


def accepts(new, old):
    """Whether every call that suits the `old` parameters means the same to the `new`."""
    positional = [p for p in old if not p.startswith(("keyword ", "**"))]
    added = [p for p in new if p not in old]
    return (
        new[: len(positional)] == positional
        and all(p in new or p.removeprefix("keyword ") in new for p in old)
        and all("=" in p or "*" in p for p in added)
    )


def test_the_names_and_signatures_hold():
    broken = {}
    for name, old in RELEASED["names"].items():
        owner, _, last = name.rpartition(".")
        thing = getattr(pydoc.locate(owner), last)
        if old is not None:
            forms = [parameters(form) for form in [thing, *typing.get_overloads(thing)]]
            if not any(accepts(new, old) for new in forms):
                broken[name] = old, forms[0]
    assert broken == {}


@pytest.mark.parametrize(
    "new",
    [["a"], ["a", "c=1"], ["a", "b=2"], ["a", "c=0", "b=1"], ["a", "keyword b=1"], ["a", "b"]],
)
def test_a_change_that_would_break_a_call_is_noticed(new):
    assert accepts(["a", "b=1", "keyword c=0"], ["a", "b=1"])
    assert not accepts(new, ["a", "b=1"])


def test_the_commands_and_their_options_hold():
    for command, old in RELEASED["commands"].items():
        assert set(old) <= set(options(command))


def test_the_check_ids_hold_and_take_as_many_answers():
    assert RELEASED["checks"].items() <= dict(check_ids()).items()
