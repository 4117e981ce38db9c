"""Weeks in which every assembly is due again and again: ``python -m benchmarks.weeks FILE...``.

`auto` solves each problem in a process of its own, once for each seed. Times are wall seconds from the start
of the search, and the first plan is the first that it reports. A gap is the share of the plan's change cost
that is not proved or, where that is all proved, of its maintenance cost. Annealing's loop is compiled
beforehand, unless ``--cold`` gives each run an empty cache. The exit code is 1 if a target is missed.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from railspec import read_problem, solve

FIRST_PLAN_SECONDS, MOST_GAP = 10, 0.1


def compile_the_loop(path):
    from railspec.solvers.auto.annealing.cooling import ANNEAL, Annealer
    from railspec.solvers.clock import Clock
    from railspec.solvers.graph.paths import Graph

    clock = Clock(3600)
    Annealer(Graph(read_problem(path), clock), clock, 0).compile()
    ANNEAL._compiler.join()


def measure(path, seed, time_limit):
    """A row of the table, and whether it meets both targets."""
    heard = []
    answer = solve(read_problem(path), time_limit=time_limit, seed=seed, progress=heard.append)
    if answer.cost is None:
        return f"{answer.status} | | | | |", False
    first = next(progress.seconds for progress in heard if progress.cost)
    cost, bound = answer.cost, answer.bound
    part = "changes" if cost.changes > bound.changes else "maintenance"
    gap = 1 - getattr(bound, part) / getattr(cost, part) if getattr(cost, part) else 0
    ending = f"{gap:.0%} of {part}" if gap else f"proved in {heard[-1].seconds:.1f} s"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    costs = " | ".join(f"{each.changes:,} + {each.maintenance:,}" for each in (cost, bound))
    return (
        f"{first:.1f} | {costs} | {ending} | {megabytes} |",
        first <= FIRST_PLAN_SECONDS and gap <= MOST_GAP,
    )


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--cold", action="store_true")
    options = parser.parse_args()

    if not options.cold:
        apart(compile_the_loop, options.files[0])
    print("| Problem | Seed | First plan, s | Cost | Bound | Gap | MB without HiGHS |")
    print("| --- " + "| --: " * 6 + "|")
    missed = 0
    for path in options.files:
        for seed in range(options.seeds):
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
                if options.cold:
                    os.environ["NUMBA_CACHE_DIR"] = cache
                row, is_met = apart(measure, path, seed, options.time_limit)
            print(f"| {path.stem} | {seed} | {row}", flush=True)
            missed += not is_met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
