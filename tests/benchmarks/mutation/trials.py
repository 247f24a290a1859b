"""Runs a task's check on its solution and its mutants, and keeps the results."""

import contextlib
import io
import json
import time
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from mcmclib.classroom import check, checking
from tests.benchmarks.mutation.mutants import SAVED, Solution
from tests.benchmarks.mutation.operators import NoChange
from tests.solutions import check_calls

RIGHT = Path(__file__).parent / "right"

#: How many of a task's mutants are tried. A slower check gets fewer.
SAMPLE = 40
SMALLER_SAMPLES = dict.fromkeys(["bugs.3", "bugs.5", "bugs.8", "orion.8"], 9) | dict.fromkeys(
    ["barker.1", "barker.2", "ising.4", "labels.3", "labels.8", "probit.3"], 18
)


class Trial(NamedTuple):
    """The status is "passed", "refused", "crashed" (the check raised) or "no change"."""

    status: str
    hint: str
    seconds: float


@dataclass
class Outcome:
    """What one check did. The dicts map the key of a mutant to its last trial."""

    task: str
    possible: int
    solution: list[Trial]
    refused: dict[str, Trial] = field(default_factory=dict)
    right: dict[str, Trial] = field(default_factory=dict)
    survivors: dict[str, Trial] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)  # listed as right, but not a mutant

    @property
    def tried(self):
        return self.refused | self.right | self.survivors

    @property
    def false_alarms(self):
        """The refusals of the solution, by seed, and of mutants that are listed as right."""
        trials = {f"the solution at seed {seed}": t for seed, t in enumerate(self.solution)}
        return {key: t for key, t in (trials | self.right).items() if t.status != "passed"}

    @property
    def slowest_pass(self):
        return max((t.seconds for t in self.solution if t.status == "passed"), default=0.0)


def tasks(chosen=()):
    """The ids of the checks, or of those among `chosen`, which holds ids and names of sets."""
    return [t for t in check_calls() if not chosen or {t, t.partition(".")[0]} & set(chosen)]


def listed_as_right(task):
    file = RIGHT / f"{task.partition('.')[0]}.toml"
    return tomllib.loads(file.read_text()).get(task, {}) if file.exists() else {}


def trial(task, answers, seed):
    began = time.process_time()
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            verdict = check(task, *answers, rng=seed)
        status, hint = "passed" if verdict else "refused", verdict.hint
    except NoChange:
        status, hint = "no change", ""
    except Exception as error:
        status, hint = "crashed", f"The check raised {error!r}"
    return Trial(status, hint, time.process_time() - began)


def measure(task, seeds=3, most=None, reuse=False):
    """Try the solution, and the first `most` mutants, at the seeds 0, 1, ...

    A mutant survives if any seed fails to refuse it. With `reuse`, saved refusals are trusted.
    """
    solution, right = Solution(task), listed_as_right(task)
    mutants = solution.mutants()
    passes = [trial(task, solution.answers(), seed) for seed in range(seeds)]
    outcome = Outcome(task, len(mutants), passes)
    outcome.unknown = sorted(right.keys() - {mutant.key for mutant in mutants})
    most = SMALLER_SAMPLES.get(task, SAMPLE) if most is None else most
    file = SAVED / f"{task}-{solution.digest}.json"
    saved = json.loads(file.read_text()) if file.exists() else {}
    # One call of a mutant may take thrice as long as the whole check of the solution.
    limit = min(checking.CALL_LIMIT, 0.3 + 3 * min(t.seconds for t in passes))
    with mock.patch.object(checking, "CALL_LIMIT", limit):
        for mutant in mutants:
            if len(outcome.tried) >= most:
                break
            known = saved.get(mutant.key, []) if reuse and mutant.key not in right else []
            refusals = [Trial(*t) for t in known[:seeds]]
            last = refusals[-1] if refusals else None
            for seed in range(len(refusals), 1 if mutant.key in right else seeds):
                last = trial(task, mutant.answers(), seed)
                if last.status != "refused":
                    break
                refusals.append(last)
            if refusals != [Trial(*t) for t in saved.get(mutant.key, [])[:seeds]]:
                saved[mutant.key] = refusals
                SAVED.mkdir(exist_ok=True)
                file.write_text(json.dumps(saved))
            if mutant.key in right:
                outcome.right[mutant.key] = last
            elif last.status != "no change":
                group = outcome.refused if last.status == "refused" else outcome.survivors
                group[mutant.key] = last
    return outcome
