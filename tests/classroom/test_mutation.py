"""The benchmark that runs the checks on mutants of the solutions."""

import ast

import pytest

from mcmclib.classroom.checks import start
from tests.benchmarks.mutation import mutants, trials
from tests.benchmarks.mutation.operators import code_mutants
from tests.solutions import check_calls, needed_for

STEP = """
def step(x, L, rng):
    for _ in range(3):
        y = x + L @ rng.normal(size=len(x))
        if np.log(rng.random()) < x @ x / 2 - y @ y / 2:
            x = y
    return x
"""


@pytest.fixture(autouse=True)
def nothing_saved(tmp_path, monkeypatch):
    for module in (mutants, trials):
        monkeypatch.setattr(module, "SAVED", tmp_path)


def changes(source):
    return [(kind, change) for kind, change, _ in code_mutants(ast.parse(source).body[0])]


def test_each_kind_of_mistake_is_made():
    assert set(changes(STEP)) >= {
        ("off by one", "for _ in range(2):"),
        ("sign", "y = x - L @ rng.normal(size=len(x))"),
        ("comparison", "if np.log(rng.random()) > x @ x / 2 - y @ y / 2:"),
        ("stale", "if np.log(rng.random()) < old_x @ x / 2 - y @ y / 2:"),
        ("stale", "return old_x"),
        ("transposed", "y = x + transposed(L) @ rng.normal(size=len(x))"),
        ("dropped term", "y = L @ rng.normal(size=len(x))"),
        ("operator", "if np.log(rng.random()) < x @ x * 2 - y @ y / 2:"),
        ("log10", "if np.log10(rng.random()) < x @ x / 2 - y @ y / 2:"),
    }


def test_keys_are_distinct_and_survive_an_edit_elsewhere():
    before = changes(STEP)
    assert len({change for _, change in before}) == len(before)
    assert set(before) <= set(changes(STEP.replace("    for _", "    print()\n    for _")))


def test_a_function_needs_no_simulation():
    earlier, _, _ = check_calls()["ising.7"]
    assert "sample" not in ast.unparse(ast.Module(needed_for(["binder"], earlier), []))


def test_a_weak_check_has_survivors_until_they_are_listed(monkeypatch):
    assert not trials.measure("start.1").survivors
    monkeypatch.setitem(start.TASKS, 1, lambda rng, f: start.expect(f(2.0), -2, "Off."))
    key = "laplace_log_density: return -x"
    assert not trials.measure("start.1", reuse=True).survivors  # saved refusals are trusted
    assert list(trials.measure("start.1").survivors) == [key]
    assert list(trials.measure("start.1", reuse=True).survivors) == [key]
    monkeypatch.setattr(trials, "listed_as_right", lambda task: {key: "", "gone": ""})
    outcome = trials.measure("start.1")
    assert (list(outcome.right), outcome.survivors, outcome.unknown) == ([key], {}, ["gone"])


def test_values_are_mutated_and_so_is_their_formula():
    refused = trials.measure("slices.4", seeds=1).refused
    assert {"probability: 1 - x", "probability: 5 / 25"} <= refused.keys()
