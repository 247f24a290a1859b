"""Run the exercise checks on mutants of the solutions, and list those that get through."""

import argparse
import json
import math
import os
import sys
import time

from tests.benchmarks.mutation import by_set

HEADER = "Set", "Possible", "Tried", "Refused", "Right", "Survivors", "False alarms", "Slowest pass"


def options():
    parser = argparse.ArgumentParser("python -m tests.benchmarks.mutation", description=__doc__)
    add = parser.add_argument
    add("tasks", nargs="*", help="sets or ids, such as ising or ising.4; default: all")
    add("--seeds", type=int, default=3, help="how many seeds, from 0; default: 3")
    add("--most", type=int, help="mutants of each task; with 0, only false alarms are measured")
    add("--all", dest="most", action="store_const", const=math.inf, help="try every mutant")
    add("--reuse", action="store_true", help="trust saved refusals, and run only the rest")
    add("--hints", action="store_true", help="print the hint that each refused mutant got")
    return parser, parser.parse_args()


def report(outcome, hints):
    """Print a task's survivors in the form of the files in `right/`, and the rest as comments."""
    tried, slowest = len(outcome.tried), outcome.slowest_pass
    print(f'["{outcome.task}"]  # {tried} of {outcome.possible} tried; passes in {slowest:.1f} s')
    for key, trial in outcome.survivors.items():
        print(f'{json.dumps(key)} = ""' + f"  # {trial.hint}" * (trial.status == "crashed"))
    notes = {f"FALSE ALARM, {key}": trial.hint for key, trial in outcome.false_alarms.items()}
    notes |= dict.fromkeys(outcome.unknown, "It is listed as right, but is no longer a mutant.")
    notes |= {key: trial.hint for key, trial in outcome.refused.items() if hints}
    for key, hint in notes.items():
        print(f"# {key}", *hint.splitlines(), sep="\n#     ")
    sys.stdout.flush()


def row(name, outcomes):
    groups = "tried", "refused", "right", "survivors", "false_alarms"
    counts = [sum(len(getattr(outcome, group)) for outcome in outcomes) for group in groups]
    slowest = max(outcomes, key=lambda outcome: outcome.slowest_pass)
    possible = sum(outcome.possible for outcome in outcomes)
    return name, possible, *counts, f"{slowest.slowest_pass:.1f} s, {slowest.task}"


def main():
    parser, given = options()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"}
    from tests.benchmarks.mutation.trials import measure, tasks  # after the threads are set

    if unknown := [name for name in given.tasks if not tasks([name])]:
        parser.error(f"there is no set or check {unknown[0]!r}. Try ising or ising.4.")
    if given.seeds < 1:
        parser.error(f"--seeds must be 1 or more, not {given.seeds}.")
    outcomes = []
    for task in tasks(given.tasks):
        outcomes.append(measure(task, given.seeds, given.most, given.reuse))
        report(outcomes[-1], given.hints)
    rows = [row(*group) for group in [*by_set(outcomes), ("all", outcomes)]]
    print()
    for cells in [HEADER, ["---"] * len(HEADER), *rows]:
        print(f"| {' | '.join(map(str, cells))} |")
    print(f"\nSeeds: {given.seeds}. CPU time: {time.process_time():.0f} s.")
    return int(any(o.survivors or o.false_alarms or o.unknown for o in outcomes))


if __name__ == "__main__":
    sys.exit(main())
