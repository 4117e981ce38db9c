"""Does solving again after one ban take no longer than the first solve?

    python -m benchmarks.what_if [--seeds N] [--days N] [--time-limit S]

Each sprinter case is solved by `auto`. Then each of its changes is banned in turn, and the case is solved
again from that plan. Times are wall seconds. It exits with 1 if any such run takes longer than the first.
"""

import argparse
import statistics
import sys
import time

from attrs import evolve

from railspec.planning.difference import difference, numbered
from railspec.solvers import replan, solve
from railspec.spec.cases import sprinter_case


def timed(search, *arguments, **options):
    started = time.perf_counter()
    return search(*arguments, **options), time.perf_counter() - started


def after_each_ban(problem, plan, time_limit):
    """The seconds of each run, and how many of its changes are new; None if it found no plan."""
    for step in numbered(problem, plan):
        answer, seconds = timed(replan, evolve(problem, bans=(step.occasion,)), plan, time_limit=time_limit)
        yield seconds, answer.plan and len(difference(problem, plan, answer.plan).changes.added)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()

    solve(sprinter_case(0, days=1), time_limit=options.time_limit)  # so that no run pays for the imports
    print("| Seed | First solve | Bans | Again, median | Again, most | Slower | New changes | No plan |")
    print("| ---: " * 8 + "|")
    missed = 0
    for seed in range(1, options.seeds + 1):
        problem = sprinter_case(seed, options.days)
        first, allowed = timed(solve, problem, time_limit=options.time_limit)
        if not (first.plan and first.plan.changes):
            print(f"| {seed} | {allowed:.2f} ({first.status}) | 0 | | | | | |")
            continue
        seconds, added = zip(*after_each_ban(problem, first.plan, options.time_limit), strict=True)
        new = [count for count in added if count is not None]
        missed += (slower := sum(each > allowed for each in seconds))
        print(
            f"| {seed} | {allowed:.2f} ({first.status}) | {len(seconds)} | {statistics.median(seconds):.2f} "
            f"| {max(seconds):.2f} | {slower} | {min(new, default=0)} to {max(new, default=0)} | "
            f"{added.count(None)} |",
            flush=True,
        )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
