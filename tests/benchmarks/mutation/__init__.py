"""Do the exercise checks refuse mechanical mutants of the solutions?

`python -m tests.benchmarks.mutation --help` has options, and lists the survivors. A mutant that is
not really wrong is listed, with the reason, in the file of its set in `right/`.
"""

import itertools

from tests.benchmarks.timing import Row

LONGEST_PASS = 10  # seconds


def by_set(outcomes):
    groups = itertools.groupby(outcomes, lambda outcome: outcome.task.partition(".")[0])
    return ((name, list(group)) for name, group in groups)


def run():
    from tests.benchmarks.mutation.trials import measure, tasks  # after the threads are set

    for name, outcomes in by_set(map(measure, tasks())):
        refused = sum(len(outcome.refused) for outcome in outcomes)
        wrong = refused + sum(len(outcome.survivors) for outcome in outcomes)
        right = sum(len(outcome.solution) + len(outcome.right) for outcome in outcomes)
        passed = right - sum(len(outcome.false_alarms) for outcome in outcomes)
        slowest = max(outcomes, key=lambda outcome: outcome.slowest_pass)
        yield Row(f"{name}: refused at all 3 seeds", "mutants", refused, "wrong", wrong, bar=1)
        yield Row(f"{name}: passed", "trials", passed, "right", right, bar=1)
        yield Row.within(f"slowest pass: {slowest.task}", slowest.slowest_pass, LONGEST_PASS)
